problem:
  variables: {a: {}, b: {start: 1}, c: {fixed: 2}}
  data: {columns: {t: [0, 1, 2, 3], y: [1, 2.1, 2.9, 3.8]}}
  fit: y = a + b*t/c
