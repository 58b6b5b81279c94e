"use strict";
// Sorts and filters each table that follows a block of rows, and adds rows as the reader scrolls.
const batch = 100, fewRows = 10;
const collator = new Intl.Collator("en", { numeric: true });
const textOf = (cell) => (Array.isArray(cell) ? cell[0] : cell);
const numberOf = (text) => (text === "" ? NaN : Number(text.replace("inf", "Infinity")));

// Cells without a number come last in both directions.
function compare(a, b, numeric, direction) {
  const x = numberOf(a), y = numberOf(b);
  if (!numeric || (Number.isNaN(x) && Number.isNaN(y))) return direction * collator.compare(a, b);
  if (Number.isNaN(x) || Number.isNaN(y)) return Number.isNaN(x) ? 1 : -1;
  return direction * ((x > y) - (x < y));
}

for (const block of document.querySelectorAll("script.rows")) {
  const rows = JSON.parse(block.textContent);
  const view = block.nextElementSibling, body = view.querySelector("tbody");
  const headers = [...view.querySelectorAll("th")];
  const numeric = headers.map((header) => header.classList.contains("n"));
  const filter = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
  const count = document.createElement("span");
  const bar = Object.assign(document.createElement("div"), { className: "filter" });
  bar.append(filter, count);
  if (rows.length > fewRows) block.before(bar);
  let matching = rows;

  const extend = () => {
    for (const row of matching.slice(body.rows.length, body.rows.length + batch)) {
      const line = body.insertRow();
      row.forEach((cell, i) => {
        const className = `${numeric[i] ? "n" : ""} ${Array.isArray(cell) ? cell[1] : ""}`;
        Object.assign(line.insertCell(), { textContent: textOf(cell), className });
      });
    }
  };
  const refresh = () => {
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    matching = rows.filter((row) => words.every((word) => row.some((cell) => textOf(cell).toLowerCase().includes(word))));
    count.textContent = `${matching.length} of ${rows.length} rows`;
    body.replaceChildren();
    view.scrollTop = 0;
    extend();
  };

  headers.forEach((header, i) => {
    header.replaceChildren(Object.assign(document.createElement("button"), { textContent: header.textContent }));
    header.addEventListener("click", () => {
      const direction = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = direction > 0 ? "ascending" : "descending";
      rows.sort((a, b) => compare(textOf(a[i]), textOf(b[i]), numeric[i], direction));
      refresh();
    });
  });
  filter.addEventListener("input", refresh);
  view.addEventListener("scroll", () => {
    if (view.scrollTop + 2 * view.clientHeight > view.scrollHeight) extend();
  });
  refresh();
}
