package limbs

import (
	"math/bits"
	"slices"
)

const (
	// blockLen is how many columns of a product are summed at once. They fill four vector registers.
	blockLen = 32
	// maxRows is how many limbs of a factor are multiplied before the carries are passed on. Each adds two numbers
	// below β to a column, or in a square up to four, and the sum has to stay below 2⁶³ − 2β.
	maxRows = 511
)

// A Scratch holds the buffers of products and roots. The zero value is ready to use.
// It must not be shared between goroutines.
type Scratch struct {
	estimator          estimator
	rest, twice, block Number // of a root
	padded, columns    []int64
}

var zeros [blockLen]int64

// AddProduct adds sign·x·y to z and returns z. It needs x, y ≥ 0, sign = ±1, and a z that is neither factor.
// The shorter factor should be x. It takes about half the time if x and y are one pointer.
//
// The product of the limbs at places i and j has its low half in column i + j, and its high half in column i + j − 1.
// Columns from endOf(scale) on are left out. For each limb of x, that is less than 2 units of the last column.
func (w *Scratch) AddProduct(z *Number, sign int64, x, y *Number, scale int64) *Number {
	end := endOf(scale)
	xTo, yTo := min(x.to, end+1-y.from), min(y.to, end+1-x.from)
	for first := x.from; first < xTo && y.from < yTo; first += maxRows {
		last := min(first+maxRows, xTo) - 1
		from, to := first+y.from-1, min(last+yTo, end)
		if x == y { // a column must fall in the same block for all rows, since its block decides which products are doubled
			to += (end - to) % blockLen
		}
		blocks := (to - from + blockLen - 1) / blockLen
		columns := resize(&w.columns, blocks*blockLen)

		// With a block of zeros at each side of y, every block of columns can read whole vectors.
		padded, origin := resize(&w.padded, yTo-y.from+2*blockLen), y.from-blockLen
		*(*[blockLen]int64)(padded[yTo-origin:]) = zeros
		copy(padded[blockLen:], y.part(y.from, yTo))

		for k, rest := to-len(columns), columns; k < to; k, rest = k+blockLen, rest[blockLen:] {
			sums, start := (*[blockLen]int64)(rest), &zeros
			i, j := max(first, k-yTo+1), min(last, k+blockLen-y.from) // the rows that meet this block
			if half := k >> 1; x == y && half > y.from {
				// Each product with a limb before the place half occurs twice. The other rows go without those limbs.
				clear(padded[max(half-blockLen, y.from)-origin : half-origin])
				if doubled := min(half-1, j); i <= doubled {
					sumColumns(sums, start, 2, x.part(i, doubled+1), padded[k-doubled-origin:][:doubled+1-i+blockLen])
					start = sums
				}
				i, j = max(i, half), min(j, k+blockLen-half)
			}
			if i <= j {
				sumColumns(sums, start, 1, x.part(i, j+1), padded[k-j-origin:][:j+1-i+blockLen])
			} else {
				*sums = *start
			}
		}
		z.add(sign, from, columns[len(columns)-(to-from):])
	}
	return z
}

// resize gives a buffer the length n, and returns it. Its contents are whatever was there, or 0.
func resize(buffer *[]int64, n int) []int64 {
	if cap(*buffer) < n {
		*buffer = slices.Grow([]int64(nil), n)
	}
	return (*buffer)[:n]
}

// A Fraction is a number in [0, 1) that is short enough to multiply by in linear time.
type Fraction struct {
	num, den uint64
	// Rounded down, num/den is scaled/2⁶⁴, and β/den is whole + part/2⁶⁴.
	scaled, whole, part uint64
}

// FractionBits is the most bits that the denominator of a Fraction may have.
const FractionBits = 60

// NewFraction returns num/den, for num < den < 2^FractionBits.
func NewFraction(num, den uint64) *Fraction {
	f := &Fraction{num: num, den: den, whole: base / den}
	f.scaled, _ = bits.Div64(num, 0, den)
	f.part, _ = bits.Div64(base%den, 0, den)
	return f
}

// AddFraction adds sign·f·x to z and returns z. It needs x ≥ 0 and sign = ±1.
//
// It is a long division whose digits are estimated by products. A digit is too low by less than 3: by less than 1
// for each high half that is rounded down, and by less than 1/4 for each rounded constant. So the remainder stays
// in [0, 3·den), where arithmetic modulo 2⁶⁴ finds it. With the cut of x, that leaves out less than 4 units of the last limb.
func (w *Scratch) AddFraction(z *Number, sign int64, f *Fraction, x *Number, scale int64) *Number {
	if x.Sign() == 0 { // its place means nothing, and may be far from the last
		return z
	}
	digits, rest := resize(&w.columns, max(endOf(scale)-x.from, 0)), uint64(0)
	x.copyTo(digits, x.from)
	for i, limb := range digits {
		fromLimb, _ := bits.Mul64(uint64(limb), f.scaled)
		fromRest, _ := bits.Mul64(rest, f.part)
		digit := fromLimb + rest*f.whole + fromRest // below 4β
		digits[i], rest = int64(digit), rest<<limbBits+uint64(limb)*f.num-digit*f.den
	}
	z.add(sign, x.from, digits)
	return z
}
