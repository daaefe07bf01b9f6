package root

// A schedule plans the accuracies of the secant iteration, and the precision of its sweeps.
// All its numbers are bits, and an accuracy is the number of correct bits of a point.
//
// A step from points of accuracies a and b reaches about a + b − bend, and its two sweeps prove
// signs at a + b − curvature. The constants only trade a few bits against a further sweep.
type schedule struct {
	goal      int  // the accuracy to prove
	twins     bool // whether each point has a partner of the same accuracy
	guard     int  // what a sweep loses to rounding
	strained  int  // the precision at which rounding alone would fill a sweep's tube
	bend      int
	curvature int
	spare     int // by how much the last two points overshoot the goal
}

const (
	slack = 4 // added wherever a count of bits may be off by one or two

	// The spare bits cover the constant 64 of the slopes in a tube, and the distance of the
	// final ends from the estimate. They double each time that is not enough.
	firstSpare, mostSpare = 12, 100

	// tubeBits is how far inside a sweep's tube the final ends have to lie.
	tubeBits = 16
)

// top is what the last two accuracies have to sum to.
func (s *schedule) top() int { return s.goal + s.curvature + s.spare }

// first plans the accuracy of the first point. Half of top is all that can be used.
func (s *schedule) first(known int) int { return min(known, (s.top()+s.bend)/2+2*slack) }

// workingBits returns the precision for sweeping a point: enough for the step after next, and
// for rounding to strain the tube less than the distance from η* does.
func (s *schedule) workingBits(accuracy int) int {
	forStep := max(min(2*accuracy-s.bend, s.goal+s.spare), accuracy) + s.guard
	return max(forStep, s.strained+max(accuracy-s.curvature, tubeBits)) + slack
}

// learn takes in what a sweep has shown.
func (s *schedule) learn(lost, strained, curvature int) {
	s.guard = max(lost, 0) + slack
	s.strained, s.curvature = strained, curvature
	s.goal = max(s.goal, curvature+tubeBits)
}

// next plans the accuracy of the next point, given those of the last two and the most that
// rounding allows. Above the bend, accuracies add like Fibonacci numbers, or double with
// twins. It takes the fewest steps, and spends what slack that leaves now, while sweeps are cheap.
func (s *schedule) next(previous, current, clean int) int {
	reach := min(current+max(previous-s.bend, slack), clean-slack/2) - s.bend
	current -= s.bend
	reach = max(reach, current+slack/2)
	top := s.top() + 2*slack - 2*s.bend // the curvature may come out higher next time

	a, b := 1, 1 // the last two accuracies will sum to a·next + b·current
	if s.twins {
		a, b = 2, 0
	}
	for a*reach+b*current < top {
		if s.twins {
			a *= 2
		} else {
			a, b = a+b, a
		}
	}
	return s.bend + min(max((top-b*current)/a+slack/2, current+slack), reach)
}
