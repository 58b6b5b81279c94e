//go:build !purego

#include "textflag.h"

// BINARY sets DI[:CX] = SI op DX. R8 and R9 are the operands' strides, 0 or 1.
#define BINARY(OP) \
	SHLQ    $7, R8; \
	SHLQ    $7, R9; \
loop: \
	VMOVUPD (SI), Y0; \
	VMOVUPD 32(SI), Y1; \
	VMOVUPD 64(SI), Y2; \
	VMOVUPD 96(SI), Y3; \
	OP      (DX), Y0, Y0; \
	OP      32(DX), Y1, Y1; \
	OP      64(DX), Y2, Y2; \
	OP      96(DX), Y3, Y3; \
	VMOVUPD Y0, (DI); \
	VMOVUPD Y1, 32(DI); \
	VMOVUPD Y2, 64(DI); \
	VMOVUPD Y3, 96(DI); \
	ADDQ    R8, SI; \
	ADDQ    R9, DX; \
	ADDQ    $128, DI; \
	SUBQ    $16, CX; \
	JG      loop; \
	VZEROUPPER

#define OPERANDS \
	MOVQ dst+0(FP), DI; \
	MOVQ a+8(FP), SI; \
	MOVQ b+16(FP), DX; \
	MOVQ sa+24(FP), R8; \
	MOVQ sb+32(FP), R9; \
	MOVQ n+40(FP), CX

// DOT sets the low lane of X0 to SI[:CX]·DX[:CX], using AX and Y0 to Y7.
#define DOT(loop) \
	VXORPD       Y0, Y0, Y0; \
	VXORPD       Y1, Y1, Y1; \
	VXORPD       Y2, Y2, Y2; \
	VXORPD       Y3, Y3, Y3; \
	XORQ         AX, AX; \
loop: \
	VMOVUPD      (SI)(AX*8), Y4; \
	VMOVUPD      32(SI)(AX*8), Y5; \
	VMOVUPD      64(SI)(AX*8), Y6; \
	VMOVUPD      96(SI)(AX*8), Y7; \
	VFMADD231PD  (DX)(AX*8), Y4, Y0; \
	VFMADD231PD  32(DX)(AX*8), Y5, Y1; \
	VFMADD231PD  64(DX)(AX*8), Y6, Y2; \
	VFMADD231PD  96(DX)(AX*8), Y7, Y3; \
	ADDQ         $16, AX; \
	CMPQ         AX, CX; \
	JL           loop; \
	VADDPD       Y1, Y0, Y0; \
	VADDPD       Y3, Y2, Y2; \
	VADDPD       Y2, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VHADDPD      X0, X0, X0

// UPDATE subtracts W·V from four numbers of a column.
#define UPDATE(offset, column, W, V, T) \
	VMOVUPD      offset(column)(AX*8), T; \
	VFNMADD231PD W, V, T; \
	VMOVUPD      T, offset(column)(AX*8)

TEXT ·addAVX(SB), NOSPLIT, $0-48
	OPERANDS
	BINARY(VADDPD)
	RET

TEXT ·subAVX(SB), NOSPLIT, $0-48
	OPERANDS
	BINARY(VSUBPD)
	RET

TEXT ·mulAVX(SB), NOSPLIT, $0-48
	OPERANDS
	BINARY(VMULPD)
	RET

TEXT ·divAVX(SB), NOSPLIT, $0-48
	OPERANDS
	BINARY(VDIVPD)
	RET

TEXT ·dotAVX(SB), NOSPLIT, $0-32
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DX
	MOVQ   n+16(FP), CX
	DOT(loop)
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// Columns go four at a time, which loads v once for the four, then singly.
TEXT ·reflectAVX(SB), NOSPLIT, $0-64
	MOVQ         v+0(FP), SI
	MOVQ         n+8(FP), CX
	VBROADCASTSD scale+16(FP), Y13
	VBROADCASTSD tau+24(FP), Y14
	MOVQ         top+32(FP), DI
	MOVQ         columns+40(FP), BX
	MOVQ         block+48(FP), DX
	MOVQ         stride+56(FP), R8

four:
	CMPQ   BX, $4
	JL     single
	LEAQ   (DX)(R8*8), R9
	LEAQ   (R9)(R8*8), R10
	LEAQ   (R10)(R8*8), R11
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	XORQ   AX, AX

dots:
	VMOVUPD     (SI)(AX*8), Y8
	VMOVUPD     32(SI)(AX*8), Y9
	VFMADD231PD (DX)(AX*8), Y8, Y0
	VFMADD231PD (R9)(AX*8), Y8, Y1
	VFMADD231PD (R10)(AX*8), Y8, Y2
	VFMADD231PD (R11)(AX*8), Y8, Y3
	VFMADD231PD 32(DX)(AX*8), Y9, Y4
	VFMADD231PD 32(R9)(AX*8), Y9, Y5
	VFMADD231PD 32(R10)(AX*8), Y9, Y6
	VFMADD231PD 32(R11)(AX*8), Y9, Y7
	ADDQ        $8, AX
	CMPQ        AX, CX
	JL          dots

	// Gather the four products into Y0.
	VADDPD     Y4, Y0, Y0
	VADDPD     Y5, Y1, Y1
	VADDPD     Y6, Y2, Y2
	VADDPD     Y7, Y3, Y3
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0

	// w = τ(top + scale·product); top −= w; Y0..Y3 = scale·w.
	VMOVUPD     (DI), Y1
	VFMADD213PD Y1, Y13, Y0
	VMULPD      Y14, Y0, Y0
	VSUBPD      Y0, Y1, Y1
	VMOVUPD     Y1, (DI)
	VMULPD      Y13, Y0, Y3
	VPERMPD     $0x00, Y3, Y0
	VPERMPD     $0x55, Y3, Y1
	VPERMPD     $0xaa, Y3, Y2
	VPERMPD     $0xff, Y3, Y3
	XORQ        AX, AX

updates:
	VMOVUPD (SI)(AX*8), Y8
	VMOVUPD 32(SI)(AX*8), Y9
	UPDATE(0, DX, Y0, Y8, Y4)
	UPDATE(32, DX, Y0, Y9, Y5)
	UPDATE(0, R9, Y1, Y8, Y6)
	UPDATE(32, R9, Y1, Y9, Y7)
	UPDATE(0, R10, Y2, Y8, Y4)
	UPDATE(32, R10, Y2, Y9, Y5)
	UPDATE(0, R11, Y3, Y8, Y6)
	UPDATE(32, R11, Y3, Y9, Y7)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JL      updates

	LEAQ (R11)(R8*8), DX
	ADDQ $32, DI
	SUBQ $4, BX
	JMP  four

single:
	TESTQ        BX, BX
	JZ           done
	DOT(dot)
	VMOVSD       (DI), X1
	VFMADD213SD  X1, X13, X0
	VMULSD       X14, X0, X0
	VSUBSD       X0, X1, X1
	VMOVSD       X1, (DI)
	VMULSD       X13, X0, X0
	VBROADCASTSD X0, Y0
	XORQ         AX, AX

update:
	VMOVUPD (SI)(AX*8), Y8
	VMOVUPD 32(SI)(AX*8), Y9
	UPDATE(0, DX, Y0, Y8, Y4)
	UPDATE(32, DX, Y0, Y9, Y5)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JL      update

	LEAQ (DX)(R8*8), DX
	ADDQ $8, DI
	DECQ BX
	JMP  single

done:
	VZEROUPPER
	RET
