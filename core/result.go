package core

// ResultFormat is the version of a result's JSON form.
const ResultFormat = 1

// Status says how a solve ended.
type Status string

const (
	// StatusOptimal means that the first-order conditions hold.
	StatusOptimal Status = "optimal"
	// StatusFeasible means that only the constraints, or the equations, are known to hold.
	StatusFeasible Status = "feasible"
	// StatusComplete means proved: the box has no root but those listed.
	StatusComplete Status = "complete"
	// StatusIncomplete means that the search ended with undecided regions.
	StatusIncomplete Status = "incomplete"
	// StatusInfeasible means that no feasible point was found; X violates least.
	StatusInfeasible Status = "infeasible"
	// StatusUnbounded means that the objective improves without end.
	StatusUnbounded Status = "unbounded"
	// StatusStopped means a limit or a cancellation; the result is the best so far.
	StatusStopped Status = "stopped"
	// StatusFailed means that the method could not go on.
	StatusFailed Status = "failed"
)

// Answered reports whether the status is a full answer.
func (s Status) Answered() bool {
	return s == StatusOptimal || s == StatusFeasible || s == StatusComplete
}

// Known reports whether s is one of the statuses above.
func (s Status) Known() bool {
	return s.Answered() || s == StatusIncomplete || s == StatusInfeasible ||
		s == StatusUnbounded || s == StatusStopped || s == StatusFailed
}

// Result is the outcome of a solve. A method sets Status, Message, what it found
// (X, Objective, the multipliers in Constraints, Roots, Undecided), its counts in
// Stats and any Warnings. The host recomputes or fills in the rest.
type Result struct {
	Format int    `json:"format"`
	Status Status `json:"status"`
	// Message says why, in a sentence.
	Message   string     `json:"message"`
	Method    MethodInfo `json:"method"`
	Kind      Kind       `json:"kind,omitempty"`
	Variables []string   `json:"variables"`
	X         Vector     `json:"x,omitempty"`
	// Objective is in the user's sense; a sum of squares is not halved.
	Objective *Number `json:"objective,omitempty"`
	// Stderr holds a fit's standard errors: NaN, with a warning, where unknown.
	Stderr       Vector             `json:"stderr,omitempty"`
	Constraints  []ConstraintResult `json:"constraints,omitempty"`
	ActiveBounds []ActiveBound      `json:"active_bounds,omitempty"`
	Roots        []Root             `json:"roots,omitzero"`
	Undecided    []Region           `json:"undecided,omitzero"`
	Fit          *FitStatistics     `json:"fit,omitempty"`
	Conditioning *Conditioning      `json:"conditioning,omitempty"`
	Multistart   *Multistart        `json:"multistart,omitempty"`
	// Stages are the methods that ran before this one in a chain.
	Stages []Stage `json:"stages,omitempty"`
	// History samples the method's progress.
	History  []Sample `json:"history,omitempty"`
	Check    Check    `json:"check"`
	Stats    Stats    `json:"stats"`
	Warnings []string `json:"warnings"`
}

// MethodInfo names the method behind a result, with its options as resolved.
type MethodInfo struct {
	Name    string  `json:"name"`
	Version string  `json:"version"`
	Options Options `json:"options"`
}

// ConstraintResult is the state of one constraint at X.
type ConstraintResult struct {
	Name  string `json:"name"`
	Value Number `json:"value"`
	// Multiplier is the rate at which the optimal objective changes as the
	// constraint's active bound is raised.
	Multiplier Number `json:"multiplier"`
	Active     bool   `json:"active"`
	// Violation is how far the value lies outside the bounds, where that is
	// more than the check allows.
	Violation Number `json:"violation,omitempty"`
}

// ActiveBound names a variable that lies on a bound at X.
type ActiveBound struct {
	Variable string `json:"variable"`
	// Side is "lower", "upper" or "fixed".
	Side string `json:"side"`
}

// A Root is a box that is proved to hold exactly one root, with a point in it.
type Root struct {
	Lower Vector `json:"lower"`
	Upper Vector `json:"upper"`
	X     Vector `json:"x"`
}

// A Region is a box that may hold any number of roots.
type Region struct {
	Lower  Vector `json:"lower"`
	Upper  Vector `json:"upper"`
	Reason string `json:"reason"`
}

// Check is the host's own verdict on a result.
type Check struct {
	// Passed means that nothing the result claims was found false.
	Passed bool `json:"passed"`
	// Violation is the most by which X breaks a bound, a constraint or an equation.
	Violation Number `json:"violation"`
	// Optimality is the error in the first-order conditions, without units.
	Optimality *Number `json:"optimality,omitempty"`
	// Checked, Unchecked and Failures say in words what the host confirmed, what
	// it had to take on trust, and what it found false.
	Checked   []string `json:"checked,omitempty"`
	Unchecked []string `json:"unchecked,omitempty"`
	Failures  []string `json:"failures,omitempty"`
}

// Stats is what a solve cost.
type Stats struct {
	// Seconds is the wall time of the method alone.
	Seconds     float64 `json:"seconds"`
	Iterations  int64   `json:"iterations"`
	Evaluations int64   `json:"evaluations"`
	Boxes       int64   `json:"boxes"`
	// Counts holds a method's own counters, such as simplex pivots.
	Counts map[string]int64 `json:"counts,omitempty"`
}

// A Stage is the outcome of one method of a chain.
type Stage struct {
	Method    MethodInfo `json:"method"`
	Status    Status     `json:"status"`
	Objective *Number    `json:"objective,omitempty"`
	Stats     Stats      `json:"stats"`
}

// A Sample is one point of a convergence curve.
type Sample struct {
	Seconds    float64 `json:"seconds"`
	Iterations int64   `json:"iterations"`
	Objective  *Number `json:"objective,omitempty"`
	Boxes      int64   `json:"boxes,omitempty"`
	Fraction   float64 `json:"fraction,omitempty"`
}

// Multistart says what the starts of a local method led to.
type Multistart struct {
	// Starts counts the starts that were run, and Answered those that gave an answer.
	Starts   int   `json:"starts"`
	Answered int   `json:"answered"`
	Seed     int64 `json:"seed"`
	// Optima are the distinct answers, best first.
	Optima []Optimum `json:"optima"`
}

// An Optimum is an answer that Count starts reached.
type Optimum struct {
	Status    Status `json:"status"`
	X         Vector `json:"x"`
	Objective Number `json:"objective"`
	Count     int    `json:"count"`
}
