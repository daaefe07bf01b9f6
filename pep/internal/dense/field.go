// Package dense is the little linear algebra that the interior-point method needs, written
// once for numbers of any precision. Nothing here bounds its error: it serves estimates alone.
package dense

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"
)

// A Field is floating-point arithmetic on T. Values never change once they are made. The
// inner loops are methods of their own, so that a call through the interface is paid for once
// for each vector.
type Field[T any] interface {
	// Bits is the precision.
	Bits() int
	// Cost is about the time of one term of Dot, where that of Float64 is 1. BenchmarkCost measures it.
	Cost() float64

	Of(x float64) T // x must be finite
	OfBig(x *big.Float) T
	Zero(n int) []T // a vector of n zeros
	Float64(x T) float64
	Big(x T) *big.Float

	Add(x, y T) T
	Sub(x, y T) T
	Mul(x, y T) T
	Quo(x, y T) T // y must not be 0
	Sqrt(x T) T   // x must be positive
	Ldexp(x T, e int) T
	Positive(x T) bool

	// Dot returns Σ x_i·y_i over the length of x.
	Dot(x, y []T) T
	// AddScaled adds a·x to y, over the length of x.
	AddScaled(y []T, a T, x []T)
	// AddPicked adds a[at[i]]·x_i to y_i, over the length of y.
	AddPicked(y, a []T, at []int, x []T)
}

// Float64 is the machine's arithmetic, on gonum's vector routines.
type Float64 struct{}

func (Float64) Bits() int                      { return 53 }
func (Float64) Cost() float64                  { return 1 }
func (Float64) Of(x float64) float64           { return x }
func (Float64) Float64(x float64) float64      { return x }
func (Float64) Big(x float64) *big.Float       { return big.NewFloat(finite(x)) }
func (Float64) Add(x, y float64) float64       { return x + y }
func (Float64) Sub(x, y float64) float64       { return x - y }
func (Float64) Mul(x, y float64) float64       { return x * y }
func (Float64) Quo(x, y float64) float64       { return x / y }
func (Float64) Sqrt(x float64) float64         { return math.Sqrt(x) }
func (Float64) Ldexp(x float64, e int) float64 { return ldexp(x, e) }
func (Float64) Zero(n int) []float64           { return make([]float64, n) }
func (Float64) Positive(x float64) bool        { return x > 0 && x <= math.MaxFloat64 }
func (Float64) Dot(x, y []float64) float64     { return floats.Dot(x, y[:len(x)]) }

func (Float64) AddScaled(y []float64, a float64, x []float64) { floats.AddScaled(y[:len(x)], a, x) }

func (Float64) AddPicked(y, a []float64, at []int, x []float64) {
	at, x = at[:len(y)], x[:len(y)]
	for i := range y {
		y[i] += a[at[i]] * x[i]
	}
}

func (Float64) OfBig(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// finite returns x, or 0 if x is not finite: math/big would panic on that sooner or later.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// ldexp is math.Ldexp, in one product where 2^e is a float64.
func ldexp(x float64, e int) float64 {
	if e < -1022 || e > 1023 {
		return math.Ldexp(x, e)
	}
	return x * math.Float64frombits(uint64(e+1023)<<52)
}
