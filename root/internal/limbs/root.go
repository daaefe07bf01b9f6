package limbs

// A proposer estimates the limbs of a square root z, a block at a time. Each method sets block to the size
// of the next term of z, and returns its sign. The rest is the radicand less z², and twice is 2z.
type proposer interface {
	first(block, rest *Number) (sign int64)
	next(block, rest, twice *Number, end int) (sign int64)
}

// GeometricMean sets z to √(x·y) within half an ulp, for x, y > 0. It reports false if it cannot show that,
// which takes a fault in the program or the processor.
//
// This is the pencil-and-paper method, with a block of limbs for a digit. The proof uses only what is left over:
// |z − √(xy)| ≤ |xy − z²|/√(xy) for z ≥ 0. A poor block costs another round, but cannot make the result wrong.
func (w *Scratch) GeometricMean(z, x, y *Number, scale int64) bool {
	return w.geometricMean(z, x, y, scale, &w.estimator)
}

func (w *Scratch) geometricMean(z, x, y *Number, scale int64, blocks proposer) bool {
	least := (x.Exponent() + y.Exponent() - 2) >> 1 // 2^least ≤ √(xy)
	restScale := scale - least
	rest, twice, block := w.AddProduct(w.rest.Clear(), 1, x, y, restScale), w.twice.Clear(), &w.block
	if z.Clear(); rest.Sign() == 0 { // then √(xy) ≤ xy/2^least is far below an ulp
		return true
	}
	sign := blocks.first(block, rest)
	for rounds := max(endOf(scale)-block.from, 0)/(blockDigits/2) + 4; rounds > 0 && block.Sign() > 0; rounds-- {
		exactly := limbBits * int64(block.to)
		if z.Add(sign, block, exactly).Sign() <= 0 {
			break
		}
		twice.Add(sign, block, exactly)                    // the old z and the new one, so it is positive
		w.AddProduct(rest, -sign, block, twice, restScale) // the difference of their squares
		if rest.Exponent() <= -restScale-2 {
			return true
		}
		sign = blocks.next(block, rest, twice.Add(sign, block, exactly), endOf(scale))
	}
	return false
}
