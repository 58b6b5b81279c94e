//go:build !purego

#include "textflag.h"

// The formulas and their error bounds stand beside the tables in kernels_amd64.go.

// ITEM loads item i of the table at BX into every lane of Y.
#define ITEM(i, Y) VBROADCASTSD (8*i)(BX), Y

// HORNER sets P = P·X + item i.
#define HORNER(i, X, P) \
	ITEM(i, Y14); \
	VFMADD213PD Y14, X, P

// HORNER4 does so for the four polynomials Y8..Y11 in Y0..Y3.
#define HORNER4(i) \
	HORNER(i, Y0, Y8); \
	VFMADD213PD Y14, Y1, Y9; \
	VFMADD213PD Y14, Y2, Y10; \
	VFMADD213PD Y14, Y3, Y11

// REDUCE leaves r in X, and k + 2·1023 in the low bits of K. A NaN passes the
// clamp, since these instructions return the operand that is written first.
#define REDUCE(offset, X, K, P) \
	ITEM(0, Y14); \
	VMAXPD       offset(SI), Y14, X; \
	ITEM(1, Y14); \
	VMINPD       X, Y14, X; \
	ITEM(2, K); \
	VFMADD213PD  Y15, X, K; \
	VSUBPD       Y15, K, P; \
	VFNMADD231PD Y12, P, X; \
	VFNMADD231PD Y13, P, X; \
	ITEM(6, P)

// EXPAND stores P·2ᵏ. Each half of k is in range, so the product overflows and
// underflows just as it should.
#define EXPAND(offset, X, K, P) \
	VPSRLQ  $1, K, X; \
	VPSUBQ  X, K, K; \
	VPSLLQ  $52, X, X; \
	VPSLLQ  $52, K, K; \
	VMULPD  X, P, P; \
	VMULPD  K, P, P; \
	VMOVUPD P, offset(DI)

// NEXT moves on by count numbers.
#define NEXT(count) \
	ADDQ $(8*count), SI; \
	ADDQ $(8*count), DI; \
	SUBQ $count, CX

TEXT ·absAVX(SB), NOSPLIT, $0-24
	MOVQ     dst+0(FP), DI
	MOVQ     a+8(FP), SI
	MOVQ     n+16(FP), CX
	VPCMPEQQ Y1, Y1, Y1
	VPSRLQ   $1, Y1, Y1

loop:
	VANDPD  (SI), Y1, Y0
	VANDPD  32(SI), Y1, Y2
	VMOVUPD Y0, (DI)
	VMOVUPD Y2, 32(DI)
	NEXT(8)
	JG      loop
	VZEROUPPER
	RET

TEXT ·sqrtAVX(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ n+16(FP), CX

loop:
	VSQRTPD (SI), Y0
	VMOVUPD Y0, (DI)
	NEXT(4)
	JG      loop
	VZEROUPPER
	RET

TEXT ·expAVX(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ n+16(FP), CX
	LEAQ ·expTable(SB), BX
	ITEM(3, Y15)
	ITEM(4, Y12)
	ITEM(5, Y13)

loop:
	REDUCE(0, Y0, Y4, Y8)
	REDUCE(32, Y1, Y5, Y9)
	REDUCE(64, Y2, Y6, Y10)
	REDUCE(96, Y3, Y7, Y11)
	HORNER4(7)
	HORNER4(8)
	HORNER4(9)
	HORNER4(10)
	HORNER4(11)
	HORNER4(12)
	HORNER4(13)
	HORNER4(14)
	HORNER4(15)
	HORNER4(16)
	HORNER4(17)
	HORNER4(18)
	HORNER4(18)
	EXPAND(0, Y0, Y4, Y8)
	EXPAND(32, Y1, Y5, Y9)
	EXPAND(64, Y2, Y6, Y10)
	EXPAND(96, Y3, Y7, Y11)
	NEXT(16)
	JG loop
	VZEROUPPER
	RET

TEXT ·logAVX(SB), NOSPLIT, $0-25
	MOVQ     dst+0(FP), DI
	MOVQ     a+8(FP), SI
	MOVQ     n+16(FP), CX
	LEAQ     ·logTable(SB), BX
	ITEM(0, Y6)
	ITEM(1, Y7)
	ITEM(2, Y8)
	ITEM(3, Y9)
	ITEM(4, Y10)
	ITEM(5, Y11)
	VADDPD   Y11, Y11, Y12
	VPCMPEQQ Y13, Y13, Y13 // lanes that have stayed in range

loop:
	VMOVUPD (SI), Y0
	VCMPPD  $0x1d, Y6, Y0, Y1 // x ≥ least
	VCMPPD  $0x12, Y7, Y0, Y2 // x ≤ greatest
	VANDPD  Y1, Y13, Y13
	VANDPD  Y2, Y13, Y13

	// The bits of x − √½, as integers, hold k above the fraction. Y1 = k, Y0 = f.
	VPSUBQ Y8, Y0, Y1
	VPADDQ Y11, Y1, Y1
	VPSRLQ $52, Y1, Y1
	VPSLLQ $52, Y1, Y2
	VPSUBQ Y2, Y0, Y0
	VPADDQ Y11, Y0, Y0
	VSUBPD Y11, Y0, Y0
	VPOR   Y9, Y1, Y1
	VSUBPD Y10, Y1, Y1

	// 2 atanh(s) = f − s(f − s²P(s²)), since 2s = f − sf.
	VADDPD       Y12, Y0, Y2
	VDIVPD       Y2, Y0, Y2
	VMULPD       Y2, Y2, Y3
	ITEM(8, Y4)
	HORNER(9, Y3, Y4)
	HORNER(10, Y3, Y4)
	HORNER(11, Y3, Y4)
	HORNER(12, Y3, Y4)
	HORNER(13, Y3, Y4)
	HORNER(14, Y3, Y4)
	HORNER(15, Y3, Y4)
	HORNER(16, Y3, Y4)
	HORNER(17, Y3, Y4)
	VFNMADD213PD Y0, Y3, Y4
	VFNMADD231PD Y2, Y4, Y0
	ITEM(7, Y14)
	VFMADD231PD  Y14, Y1, Y0
	ITEM(6, Y14)
	VFMADD231PD  Y14, Y1, Y0
	VMOVUPD      Y0, (DI)
	NEXT(4)
	JG           loop

	VMOVMSKPD Y13, AX
	CMPL      AX, $15
	SETEQ     ret+24(FP)
	VZEROUPPER
	RET

TEXT ·sinAVX(SB), NOSPLIT, $0-33
	MOVQ         dst+0(FP), DI
	MOVQ         a+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVQ         quarters+24(FP), X5
	VPBROADCASTQ X5, Y5
	LEAQ         ·sinTable(SB), BX
	ITEM(0, Y6)
	ITEM(1, Y7)
	ITEM(2, Y8)
	ITEM(3, Y9)
	ITEM(4, Y10)
	ITEM(5, Y11)
	VPCMPEQQ     Y13, Y13, Y13 // lanes that have stayed in range
	VPSRLQ       $1, Y13, Y12  // all but the sign

loop:
	VMOVUPD (SI), Y0
	VANDPD  Y12, Y0, Y1
	VCMPPD  $0x12, Y6, Y1, Y1 // |x| ≤ greatest
	VANDPD  Y1, Y13, Y13

	// Y1 holds k in its low bits, and Y0 = r.
	VMOVAPD      Y8, Y1
	VFMADD231PD  Y7, Y0, Y1
	VSUBPD       Y8, Y1, Y2
	VFNMADD231PD Y9, Y2, Y0
	VFNMADD231PD Y10, Y2, Y0
	VFNMADD231PD Y11, Y2, Y0
	VPADDQ       Y5, Y1, Y1

	// Y3 = sin r and Y4 = cos r.
	VMULPD      Y0, Y0, Y2
	ITEM(6, Y3)
	ITEM(14, Y4)
	HORNER(7, Y2, Y3)
	HORNER(15, Y2, Y4)
	HORNER(8, Y2, Y3)
	HORNER(16, Y2, Y4)
	HORNER(9, Y2, Y3)
	HORNER(17, Y2, Y4)
	HORNER(10, Y2, Y3)
	HORNER(18, Y2, Y4)
	HORNER(11, Y2, Y3)
	HORNER(19, Y2, Y4)
	HORNER(12, Y2, Y3)
	HORNER(20, Y2, Y4)
	HORNER(13, Y2, Y3)
	HORNER(21, Y2, Y4)
	HORNER(22, Y2, Y4)
	VMULPD      Y2, Y3, Y3
	VFMADD213PD Y0, Y0, Y3

	// Bit 0 of k picks the cosine, and bit 1 turns the sign.
	VPSLLQ    $63, Y1, Y2
	VBLENDVPD Y2, Y4, Y3, Y0
	VPSLLQ    $62, Y1, Y1
	VANDNPD   Y1, Y12, Y1
	VXORPD    Y1, Y0, Y0
	VMOVUPD   Y0, (DI)
	NEXT(4)
	JG        loop

	VMOVMSKPD Y13, AX
	CMPL      AX, $15
	SETEQ     ret+32(FP)
	VZEROUPPER
	RET
