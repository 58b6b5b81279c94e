package solve

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/verify"
)

// A CheckError says that a method's answer was found false.
type CheckError struct {
	Method   string
	Claimed  core.Status
	Failures []string
}

func (e *CheckError) Error() string {
	return fmt.Sprintf("plugin %s answered %q, but the answer failed the check: %s",
		e.Method, e.Claimed, strings.Join(e.Failures, "; "))
}

// runChecked solves once and checks the result. With an error that is not about
// the input it also returns a result, which holds the best point that passes.
func runChecked(ctx context.Context, method core.Method, request core.Request) (*core.Result, error) {
	result, fault := method.Solve(ctx, request)
	if isRefusal(fault) {
		return nil, fault
	}
	if fault != nil {
		return salvage(ctx, method, request, result, fault), fault
	}
	if result.Status == core.StatusStopped && ctx.Err() != nil {
		markStopped(ctx, result)
	}
	if err := verify.Check(request.Problem, result); err != nil {
		return nil, err
	}
	if result.Check.Passed {
		return result, nil
	}
	fault = &CheckError{method.Describe().Name, result.Status, result.Check.Failures}
	verdict, claimed := result.Check, result.Status
	result.Roots, result.Undecided = nil, nil
	result = salvage(context.Background(), method, request, result, fault)
	result.Check.Passed, result.Check.Failures = false, verdict.Failures
	result.Warnings = append(result.Warnings, fmt.Sprintf("the method called this result %s", claimed))
	return result, fault
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[*core.Refusal](err)
	_, badOption := errors.AsType[*core.OptionError](err)
	return refused || badOption
}

// salvage returns the result of a solve that ended in a fault: best, with no
// claim to be an answer, if that passes the check, and else an empty one.
func salvage(ctx context.Context, method core.Method, request core.Request, best *core.Result, fault error) *core.Result {
	description := method.Describe()
	options, _ := description.Resolve(request.Options) // validated before the solve
	empty := &core.Result{Method: core.MethodInfo{Name: description.Name, Version: description.Version, Options: options}}
	candidates := []*core.Result{empty}
	if best != nil {
		empty.Stats, empty.History = best.Stats, best.History
		candidates = []*core.Result{best, empty}
	}
	for _, result := range candidates {
		result.Status, result.Message = core.StatusFailed, firstLine(fault.Error())
		if ctx.Err() != nil {
			result.Status = core.StatusStopped
		}
		if spec := request.Problem.Spec(); spec.Kind == core.KindEquations {
			result.Undecided = []core.Region{wholeBox(spec)}
		}
		if verify.Check(request.Problem, result) == nil && result.Check.Passed {
			return result
		}
	}
	return empty
}

// wholeBox is where the roots may lie once a search cannot be believed.
func wholeBox(spec *core.Spec) core.Region {
	region := core.Region{Reason: "not searched: the method broke down"}
	for _, v := range spec.Variables {
		region.Lower, region.Upper = append(region.Lower, v.Lower), append(region.Upper, v.Upper)
	}
	return region
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// markStopped says that the end of ctx cut the result short.
func markStopped(ctx context.Context, result *core.Result) {
	result.Status = core.StatusStopped
	result.Message = fmt.Sprintf("%v; this is the best result so far", context.Cause(ctx))
}
