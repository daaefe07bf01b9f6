//go:build !purego

#include "textflag.h"

// R8 to R10 hold the sum. SI runs up x, and CX down y. A negative product is added as its complement and 1.
TEXT ·addReversed(SB), NOSPLIT, $0-56
	MOVQ sum+0(FP), BX
	MOVQ x_base+8(FP), SI
	MOVQ x_len+16(FP), CX
	MOVQ y_base+32(FP), DI
	SHLQ $4, CX
	MOVQ (BX), R8
	MOVQ 8(BX), R9
	MOVQ 16(BX), R10

term:
	MOVQ (SI), AX
	MULQ -16(DI)(CX*1)
	MOVQ 8(SI), R11
	XORQ -8(DI)(CX*1), R11
	XORQ R11, AX
	XORQ R11, DX
	BTQ  $0, R11
	ADCQ AX, R8
	ADCQ DX, R9
	ADCQ R11, R10
	ADDQ $16, SI
	SUBQ $16, CX
	JNZ  term

	MOVQ R8, (BX)
	MOVQ R9, 8(BX)
	MOVQ R10, 16(BX)
	RET
