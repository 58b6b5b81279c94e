//go:build !purego

#include "textflag.h"

// func multiplyVector(y, tableau, x []float64)
TEXT ·multiplyVector(SB), NOSPLIT, $0-72
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ tableau_base+24(FP), SI
	MOVQ x_base+48(FP), DX
	MOVQ x_len+56(FP), BX
	JMP  nextRow

row:
	VXORPD Y0, Y0, Y0
	XORQ   AX, AX

dot:
	VMOVUPD      (DX)(AX*8), Y1
	VFMADD231PD  (SI)(AX*8), Y1, Y0
	ADDQ         $4, AX
	CMPQ         AX, BX
	JB           dot
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	LEAQ         (SI)(BX*8), SI

nextRow:
	SUBQ $1, CX
	JGE  row
	VZEROUPPER
	RET

// func exchangeVector(tableau, pivot []float64, q int, scale float64, keep *[lanes]int64)
TEXT ·exchangeVector(SB), NOSPLIT, $0-72
	MOVQ         tableau_base+0(FP), SI
	MOVQ         tableau_len+8(FP), CX
	LEAQ         (SI)(CX*8), CX
	MOVQ         pivot_base+24(FP), DX
	MOVQ         pivot_len+32(FP), BX
	MOVQ         q+48(FP), R8
	MOVQ         R8, R9
	ANDQ         $-4, R9                // The vector that holds column q.
	VBROADCASTSD scale+56(FP), Y0
	MOVQ         keep+64(FP), AX
	VMOVUPD      (AX), Y3
	XORQ         AX, AX

scalePivot:
	VMULPD  (DX)(AX*8), Y0, Y1
	VMOVUPD Y1, (DX)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, BX
	JB      scalePivot

row:
	MOVQ         (SI)(R8*8), AX
	SHLQ         $1, AX
	JZ           nextRow
	CMPQ         SI, DX
	JEQ          nextRow
	VBROADCASTSD (SI)(R8*8), Y0
	VANDPD       (SI)(R9*8), Y3, Y1
	VMOVUPD      Y1, (SI)(R9*8)
	XORQ         AX, AX

update:
	VMOVUPD     (SI)(AX*8), Y1
	VFMADD231PD (DX)(AX*8), Y0, Y1
	VMOVUPD     Y1, (SI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, BX
	JB          update

nextRow:
	LEAQ (SI)(BX*8), SI
	CMPQ SI, CX
	JB   row
	VZEROUPPER
	RET
