package expr

// The grammar:
//
//	statement = sum {("=" | "<=" | ">=") sum} {loop}
//	loop      = "for" name "in" sum ".." sum
//	sum       = product {("+" | "-") product}
//	product   = signed {("*" | "/") signed}
//	signed    = ("+" | "-") signed | operand ["^" signed]
//	operand   = number | "(" sum ")" | name {"[" sums "]"} | name "(" [sums | sum loop {loop}] ")"

// maxNesting bounds brackets, signs, powers and loops within one another. A
// polynomial in Horner's form takes one level for each degree.
const maxNesting = 500

type termKind uint8

const (
	termNumber    termKind = iota
	termName               // operands are its indices
	termCall               // operands are its arguments
	termChain              // operands joined from the left by links
	termNegation           // of its one operand
	termReduction          // its one operand, combined by op over loop
	termLocal              // a termName that was bound to a parameter or a loop's counter
)

// A term is a node of a formula's syntax tree.
type term struct {
	kind     termKind
	op       Op
	offset   int
	name     string
	operands []*term
	links    []link
	loop     *loop

	// The rest is set by binding.
	value  ID
	symbol *symbol
	slot   int
	// captured lists the outer slots on which a reduction's operand depends.
	captured []int
}

type link struct {
	op     Op
	offset int
}

// A loop is "for name in from..to".
type loop struct {
	name     string
	offset   int
	from, to *term
}

// A statement is the syntax of the [Statement]s that one text expands to.
type statement struct {
	sides     []*term
	relations []Relation
	// text is the part before the loops.
	text  string
	loops []*loop
}

type parser struct {
	text  string
	next  token
	last  token
	depth int
}

func newParser(text string) *parser { return &parser{text: text, next: scan(text, 0)} }

func (p *parser) advance() token {
	p.last, p.next = p.next, scan(p.text, p.next.end)
	return p.last
}

func (p *parser) at(mark string) bool { return p.next.kind == tokenMark && p.next.text == mark }

func (p *parser) accept(mark string) bool {
	if !p.at(mark) {
		return false
	}
	p.advance()
	return true
}

// unexpected explains why the next token cannot stand where wanted should.
func (p *parser) unexpected(wanted string) error {
	t := p.next
	afterOperand := p.last.kind == tokenNumber || p.last.kind == tokenName || p.last.text == ")" || p.last.text == "]"
	switch {
	case t.kind == tokenInvalid:
		return errorAt(t.start, "%s", t.text)
	case p.at("<") || p.at(">"):
		return errorAt(t.start, "strict inequalities are not supported; write %s=", t.text)
	case afterOperand && (t.kind == tokenName || t.kind == tokenNumber || p.at("(")):
		return errorAt(t.start, "expected %s before %v; a product is written with *", wanted, t)
	}
	return errorAt(t.start, "expected %s, found %v", wanted, t)
}

func (p *parser) close(opening token, mark string) error {
	switch {
	case p.accept(mark):
		return nil
	case p.next.kind == tokenEnd:
		return errorAt(opening.start, "this %v is never closed", opening)
	}
	return p.unexpected(`an operator or "` + mark + `"`)
}

func (p *parser) end() error {
	switch {
	case p.next.kind == tokenEnd:
		return nil
	case p.at(")") || p.at("]"):
		return errorAt(p.next.start, "this %v closes nothing", p.next)
	case p.at(",") && p.last.kind == tokenNumber:
		return errorAt(p.next.start, `expected an operator, found ","; decimals are written with a point`)
	}
	return p.unexpected("an operator")
}

// parseFormula parses a text that has one value.
func parseFormula(text string) (*term, error) {
	p := newParser(text)
	t, err := p.sum()
	if err != nil {
		return nil, err
	}
	return t, p.end()
}

func parseStatement(text string) (*statement, error) {
	p, s := newParser(text), &statement{}
	for {
		side, err := p.sum()
		if err != nil {
			return nil, err
		}
		s.sides = append(s.sides, side)
		if !p.accept(string(Equal)) && !p.accept(string(AtMost)) && !p.accept(string(AtLeast)) {
			break
		}
		s.relations = append(s.relations, Relation(p.last.text))
	}
	s.text = text[:p.last.end]
	var err error
	if s.loops, err = p.loops(); err != nil {
		return nil, err
	}
	return s, p.end()
}

func (p *parser) loops() ([]*loop, error) {
	var loops []*loop
	for p.accept("for") {
		if p.next.kind != tokenName {
			return nil, p.unexpected("the name of a counter")
		}
		if len(loops) == maxNesting {
			return nil, p.tooDeep()
		}
		l := &loop{offset: p.last.start, name: p.next.text}
		p.advance()
		if !p.accept("in") {
			return nil, errorAt(p.next.start, `expected "in", as in "for %.40s in 1..n"`, l.name)
		}
		var err error
		if l.from, err = p.sum(); err != nil {
			return nil, err
		}
		if !p.accept("..") {
			return nil, errorAt(p.next.start, `expected "..", as in "for %.40s in 1..n"`, l.name)
		}
		if l.to, err = p.sum(); err != nil {
			return nil, err
		}
		loops = append(loops, l)
	}
	return loops, nil
}

func (p *parser) tooDeep() error {
	return errorAt(p.next.start, "the formula is nested more than %d deep, which is the limit", maxNesting)
}

func (p *parser) sum() (*term, error)     { return p.chain(p.product, OpAdd, OpSub) }
func (p *parser) product() (*term, error) { return p.chain(p.signed, OpMul, OpDiv) }

// chain keeps a run of operators flat, so that its length costs no depth.
func (p *parser) chain(operand func() (*term, error), op, inverse Op) (*term, error) {
	first, err := operand()
	if err != nil || !p.at(op.String()) && !p.at(inverse.String()) {
		return first, err
	}
	t := &term{kind: termChain, offset: first.offset, operands: []*term{first}}
	for p.accept(op.String()) || p.accept(inverse.String()) {
		joint := link{op, p.last.start}
		if p.last.text == inverse.String() {
			joint.op = inverse
		}
		next, err := operand()
		if err != nil {
			return nil, err
		}
		t.operands, t.links = append(t.operands, next), append(t.links, joint)
	}
	return t, nil
}

func (p *parser) signed() (*term, error) {
	if p.depth++; p.depth > maxNesting {
		return nil, p.tooDeep()
	}
	defer func() { p.depth-- }()
	if p.accept("+") {
		return p.signed()
	}
	if p.accept("-") {
		offset := p.last.start
		operand, err := p.signed()
		return &term{kind: termNegation, offset: offset, operands: []*term{operand}}, err
	}
	base, err := p.operand()
	if err != nil || !p.accept("^") {
		return base, err
	}
	power := link{OpPow, p.last.start}
	exponent, err := p.signed()
	return &term{kind: termChain, offset: base.offset, operands: []*term{base, exponent}, links: []link{power}}, err
}

func (p *parser) operand() (*term, error) {
	switch first := p.next; {
	case first.kind == tokenNumber:
		p.advance()
		return &term{kind: termNumber, offset: first.start, name: first.text}, nil
	case first.kind == tokenName:
		p.advance()
		t := &term{kind: termName, offset: first.start, name: first.text}
		if p.accept("(") {
			return p.call(t)
		}
		return t, p.indices(t)
	case p.accept("("):
		t, err := p.sum()
		if err != nil {
			return nil, err
		}
		return t, p.close(first, ")")
	}
	return nil, p.unexpected(`a number, a name or "("`)
}

// list appends formulas that are separated by commas to t's operands.
func (p *parser) list(t *term) error {
	for more := true; more; more = p.accept(",") {
		operand, err := p.sum()
		if err != nil {
			return err
		}
		t.operands = append(t.operands, operand)
	}
	return nil
}

func (p *parser) indices(t *term) error {
	for p.accept("[") {
		opening := p.last
		if err := p.list(t); err != nil {
			return err
		}
		if err := p.close(opening, "]"); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) call(t *term) (*term, error) {
	opening := p.last
	t.kind = termCall
	if p.accept(")") {
		return t, nil
	}
	if err := p.list(t); err != nil {
		return nil, err
	}
	loops, err := p.loops()
	if err != nil {
		return nil, err
	}
	if len(loops) > 0 {
		op, ok := reduction(t.name)
		if !ok || len(t.operands) != 1 {
			return nil, errorAt(loops[0].offset, `"for" may follow only the one argument of sum, prod, min or max`)
		}
		name, offset := t.name, t.offset
		t = t.operands[0]
		for i := len(loops) - 1; i >= 0; i-- {
			t = &term{kind: termReduction, op: op, offset: offset, name: name, operands: []*term{t}, loop: loops[i]}
		}
	}
	return t, p.close(opening, ")")
}

// reduction returns the operation by which the named function combines a range.
func reduction(name string) (Op, bool) {
	switch name {
	case "sum":
		return OpAdd, true
	case "prod":
		return OpMul, true
	}
	op, ok := Function(name)
	return op, ok && op.Arity() == 2
}

// parseSignature parses "name" or "name(a, b)".
func parseSignature(text string) (name string, parameters []string, ok bool) {
	t, err := parseFormula(text)
	if err != nil || t.kind != termCall && (t.kind != termName || len(t.operands) > 0) {
		return "", nil, false
	}
	for _, parameter := range t.operands {
		if parameter.kind != termName || len(parameter.operands) > 0 {
			return "", nil, false
		}
		parameters = append(parameters, parameter.name)
	}
	return t.name, parameters, true
}
