package kernel

import (
	"math/big"
	"math/bits"
)

// A factor holds the terms of a polynomial for products. They are only a few words long, so math/big would spend most
// of its time on calls. Here the same word of all terms lies together, and one long loop multiplies two such lists.
type factor struct {
	words [][]signedWord // words[p][i] is word p of term i; a list ends with the last term that has the word
	terms int
}

type signedWord struct{ size, sign uint } // the sign is 0 or all ones

func (f *factor) clear() {
	for p := range f.words {
		f.words[p] = f.words[p][:0]
	}
	f.terms = 0
}

// push appends a term.
func (f *factor) push(x *big.Int) {
	for p, word := range x.Bits() {
		if p == len(f.words) {
			f.words = append(f.words, nil)
		}
		for len(f.words[p]) < f.terms {
			f.words[p] = append(f.words[p], signedWord{})
		}
		f.words[p] = append(f.words[p], signedWord{uint(word), uint(x.Sign() >> 1)})
	}
	f.terms++
}

// convolve sets sum to Σ f[i]·g[n − i] over 1 ≤ i ≤ last < n, exactly, and returns it.
func (f *factor) convolve(sum *big.Int, g *factor, n, last int) *big.Int {
	var column [3]uint // a column of the product and the carry into it, in two's complement
	xs, ys, out := f.words, g.words, sum.Bits()[:0]
	for k := range len(xs) + len(ys) + 1 {
		for p := max(k-len(ys)+1, 0); p <= k && p < len(xs); p++ {
			x, y := xs[p], ys[k-p]
			if from, to := max(n-len(y)+1, 1), min(last+1, len(x)); from < to {
				addReversed(&column, x[from:to], y[n-to+1:])
			}
		}
		out = append(out, big.Word(column[0]))
		column[0], column[1], column[2] = column[1], column[2], uint(int(column[2])>>(bits.UintSize-1))
	}
	if column[2] == 0 {
		return sum.SetBits(out)
	}
	for i := range out {
		out[i] = ^out[i]
	}
	return sum.Not(sum.SetBits(out))
}

// addReversedPortable adds the products of x with as many words of y, taken in reverse.
func addReversedPortable(sum *[3]uint, x, y []signedWord) {
	s0, s1, s2 := sum[0], sum[1], sum[2]
	for i, a := range x {
		b := y[len(x)-1-i]
		hi, lo := bits.Mul(a.size, b.size)
		sign, carry := a.sign^b.sign, uint(0)
		hi, lo = hi^sign, lo^sign
		s0, carry = bits.Add(s0, lo, sign&1)
		s1, carry = bits.Add(s1, hi, carry)
		s2, _ = bits.Add(s2, sign, carry)
	}
	*sum = [3]uint{s0, s1, s2}
}
