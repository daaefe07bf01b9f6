// Float64 is the worked example of docs/results.md: the recurrence as the paper writes it, in
// plain float64. It writes η* for q = 0.01, w = x and N = 1..200 as CSV.
package main

import (
	"fmt"
	"math"
)

// below reports whether eta is below η*: its sequence keeps a < 1 and b > 0, and H(eta) > 0.
func below(n int, q, eta float64) bool {
	a := math.Sqrt(q + float64(eta*(1-q)))
	b := math.Sqrt(1-q) * a
	for k := n; k > 1 && a < 1 && b > 0; k-- {
		d := 1 - q + float64(q*a) // the conversions forbid fused multiply-adds
		c := math.Sqrt((1 - a) * (1 + d))
		a, b = float64(d*a)+float64(c*b), float64(d*b)-float64(q*c*a)
	}
	return a < 1 && b > 0 && 1-a-eta > math.Sqrt(eta/(1-q))*b
}

func main() {
	const q = 0.01
	fmt.Println("N,q,eta")
	for n := 1; n <= 200; n++ {
		lo, hi := 0.0, 1.0
		for range 200 {
			if mid := (lo + hi) / 2; below(n, q, mid) {
				lo = mid
			} else {
				hi = mid
			}
		}
		fmt.Printf("%d,%v,%v\n", n, q, hi)
	}
}
