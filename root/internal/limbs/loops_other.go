//go:build !amd64 || purego

package limbs

// HasVectors reports whether the loops run on vector instructions. Without them math/big is quicker.
var HasVectors = false

var sumTerms = sumTermsPortable

func sumColumns(sums *[blockLen]int64, factor int64, x, y []int64) {
	sumColumnsPortable(sums, factor, x, y)
}

func (e *estimator) divide(digits []int64, columns *[blockLen]int64, twice *[blockLen + 1]int64) {
	e.dividePortable(digits, columns, twice)
}
