package design

import (
	"math"
	"slices"
)

// A schedule is the step sizes of gradient descent, with its rate at q = 0.
type schedule struct {
	sizes []float64
	rate  float64
}

// joinedSchedules returns, for each length up to n, the best schedules that come of joining two shorter ones by one step.
// There are two kinds. An F-schedule is for the worst case from x to f, which is its rate. An S-schedule can be followed by
// another: joined to an S-schedule it gives an S-schedule, and joined to an F-schedule an F-schedule. These are the
// best that are known at q = 0: Z. Zhang and R. Jiang, arXiv:2410.12395, and B. Grimmer, K. Shu and A. L. Wang.
func joinedSchedules(n int) (s, f []schedule) {
	s, f = []schedule{{rate: 1}}, []schedule{{rate: 1}}
	join := func(best *schedule, first, second schedule, step, rate float64) {
		if rate < best.rate {
			*best = schedule{slices.Concat(first.sizes, []float64{step}, second.sizes), rate}
		}
	}
	for length := 1; length <= n; length++ {
		s, f = append(s, schedule{rate: 1}), append(f, schedule{rate: 1})
		for k, first := range s[:length] {
			a, b := first.rate, s[length-1-k].rate
			r := math.Sqrt(a*a + 6*a*b + b*b)
			join(&s[length], first, s[length-1-k], 1+(r-a-b)/(2*a*b), 2*a*b/(a+b+r))
			b = f[length-1-k].rate
			r = math.Sqrt(a*a + 8*a*b)
			join(&f[length], first, f[length-1-k], 1+(r-a)/(4*a*b), 2*a*b/(a+4*b+r))
		}
	}
	return s, f
}
