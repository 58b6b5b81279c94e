//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// SI is the step, DI the slots, and R8, R9 and R10 the step's target, a and b.
// In comments xn is −x.Lo and xh is x.Hi. Everything rounds upward.
#define ZERO Y15
#define SIGN Y14
#define MINUS_INF Y13
#define NEG_LO(slot) Slot_negLo(DI)(slot*1)
#define HI(slot) Slot_hi(DI)(slot*1)
#define CONSTANT(offset, y) VBROADCASTSD ·table+offset(SB), y
#define NUMBER(at, k, y) VBROADCASTSD (step_numbers+8*k)(at), y

// A comparison is true where its second operand is below its first, and false for NaN.
#define BELOW $0x11

// TIGHTEN lowers a bound in memory to y. VMINPD gives its first operand if either is NaN.
#define TIGHTEN(y, bound) \
	VMINPD  bound, y, y \
	VMOVUPD y, bound

// CLIP intersects (n, h) with the target, and makes both −∞ if nothing is left or dead is set.
#define CLIP(n, h, dead, t) \
	VMINPD    NEG_LO(R8), n, n   \
	VMINPD    HI(R8), h, h       \
	VADDPD    n, h, t            \
	VCMPPD    BELOW, ZERO, t, t  \
	VORPD     dead, t, t         \
	VBLENDVPD t, MINUS_INF, n, n \
	VBLENDVPD t, MINUS_INF, h, h

// STORE_HULL sets the target to the hull of (Y0, Y1) and (Y2, Y3).
#define STORE_HULL \
	VMAXPD  Y0, Y2, Y0     \
	VMAXPD  Y1, Y3, Y1     \
	VMOVUPD Y0, NEG_LO(R8) \
	VMOVUPD Y1, HI(R8)

// SCALE sets y to the greater of y·p and y·q.
#define SCALE(y, p, q, t) \
	VMULPD p, y, t \
	VMULPD q, y, y \
	VMAXPD t, y, y

// NEWTON sets r to ((n − 1)r + a/rⁿ⁻¹)/n, given t = −rⁿ⁻¹, Y10 = n − 1 and Y11 ≥ 1/n.
// By the inequality of the means this is at least ⁿ√a, whatever r > 0 was.
#define NEWTON(r, a, t) \
	VANDNPD     t, SIGN, t \
	VDIVPD      t, a, t    \
	VFMADD213PD t, Y10, r  \
	VMULPD      Y11, r, r

#define HORNER(offset, x, sum, t) \
	CONSTANT(offset, t) \
	VFMADD213PD t, x, sum

// EXP sets v to at least eᵛ, and uses Y4 to Y8.
#define EXP(v) \
	CONSTANT(constants_expLimit, Y4)             \
	VCMPPD       BELOW, v, Y4, Y8                \
	VMINPD       Y4, v, v                        \
	VXORPD       SIGN, Y4, Y4                    \
	VMAXPD       Y4, v, v                        \
	CONSTANT(constants_log2E, Y4)                \
	VMULPD       Y4, v, Y5                       \
	VROUNDPD     $8, Y5, Y5                      \
	CONSTANT(constants_ln2, Y4)                  \
	VFNMADD231PD Y4, Y5, v                       \
	CONSTANT(constants_expSeries, Y6)            \
	HORNER(constants_expSeries+8, v, Y6, Y4)     \
	HORNER(constants_expSeries+16, v, Y6, Y4)    \
	HORNER(constants_expSeries+24, v, Y6, Y4)    \
	HORNER(constants_expSeries+32, v, Y6, Y4)    \
	HORNER(constants_expSeries+40, v, Y6, Y4)    \
	HORNER(constants_one, v, Y6, Y4)             \
	VFMADD213PD  Y4, v, Y6                       \
	CONSTANT(constants_expBias, Y4)              \
	VADDPD       Y4, Y5, Y5                      \
	VPSLLQ       $52, Y5, Y5                     \
	CONSTANT(constants_expMargin, Y4)            \
	VMULPD       Y4, Y5, Y5                      \
	VMULPD       Y5, Y6, v                       \
	VXORPD       SIGN, MINUS_INF, Y7             \
	VBLENDVPD    Y8, Y7, v, v

// LOG sets v to within logMargin of the logarithm of max(v, Y9), for Y9 the least normal number. It uses Y4 to Y7.
#define LOG(v) \
	VMAXPD      Y9, v, v                       \
	VPSRLQ      $52, v, Y5                     \
	CONSTANT(constants_two52, Y4)              \
	VORPD       Y4, Y5, Y5                     \
	VSUBPD      Y4, Y5, Y5                     \
	CONSTANT(constants_logBias, Y4)            \
	VSUBPD      Y4, Y5, Y5                     \
	VANDNPD     v, MINUS_INF, v                \
	CONSTANT(constants_one, Y4)                \
	VORPD       Y4, v, v                       \
	CONSTANT(constants_sqrt2, Y4)              \
	VADDPD      Y4, v, Y6                      \
	VSUBPD      Y4, v, v                       \
	VDIVPD      Y6, v, v                       \
	VMULPD      v, v, Y7                       \
	CONSTANT(constants_logSeries, Y6)          \
	HORNER(constants_logSeries+8, Y7, Y6, Y4)  \
	HORNER(constants_logSeries+16, Y7, Y6, Y4) \
	HORNER(constants_logSeries+24, Y7, Y6, Y4) \
	VMULPD      Y6, v, v                       \
	CONSTANT(constants_ln2, Y4)                \
	VFMADD231PD Y4, Y5, v

// func run(steps []step, slots []Slot) (left, shrunk int)
//
// The runtime does not preempt assembly, and a signal's handler has its own
// rounding mode, so no Go code ever runs in this one.
TEXT ·run(SB), NOSPLIT, $8-64
	MOVQ     steps_base+0(FP), SI
	MOVQ     steps_len+8(FP), R12
	IMULQ    $step__size, R12
	ADDQ     SI, R12
	MOVQ     slots_base+24(FP), DI
	STMXCSR  saved-8(SP)
	MOVL     $0x5f80, upward-4(SP) // Exceptions masked, subnormals kept, rounding toward +∞.
	LDMXCSR  upward-4(SP)
	VXORPD   ZERO, ZERO, ZERO
	VPCMPEQQ SIGN, SIGN, SIGN
	VPSLLQ   $63, SIGN, SIGN
	CONSTANT(constants_minusInf, MINUS_INF)
	JMP      dispatch

tighten:
	TIGHTEN(Y0, NEG_LO(R8))
	TIGHTEN(Y1, HI(R8))

next:
	ADDQ $step__size, SI
	CMPQ SI, R12
	JB   dispatch
	XORL AX, AX

leave:
	SUBQ    SI, R12
	MOVQ    R12, left+48(FP)
	MOVQ    AX, shrunk+56(FP)
	LDMXCSR saved-8(SP)
	VZEROUPPER
	RET

dispatch:
	MOVL step_code(SI), AX
	MOVL step_count(SI), CX
	MOVL step_target(SI), R8
	MOVL step_a(SI), R9
	MOVL step_b(SI), R10
	CMPL AX, $const_codeProduct
	JB   row
	VMOVUPD NEG_LO(R9), Y0
	VMOVUPD HI(R9), Y1
	JEQ  product
	CMPL AX, $const_codePower
	JB   factor
	JEQ  power
	CMPL AX, $const_codeExp
	JB   root
	JEQ  exp
	CMPL AX, $const_codeMark
	JB   log

// The memo has the width of a in place of −Lo, and that of b in place of Hi.
	VADDPD  Y0, Y1, Y0
	VMOVUPD NEG_LO(R10), Y1
	VADDPD  HI(R10), Y1, Y1
	JEQ     mark
	NUMBER(SI, 0, Y4)
	VMOVUPD   NEG_LO(R8), Y2
	VMOVUPD   HI(R8), Y3
	VMULPD    Y2, Y4, Y5
	VMULPD    Y3, Y4, Y6
	VCMPPD    BELOW, Y5, Y0, Y5
	VCMPPD    BELOW, Y6, Y1, Y6
	VORPD     Y5, Y6, Y5
	VMOVMSKPD Y5, AX
	TESTL     AX, AX
	JZ        next
	ADDQ      $step__size, SI
	JMP       leave

mark:
	VMOVUPD Y0, NEG_LO(R8)
	VMOVUPD Y1, HI(R8)
	JMP     next

// With N ≥ bounds.Hi − Σ and H ≥ Σ − bounds.Lo summed from each term's own bounds
// n and h, the term is at most N − n, and its negative at most H − h.
row:
	NUMBER(SI, 1, Y0)
	NUMBER(SI, 0, Y1)
	IMULQ $step__size, R9
	LEAQ  step__size(SI)(R9*1), DX

rowSum:
	ADDQ    $step__size, SI
	MOVL    step_a(SI), AX
	MOVL    step_b(SI), BX
	NUMBER(SI, 0, Y4)
	NUMBER(SI, 1, Y5)
	VMOVUPD (DI)(AX*1), Y2
	VMOVUPD (DI)(BX*1), Y3
	SCALE(Y2, Y4, Y5, Y6)
	SCALE(Y3, Y4, Y5, Y7)
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	DECL    CX
	JNZ     rowSum

rowNarrow:
	MOVL    step_a(DX), AX
	MOVL    step_b(DX), BX
	NUMBER(DX, 0, Y4)
	NUMBER(DX, 1, Y5)
	VMOVUPD (DI)(AX*1), Y2
	VMOVUPD (DI)(BX*1), Y3
	SCALE(Y2, Y4, Y5, Y6)
	SCALE(Y3, Y4, Y5, Y7)
	VSUBPD  Y2, Y0, Y2
	VSUBPD  Y3, Y1, Y3
	NUMBER(DX, 2, Y4)
	NUMBER(DX, 3, Y5)
	SCALE(Y2, Y4, Y5, Y6)
	SCALE(Y3, Y4, Y5, Y7)
	TIGHTEN(Y2, (DI)(BX*1))
	TIGHTEN(Y3, (DI)(AX*1))
	ADDQ    $step__size, DX
	DECL    R10
	JNZ     rowNarrow
	JMP     next

// The bounds are the greatest of the four products of ends, and of their negatives.
product:
	VMOVUPD NEG_LO(R10), Y2
	VMOVUPD HI(R10), Y3
	VXORPD  SIGN, Y2, Y4
	VXORPD  SIGN, Y3, Y5
	VMOVAPD Y0, Y6
	VMOVAPD Y1, Y7
	SCALE(Y0, Y4, Y3, Y8)
	SCALE(Y7, Y2, Y5, Y9)
	SCALE(Y1, Y4, Y3, Y10)
	SCALE(Y6, Y2, Y5, Y11)
	VMAXPD  Y7, Y0, Y0
	VMAXPD  Y6, Y1, Y1
	JMP     tighten

// x is in z over the part of y that is at least 0, or in −z over that part of −y.
// A bound v over [p, q] is v/q if v < 0, and else v/p; 0/0 rightly says nothing.
factor:
	VMOVUPD   NEG_LO(R10), Y2
	VMOVUPD   HI(R10), Y3
	VCMPPD    BELOW, ZERO, Y0, Y4
	VCMPPD    BELOW, ZERO, Y1, Y5
	VCMPPD    BELOW, ZERO, Y2, Y10 // −y has no such part.
	VCMPPD    BELOW, ZERO, Y3, Y11 // y has none.
	VANDNPD   Y2, SIGN, Y2
	VANDNPD   Y3, SIGN, Y3
	VANDPD    Y10, Y2, Y6          // y's part is [Y6, Y3].
	VANDPD    Y11, Y3, Y7          // −y's part is [Y7, Y2].
	VBLENDVPD Y4, Y3, Y6, Y8
	VBLENDVPD Y5, Y3, Y6, Y9
	VBLENDVPD Y4, Y2, Y7, Y3
	VBLENDVPD Y5, Y2, Y7, Y2
	VDIVPD    Y3, Y0, Y3
	VDIVPD    Y2, Y1, Y2
	VDIVPD    Y8, Y0, Y0
	VDIVPD    Y9, Y1, Y1
	CLIP(Y0, Y1, Y11, Y4)
	CLIP(Y2, Y3, Y10, Y5)
	STORE_HULL
	JMP       next

// Each bound v becomes v·|v|ⁿ⁻¹. An even power starts from |x|.
power:
	TESTL  $1, CX
	JNZ    powerOfEnds
	VMINPD Y0, Y1, Y2
	VMAXPD Y0, Y1, Y1
	VMINPD ZERO, Y2, Y0

powerOfEnds:
	VANDNPD Y0, SIGN, Y2
	VANDNPD Y1, SIGN, Y3
	DECL    CX

powerLoop:
	VMULPD Y2, Y0, Y0
	VMULPD Y3, Y1, Y1
	DECL   CX
	JNZ    powerLoop
	JMP    tighten

// Each bound v becomes at least its signed root. With r ≥ ⁿ√|v| that is r for
// v > 0, and else v/rⁿ⁻¹.
root:
	VANDNPD      Y0, SIGN, Y2
	VANDNPD      Y1, SIGN, Y3
	CMPL         CX, $2
	JEQ          squareRoot
	VBROADCASTSS step_start(SI), Y10
	VBROADCASTSS (step_start+4)(SI), Y11
	VCVTDQ2PS    Y2, Y4
	VCVTDQ2PS    Y3, Y5
	VFMADD213PS  Y11, Y10, Y4
	VFMADD213PS  Y11, Y10, Y5
	VCVTPS2DQ    Y4, Y4
	VCVTPS2DQ    Y5, Y5
	NUMBER(SI, 0, Y10)
	NUMBER(SI, 1, Y11)
	MOVL         $2, DX

newtonStep:
	VXORPD SIGN, Y4, Y6
	VXORPD SIGN, Y5, Y7
	LEAL   -2(CX), BX

newtonPower:
	VMULPD  Y4, Y6, Y6
	VMULPD  Y5, Y7, Y7
	DECL    BX
	JNZ     newtonPower
	NEWTON(Y4, Y2, Y6)
	NEWTON(Y5, Y3, Y7)
	DECL    DX
	JNZ     newtonStep
	VMOVAPD Y4, Y6
	VMOVAPD Y5, Y7
	LEAL    -2(CX), BX

rootPower:
	VMULPD Y4, Y6, Y6
	VMULPD Y5, Y7, Y7
	DECL   BX
	JNZ    rootPower
	VDIVPD Y6, Y0, Y6
	VDIVPD Y7, Y1, Y7
	JMP    signRoot

squareRoot:
	VSQRTPD Y2, Y4
	VSQRTPD Y3, Y5
	CONSTANT(constants_belowMinusOne, Y10)
	VMULPD  Y10, Y4, Y6
	VMULPD  Y10, Y5, Y7

signRoot:
	VCMPPD    BELOW, Y0, ZERO, Y0
	VCMPPD    BELOW, Y1, ZERO, Y1
	VBLENDVPD Y0, Y4, Y6, Y0
	VBLENDVPD Y1, Y5, Y7, Y1
	TESTL     $1, CX
	JNZ       tighten
	VMOVAPD   Y1, Y2
	VMOVAPD   Y0, Y3
	CLIP(Y0, Y1, ZERO, Y4)
	CLIP(Y2, Y3, ZERO, Y5)
	STORE_HULL
	JMP       next

// −e^Lo = −1/e^xn.
exp:
	EXP(Y0)
	EXP(Y1)
	CONSTANT(constants_one, Y4)
	VXORPD SIGN, Y4, Y4
	VDIVPD Y0, Y4, Y0
	JMP    tighten

// A Lo under the least normal number gives no bound: the mask is a NaN.
log:
	CONSTANT(constants_minNormal, Y9)
	VXORPD SIGN, Y0, Y0
	VCMPPD BELOW, Y9, Y0, Y8
	LOG(Y0)
	LOG(Y1)
	CONSTANT(constants_logMargin, Y4)
	VSUBPD Y0, Y4, Y0
	VADDPD Y1, Y4, Y1
	VORPD  Y8, Y0, Y0
	JMP    tighten
