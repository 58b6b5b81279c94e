// Package core defines what a host and a method say to each other: a [Problem],
// the [Method] that solves it, and the [Result]. It knows nothing of files,
// processes or transport.
//
// Conventions, here and in the packages below:
//   - Indices start at 0 and matrices are row-major.
//   - A missing bound is an infinity. A function's value is NaN where the function
//     is undefined; an error means that the solve cannot go on.
//   - Why a solve ended is a [Status], not an error.
//   - Structs may gain fields, so write their literals with field names.
package core
