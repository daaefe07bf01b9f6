//go:build !amd64 || purego

package isqrt

import "math/big"

const hasMulx = false

func subMulMulx(r, t []big.Word, d uint) uint { return subMulPortable(r, t[:len(r)], d, 0) }
