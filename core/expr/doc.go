// Package expr holds formulas as one shared graph and evaluates them.
//
// A [Graph] stores each distinct subexpression once, operands before their
// users. [Graph.Compile] flattens the part that some outputs need into a [Tape].
// A [Point] runs a tape in floating point, for values and exact first and second
// derivatives; an [Enclosure] runs it in intervals. Neither allocates once it has
// been used, and each belongs to one goroutine; a finished graph and its tapes
// may be shared.
//
// A constant is a real number, kept as the nearest float64 together with an
// enclosure, so that 0.1 means one tenth.
package expr
