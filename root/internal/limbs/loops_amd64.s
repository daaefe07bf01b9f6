//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Z0 to Z3 sum the low halves of the products, and Z4 to Z7 the high halves. Every other row uses Z16 to Z23
// in their place, so that no product waits for the one before. Z8 to Z11 are a window on y, at DX, which slides
// back by one limb for each limb of x. That limb is at SI, and CX of them are left.

#define WINDOW(at) VMOVDQU64 (at), Z8; VMOVDQU64 64(at), Z9; VMOVDQU64 128(at), Z10; VMOVDQU64 192(at), Z11

// EACH(op, …) multiplies the window by Z12, and adds one half of the products to four registers.
#define EACH(op, a, b, c, d) op Z8, Z12, a; op Z9, Z12, b; op Z10, Z12, c; op Z11, Z12, d

#define ZERO(a, b) VPXORQ a, a, a; VPXORQ b, b, b

#define STORE(low, high, low2, high2, at) \
	VPADDQ low, high, low; VPADDQ low2, high2, low2; VPADDQ low, low2, low \
	VPMULLQ Z13, low, low; VPADDQ at(DI), low, low; VMOVDQU64 low, at(DI)

TEXT ·sumColumnsIFMA(SB), NOSPLIT, $0-40
	MOVQ sums+0(FP), DI
	MOVQ factor+8(FP), AX
	MOVQ x+16(FP), SI
	MOVQ window+24(FP), DX
	MOVQ n+32(FP), CX
	VPBROADCASTQ AX, Z13
	ZERO(Z0, Z4)
	ZERO(Z1, Z5)
	ZERO(Z2, Z6)
	ZERO(Z3, Z7)
	ZERO(Z16, Z20)
	ZERO(Z17, Z21)
	ZERO(Z18, Z22)
	ZERO(Z19, Z23)
	WINDOW(DX)

	// Loads that straddle two cache lines are slower than the products, so every other row shifts the window instead.
rows:
	VPBROADCASTQ (SI), Z12
	VPBROADCASTQ -8(DX), Z14
	EACH(VPMADD52HUQ, Z4, Z5, Z6, Z7)
	VALIGNQ      $7, Z10, Z11, Z11
	VALIGNQ      $7, Z9, Z10, Z10
	VALIGNQ      $7, Z8, Z9, Z9
	VALIGNQ      $7, Z14, Z8, Z8
	EACH(VPMADD52LUQ, Z0, Z1, Z2, Z3)
	SUBQ         $2, CX
	JL           done
	VPBROADCASTQ 8(SI), Z12
	EACH(VPMADD52HUQ, Z20, Z21, Z22, Z23)
	LEAQ         -16(DX), DX
	LEAQ         16(SI), SI
	WINDOW(DX)
	EACH(VPMADD52LUQ, Z16, Z17, Z18, Z19)
	JG           rows

done:
	STORE(Z0, Z4, Z16, Z20, 0)
	STORE(Z1, Z5, Z17, Z21, 64)
	STORE(Z2, Z6, Z18, Z22, 128)
	STORE(Z3, Z7, Z19, Z23, 192)
	VZEROUPPER
	RET

// The present eight limbs end at limb CX. Z2 sums the carries out of them, and Z1 has those of the eight after.
TEXT ·sumTermsAVX512(SB), NOSPLIT, $0-72
	MOVQ         z+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         y+16(FP), DX
	MOVQ         w+24(FP), BX
	VPBROADCASTQ a+32(FP), Z10
	VPBROADCASTQ b+40(FP), Z11
	VPBROADCASTQ c+48(FP), Z12
	MOVQ         n+56(FP), CX
	MOVQ         $const_mask, AX
	VPBROADCASTQ AX, Z14
	VPXORQ       Z1, Z1, Z1

eight:
	VPMULLQ -64(SI)(CX*8), Z10, Z0
	VPMULLQ -64(DX)(CX*8), Z11, Z3
	VPMULLQ -64(BX)(CX*8), Z12, Z4
	VPADDQ  Z3, Z0, Z0
	VPADDQ  Z4, Z0, Z0
	VPXORQ  Z2, Z2, Z2

carry:
	VPSRAQ    $const_limbBits, Z0, Z3
	VPANDQ    Z14, Z0, Z0
	VPADDQ    Z3, Z2, Z2
	VALIGNQ   $1, Z3, Z1, Z3          // each limb gets the carry out of the next
	VPADDQ    Z3, Z0, Z0
	VPXORQ    Z1, Z1, Z1
	VPCMPUQ   $6, Z14, Z0, K1         // above the mask, or negative
	KORTESTB  K1, K1
	JNZ       carry
	VMOVDQU64 Z0, -64(DI)(CX*8)
	VMOVDQA64 Z2, Z1
	SUBQ      $const_lanes, CX
	JG        eight

	VMOVQ X1, carry+64(FP)
	VZEROUPPER
	RET

#define FLIP VPXORQ Z13, Z0, Z0; VPXORQ Z13, Z1, Z1; VPXORQ Z13, Z2, Z2; VPXORQ Z13, Z3, Z3

// Z0 to Z3 hold the columns, which move up by one for each digit, and the stack has a copy of the first four. AX is top.
// The window holds 2z, and Z4 to Z7 hold it from its second limb. The instructions can only add products,
// so to subtract they add to the complement.
TEXT ·divideIFMA(SB), NOSPLIT, $32-80
	MOVQ      columns+24(FP), SI
	VMOVDQU64 (SI), Z0
	VMOVDQU64 64(SI), Z1
	VMOVDQU64 128(SI), Z2
	VMOVDQU64 192(SI), Z3
	MOVQ      twice+32(FP), SI
	WINDOW(SI)
	VMOVDQU64 8(SI), Z4
	VMOVDQU64 72(SI), Z5
	VMOVDQU64 136(SI), Z6
	VMOVDQU64 200(SI), Z7
	MOVQ      shifts+40(FP), BX
	MOVQ      (BX), R11
	MOVQ      8(BX), R12
	MOVQ      16(BX), R13
	MOVQ      24(BX), SI
	MOVQ      digits_base+0(FP), DI
	MOVQ      digits_len+8(FP), CX
	MOVQ      top+56(FP), AX

digit:
	// R10 is the next top, but for this digit.
	VMOVDQU Y0, (SP)
	SHLXQ   R11, 8(SP), R10
	SHLXQ   R12, 16(SP), R9
	SARXQ   SI, 24(SP), BX
	SARXQ   R13, R9, R9
	ADDQ    BX, R10
	ADDQ    R9, R10

	// R9 is the digit and DX its size, and R8 is −1 if it is negative.
	MOVQ AX, R8
	SARQ $63, R8
	XORQ R8, AX
	MULQ inverse+48(FP)
	ADDQ $128, DX
	SHRQ $8, DX
	MOVQ DX, R9
	XORQ R8, R9
	SUBQ R8, R9
	MOVQ R9, (DI)

	NOTQ         R8
	VPBROADCASTQ R8, Z13
	VPBROADCASTQ DX, Z12
	VALIGNQ      $1, Z0, Z1, Z0
	VALIGNQ      $1, Z1, Z2, Z1
	VALIGNQ      $1, Z2, Z3, Z2
	VALIGNQ      $1, Z3, Z3, Z3
	FLIP
	VPMADD52HUQ  Z4, Z12, Z0
	VPMADD52HUQ  Z5, Z12, Z1
	VPMADD52HUQ  Z6, Z12, Z2
	VPMADD52HUQ  Z7, Z12, Z3
	EACH(VPMADD52LUQ, Z0, Z1, Z2, Z3)
	FLIP

	IMULQ whole+64(FP), R9
	SUBQ  R9, R10
	MOVQ  DX, AX
	MULQ  fraction+72(FP)
	XORQ  R8, DX
	LEAQ  (R10)(DX*1), AX
	ADDQ  $8, DI
	DECQ  CX
	JNZ   digit

	VZEROUPPER
	RET
