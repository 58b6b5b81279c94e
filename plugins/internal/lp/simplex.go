package lp

import "math"

const (
	// feasibilityTolerance is how far a basic variable may lie outside its bounds.
	feasibilityTolerance = 1e-10
	// costTolerance is added to each reduced cost in the ratio test, so that among
	// near ties the largest pivot wins.
	costTolerance = 1e-11
	// pivotTolerance is the least pivot, and restoreTolerance the least that
	// Reload takes without need.
	pivotTolerance   = 1e-10
	restoreTolerance = 1e-6
	// pivotsPerColumn sets the default limit. Solves seldom take over 3.
	pivotsPerColumn = 50
)

// A candidate is a non-basic variable that can move the leaving one toward its bound.
type candidate struct {
	place int
	// ratio is the dual step at which its reduced cost changes sign, and reach
	// how far it can move the leaving variable.
	ratio, reach float64
}

// Minimize minimizes cost·x, starting from the current basis.
func (s *Solver) Minimize(cost []float64) Status {
	s.costScale = 0
	for j, c := range cost {
		s.costScale = max(s.costScale, math.Abs(c*s.variables[j].scale))
	}
	clear(s.row(s.m))
	for j, c := range cost {
		if c *= s.variables[j].scale; c != 0 {
			s.addCost(j, c/s.costScale)
		}
	}
	return s.solve()
}

// Extreme minimizes column j, or maximizes it if upper is set. Either way the
// duals are those for the cost xⱼ, which [Problem.Narrow] takes.
func (s *Solver) Extreme(j int, upper bool) Status {
	sign := 1.0
	if upper {
		sign = -1
	}
	clear(s.row(s.m))
	s.addCost(j, sign)
	s.costScale = sign * s.variables[j].scale
	return s.solve()
}

// addCost adds c times variable k, in terms of the non-basic ones, to the reduced costs.
func (s *Solver) addCost(k int, c float64) {
	costs, place := s.row(s.m), s.variables[k].place
	if place >= 0 {
		costs[place] += c
		return
	}
	for j, t := range s.row(^place) {
		costs[j] += c * t
	}
}

func (s *Solver) solve() Status {
	s.restoreDualFeasibility()
	limit := s.Limit
	if limit == 0 {
		limit = pivotsPerColumn * (s.n + 1)
	}
	status := Undecided
	for pivots := 0; ; pivots++ {
		multiply(s.basicValues, s.tableau, s.values)
		leaving, shortfall := s.mostViolated()
		if leaving < 0 {
			status = Optimal
			break
		}
		if pivots == limit {
			break
		}
		entering := s.ratioTest(leaving, shortfall)
		if entering < 0 {
			if s.refute(leaving) {
				return Infeasible
			}
			break
		}
		s.pivot(leaving, entering)
		s.stand(entering, shortfall < 0)
	}
	s.readMultipliers(s.m, s.costScale)
	return status
}

// restoreDualFeasibility puts each non-basic variable at the bound that its reduced cost favours.
func (s *Solver) restoreDualFeasibility() {
	for j, d := range s.row(s.m)[:s.n] {
		upper := d < 0
		if math.Abs(d) < costTolerance {
			upper = s.values[j] == s.variables[s.nonBasic[j]].upper
		}
		s.stand(j, upper)
	}
}

// stand puts the non-basic variable in place j at one of its bounds.
func (s *Solver) stand(j int, upper bool) {
	v := &s.variables[s.nonBasic[j]]
	if upper {
		s.values[j], s.moves[j] = v.upper, v.lower-v.upper
	} else {
		s.values[j], s.moves[j] = v.lower, v.upper-v.lower
	}
}

// mostViolated returns the basic variable farthest outside its bounds, or −1,
// and the signed step that would bring it back.
func (s *Solver) mostViolated() (place int, shortfall float64) {
	place = -1
	worst := feasibilityTolerance
	for i, x := range s.basicValues {
		v := &s.variables[s.basic[i]]
		if v.lower-x > worst {
			place, worst, shortfall = i, v.lower-x, v.lower-x
		} else if x-v.upper > worst {
			place, worst, shortfall = i, x-v.upper, v.upper-x
		}
	}
	return place, shortfall
}

// ratioTest returns the variable to enter, or −1 if all of them together cannot
// make up the shortfall. It takes the long step: a candidate that cannot make up
// the rest alone flips to its other bound, and the next is tried.
func (s *Solver) ratioTest(leaving int, shortfall float64) int {
	costs, candidates := s.row(s.m), s.candidates[:0]
	sign := math.Copysign(1, shortfall)
	for j, t := range s.row(leaving)[:s.n] {
		if reach := sign * t * s.moves[j]; reach > 0 && math.Abs(t) > pivotTolerance {
			candidates = append(candidates, candidate{j, (math.Abs(costs[j]) + costTolerance) / math.Abs(t), reach})
		}
	}
	rest := math.Abs(shortfall)
	for len(candidates) > 0 {
		first, least := 0, candidates[0].ratio
		for k := range candidates {
			if candidates[k].ratio < least {
				first, least = k, candidates[k].ratio
			}
		}
		c := candidates[first]
		if rest -= c.reach; rest <= feasibilityTolerance {
			return c.place
		}
		s.stand(c.place, s.moves[c.place] > 0)
		candidates[first] = candidates[len(candidates)-1]
		candidates = candidates[:len(candidates)-1]
	}
	return -1
}

// pivot exchanges the basic variable in place i with the non-basic one in place j.
func (s *Solver) pivot(i, j int) {
	exchange(s.tableau, s.stride, i, j)
	s.basic[i], s.nonBasic[j] = s.nonBasic[j], s.basic[i]
	s.variables[s.basic[i]].place, s.variables[s.nonBasic[j]].place = ^i, j
	s.Pivots++
}

// refute reports whether the tableau's row i, whose variable cannot reach its
// bounds, proves the problem infeasible.
func (s *Solver) refute(i int) bool {
	s.readMultipliers(i, 1)
	if k := s.basic[i]; k >= s.n {
		s.duals[k-s.n] = -1 / s.variables[k].scale
	}
	return s.problem.Refutes(s.duals)
}

// readMultipliers sets the duals to the weights that the tableau's row i gives the active rows.
func (s *Solver) readMultipliers(i int, factor float64) {
	clear(s.duals)
	line := s.row(i)
	for j, k := range s.nonBasic {
		if k >= s.n {
			s.duals[k-s.n] = factor * line[j] / s.variables[k].scale
		}
	}
}
