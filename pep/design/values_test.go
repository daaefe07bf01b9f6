//go:build !race

// These designs take minutes under the race detector, and share no more between goroutines than the short ones do.

package design

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
)

// The values come from a separate program on CVXOPT. Some are those of ITEM-w, ITEM and the lemniscate method.
func TestReferenceValues(t *testing.T) {
	for _, c := range []struct {
		task Task
		want float64
	}{
		{task(t, 5, "0.1", "x", "f", Matrix), 0.00847454},
		{task(t, 5, "0.1", "f", "g", Matrix), 0.00847454},
		{task(t, 5, "0.1", "x", "x", Matrix), 0.0450848},
		{task(t, 5, "0", "x", "g", Matrix), 0.00768451},
		{task(t, 1, "0.1", "x", "g", Matrix), 0.147253},
		{task(t, 2, "0.1", "x", "g", Matrix), 0.0409444},
		{task(t, 3, "0.1", "x", "g", Matrix), 0.0144654},
		{task(t, 4, "0.1", "x", "g", Matrix), 0.00576615},
		{task(t, 5, "0.1", "x", "g", Matrix), 0.00245865},
		{task(t, 10, "0.1", "x", "g", Matrix), 4.89834e-5},
		{task(t, 25, "0.001", "x", "g", Matrix), 5.10377e-5},
		{task(t, 5, "0.1", "g", "x", Matrix), 0.967647},
		{task(t, 5, "0.1", "1,1,1", "g", Matrix), 0.00503428},
		{task(t, 5, "0", "x", "f", Schedule), 0.0481414},
		{task(t, 10, "0", "x", "f", Schedule), 0.0212445},
		{task(t, 20, "0", "x", "f", Schedule), 0.00906496},
		{task(t, 10, "0.01", "x", "f", Family).of("heavy-ball"), 0.0204978},
		{task(t, 10, "0.01", "x", "f", Family).of("gd", rat("1"), rat("2")), 0.0193746},
		// At q = 0, OGM-G has OGM's worst case, and a linear function keeps its gradient.
		{task(t, 5, "0", "f", "g", Matrix), 0.0371763},
		{task(t, 5, "0", "g", "g", Matrix), 1},
	} {
		tasks := []Task{c.task}
		if c.task.Shape == Matrix && c.task.N <= 5 {
			tasks = append(tasks, c.task.from(t, "gd"))
		}
		for _, task := range tasks {
			r, optimal := found(t, task), Local
			if task.Shape == Matrix && task.Setting.Measure == proof.F {
				optimal = Proved
			}
			if ref.Must(strconv.ParseFloat(fmt.Sprintf("%.6g", upper(r)), 64))(t) > c.want || upper(r) < 0.999*c.want || r.Optimal != optimal {
				t.Errorf("%+v: %v and %s, not %v and %s", task, r.Upper, r.Optimal, c.want, optimal)
			}
		}
	}
}

// The search knows η* only as a place to stop, so to reach it from gradient descent is to find ITEM-w anew.
func TestGradientDescentEndsAtTheOptimum(t *testing.T) {
	random := property.Random(26)
	for range property.Cases(12) {
		w := fmt.Sprintf("%d,%d,%d", random.IntN(3), 1+random.IntN(9), random.IntN(3))
		task := task(t, 1+random.IntN(8), fmt.Sprintf("%.2g", math.Pow(10, -0.05-3*random.Float64())), w, "f", Matrix).from(t, "gd")
		if r := found(t, task); r.Optimal != Proved {
			t.Errorf("%+v ends at %v, %s", task, r.Upper, r.Optimal)
		}
	}
}

// One step of 3/2 is the best from x to f at q = 0, with the worst case 1/4. From x to g it is √2, with 3 − 2√2.
func TestManyDigits(t *testing.T) {
	root8 := new(big.Float).SetPrec(200).Sqrt(new(big.Float).SetPrec(200).SetInt64(8))
	for measure, want := range map[proof.Measure]*big.Rat{"f": rat("1/4"), "g": new(big.Rat).Sub(rat("3"), exact(root8))} {
		for _, task := range []Task{task(t, 1, "0", "x", measure, Matrix).from(t, "gd"), task(t, 1, "0", "x", measure, Family).of("gd")} {
			task.Digits = 40
			r := found(t, task)
			if over, _ := new(big.Rat).Sub(r.Certificate.Upper, want).Float64(); over < 0 || over > 0.3e-40 {
				t.Errorf("%+v: %v", task, r.Upper)
			}
		}
	}
}

func TestNeverWorseThanTheStartAndTheSameAgain(t *testing.T) {
	for _, task := range []Task{
		task(t, 4, "0.1", "x", "x", Matrix).from(t, "item"),
		task(t, 3, "0.1", "x", "g", Matrix).from(t, "gd", rat("0")),
		task(t, 3, "0.1", "x", "g", Matrix).from(t, "gd", rat("1"), rat("-1")),
		task(t, 3, "0", "x", "f", Matrix).from(t, "gd", rat("30")),
		task(t, 7, "0", "x", "f", Schedule).from(t, "silver"),
		task(t, 4, "0.1", "x", "x", Schedule).from(t, "silver-strong"),
		task(t, 4, "0", "x", "f", Family).of("nesterov"),
		task(t, 2, "0.1", "x", "f", Family).of("gd", rat("1"), rat("2"), rat("3")),
	} {
		start := task.Start
		if task.Shape == Family {
			start = ref.Must(pep.Named(task.Name, task.N, task.Tuning))(t)
		}
		r, before := found(t, task), ref.Must(pep.Worst(t.Context(), start, task.Setting, task.Digits))(t)
		if r.Certificate.Upper.Cmp(before.Certificate.Upper) > 0 || r.Optimal == Stopped {
			t.Errorf("%+v: from %v to %v, %s", task, before.Upper, r.Upper, r.Optimal)
		}
		if again := found(t, task); again.Upper.String() != r.Upper.String() || fmt.Sprint(again.Certificate.Steps) != fmt.Sprint(r.Certificate.Steps) {
			t.Errorf("%+v: %v, and then %v", task, r.Upper, again.Upper)
		}
	}
}

// Near q = 1 the steps need more digits, and from a poor start the linearised value reaches 0.
func TestExtremeProblems(t *testing.T) {
	for want, task := range map[Optimality]Task{
		Proved: task(t, 4, "0.999999", "1,1,1", "f", Matrix).from(t, "gd"),
		Local:  task(t, 10, "0.5", "x", "g", Matrix).from(t, "silver"),
	} {
		if r := found(t, task); r.Optimal != want {
			t.Errorf("%+v: %v, %s", task, r.Upper, r.Optimal)
		}
	}
}

// chebyshev returns the steps of gradient descent that are the best on quadratics. On the class they do far worse.
func chebyshev(n int, q float64) (steps []*big.Rat) {
	for k := range n {
		steps = append(steps, rat(fmt.Sprintf("%.6g", 2/(1+q+(1-q)*math.Cos(math.Pi*(float64(k)+0.5)/float64(n))))))
	}
	return steps
}

func TestStartsThatAreGoodOnlyOnQuadraticsAreImproved(t *testing.T) {
	for _, task := range []Task{
		task(t, 6, "0.05", "x", "g", Matrix).from(t, "gd", chebyshev(6, 0.05)...),
		task(t, 6, "0.05", "x", "f", Matrix).from(t, "gd", chebyshev(6, 0.05)...),
		task(t, 6, "0.5", "x", "x", Matrix).from(t, "gd", chebyshev(6, 0.5)...),
	} {
		r := found(t, task)
		task.Start = pep.Method{}
		if usual := found(t, task); upper(r) > 1.00001*upper(usual) || r.Optimal != usual.Optimal {
			t.Errorf("%+v: %v and %s, against %v", task, r.Upper, r.Optimal, usual.Upper)
		}
	}
}

// The descent from steps of 0 is lost, and that from steps of 10^40 runs out of work.
func TestAPoorStartEndsNoWorseThanNone(t *testing.T) {
	for _, task := range []Task{
		task(t, 9, "0.9", "x", "f", Matrix).from(t, "gd", rat("0")),
		task(t, 3, "0.1", "x", "g", Matrix).from(t, "gd", rat("1e40")),
	} {
		r := ref.Must(find(t.Context(), task, 1e8))(t)
		task.Start = pep.Method{}
		if usual := found(t, task); upper(r) > 1.00001*upper(usual) || r.Optimal != usual.Optimal || r.Reason != "" {
			t.Errorf("%+v: %v and %s, against %v", task, r.Upper, r.Optimal, usual.Upper)
		}
	}
}

func TestAStartThatIsOptimalOrBetterThanTheKnownOnesIsSearchedAlone(t *testing.T) {
	for _, task := range []Task{task(t, 3, "0.1", "x", "g", Matrix), task(t, 3, "0.1", "x", "f", Matrix)} {
		task.Start = ref.Must(pep.FromSteps(found(t, task).Certificate.Steps))(t)
		starts := ref.Must(ref.Must(newDesigner(t.Context(), task, maxWork))(t).starts(t.Context()))(t)
		if len(starts) != 1 {
			t.Errorf("%+v has %d starts", task, len(starts))
		}
	}
}

// A step beyond the range of float64 changes in proportion too, so it is not taken for a local optimum.
func TestAHugeStepIsNoLocalOptimum(t *testing.T) {
	if r := ref.Must(find(t.Context(), task(t, 1, "0", "x", "f", Family).of("gd", rat("1e400")), 1e7))(t); r.Optimal != Stopped {
		t.Errorf("%v is %s", r.Upper, r.Optimal)
	}
}

// From steps of 0 the search strays to steps in the hundreds, which it cannot judge. That is no local optimum.
func TestASearchThatIsLostSaysSo(t *testing.T) {
	if r := found(t, task(t, 9, "0.9", "x", "f", Matrix).from(t, "gd", rat("0"))); r.Optimal == Local {
		t.Errorf("%v is called a local optimum", r.Upper)
	}
}
