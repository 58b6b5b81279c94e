package sdk

import (
	"context"
	"errors"
	"reflect"
	"testing"

	"github.com/kaiho-opt/kaiho/core"
)

type taggedOptions struct {
	Step     float64   `option:"step" min:"0" doc:"a length"`
	Rounds   int       `option:"rounds"`
	Mode     string    `option:"mode" choices:"a,b"`
	Plane    []float64 `option:"plane"`
	Untagged bool
}

type taggedMethod struct{ kind core.Kind }

func (m taggedMethod) Describe() core.Description {
	return core.Description{Name: "tagged", Kinds: []core.Kind{m.kind}, Options: OptionsOf(taggedOptions{Step: 0.5, Rounds: 3, Mode: "a"})}
}

func (taggedMethod) Solve(context.Context, core.Request) (*core.Result, error) {
	return nil, errors.ErrUnsupported
}

func TestPrepareFillsTheStructThatDescribedTheOptions(t *testing.T) {
	problem, err := core.NewLinear(make([]core.Variable, 1), &core.LinearSystem{Rows: 1, Columns: 1, A: []float64{1}, B: []float64{1}})
	if err != nil {
		t.Fatal(err)
	}
	request := core.Request{Problem: problem, Options: core.Options{"rounds": "1e3", "plane": []any{1, 2}}}
	got, err := Prepare[taggedOptions](taggedMethod{core.KindLinear}, request)
	if want := (taggedOptions{Step: 0.5, Rounds: 1000, Mode: "a", Plane: []float64{1, 2}}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err = Prepare[taggedOptions](taggedMethod{core.KindDesign}, request); !errors.As(err, new(*core.Refusal)) {
		t.Errorf("a problem of another kind gave %v", err)
	}
	request.Options = core.Options{"step": -1}
	if _, err = Prepare[taggedOptions](taggedMethod{core.KindLinear}, request); !errors.As(err, new(*core.OptionError)) {
		t.Errorf("a step below its tag's minimum gave %v", err)
	}
}
