package kernel

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
)

// Eta encloses η* for the N of r, to about the goal of its orbit. If it cannot, the result is the whole line.
//
// Where u + r − 1 vanishes, the orbit ends as a backward sequence begins. That sequence is ordered and has H = 0.
// So η* lies between any two points at which u + r − 1 has opposite signs.
func (r *Row) Eta() *interval.Interval {
	const spare = 4
	z := r.estimate(r.goal + 2*spare).ulps
	slope := r.in.Sub(r.in.Int(1), r.in.Scale(r.in.Mul(r.gamma, r.tau), 1)) // of η in τ; where it is small, z may be less sharp
	width := new(big.Int).Lsh(big.NewInt(1), uint(int(r.in)-r.goal-spare-min(slope.Hi().MantExp(nil), 0)))
	lo, missLo := r.miss(r.clamped(new(big.Int).Sub(z, width)))
	hi, missHi := r.miss(r.clamped(z.Add(z, width)))
	if !missLo.IsNegative() || !missHi.IsPositive() {
		return wholeLine()
	}
	return r.in.Hull(lo, hi)
}

// clamped returns the z nearest to so many units of the working precision. Rows are never sought below z = 0,
// which keeps η positive.
func (r *Row) clamped(ulps *big.Int) dyadic {
	if ulps.Sign() < 0 {
		ulps.SetInt64(0)
	} else if ulps.BitLen() > int(r.in) {
		ulps.Lsh(ulps.SetInt64(1), uint(r.in))
	}
	return dyadic{ulps, int64(r.in)}
}

// eta encloses η at z.
func (r *Row) eta(z *interval.Interval) *interval.Interval {
	in, one := r.in, r.in.Int(1)
	tau := in.Mul(r.tau, in.Add(one, z))
	tau.Scale(tau, -1)
	return in.Mul(tau, in.Sub(one, in.Mul(r.gamma, tau)))
}

// miss encloses η and u + r − 1 at z. The second is the whole line unless r² is positive.
func (r *Row) miss(z dyadic) (eta, miss *interval.Interval) {
	in, x := r.in, r.x.at(z)
	eta = r.eta(z.point())
	square := in.Add(r.q, in.Mul(r.kappa, eta))
	if !square.IsPositive() {
		return eta, wholeLine()
	}
	radius := r.err.mul(magInt(x, 0)).add(magOf(float64(len(r.x)))).times(margin).mul(pow2(-r.scale))
	u := in.Mul(eta, in.Ball(dyadic{x, r.scale}.point(), radius.float()))
	return eta, in.Sub(in.Add(u, in.Sqrt(square)), in.Int(1))
}

// estimate returns a z at which u + r − 1 vanishes, to about so many bits. It takes secant steps,
// first in float64 and then at the working precision.
func (r *Row) estimate(bits int) dyadic {
	const floatBits, mostSteps = 46, 60
	unit := int(r.in)
	z, _ := new(big.Float).SetMantExp(big.NewFloat(r.floatEstimate()), unit).Int(nil)
	missAt := func(z *big.Int) *big.Int {
		_, miss := r.miss(dyadic{z, int64(unit)})
		if !miss.IsBounded() {
			return new(big.Int)
		}
		return truncated(miss.Mid(), int64(unit)).ulps
	}
	step := new(big.Int).Lsh(big.NewInt(1), uint(unit-floatBits))
	before := missAt(new(big.Int).Sub(z, step))
	for i := 0; i < mostSteps && z.BitLen() <= unit+1; i++ {
		miss, length := missAt(z), step.BitLen()
		if before.Sub(before, miss).Sign() == 0 {
			break
		}
		z.Add(z, step.Quo(step.Mul(step, miss), before))
		if before = miss; length+step.BitLen() <= 2*unit-bits { // the error is about the product of the last two steps
			break
		}
	}
	return r.clamped(z)
}

func (r *Row) floatEstimate() float64 {
	const mostSteps, mostTerms = 40, 40
	tau := magFloat(r.tau.Hi()).times(0.5)
	signed := func(size magnitude, sign int) float64 { return size.float64() * float64(sign) }
	timesTau := func(x *interval.Interval) float64 { return signed(magFloat(x.Hi()).mul(tau), x.Hi().Sign()) }
	q, kappa, gamma := magFloat(r.q.Hi()).float64(), timesTau(r.kappa), timesTau(r.gamma)
	terms := make([]float64, min(len(r.x), mostTerms))
	for i := range terms {
		terms[i] = signed(magInt(&r.x[i], r.scale).mul(tau), r.x[i].Sign())
	}
	miss := func(z float64) float64 {
		x, eta := 0.0, (1+z)*(1-gamma*(1+z)) // both scaled by τ̄/2
		for i := len(terms) - 1; i >= 0; i-- {
			x = x*z + terms[i]
		}
		return eta*x + math.Sqrt(max(q+kappa*eta, 0)) - 1
	}
	z, step, before := 1.0, 0x1p-20, miss(1-0x1p-20)
	for range mostSteps {
		now := miss(z)
		if step *= now / (before - now); !(math.Abs(step) < 1) || math.Abs(step) < 0x1p-52 {
			break
		}
		z, before = z+step, now
	}
	return z
}

// gapAboveRoot estimates by what share τ̄ can fall and still be above η*, in a few bits. No proof depends on it.
func (r *Row) gapAboveRoot() dyadic {
	const kept = 6 // bits
	z := r.estimate(r.goal)
	gap := new(big.Int).Lsh(big.NewInt(1), uint(z.scale))
	cut := max(gap.Sub(gap, z.ulps).BitLen()-kept, 0)
	return dyadic{gap.Rsh(gap, uint(cut)), z.scale + 1 - int64(cut)}
}
