//go:build !amd64 || purego

package limbs

// HasVectors reports whether the loops run on vector instructions. Without them math/big is quicker.
var HasVectors = false

func (*estimator) divide(_, _ []int64, _ int) int { panic("there are no vector instructions") }

var sumColumns = sumColumnsPortable

func addTerms(limbs, terms []int64, factor int64) int64 {
	return addTermsPortable(limbs, terms, factor, 0)
}
