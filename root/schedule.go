package root

// A schedule plans the accuracy of each point of the secant iteration, and the precision of its sweep.
// All its numbers count bits. The accuracy of a point is the number of its bits that agree with η*.
// A sweep runs the recurrence at one point, and encloses the residual H there, whose root is η*.
//
// A secant step from points of accuracies a and b gives an accuracy of about a + b − linearBits.
// Their two sweeps can prove signs of H up to a + b − curvature bits from η*. No proof depends on the
// schedule: its constants only trade a few bits of precision against the risk of one more sweep.
type schedule struct {
	goal       int  // the accuracy to prove
	paired     bool // whether points are swept in pairs of equal accuracy
	guard      int  // the bits that a sweep loses to rounding
	loadBits   int  // the precision at which T₀, the sum of a sweep's relative rounding errors, would be 1
	linearBits int  // the accuracy from which H is nearly linear
	curvature  int  // the bits that the bend of H costs an extrapolation, as the last sweep has measured
	overshoot  int  // how far beyond the goal the last two points aim
}

const (
	slackBits = 4 // added wherever a count of bits may be off by one or two

	// The overshoot pays for the slack in the kernel's bound on the slope of H, a factor of 64, and for the distance of the
	// final ends from the estimate. It doubles each time that the ends are not proved.
	firstOvershoot, maxOvershoot = 12, 100

	// tubeBits is how far inside the reach of a sweep's error bound, its tube, the final ends have to lie.
	tubeBits = 16
)

// targetSum is the sum of the accuracies of the last two points that is needed to prove the goal.
func (s *schedule) targetSum() int { return s.goal + s.curvature + s.overshoot }

// first plans the accuracy of the first point, from a guess with known correct bits. Two points of about
// half the target sum finish the search, so a better guess is of no use.
func (s *schedule) first(known int) int {
	return min(known, (s.targetSum()+s.linearBits)/2+2*slackBits)
}

// workingBits returns the precision for sweeping a point of the given accuracy. It has to serve the step
// after next, which uses this sweep too. It also keeps rounding a smaller part of the sweep's error
// bound than the distance to η* is.
func (s *schedule) workingBits(accuracy int) int {
	forStep := max(min(2*accuracy-min(s.linearBits, s.curvature), s.goal+s.overshoot), accuracy) + s.guard
	return max(forStep, s.loadBits+max(accuracy-s.curvature, tubeBits)) + slackBits
}

// learn replaces the estimates by what the last sweep has measured.
func (s *schedule) learn(lost, loadBits, curvature int) {
	s.guard = max(lost, 0) + slackBits
	s.loadBits, s.curvature = loadBits, curvature
	s.goal = max(s.goal, curvature+tubeBits) // ends that are further apart would lie outside the tube
}

// next plans the accuracy of the next point, given the accuracies of the last two and the most that
// rounding allows. Counted from linearBits, accuracies grow like Fibonacci numbers, or double with
// paired sweeps. It finds the fewest steps that reach the target sum, and then the least accuracy
// that still reaches it in so many steps, since a less accurate point is cheaper to sweep.
func (s *schedule) next(previous, current, roundingLimit int) int {
	most := min(current+max(previous-s.linearBits, slackBits), roundingLimit-slackBits/2) - s.linearBits
	current -= s.linearBits
	most = max(most, current+slackBits/2)
	targetSum := s.targetSum() + 2*slackBits - 2*s.linearBits // the curvature may come out higher next time

	m, n := 1, 1 // the last two accuracies will sum to m·next + n·current
	if s.paired {
		m, n = 2, 0
	}
	for m*most+n*current < targetSum {
		if s.paired {
			m *= 2
		} else {
			m, n = m+n, m
		}
	}
	return s.linearBits + min(max((targetSum-n*current)/m+slackBits/2, current+slackBits), most)
}
