//go:build !purego

#include "textflag.h"

// In the vector kernels n is a positive multiple of four.

#define DOT(offset, sum) \
	VMOVUPD     offset(SI), Y4; \
	VFMADD231PD offset(DI), Y4, sum

// func dotAVX(n int, x, y *float64) float64
TEXT ·dotAVX(SB), NOSPLIT, $0-32
	MOVQ   n+0(FP), CX
	MOVQ   x+8(FP), SI
	MOVQ   y+16(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	SUBQ   $16, CX
	JL     rest

sixteen:
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JGE  sixteen

rest:
	ADDQ $16, CX
	JZ   reduce

four:
	DOT(0, Y0)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JNZ  four

reduce:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET

// func axpyAVX(n int, a float64, x, y *float64)
TEXT ·axpyAVX(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD a+8(FP), Y0
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI
	XORQ         AX, AX
	PCALIGN      $32

loop:
	VMOVUPD     (DI)(AX*8), Y1
	VFMADD231PD (SI)(AX*8), Y0, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          loop
	VZEROUPPER
	RET

// func rotateAVX(n int, c, s float64, x, y *float64)
TEXT ·rotateAVX(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	VBROADCASTSD c+8(FP), Y0
	VBROADCASTSD s+16(FP), Y1
	MOVQ         x+24(FP), SI
	MOVQ         y+32(FP), DI
	XORQ         AX, AX
	PCALIGN      $32

loop:
	VMOVUPD      (SI)(AX*8), Y2
	VMOVUPD      (DI)(AX*8), Y3
	VMULPD       Y0, Y2, Y4
	VMULPD       Y0, Y3, Y5
	VFMADD231PD  Y1, Y3, Y4
	VFNMADD231PD Y1, Y2, Y5
	VMOVUPD      Y4, (SI)(AX*8)
	VMOVUPD      Y5, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JL           loop
	VZEROUPPER
	RET

// ADD_PRODUCT is addProduct on four lanes: high Y0, low Y1, factors Y2 and Y3.
// Y4 is the product, Y3 becomes its error, Y5 is the sum and Y6 the part.
#define ADD_PRODUCT \
	VMULPD      Y2, Y3, Y4; \
	VFMSUB213PD Y4, Y2, Y3; \
	VADDPD      Y4, Y0, Y5; \
	VSUBPD      Y0, Y5, Y6; \
	VSUBPD      Y6, Y5, Y7; \
	VSUBPD      Y7, Y0, Y7; \
	VSUBPD      Y6, Y4, Y4; \
	VADDPD      Y4, Y7, Y7; \
	VADDPD      Y3, Y7, Y7; \
	VADDPD      Y7, Y1, Y1; \
	VMOVAPD     Y5, Y0

// func preciseDotAVX(n int, x, y *float64, lanes *[2][4]float64)
TEXT ·preciseDotAVX(SB), NOSPLIT, $0-32
	MOVQ   n+0(FP), CX
	MOVQ   x+8(FP), SI
	MOVQ   y+16(FP), DI
	MOVQ   lanes+24(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	XORQ   AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y2
	VMOVUPD (DI)(AX*8), Y3
	ADD_PRODUCT
	ADDQ    $4, AX
	CMPQ    AX, CX
	JL      loop
	VMOVUPD Y0, (DX)
	VMOVUPD Y1, 32(DX)
	VZEROUPPER
	RET

// func preciseAxpyAVX(n int, a float64, x, high, low *float64)
TEXT ·preciseAxpyAVX(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), CX
	VBROADCASTSD a+8(FP), Y2
	MOVQ         x+16(FP), SI
	MOVQ         high+24(FP), DI
	MOVQ         low+32(FP), DX
	XORQ         AX, AX

loop:
	VMOVUPD (DI)(AX*8), Y0
	VMOVUPD (DX)(AX*8), Y1
	VMOVUPD (SI)(AX*8), Y3
	ADD_PRODUCT
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y1, (DX)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JL      loop
	VZEROUPPER
	RET

// ROW adds one entry of A times the panel's row, in Y12 to Y14, to a row of sums.
#define ROW(entry, s0, s1, s2) \
	VBROADCASTSD entry, Y15;   \
	VFMADD231PD  Y12, Y15, s0; \
	VFMADD231PD  Y13, Y15, s1; \
	VFMADD231PD  Y14, Y15, s2

// STORE adds a row of sums to the row of C at DX, and moves to the next.
#define STORE(s0, s1, s2) \
	VADDPD  (DX), s0, s0;   \
	VADDPD  32(DX), s1, s1; \
	VADDPD  64(DX), s2, s2; \
	VMOVUPD s0, (DX);       \
	VMOVUPD s1, 32(DX);     \
	VMOVUPD s2, 64(DX);     \
	ADDQ    R10, DX

// func tileAVX(depth int, a *float64, aStride int, panel, c *float64, cStride int)
TEXT ·tileAVX(SB), NOSPLIT, $0-48
	MOVQ    depth+0(FP), CX
	MOVQ    a+8(FP), SI
	MOVQ    aStride+16(FP), R8
	MOVQ    panel+24(FP), DI
	MOVQ    c+32(FP), DX
	MOVQ    cStride+40(FP), R10
	SHLQ    $3, R8
	SHLQ    $3, R10
	LEAQ    (R8)(R8*2), R9

	// Fetch the tile of C while the sums are made.
	LEAQ       (DX)(R10*2), AX
	PREFETCHT0 (DX)
	PREFETCHT0 88(DX)
	PREFETCHT0 (DX)(R10*1)
	PREFETCHT0 88(DX)(R10*1)
	PREFETCHT0 (AX)
	PREFETCHT0 88(AX)
	PREFETCHT0 (AX)(R10*1)
	PREFETCHT0 88(AX)(R10*1)
	VZEROALL
	PCALIGN $32

loop:
	VMOVUPD (DI), Y12
	VMOVUPD 32(DI), Y13
	VMOVUPD 64(DI), Y14
	ROW((SI), Y0, Y1, Y2)
	ROW((SI)(R8*1), Y3, Y4, Y5)
	ROW((SI)(R8*2), Y6, Y7, Y8)
	ROW((SI)(R9*1), Y9, Y10, Y11)
	ADDQ    $8, SI
	ADDQ    $96, DI
	DECQ    CX
	JNZ     loop

	STORE(Y0, Y1, Y2)
	STORE(Y3, Y4, Y5)
	STORE(Y6, Y7, Y8)
	STORE(Y9, Y10, Y11)
	VZEROUPPER
	RET
