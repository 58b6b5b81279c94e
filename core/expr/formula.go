package expr

import (
	"fmt"
	"slices"
)

// A Scope gives names their meanings and builds formulas from text into a graph.
//
// Formulas have + - * / and ^ (or **), pi, the functions that [Function] knows,
// indices from 1 as in x[i], and sum, prod, min and max over a range, as in
// sum(x[i]^2 for i in 1..n). A literal means its exact decimal value. A name in
// backquotes may hold any other character.
//
// A scope refuses formulas that expand to more than ten million nodes in all. It
// belongs to one goroutine. A fault in a formula is a [FormulaError].
type Scope struct {
	graph   *Graph
	symbols map[string]*symbol
	// names are in the order of definition, which settles ties between suggestions.
	names    []string
	columns  []int
	literals map[string]ID
	// calls and partials remember expansions, so that each is built once.
	calls    map[callKey]ID
	partials map[partialKey][]ID
	cost     cost
}

// A symbol is a value, an array of values, a data column or a function.
type symbol struct {
	values []ID
	shape  []int
	// column counts from 1, and is 0 for other symbols. Its value is made on first use.
	column int
	// ambiguous marks a name that a column shares with something else.
	ambiguous bool
	function  *function
}

type function struct {
	signature  string
	parameters []string
	body       *term
	// binding is set while the body is being bound, which is how recursion shows.
	binding, bound bool
}

// NewScope returns a scope that builds into g and knows only the built-in names.
func NewScope(g *Graph) *Scope {
	return &Scope{
		graph: g, symbols: map[string]*symbol{}, literals: map[string]ID{},
		calls: map[callKey]ID{}, partials: map[partialKey][]ID{},
	}
}

// Define makes name stand for a node, such as [Graph.Var] or a constant.
func (s *Scope) Define(name string, value ID) error {
	return s.define(name, &symbol{values: []ID{value}})
}

// DefineArray makes name[i] stand for values[i-1]. With a shape, whose product
// is len(values), it takes one index for each dimension, in row-major order.
func (s *Scope) DefineArray(name string, values []ID, shape ...int) error {
	if len(shape) == 0 {
		shape = []int{len(values)}
	}
	size := 1.0
	for _, length := range shape {
		size *= float64(max(length, 0))
	}
	if size != float64(len(values)) {
		return fmt.Errorf("%d values do not fill the shape %v of %q", len(values), shape, name)
	}
	return s.define(name, &symbol{values: slices.Clone(values), shape: slices.Clone(shape)})
}

// DefineFunction defines a function by a signature such as "g(v)", or a named
// formula by a bare name. The body may use names that are defined later.
func (s *Scope) DefineFunction(signature, body string) error {
	name, parameters, ok := parseSignature(signature)
	if !ok {
		return fmt.Errorf("%.40q is not a name, or a name with parameters such as g(v)", signature)
	}
	if len(parameters) > maxNesting {
		return fmt.Errorf("%.40s has more than %d parameters, which is the limit", name, maxNesting)
	}
	for i, parameter := range parameters {
		if slices.Contains(parameters[:i], parameter) {
			return fmt.Errorf("the parameter %.40q is named twice", parameter)
		}
	}
	if len(parameters) > 0 && slices.Contains(builtinFunctions(), name) {
		return fmt.Errorf("%s is a built-in function; choose another name", name)
	}
	f := &function{signature: signature, parameters: parameters}
	var err error
	if f.body, err = parseFormula(body); err != nil {
		return f.blame(err)
	}
	return s.define(name, &symbol{function: f})
}

func (s *Scope) define(name string, meaning *symbol) error {
	switch {
	case name == "" || nameLength(name) != len(name):
		return fmt.Errorf("%.40q is not a name: use letters, digits and _, and no digit first", name)
	case name == "pi" || isKeyword(name):
		return fmt.Errorf("%q is reserved; choose another name", name)
	case s.symbols[name] != nil:
		return fmt.Errorf("%.40q is already defined", name)
	}
	s.symbols[name], s.names = meaning, append(s.names, name)
	return nil
}

// DefineColumn makes name stand for column k of the caller's data, counted from
// 0. A name that is already taken becomes an error to use.
func (s *Scope) DefineColumn(name string, k int) {
	switch known := s.symbols[name]; {
	case known == nil:
		s.symbols[name], s.names = &symbol{column: k + 1, ambiguous: name == "pi"}, append(s.names, name)
	case known.column != k+1:
		known.ambiguous = true
	}
}

// Columns returns the columns that formulas have used so far. [Model.Columns]
// holds just these, in this order.
func (s *Scope) Columns() []int { return slices.Clone(s.columns) }

// Undefined returns the symbols that the statements, or the functions that they
// call, use but that have no definition yet. It passes over all other faults.
func (s *Scope) Undefined(statements ...string) []string {
	search := symbolSearch{scope: s, seen: map[string]bool{}}
	for _, text := range statements {
		if syntax, err := parseStatement(text); err == nil {
			var counters []string
			for _, l := range syntax.loops {
				counters = append(counters, l.name)
			}
			search.visit(counters, syntax.sides...)
		}
	}
	for i := 0; i < len(search.functions); i++ {
		search.visit(slices.Clip(search.functions[i].parameters), search.functions[i].body)
	}
	return search.undefined
}

// Check reports the first fault in a function that no formula has used yet.
func (s *Scope) Check() error {
	for _, name := range s.names {
		if f := s.symbols[name].function; f != nil {
			if err := (&binder{scope: s}).bindFunction(f); err != nil {
				return err
			}
		}
	}
	return nil
}

// Parse builds a formula that has one value.
func (s *Scope) Parse(text string) (ID, error) {
	t, err := parseFormula(text)
	if err == nil {
		err = (&binder{scope: s}).bind(t)
	}
	if err == nil {
		err = s.checkSize(nil, t)
	}
	if err != nil {
		return 0, err
	}
	return s.expand(t, nil)
}

// Relation compares two sides of a [Statement].
type Relation string

const (
	Equal   Relation = "="
	AtMost  Relation = "<="
	AtLeast Relation = ">="
)

// A Statement is a formula, or a chain of them such as 0 <= f <= 1.
type Statement struct {
	// Relations[i] holds between Sides[i] and Sides[i+1].
	Sides     []ID
	Relations []Relation
	// Text is the statement as written, less its loops.
	Text string
	// Counters names the loops, outermost first, and Indices gives their values.
	Counters []string
	Indices  []int
}

// ParseStatements builds a statement that may end in loops, as in
// "x[i] <= x[i+1] for i in 1..n-1", once for each value of their counters.
func (s *Scope) ParseStatements(text string) ([]Statement, error) {
	syntax, err := parseStatement(text)
	if err == nil {
		err = (&binder{scope: s}).bindStatement(syntax)
	}
	if err == nil {
		err = s.checkSize(syntax.loops, syntax.sides...)
	}
	if err != nil {
		return nil, err
	}
	return s.expandStatement(syntax)
}
