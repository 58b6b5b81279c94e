package expr

import "strconv"

// Op is the operation of a node. The numbers are part of the plugin protocol.
type Op uint8

const (
	OpConst  Op = iota // constant number A
	OpVar              // variable A
	OpColumn           // data column A, at the current row
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpPow // A^B, for A > 0, or A = 0 and B > 0
	OpMin
	OpMax
	OpPowInt // A to the integer power B, which is not a node
	OpNeg
	OpAbs
	OpSqrt
	OpExp
	OpLog
	OpLog10
	OpSin
	OpCos
	OpTan
	OpAsin
	OpAcos
	OpAtan
	OpSinh
	OpCosh
	OpTanh
	opCount
)

var opNames = [opCount]string{
	"const", "var", "column", "+", "-", "*", "/", "^", "min", "max", "^", "-", "abs", "sqrt",
	"exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh",
}

// String returns the operation as a formula writes it.
func (op Op) String() string {
	if op >= opCount {
		return "op" + strconv.Itoa(int(op))
	}
	return opNames[op]
}

// Arity returns how many of a node's A and B are operands.
func (op Op) Arity() int {
	switch {
	case op <= OpColumn:
		return 0
	case op <= OpMax:
		return 2
	}
	return 1
}

// Function returns the operation that formulas call by this name.
func Function(name string) (Op, bool) {
	for op := OpMin; op < opCount; op++ {
		if op != OpPowInt && op != OpNeg && opNames[op] == name {
			return op, true
		}
	}
	return 0, false
}

// ID is the place of a node in its graph or tape.
type ID int32

// A Node applies Op to the earlier nodes A and B; see [Op] for the exceptions.
type Node struct {
	Op   Op
	A, B ID
}

// operands returns two valid places whatever the arity, for a node that is not a leaf.
func (n Node) operands() (a, b ID) {
	if n.Op <= OpMax {
		return n.A, n.B
	}
	return n.A, n.A
}
