//go:build !purego

#include "textflag.h"

// The loops of loops.go, four coefficients at a time. DI and R8 point at the real and the imaginary
// parts of a, and SI at the roots, of which CX are left. The current root is Y14 + i·Y15.

#define ROOT VBROADCASTSD (SI), Y14; VBROADCASTSD 8(SI), Y15

// TURN(re, im) sets Y4 + i·Y5 to the product of re + i·im and the root.
#define TURN(re, im) \
	VMULPD       Y14, re, Y4 \
	VMULPD       Y14, im, Y5 \
	VFNMADD231PD Y15, im, Y4 \
	VFMADD231PD  Y15, re, Y5

// LOAD puts x in Y0 + i·Y1, and y, which lies BX bytes on, in Y2 + i·Y3.
#define LOAD VMOVUPD (DI), Y0; VMOVUPD (R8), Y1; VMOVUPD (DI)(BX*1), Y2; VMOVUPD (R8)(BX*1), Y3

// STORE writes x from Y6 + i·Y7, and y from Y4 + i·Y5. It goes on to the next pair, or past DX to the next block.
#define STORE \
	VMOVUPD Y6, (DI)       \
	VMOVUPD Y7, (R8)       \
	VMOVUPD Y4, (DI)(BX*1) \
	VMOVUPD Y5, (R8)(BX*1) \
	ADDQ    $32, DI        \
	ADDQ    $32, R8        \
	CMPQ    DI, DX         \
	JB      pair           \
	ADDQ    BX, DI         \
	ADDQ    BX, R8         \
	ADDQ    $32, SI        \
	SUBQ    $2, CX         \
	JNZ     block

TEXT ·splitAVX2(SB), NOSPLIT, $0-80
	MOVQ a_re_base+0(FP), DI
	MOVQ a_im_base+24(FP), R8
	MOVQ roots_base+48(FP), SI
	MOVQ roots_len+56(FP), CX
	MOVQ half+72(FP), BX
	SHLQ $3, BX

block:
	ROOT
	LEAQ (DI)(BX*1), DX

pair:
	LOAD
	TURN(Y2, Y3)
	VADDPD Y4, Y0, Y6
	VADDPD Y5, Y1, Y7
	VSUBPD Y4, Y0, Y4
	VSUBPD Y5, Y1, Y5
	STORE
	VZEROUPPER
	RET

TEXT ·joinAVX2(SB), NOSPLIT, $0-80
	MOVQ   a_re_base+0(FP), DI
	MOVQ   a_im_base+24(FP), R8
	MOVQ   roots_base+48(FP), SI
	MOVQ   roots_len+56(FP), CX
	MOVQ   half+72(FP), BX
	SHLQ   $3, BX
	VXORPD Y13, Y13, Y13

block:
	ROOT
	VSUBPD Y15, Y13, Y15 // the conjugate
	LEAQ   (DI)(BX*1), DX

pair:
	LOAD
	VADDPD Y2, Y0, Y6
	VADDPD Y3, Y1, Y7
	VSUBPD Y2, Y0, Y2
	VSUBPD Y3, Y1, Y3
	TURN(Y2, Y3)
	STORE
	VZEROUPPER
	RET

// TERM(k) adds x[k]·wrapped[4 + i − k] to lane i of Y0 + i·Y1. The scratch of a leaf, at BX, has the
// eight real parts of wrapped and then the eight imaginary ones.
#define TERM(k) \
	VBROADCASTSD (8*k)(DI), Y2    \
	VBROADCASTSD (8*k)(R8), Y3    \
	VMOVUPD      (32-8*k)(BX), Y4 \
	VMOVUPD      (96-8*k)(BX), Y5 \
	VFMADD231PD  Y2, Y4, Y0       \
	VFMADD231PD  Y2, Y5, Y1       \
	VFNMADD231PD Y3, Y5, Y0       \
	VFMADD231PD  Y3, Y4, Y1

// All leaves are prepared before any is multiplied: a load across two recent stores would stall.
TEXT ·leavesAVX2(SB), NOSPLIT, $0-144
	MOVQ b_re_base+48(FP), DI
	MOVQ b_im_base+72(FP), R8
	MOVQ roots_base+96(FP), SI
	MOVQ roots_len+104(FP), CX
	MOVQ scratch_base+120(FP), BX

prepare:
	ROOT
	VMOVUPD (DI), Y2
	VMOVUPD (R8), Y3
	TURN(Y2, Y3)
	VMOVUPD Y4, (BX)
	VMOVUPD Y2, 32(BX)
	VMOVUPD Y5, 64(BX)
	VMOVUPD Y3, 96(BX)
	ADDQ    $32, DI
	ADDQ    $32, R8
	ADDQ    $128, BX
	ADDQ    $16, SI
	DECQ    CX
	JNZ     prepare

	MOVQ a_re_base+0(FP), DI
	MOVQ a_im_base+24(FP), R8
	MOVQ roots_len+104(FP), CX
	MOVQ scratch_base+120(FP), BX

multiply:
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	TERM(0)
	TERM(1)
	TERM(2)
	TERM(3)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, (R8)
	ADDQ    $32, DI
	ADDQ    $32, R8
	ADDQ    $128, BX
	DECQ    CX
	JNZ     multiply
	VZEROUPPER
	RET
