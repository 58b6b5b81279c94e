package curve

import (
	"github.com/kaiho-opt/kaiho/core/expr"
	"github.com/kaiho-opt/kaiho/core/interval"
)

// MaxSteps is the greatest length of a [Formula], which is evaluated on the stack.
const MaxSteps = 32

// A Formula is a [Function] given by steps. Step 0 is the variable, and the last is the result.
type Formula []Step

// A Step is an operation on earlier steps, or a constant if its Op is [expr.OpConst].
type Step struct {
	expr.Node
	Constant interval.Interval
}

// At implements [Function].
func (f Formula) At(x float64) interval.Interval {
	var values [MaxSteps]interval.Interval
	values[0] = interval.Point(x)
	for i := 1; i < len(f); i++ {
		if s := &f[i]; s.Op == expr.OpConst {
			values[i] = s.Constant
		} else {
			values[i] = s.Enclose(values[s.A], values[s.second()])
		}
	}
	return values[len(f)-1]
}

// Over implements [Function].
func (f Formula) Over(x interval.Interval) (value, slope interval.Interval) {
	var values, slopes [MaxSteps]interval.Interval
	values[0], slopes[0] = x, interval.Point(1)
	continuous := true
	for i := 1; i < len(f); i++ {
		s := &f[i]
		if s.Op == expr.OpConst {
			values[i] = s.Constant
			continue
		}
		a, b := values[s.A], values[s.second()]
		values[i] = s.Enclose(a, b)
		if continuous = continuous && s.Regularity(a, b) != expr.Undefined; continuous {
			da, db := s.EnclosePartials(a, b, values[i])
			slopes[i] = da.Mul(slopes[s.A]).Add(db.Mul(slopes[s.second()]))
		}
	}
	if !continuous {
		return values[len(f)-1], interval.Entire()
	}
	return values[len(f)-1], slopes[len(f)-1]
}

// second returns the second operand, or the first if there is only one.
func (s *Step) second() expr.ID {
	if s.Op.Arity() == 2 {
		return s.B
	}
	return s.A
}
