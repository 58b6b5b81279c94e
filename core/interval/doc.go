// Package interval is rigorous interval arithmetic on float64.
//
// # Meaning
//
// An [Interval] is a set of real numbers: perhaps unbounded, perhaps empty, but
// never holding an infinity. An operation returns an interval that holds its
// result for every choice of operands at which it is defined, as in the set-based
// flavour of IEEE 1788. So the square root of [−1, 4] holds [0, 2], and that of
// [−2, −1] is empty. A result does not say whether the operation was defined
// everywhere; a proof that needs this must test the operands.
//
// The empty set has NaN bounds, and passes through every operation. Any other
// operand must have Lo ≤ Hi, Lo < +Inf and Hi > −Inf, as every result does.
//
// The reverse operations, named with Rev, narrow an operand x to the part that
// can give a result in c. They are the backward steps of constraint propagation.
//
// # Accuracy
//
// No rounding mode is set. Each bound is computed to nearest and moved outward by
// a derived bound on its error, which holds whether or not the compiler fuses
// products with sums. The elementary functions have their own kernels, because
// those of package math promise no accuracy, and in places have little.
//
// The tests hold each bound to this distance from the tightest float64:
//
//	ulps
//	   0  Neg Abs Min Max Intersect Hull AbsRev FromRat Pi
//	   1  Add Sub Mul Scale Div DivSplit Sqr Sqrt Width MulRev MulRevSplit SqrRev
//	   6  Exp
//	   8  Log Log10 Sin Cos Atan
//	  10  Pow Sinh Cosh Tanh
//	  12  Asin Acos
//	  16  Tan PowInt, and the other reverse operations
//
// That includes huge arguments of Sin, Cos and Tan, and huge exponents. SinRev,
// CosRev and TanRev leave a bound beyond ±2⁴⁸ as it is. A reverse operation may
// keep an end of x that is within those ulps of a solution.
//
// A bound that is exactly zero stays zero in arithmetic, so that signs survive:
// [0, 3]·[1, 2] starts at 0. Other exact results are widened like the rest.
//
// # Cost
//
// No operation but [FromRat] and [Interval.String] allocates. Outward rounding is
// one fused multiply-add, which is slow, though still right, on a processor that
// has to emulate it.
package interval
