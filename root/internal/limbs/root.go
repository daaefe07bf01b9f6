package limbs

import "math/bits"

// A Root holds the buffers of square roots. The zero value is ready to use.
type Root struct {
	estimator   estimator
	rest, twice Number // the radicand less z², and 2z, where z is the root so far
	block       [blockLen]int64
}

// A proposer estimates the next term of a root: at most blockLen digits of either sign, and the place of the first.
type proposer interface {
	first(x, y *Number) (digits []int64, place int)
	next(rest, twice *Number, restExponent int64, end int) (digits []int64, place int)
}

// Subtract takes √(x·y) from a sum, within half an ulp. The factors are tidy and positive. All three have one frame,
// which four times the root fits. It reports false if it cannot show the bound, which takes a fault in the program or the processor.
//
// This is the pencil-and-paper method, with a block of limbs for a digit. The proof uses only what is left over:
// |z − √(xy)| ≤ |xy − z²|/√(xy) for z ≥ 0. A poor block costs another round, but cannot make the result wrong.
func (w *Root) Subtract(sum, x, y *Number, scale int64) bool {
	return w.subtract(sum, x, y, scale, &w.estimator)
}

func (w *Root) subtract(sum, x, y *Number, scale int64, blocks proposer) bool {
	least := (x.Exponent() + y.Exponent() - 2) >> 1 // 2^least ≤ √(xy)
	frame := x.frame
	rest := w.rest.Clear(NewFrame(limbBits*int64(2-2*frame.from), scale-least)).AddProduct(x, y)
	twice := w.twice.Clear(frame)
	last, _ := placeOf(scale + SlackBits)

	digits, place := blocks.first(x, y)
	for rounds := (frame.to-frame.from)/(blockDigits/2) + 16; rounds > 0; rounds-- {
		for len(digits) > 0 && digits[0] == 0 {
			digits, place = digits[1:], place+1
		}
		if digits = digits[:max(min(len(digits), frame.to-place), 0)]; len(digits) == 0 || place < frame.from {
			break
		}
		sign, block := digits[0]>>63|1, w.block[:len(digits)]
		for i, carry := len(block)-1, int64(0); i >= 0; i-- { // from here on the term is sign·block, and the block is tidy
			carry += sign * digits[i]
			block[i], carry = carry&mask, carry>>limbBits
		}
		if !twice.addTidily(sign, block, place) { // the old z and the new one
			break
		}
		rest.addRows(-sign, block, place, twice) // the difference of their squares
		if !twice.addTidily(sign, block, place) {
			break
		}
		sum.reserve(1, place, place+len(block))
		for i, limbs := 0, sum.at(place)[:len(block)]; i < len(limbs); i++ {
			limbs[i] -= sign * block[i]
		}
		exponent := rest.fold()
		if exponent <= least-scale-2 {
			return true
		}
		digits, place = blocks.next(rest, twice, exponent, last+1)
	}
	return false
}

// addTidily adds sign·block at a place to a tidy z. It reports whether z is still tidy, and is positive.
func (z *Number) addTidily(sign int64, block []int64, place int) bool {
	limbs, carry := z.at(place)[:len(block)], int64(0)
	for i := len(limbs) - 1; i >= 0; i-- {
		sum := limbs[i] + sign*block[i] + carry
		limbs[i], carry = sum&mask, sum>>limbBits
	}
	z.to = max(z.to, place+len(block))
	for ; carry != 0 && place > z.frame.from; place-- {
		limb := &z.at(place - 1)[0]
		*limb, carry = (*limb+carry)&mask, (*limb+carry)>>limbBits
	}
	z.from = min(z.from, place)
	return carry == 0 && z.trim()
}

// fold returns an e with |z| < 2ᵉ. Leading limbs that nearly cancel are first gathered into one, which keeps the value of z.
// The limbs after any one are worth less than maxLoad + 1 of its units, so it is enough to read until the sum is larger.
func (z *Number) fold() int64 {
	z.from = min(z.from, z.frame.to-1)
	limbs := z.part(z.from, z.frame.to)
	before, sum, i := int64(0), limbs[0], 0
	for -maxLoad-1 <= sum && sum <= maxLoad+1 && i+1 < len(limbs) {
		limbs[i] = 0
		before, sum, i = sum, sum<<limbBits+limbs[i+1], i+1
	}
	place := z.from + i
	if i > 0 {
		z.from, limbs[i-1] = place-1, before
	}
	return int64(bits.Len64(uint64(max(sum, -sum))+maxLoad+1)) - limbBits*int64(place)
}
