// Package nlp looks at a smooth constrained problem near one point.
//
// A [Site] holds the problem's values at the point, and finds the derivatives
// that are asked for. A [Quadratic] is the local model made from them: a quadratic
// objective under the linearized constraints. The host's check and local methods
// judge a point by the same model.
//
// The objective is always to be minimized: that of a fit is its loss, and one that
// the user maximizes is negated. Multipliers λ belong to the Lagrangian f − Σλᵢcᵢ,
// so λᵢ is the rate at which the least f changes as the bound on cᵢ is raised.
package nlp
