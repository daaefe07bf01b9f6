//go:build !amd64 || purego

package limbs

// HasVectors reports whether the loops run on vector instructions. Without them math/big is quicker.
var HasVectors = false

var sumColumns, sumTerms = sumColumnsPortable, sumTermsPortable

func (e *estimator) divide(digits []int64, columns *[blockLen]int64, twice *[blockLen + 1]int64) {
	e.dividePortable(digits, columns, twice)
}
