package minibex

// A file is the parsed form of a model.
type file struct {
	constants, variables []declaration
	functions            []*function
	objective            *node
	constraints          []statement
}

// A declaration is "name[rows][columns] in value"; all but the name may be absent.
type declaration struct {
	name  token
	sizes []*node
	value *node
}

type function struct {
	name               token
	parameters, locals []declaration
	result             *node
}

// A statement is "left relation right", or a loop over its body.
type statement struct {
	at          place
	left, right *node
	relation    token
	loop        *counter
	body        []statement
}

// A counter is "name = first:last".
type counter struct {
	name        token
	first, last *node
}

type nodeKind uint8

const (
	numberNode    nodeKind = iota
	nameNode               // the token is the name
	chainNode              // operands joined from the left by their own operators
	negateNode             // −a
	transposeNode          // a'
	applyNode              // a(b, ...): a call, or indices from 1
	offsetNode             // a[b]: an index from 0
	rangeNode              // a:b, or a lone colon, as an index
	intervalNode           // [a, b]
	ballNode               // <centre, radius>
	rowNode                // (a, b, ...)
	columnNode             // (a; b; ...)
	sumNode                // sum(name = a:b, c); the token is the name
)

// A node is one expression. Sums and products are flat, so that the depth of a
// tree is that of its brackets.
type node struct {
	token    token
	operands []*node
	kind     nodeKind
	// operator joins the node to what precedes it in a chain.
	operator byte
}
