package proof

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// A Measure is one of the three sizes of a point, with L = 1, x* = 0 and f* = 0.
type Measure string

// The measures. For a proximal method F is 2(f + h), and G is ‖∇f + s‖² with the last subgradient s of h.
const (
	X Measure = "x" // ‖x‖²
	F Measure = "f" // 2f, the unit of η*
	G Measure = "g" // ‖∇f‖²
)

// Weights returns the weights that pick out m among the three sizes.
func (m Measure) Weights() bigrec.Weights {
	weight := func(of Measure) *big.Rat {
		if m == of {
			return big.NewRat(1, 1)
		}
		return new(big.Rat)
	}
	return bigrec.Weights{X: weight(X), F: weight(F), G: weight(G)}
}

// A Setting says which worst case is meant: the largest Measure/Start over the functions
// with μ/L = Q, where Start is the sum of the sizes of x₀ with the weights W, and Measure
// is a size of x_N. Unlike a [bigrec.Problem], it may have q = 0 with w_x = 0.
type Setting struct {
	Q       *big.Rat
	W       bigrec.Weights // they sum to 1
	Measure Measure
}

// NewSetting checks a setting and scales its weights. A nil q or weight is 0. A setting
// in which every method has an infinite worst case is a [bigrec.ErrInvalid].
func NewSetting(q *big.Rat, w bigrec.Weights, measure Measure) (Setting, error) {
	// NewProblem checks q and scales w, but it refuses q = 0 with w_x = 0, which a Setting allows.
	// So q is checked beside w = x, and w beside q = 1/2.
	class, err := bigrec.NewProblem(1, q, X.Weights())
	if err != nil {
		return Setting{}, err
	}
	start, err := bigrec.NewProblem(1, big.NewRat(1, 2), w)
	if err != nil {
		return Setting{}, err
	}
	s := Setting{class.Q(), start.W(), measure}
	switch {
	case measure != X && measure != F && measure != G:
		return Setting{}, fault.Invalid.Blame("measure", "the measure %s is not one of x, f and g", fault.Quote(string(measure)))
	case s.Adrift() && measure == X:
		return Setting{}, fault.Invalid.Errorf("the worst case is infinite for every method: with q = 0 and w_x = 0 nothing bounds the distance to a minimiser")
	case s.Adrift() && measure == F && s.W.F.Sign() == 0:
		return Setting{}, fault.Invalid.Errorf("the worst case is infinite for every method: with q = 0 a small gradient at x₀ does not bound f − f*")
	}
	return s, nil
}

// Adrift reports whether q = 0 and w_x = 0, so that the minimiser may be at any distance
// and there is no η*.
func (s Setting) Adrift() bool { return isZero(s.Q) && isZero(s.W.X) }

func isZero(r *big.Rat) bool { return r == nil || r.Sign() == 0 }

// CheckProximal returns an error unless the start is w = x. The others have no meaning where h(x₀) may be infinite.
func (s Setting) CheckProximal() error {
	if !isZero(s.W.F) || !isZero(s.W.G) {
		return fault.Invalid.Blame("w", "a proximal method starts from w = x alone, since h may be infinite at x₀")
	}
	return nil
}

// String restates the setting for people, shortening very long numbers.
func (s Setting) String() string {
	if !s.isComplete() {
		return "an incomplete setting"
	}
	return "q = " + number.Brief(s.Q) + ", w = (" + number.Brief(s.W.X) + ", " + number.Brief(s.W.F) + ", " + number.Brief(s.W.G) +
		"), measure " + string(s.Measure)
}

func (s Setting) isComplete() bool { return isList([]*big.Rat{s.Q, s.W.X, s.W.F, s.W.G}, 4) }

// maxSettingBits keeps the few gcds of q and w, which take quadratic time and cannot be cancelled, to about a second.
const maxSettingBits = 1 << 19

// bits returns the length of q and w.
func (s Setting) bits() int {
	return s.Q.Denom().BitLen() + max(s.W.X.Denom().BitLen(), s.W.F.Denom().BitLen(), s.W.G.Denom().BitLen())
}

func (s Setting) check() error {
	if !s.isComplete() {
		return fault.Invalid.Errorf("the certificate lacks q or a weight")
	}
	if bits := s.bits(); bits > maxSettingBits {
		return fault.Limit.Errorf("q and w have denominators of %d bits together, past the limit of %d", bits, maxSettingBits)
	}
	// NewSetting would reduce long fractions, which is slow. Only signs decide whether it accepts the weights and a q
	// below 1, so it is given 0 or ±1/2 in place of each.
	sign := func(r *big.Rat) *big.Rat { return big.NewRat(int64(r.Sign()), 2) }
	q := s.Q
	if q.Sign() > 0 && s.qBar().Sign() > 0 {
		q = sign(q)
	}
	if _, err := NewSetting(q, bigrec.Weights{X: sign(s.W.X), F: sign(s.W.F), G: sign(s.W.G)}, s.Measure); err != nil {
		return err
	}
	top, bottom := new(big.Int), big.NewInt(1) // the sum of the weights, not reduced
	for _, w := range []*big.Rat{s.W.X, s.W.F, s.W.G} {
		top.Add(top.Mul(top, w.Denom()), new(big.Int).Mul(w.Num(), bottom))
		bottom.Mul(bottom, w.Denom())
	}
	if top.Cmp(bottom) != 0 {
		return fault.False.Errorf("the weights do not sum to 1")
	}
	return nil
}

// qBar returns 1 − q. It is in lowest terms as q is, which spares a gcd.
func (s Setting) qBar() *big.Rat {
	r := new(big.Rat).Set(s.Q)
	r.Num().Sub(r.Denom(), r.Num())
	return r
}
