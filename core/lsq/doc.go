// Package lsq holds the algebra of a least-squares problem near one point, which
// methods and the host's check share.
//
// [Fold] reduces the rows of [J r], a block at a time, to a triangle. That is a
// [Model] of the objective in O(n²) numbers, whatever the count of rows. A model
// gives steps within the bounds and a trust region, its rank, and the
// [Model.Newton] model that adds the second derivatives. Nothing forms JᵀJ, and
// nothing depends on the units of a variable.
package lsq
