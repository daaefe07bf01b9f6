package long

// loops holds the three inner loops of a transform. The portable versions below define them. The versions on vector
// instructions differ only in how they round, as does a compiler that fuses a product with a sum. The error bound
// covers all of them.
type loops struct {
	// split is one level of forward butterflies. It takes the halves (x, y) of each block j to (x + wy, x − wy),
	// with w = roots[2j].
	split func(a signal, roots []complex128, half int)
	// join is one level of inverse butterflies. It takes (x, y) to (x + y, (x − y)/w), which undoes split but for a factor 2.
	join func(a signal, roots []complex128, half int)
	// leaves multiplies each leaf j of a by that of b, modulo x⁴ − roots[j]. The scratch is four times as long as a.
	leaves func(a, b signal, roots []complex128, scratch []float64)
}

// halves returns the real and imaginary parts of the two halves of block j.
func (s signal) halves(j, half int) (xRe, xIm, yRe, yIm []float64) {
	return s.re[2*j*half:][:half], s.im[2*j*half:][:half], s.re[(2*j+1)*half:][:half], s.im[(2*j+1)*half:][:half]
}

var portableLoops = loops{
	split: func(a signal, roots []complex128, half int) {
		for j := range len(roots) / 2 {
			w := roots[2*j]
			xRe, xIm, yRe, yIm := a.halves(j, half)
			for i := range half {
				t := w * complex(yRe[i], yIm[i])
				xRe[i], xIm[i], yRe[i], yIm[i] = xRe[i]+real(t), xIm[i]+imag(t), xRe[i]-real(t), xIm[i]-imag(t)
			}
		}
	},
	join: func(a signal, roots []complex128, half int) {
		for j := range len(roots) / 2 {
			conjugate := complex(real(roots[2*j]), -imag(roots[2*j]))
			xRe, xIm, yRe, yIm := a.halves(j, half)
			for i := range half {
				t := conjugate * complex(xRe[i]-yRe[i], xIm[i]-yIm[i])
				xRe[i], xIm[i], yRe[i], yIm[i] = xRe[i]+yRe[i], xIm[i]+yIm[i], real(t), imag(t)
			}
		}
	},
	leaves: func(a, b signal, roots []complex128, _ []float64) {
		for j, c := range roots {
			var x [leafLen]complex128
			var wrapped [2 * leafLen]complex128 // c·b, and then b
			for i := range leafLen {
				y := complex(b.re[leafLen*j+i], b.im[leafLen*j+i])
				x[i], wrapped[i], wrapped[leafLen+i] = complex(a.re[leafLen*j+i], a.im[leafLen*j+i]), c*y, y
			}
			for i := range leafLen {
				sum := x[0]*wrapped[leafLen+i] + x[1]*wrapped[leafLen+i-1] + x[2]*wrapped[leafLen+i-2] + x[3]*wrapped[leafLen+i-3]
				a.re[leafLen*j+i], a.im[leafLen*j+i] = real(sum), imag(sum)
			}
		}
	},
}
