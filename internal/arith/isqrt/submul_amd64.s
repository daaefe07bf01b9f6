//go:build !purego

#include "textflag.h"

// The complement of r − d·t is ¬r + d·t, whose two chains of carries run side by side in CF and OF.
#define LIMB(at, before, after) \
	MULXQ at(SI), AX, after \
	MOVQ  at(DI), R8        \
	ADCXQ before, AX        \
	NOTQ  R8                \
	ADOXQ R8, AX            \
	NOTQ  AX                \
	MOVQ  AX, at(DI)

TEXT ·subMulMulx(SB), NOSPLIT, $0-64
	MOVQ r_base+0(FP), DI
	MOVQ r_len+8(FP), CX
	MOVQ t_base+24(FP), SI
	MOVQ d+48(FP), DX
	XORQ BX, BX

four:
	XORQ  R10, R10 // clears both flags
	LIMB(0, BX, R9)
	LIMB(8, R9, BX)
	LIMB(16, BX, R9)
	LIMB(24, R9, BX)
	ADCXQ R10, BX
	ADOXQ R10, BX
	ADDQ  $32, SI
	ADDQ  $32, DI
	SUBQ  $4, CX
	JNZ   four
	MOVQ  BX, borrow+56(FP)
	RET
