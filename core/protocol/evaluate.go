package protocol

import (
	"fmt"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/eval"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// maxAnswerNumbers bounds the memory that one Evaluate can make the host spend.
const maxAnswerNumbers = 1 << 26

// checkQuestion returns the number of points that a plugin asks about.
func checkQuestion(spec *core.Spec, question *pb.Evaluate) (int, error) {
	n := len(spec.Variables)
	points := len(question.Points) / n
	if points == 0 || points*n != len(question.Points) {
		return 0, fmt.Errorf("it asked to evaluate %d numbers, which are not points of %d variables", len(question.Points), n)
	}
	perFunction := 0.0
	if question.Values {
		perFunction++
	}
	if question.Derivatives {
		perFunction += float64(n)
	}
	if size := float64(points) * float64(1+len(spec.Constraints)+spec.Residuals) * perFunction; size > maxAnswerNumbers {
		return 0, fmt.Errorf("it asked for %.0f numbers in one evaluation, and the limit is %d", size, maxAnswerNumbers)
	}
	return points, nil
}

// answer evaluates the problem for a plugin. Its error is the problem's own.
func answer(problem core.Problem, question *pb.Evaluate, points int) (*pb.Evaluation, error) {
	spec := problem.Spec()
	n, m, r := len(spec.Variables), len(spec.Constraints), spec.Residuals
	a := &pb.Evaluation{}
	if question.Values {
		a.Objective, a.Constraints, a.Residuals = make([]float64, points), make([]float64, points*m), make([]float64, points*r)
	}
	if question.Derivatives {
		a.ObjectiveGradient = make([]float64, points*n)
		a.ConstraintJacobian, a.ResidualJacobian = make([]float64, points*m*n), make([]float64, points*r*n)
	}
	for k := range points {
		part := func(list []float64, size int) []float64 { return list[k*size:][:size:size] }
		x := part(question.Points, n)
		if question.Values {
			values := core.Values{Constraints: part(a.Constraints, m), Residuals: part(a.Residuals, r)}
			if err := problem.Evaluate(x, &values); err != nil {
				return nil, err
			}
			// A problem may have replaced the slices instead of filling them.
			a.Objective[k] = values.Objective
			copy(part(a.Constraints, m), values.Constraints)
			copy(part(a.Residuals, r), values.Residuals)
		}
		if question.Derivatives {
			d := core.Derivatives{Objective: part(a.ObjectiveGradient, n), Constraints: part(a.ConstraintJacobian, m*n), Residuals: part(a.ResidualJacobian, r*n)}
			if err := eval.Differentiate(problem, x, &d); err != nil {
				return nil, err
			}
			copy(part(a.ObjectiveGradient, n), d.Objective)
			copy(part(a.ConstraintJacobian, m*n), d.Constraints)
			copy(part(a.ResidualJacobian, r*n), d.Residuals)
		}
	}
	return a, nil
}

// A remoteProblem is a plugin's view of a problem that only the host can evaluate.
type remoteProblem struct {
	spec core.Spec
	link *hostLink
}

// A differentiableProblem is a remoteProblem whose derivatives are exact.
type differentiableProblem struct{ *remoteProblem }

func newRemoteProblem(m *pb.Problem, link *hostLink) (core.Problem, error) {
	spec, err := decodeSpec(m)
	if err != nil {
		return nil, err
	}
	problem := &remoteProblem{spec, link}
	if m.ExactDerivatives {
		return differentiableProblem{problem}, nil
	}
	return problem, nil
}

func (p *remoteProblem) Spec() *core.Spec { return &p.spec }

func (p *remoteProblem) Evaluate(x []float64, v *core.Values) error {
	a, err := p.link.ask(&pb.Evaluate{Points: slices.Clone(x), Values: true})
	if err != nil {
		return err
	}
	v.Objective = a.Objective[0]
	copy(v.Constraints, a.Constraints)
	copy(v.Residuals, a.Residuals)
	return nil
}

// EstimateDerivatives has the host take the finite differences, in one round
// trip instead of two for each variable.
func (p *remoteProblem) EstimateDerivatives(x []float64, d *core.Derivatives) error {
	a, err := p.link.ask(&pb.Evaluate{Points: slices.Clone(x), Derivatives: true})
	if err != nil {
		return err
	}
	copy(d.Objective, a.ObjectiveGradient)
	copy(d.Constraints, a.ConstraintJacobian)
	copy(d.Residuals, a.ResidualJacobian)
	return nil
}

func (p differentiableProblem) Differentiate(x []float64, d *core.Derivatives) error {
	return p.EstimateDerivatives(x, d)
}
