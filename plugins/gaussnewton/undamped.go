package gaussnewton

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/lsq"
)

// settled is the relative change of a step below which one that is no smaller
// than the last may be rounding error.
const settled = 1e-6

// iterate is Tanaka's iteration: x ← x + h, where h minimizes ‖Jh + r‖, whatever
// that does to the objective. It takes at most limit steps.
func (s *solver) iterate(model *lsq.Model, limit int64) (*ending, error) {
	previous := math.Inf(1)
	for range limit {
		if model.Length == 0 {
			break
		}
		scale := model.ColumnNorms()
		step, err := model.Step(s.ctx, scale, math.Inf(1))
		if err != nil {
			return nil, err
		}
		if s.converged(model, step) {
			break
		}
		if step.Change >= previous && step.Change <= settled*max(model.Length, scaledLength(scale, model.X)) {
			if end, err := s.judge(model); err != nil || end.optimal() {
				return end, err
			}
		}
		if err := s.mayStep(); err != nil {
			return nil, err
		}
		s.evaluations++
		if model, err = s.linearize(step.To); err != nil {
			return nil, err
		}
		if model == nil {
			return nil, failf("undamped step %d led to a point where the model is undefined; the default damping would shorten it", s.iterations+1)
		}
		s.iterations++
		s.visit(model)
		previous = step.Change
	}
	return s.judge(model)
}
