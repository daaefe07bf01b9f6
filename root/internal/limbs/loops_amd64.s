//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Z0 to Z3 sum the low halves of the products, and Z4 to Z7 the high halves. Z8 to Z11 are a window on y,
// at DX, which slides back by one limb for each limb of x. That limb is at SI, and CX of them are left.

#define WINDOW(at) VMOVDQU64 (at), Z8; VMOVDQU64 64(at), Z9; VMOVDQU64 128(at), Z10; VMOVDQU64 192(at), Z11

// EACH(op, …) multiplies the window by Z12, and adds one half of the products to four registers.
#define EACH(op, a, b, c, d) op Z8, Z12, a; op Z9, Z12, b; op Z10, Z12, c; op Z11, Z12, d

#define ZERO(a, b) VPXORQ a, a, a; VPXORQ b, b, b

#define STORE(low, high, at) VPADDQ low, high, low; VPMULLQ Z13, low, low; VPADDQ at(BX), low, low; VMOVDQU64 low, at(DI)

TEXT ·sumColumnsIFMA(SB), NOSPLIT, $0-72
	MOVQ sums+0(FP), DI
	MOVQ start+8(FP), BX
	MOVQ factor+16(FP), AX
	MOVQ x_base+24(FP), SI
	MOVQ x_len+32(FP), CX
	MOVQ y_base+48(FP), DX
	VPBROADCASTQ AX, Z13
	LEAQ (DX)(CX*8), DX
	ZERO(Z0, Z4)
	ZERO(Z1, Z5)
	ZERO(Z2, Z6)
	ZERO(Z3, Z7)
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
	EACH(VPMADD52HUQ, Z4, Z5, Z6, Z7)
	LEAQ         -16(DX), DX
	LEAQ         16(SI), SI
	WINDOW(DX)
	EACH(VPMADD52LUQ, Z0, Z1, Z2, Z3)
	JG           rows

done:
	STORE(Z0, Z4, 0)
	STORE(Z1, Z5, 64)
	STORE(Z2, Z6, 128)
	STORE(Z3, Z7, 192)
	VZEROUPPER
	RET

// Z1 has the carries out of the eight limbs after the present ones, which end at limb CX.
TEXT ·addTermsAVX512(SB), NOSPLIT, $0-72
	MOVQ         limbs_base+0(FP), DI
	MOVQ         terms_base+24(FP), SI
	MOVQ         terms_len+32(FP), CX
	MOVQ         factor+48(FP), AX
	VPBROADCASTQ AX, Z13
	MOVQ         $const_mask, AX
	VPBROADCASTQ AX, Z14
	VPXORQ       Z1, Z1, Z1

eight:
	VPMULLQ   -64(SI)(CX*8), Z13, Z0
	VPADDQ    -64(DI)(CX*8), Z0, Z0
	VPSRAQ    $const_limbBits, Z0, Z2
	VPANDQ    Z14, Z0, Z0
	VALIGNQ   $1, Z2, Z1, Z3           // each limb gets the carry out of the next
	VPADDQ    Z3, Z0, Z0
	VPCMPUQ   $6, Z14, Z0, K1          // above the mask, or negative
	KORTESTB  K1, K1
	JNZ       done
	VMOVDQU64 Z0, -64(DI)(CX*8)
	VMOVDQA64 Z2, Z1
	SUBQ      $8, CX
	CMPQ      CX, $8
	JGE       eight

done:
	MOVQ  CX, left+56(FP)
	VMOVQ X1, carry+64(FP)
	VZEROUPPER
	RET

#define FLIP VPXORQ Z13, Z0, Z0; VPXORQ Z13, Z1, Z1; VPXORQ Z13, Z2, Z2; VPXORQ Z13, Z3, Z3

// ADD_DIGIT adds R9 to the limb of 2z at R12, and its carry to the limb before. SI is the mask.
#define ADD_DIGIT \
	MOVQ (R12), AX           \
	ADDQ R9, AX              \
	MOVQ AX, BX              \
	ANDQ SI, AX              \
	MOVQ AX, (R12)           \
	SARQ $const_limbBits, BX \
	ADDQ -8(R12), BX         \
	MOVQ BX, -8(R12)         \
	CMPQ BX, SI              \
	JHI  done

// Z0 to Z3 hold the columns, which move up by one for each digit, and the window holds 2z. AX is top.
// The instructions can only add products, so to subtract they add to the complement.
TEXT ·divideIFMA(SB), NOSPLIT, $0-104
	MOVQ      digits_base+0(FP), DI
	MOVQ      digits_len+8(FP), CX
	MOVQ      columns+24(FP), SI
	MOVQ      twice+32(FP), R13
	MOVQ      shifts+40(FP), BX
	MOVQ      top+56(FP), AX
	VMOVDQU64 (SI), Z0
	VMOVDQU64 64(SI), Z1
	VMOVDQU64 128(SI), Z2
	VMOVDQU64 192(SI), Z3
	VMOVDQU   (BX), Y14
	VMOVDQU   32(BX), Y7
	MOVQ      own+80(FP), R12
	LEAQ      (R13)(R12*8), R12
	MOVQ      changes+88(FP), R11
	MOVQ      $const_mask, SI
	WINDOW(R13)

digit:
	// R8 is −1 if the digit is negative, and DX is its size.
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
	DECQ CX
	DECQ R11
	JL   subtract
	ADD_DIGIT
	WINDOW(R13)
	ADD_DIGIT
	ADDQ $8, R12

subtract:
	// R10 is the next top, but for this digit.
	VPSLLVQ      Y14, Y0, Y4
	VPSRAVQ      Y7, Y4, Y4
	VEXTRACTI128 $1, Y4, X5
	VPADDQ       X5, X4, X4
	VPSHUFD      $0xee, X4, X5
	VPADDQ       X5, X4, X4
	VMOVQ        X4, R10

	NOTQ         R8
	VPBROADCASTQ DX, Z12
	VPBROADCASTQ R8, Z13
	FLIP
	EACH(VPMADD52HUQ, Z0, Z1, Z2, Z3)
	VALIGNQ      $1, Z0, Z1, Z0
	VALIGNQ      $1, Z1, Z2, Z1
	VALIGNQ      $1, Z2, Z3, Z2
	VALIGNQ      $1, Z3, Z3, Z3
	EACH(VPMADD52LUQ, Z0, Z1, Z2, Z3)
	FLIP

	IMULQ whole+64(FP), R9
	SUBQ  R9, R10
	MOVQ  DX, AX
	MULQ  fraction+72(FP)
	XORQ  R8, DX
	LEAQ  (R10)(DX*1), AX
	ADDQ  $8, DI
	TESTQ CX, CX
	JNZ   digit

done:
	MOVQ CX, left+96(FP)
	VZEROUPPER
	RET
