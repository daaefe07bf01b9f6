// Package tol holds the tolerances that steer the search, each with its reason. No proof depends on them:
// a poor value costs time, or leaves two ends apart. Apart from a few round safety margins, those without a derivation gave
// the least work, in the geometric mean, on the cases of bench/worst.py. EXACT_TRACE shows their effect, step by step.
package tol

// The first iterate is StartSize times the mean run on the quadratics, plus StartBlur times the identity, with
// every product of a primal and a dual variable at StartMu. It is on the large side, since a method may do far
// worse than on any quadratic.
const StartSize, StartBlur, StartMu = 20, 1, 100

// One step of the interior-point method.
const (
	// While the equations do not hold, a step keeps at least such a share of μ. That makes room for a full step,
	// after which they do. Otherwise their error only falls as fast as μ, and no iterate need ever be feasible.
	ColdCentring     = 0.15 // for the primal equations, from a first iterate
	WarmCentring     = 0.5  // from a resumed one, which is nearer the boundary and jams there unless μ waits for the new rows
	GuardedCentring  = 0.05 // for the dual equations, which a new row upsets only slightly, while more rows may come
	SettlingCentring = 0.3  // for those, once a full step is all that is missing
	// DampedCentring is the least share once the Schur matrix is damped. The damping leaves an error in the primal
	// equations in proportion to the step, so a bolder one often spoils the last digits that the precision could give.
	DampedCentring = 0.2
	// FarGap is the relative gap above which an infeasible iterate keeps just ColdCentring or WarmCentring.
	// Its predictors are short, so Mehrotra's rule would keep nearly all of μ, and take a fifth more steps.
	FarGap = 2
	// A step goes between ShortShare and FullShare of the way to the boundary. A short one stays further from it,
	// which lengthens the next.
	ShortShare, FullShare = 0.8, 0.99
	// The way to the boundary is only an estimate, so a step that leaves the cones is cut by Retreat, up to Retreats times.
	Retreat, Retreats = 0.7, 8
	// A Schur matrix without a factor has its diagonal raised by FirstDamping ulps, and then by MoreDamping times as many.
	// Past MostDamping the directions are too wrong to help.
	FirstDamping, MoreDamping, MostDamping = 8, 16, 1 << 10
)

// When the inequalities without a row get one. Distances are relative to the objective.
const (
	// Near is the gap below which an iterate says something about the solution.
	Near = 0.03
	// Fall is a fall of the gap that is large enough to see what falls with it.
	Fall = 10
	// A violation that vanishes with the gap is repaired by mixing in a run with slack. One that falls more slowly than
	// the power Lasting of the gap needs a row.
	Lasting = 0.6
	// Runaway is a violation, relative to the expected size of the inequality's terms, that shows the iterate to diverge.
	Runaway = 10
	// BackGap is the gap of the iterate from which cutting starts. New rows need room to pull an iterate in,
	// and only an early one has that.
	BackGap = 3
	// GuardGap is the gap below which steps are guarded. Above it, an iterate need not have the size of the solution.
	GuardGap = 1
	// A violation without a row that is at most Noise times the worst one with a row is put down to rounding.
	Noise = 2
	// LeastRoom is the least slack of a new row, as a share of the worst violation. With less it would block the next step.
	LeastRoom = 0.1
	// ToBoundary is the share of its slack that a pair without a row may lose in a guarded step.
	ToBoundary = 0.95
	// A guard that would cut a step to less than LongEnough of its length adds rows instead, up to GuardRounds times.
	LongEnough, GuardRounds = 0.8, 3
	// Every PruneEvery steps, the rows whose leverage is below Slight are dropped. A pair loses its row at
	// most MaxDrops times, so that the search cannot go round in circles.
	PruneEvery, Slight, MaxDrops = 2, 0.2, 2
	// Settle is the share of the goal within which no more rows are added. The rest is for the step that finds an upper end.
	Settle = 0.9
	// Rows are added again once the ends are more than Unsettled gaps further apart than the goal.
	Unsettled = 2
	// SettlingSteps is how many steps are kept back from the limit on work, to find an upper end.
	SettlingSteps = 8
)

// The lower end. The cushion is a run with slack in every inequality, which is mixed in to repair violations.
const (
	// LeastCushion is the share of the goal that the cushion may cost the run on the worst quadratic.
	LeastCushion = 1e-3
	// A run that needs more than MostCushion times the cushion adds nothing to it, and is given up.
	MostCushion = 1e6
	// LostBits are the last bits of Measure/Start, which are not relied on. Both are sums with many terms.
	LostBits = 12
)

// A proximal method has these in place of Runaway and Slight, and a first iterate that is ProxStart times as large. Its proof
// often needs a row for every two proximal points, so rows come sooner and go sooner. Together they save a quarter
// of the work on pogm and optista at N = 25 to 30.
const ProxRunaway, ProxSlight, ProxStart = 2, 0.35, 0.1

// ProxNear takes the place of Near in deciding whether the violations of a proximal method last. They vanish late: those of
// fista at N = 150 peak at a gap of 0.3. At Near they would still seem to last, and would get needless rows.
const ProxNear = 0.003

// When a precision is used up, and where the next one starts.
const (
	// Patience is how many steps may pass near the solution without halving the gap, and twice as many while rows
	// come and go. Before that it is two for each bit, as a step may only double an iterate whose scale was misjudged.
	Patience = 12
	// LastBits are the bits of a gap that are rounding alone.
	LastBits = 8
	// Two steps in a row are jammed by rounding if they are shorter than Short once the gap has half the bits, or
	// shorter than Tiny once it has a quarter.
	Short, Tiny = 0.1, 0.01
	// HeldBack is the distance between the ends, in gaps, beyond which something other than the gap keeps them apart.
	HeldBack = 1.5
	// The next precision starts from an iterate that rounding has not harmed: its gap is at least SoundGap times the last,
	// and has at most the share SoundBits of the bits, and its repair costs at most the share SoundRepair of that gap.
	SoundGap, SoundBits, SoundRepair = 4, 0.4, 0.1
	// MaxTrail is how many iterates are kept to go back to. Each has two matrices.
	MaxTrail = 24
)

// The design of steps. Gains are relative to the worst case.
const (
	// Gain is the share of the last digit below which a gain ends the design. A proof may leave another 0.9 of that digit.
	// The sum is below 1, so steps that reach η* are also proved to be within the digits of it.
	Gain = 0.03
	// A program is solved until its error is the share Sharp of the gain that it shows. Solving on would only drive the
	// directions that hardly matter to the edge of the trust region. The error must also be at most Square times that gain
	// squared, so that the last rounds converge quadratically. An error above the share Blunt calls for a higher precision.
	Sharp, Square, Blunt = 0.2, 10, 0.3
	// Spare is the share of a negligible gain at which a program is solved well enough in any case.
	Spare = 0.1
	// A step along the latest gradient that is shorter than Stationary is lengthened by Lengthening in the model.
	// Otherwise the method would nearly repeat a point, and the model would lose the axis of that call.
	Stationary, Lengthening = 0x1p-18, 0x1p-6
	// Joint is the gain that a start made of two methods in turn must have over the other starts. Few inequalities link
	// its two halves, so the linearisation sees little to gain where they meet, and the first rounds are slow.
	Joint = 0.75
	// The trust region starts at FirstRadius, in units of the iterates or of the parameters, and ends at MostRadius.
	FirstRadius, MostRadius = 0.1, 16
	// A direction that would move an entry of the scaled form by more than 2^Steepest is shortened. The first iterate
	// must be larger than the solution, and would jam otherwise.
	Steepest = 5
	// The radius is divided by Shrink if less than the share Poor of a predicted gain comes true, and multiplied by Grow if
	// more than Good does.
	Poor, Good, Shrink, Grow = 0.25, 0.7, 3, 2
	// Collapse is the power of the goal near which a radius is too small to show a local optimum.
	Collapse = 0.75
	// If a change gives a method whose worst case cannot be estimated, the radius shrinks. Below Blind that ends the search.
	Blind = 1e-4
	// IdleRounds is how often new rows may fail to bring a gain. At an optimum the worst run is not unique, so
	// some inequality without a row may always be violated.
	IdleRounds = 3
	// A row is dropped if its slack is Inactive times its multiplier, both before a change and after it.
	Inactive = 1000
	// MostRounds, and RoundsPerDigit more for each digit, end a design that creeps along a curved valley. Where the worst
	// case hardly depends on the steps, as from f to f at a tiny q, some hundreds may pass before it is out.
	MostRounds, RoundsPerDigit = 1000, 5
	// StepDigits are the digits of a step beyond those of the worst case. At a kink the errors of all steps add up.
	StepDigits = 6
)

// Simpler proofs. The room is the relative distance that the two ends may have. These values gave the fewest
// multipliers and dimensions in the time allowed, on the cases of bench/explain.py.
const (
	// The search for few multipliers may spend Effort times the work of the search, or LeastWork, about half a second.
	Effort, LeastWork = 5, 1.5e9
	// Setup and Planes are the long products for each entry of a program, and for each term of a run on planes.
	Setup, Planes = 4, 4
	// A value whose pair (k, *) is dropped may lie Depth times its scale below 0. The further that bound, the smaller its
	// multiplier, which has to be moved to other pairs without upsetting the proof.
	Depth = 64
	// A program is unbounded once an iterate is Unbounded times the ceiling.
	Unbounded = 1e12
	// A program that stays undecided gets a higher precision only if there is work left for Dearer such programs.
	Dearer = 30
	// The far pairs go first, but leave the share Reserve of the work for the others.
	Reserve = 0.3
	// ProofTries is how many iterates of one program the verifier is shown.
	ProofTries = 3
	// The last proof is sharpened. It is verified at a gap of the share Shown of the room, and again whenever that has fallen by Shown².
	// Fractions are read off at the share Sharpest.
	Shown, Sharpest = 1e-3, 1e-16
	// The penalty on small directions costs the share Tilt of the room, and its program is solved to the share Tilted. It is
	// renewed up to Reweightings times. Directions below the share Blur of the trace all cost the same.
	Tilt, Tilted, Reweightings, Blur = 0.2, 1e-11, 3, 0.01
	// MostRoom bounds the room in those shares, since a larger penalty would move the run off its fractions.
	MostRoom = 1e-6
	// A projection is tried where the squares that it drops fall to the share Flat of those at one dimension less.
	Flat = 0.02
	// SlackBits keep the slack of a run on planes from showing in its value, or in its fractions.
	SlackBits = 40
)
