//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A comparison is true where its second operand is below its first, and false for NaN.
#define BELOW $0x11

// func empty(slots []Slot) int
TEXT ·empty(SB), NOSPLIT, $0-32
	MOVQ   slots_base+0(FP), DI
	MOVQ   slots_len+8(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	JMP    test

loop:
	VMOVUPD Slot_negLo(DI), Y2
	VADDPD  Slot_hi(DI), Y2, Y2
	VCMPPD  BELOW, Y1, Y2, Y2
	VORPD   Y2, Y0, Y0
	ADDQ    $Slot__size, DI

test:
	SUBQ      $1, CX
	JGE       loop
	VMOVMSKPD Y0, AX
	MOVQ      AX, ret+24(FP)
	VZEROUPPER
	RET

// MOVED adds to Y0 the lanes where a bound y has come down by more than Y3 or 1 + |y|.
#define MOVED(y, before) \
	VMOVUPD before, Y4        \
	VMOVUPD y, before         \
	VSUBPD  y, Y4, Y4         \
	VANDNPD y, Y8, Y5         \
	VADDPD  Y7, Y5, Y5        \
	VMINPD  Y3, Y5, Y5        \
	VCMPPD  BELOW, Y4, Y5, Y5 \
	VORPD   Y5, Y0, Y0

// func moved(slots, before []Slot, share float64) int
TEXT ·moved(SB), NOSPLIT, $0-64
	MOVQ         slots_base+0(FP), DI
	MOVQ         slots_len+8(FP), CX
	MOVQ         before_base+24(FP), SI
	VBROADCASTSD share+48(FP), Y6
	VBROADCASTSD ·table+constants_one(SB), Y7
	VPCMPEQQ     Y8, Y8, Y8
	VPSLLQ       $63, Y8, Y8
	VXORPD       Y0, Y0, Y0
	JMP          test

loop:
	VMOVUPD Slot_negLo(DI), Y1
	VMOVUPD Slot_hi(DI), Y2
	VADDPD  Y1, Y2, Y3
	VMULPD  Y6, Y3, Y3
	MOVED(Y1, Slot_negLo(SI))
	MOVED(Y2, Slot_hi(SI))
	ADDQ    $Slot__size, DI
	ADDQ    $Slot__size, SI

test:
	SUBQ      $1, CX
	JGE       loop
	VMOVMSKPD Y0, AX
	MOVQ      AX, ret+56(FP)
	VZEROUPPER
	RET

// SPREAD sets each lane of a bound to the greatest of the lanes in the mask Y0. Y1 is −∞.
#define SPREAD(bound) \
	VBLENDVPD  Y0, bound, Y1, Y2 \
	VPERM2F128 $1, Y2, Y2, Y3    \
	VMAXPD     Y3, Y2, Y2        \
	VPERMILPD  $5, Y2, Y3        \
	VMAXPD     Y3, Y2, Y2        \
	VMOVUPD    Y2, bound

// func merge(slots []Slot, keep *[Count]int64)
TEXT ·merge(SB), NOSPLIT, $0-32
	MOVQ         slots_base+0(FP), DI
	MOVQ         slots_len+8(FP), CX
	MOVQ         keep+24(FP), AX
	VMOVUPD      (AX), Y0
	VBROADCASTSD ·table+constants_minusInf(SB), Y1
	JMP          test

loop:
	SPREAD(Slot_negLo(DI))
	SPREAD(Slot_hi(DI))
	ADDQ $Slot__size, DI

test:
	SUBQ $1, CX
	JGE  loop
	VZEROUPPER
	RET
