package limbs

import "math/bits"

const (
	// blockLen is how many columns of a product are summed at once. They fill four vector registers.
	blockLen = 32
	// maxRows is how many limbs of a factor are multiplied in one pass. Each adds two numbers
	// below β to a column, or in a square up to four.
	maxRows = (maxLoad - 1) / 4
)

// AddProduct adds x·y to z and returns z. The factors are tidy and are not z, and their product fits the frame of z.
// It takes about half the time if x and y are one pointer.
//
// The product of the limbs at places i and j has its low half in column i + j, and its high half in column i + j − 1.
// Columns past the frame are left out. For each limb of x, that is less than 2 units of the last column.
func (z *Number) AddProduct(x, y *Number) *Number {
	for first, end := x.from, min(x.to, z.frame.to+1-y.from); first < end && y.from < y.to; first += maxRows {
		if rows := x.part(first, min(first+maxRows, end)); x == y {
			z.addRowsOfSquare(rows, first, x)
		} else {
			z.addRows(1, rows, first, y)
		}
	}
	return z
}

// columns reserves the columns that rows from the place first meet in y. It returns where their first block begins,
// and where they end. The blocks always end with the frame.
func (z *Number) columns(load, first, last int, y *Number) (k, to int) {
	from, to := max(first+y.from-1, z.frame.from), min(last+y.to, z.frame.to)
	z.reserve(load, from, to)
	return from - (from-z.frame.to)&(blockLen-1), to
}

// addRows adds sign·y·Σ rows[i]·β^−(first + i) to z.
func (z *Number) addRows(sign int64, rows []int64, first int, y *Number) {
	last := first + len(rows) - 1
	for k, to := z.columns(2*len(rows), first, last, y); k < to; k += blockLen {
		if i, j := max(first, k-y.to+1), min(last, k+blockLen-y.from); i <= j { // the rows that meet this block
			sumColumns((*[blockLen]int64)(z.at(k)), sign, rows[i-first:j+1-first], y.at(k - j)[:j+1-i+blockLen])
		}
	}
}

// addRowsOfSquare is addRows for rows of x and y = x, but for how the products are shared out among the rows.
// In a block, each product with a limb before the place half occurs twice. The later rows go without those limbs.
func (z *Number) addRowsOfSquare(rows []int64, first int, x *Number) {
	var later [2*blockLen + 2]int64 // zeros, and then the limbs of x from half on
	last := first + len(rows) - 1
	for k, to := z.columns(4*len(rows), first, last, x); k < to; k += blockLen {
		sums, half := (*[blockLen]int64)(z.at(k)), max(k>>1, x.from)
		*(*[blockLen + 2]int64)(later[blockLen:]) = [blockLen + 2]int64(x.at(half))
		if i, j := max(first, k-x.to+1), min(last, half-1); i <= j {
			sumColumns(sums, 2, rows[i-first:j+1-first], x.at(k - j)[:j+1-i+blockLen])
		}
		if i, j := max(first, half), min(last, k+blockLen-half); i <= j {
			sumColumns(sums, 1, rows[i-first:j+1-first], later[k-j-half+blockLen:][:j+1-i+blockLen])
		}
	}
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

// Multiply multiplies x and y by f. They have one frame, and no negative limb. Two take hardly longer than one would,
// since each digit has to wait for the one before. The results are low by less than 3 units of the last limb.
func (f *Fraction) Multiply(x, y *Number) {
	from, to := min(x.from, y.from), x.frame.to
	xs, ys := x.part(from, to), y.part(from, to)
	var xRest, yRest uint64
	for i := range xs {
		xs[i], xRest = f.digit(uint64(xs[i]), xRest)
		ys[i], yRest = f.digit(uint64(ys[i]), yRest)
	}
	x.to, x.load, y.to, y.load = to, x.load+3, to, y.load+3
}

// digit is one step of a long division, with the digit estimated by products. That is too low by less than 3: by less
// than 1 for each high half that is rounded down, and by less than 1/4 for each rounded constant. So the remainder
// stays in [0, 3·den), where arithmetic modulo 2⁶⁴ finds it.
func (f *Fraction) digit(limb, rest uint64) (int64, uint64) {
	fromLimb, _ := bits.Mul64(limb, f.scaled)
	fromRest, _ := bits.Mul64(rest, f.part)
	digit := fromLimb + rest*f.whole + fromRest // below limb + 3β
	return int64(digit), rest<<limbBits + limb*f.num - digit*f.den
}
