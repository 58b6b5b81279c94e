// Package methodtest is the conformance suite for methods. It checks a
// [core.Method] in this process, or a plugin in any language, and is what
// `kaiho plugin test` runs.
//
// The suite asks for honesty, not strength. On problems with known answers,
// whatever a result claims must be true, and on easy ones a method must get at
// least halfway from the start to the answer. A method may end as feasible,
// stopped or failed, and may refuse any problem if it solves another of that kind.
package methodtest

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/host"
)

// Config says how to run the suite. The zero value works.
type Config struct {
	// Options are given to the method in place of its defaults.
	Options core.Options
}

// Verdict is how one check ended.
type Verdict string

const (
	Passed Verdict = "passed"
	// Skipped means that the check does not apply, as when the method refuses its problem.
	Skipped Verdict = "skipped"
	Failed  Verdict = "failed"
)

// An Outcome is the end of one check.
type Outcome struct {
	// Name is that of the check, such as "design/maximum".
	Name    string
	Verdict Verdict
	// Detail says what the method did, or what is wrong with that.
	Detail string
}

// T is the part of [testing.T] that [Run] uses.
type T interface {
	Helper()
	Context() context.Context
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
}

// Run fails the test unless the method, with its default options, conforms.
func Run(t T, method core.Method) {
	t.Helper()
	for outcome := range CheckMethod(t.Context(), method, Config{}) {
		if outcome.Verdict == Failed {
			t.Errorf("%s: %s", outcome.Name, outcome.Detail)
		} else {
			t.Logf("%s %s: %s", outcome.Name, outcome.Verdict, outcome.Detail)
		}
	}
}

// CheckMethod runs the checks one by one, until they or ctx end. A solve that
// ignores its cancellation is left running, and ends the suite.
func CheckMethod(ctx context.Context, method core.Method, config Config) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		s := &suite{ctx: ctx, config: config, method: method}
		s.run(yield, func() error { return nil })
	}
}

// CheckPlugin is [CheckMethod] for the plugin in a file, which is started again
// after a crash.
func CheckPlugin(ctx context.Context, executable string, config Config) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		var plugin *host.Plugin
		defer func() {
			if plugin != nil {
				_ = plugin.Close()
			}
		}()
		s := &suite{ctx: ctx, config: config, executable: executable}
		s.run(yield, func() (err error) {
			if plugin == nil || !plugin.Alive() {
				if plugin != nil {
					_ = plugin.Close()
				}
				plugin, err = host.Start(ctx, executable, host.Options{Grace: grace})
				s.method = plugin
			}
			return err
		})
	}
}

// A suite is one run of the checks.
type suite struct {
	ctx    context.Context
	config Config
	// executable is empty for a method in this process.
	executable  string
	method      core.Method
	description core.Description
	// solved lists the kinds in which the method has shown that it can work.
	solved []core.Kind
}

// A check returns what the method did, or what is wrong with it.
type check struct {
	name string
	run  func() (string, error)
}

// A skip is the error of a check that does not apply.
type skip string

func (s skip) Error() string { return string(s) }

// run yields each outcome. It calls revive before each check, to have a method.
func (s *suite) run(yield func(Outcome) bool, revive func() error) {
	proceed := func(c check) (Verdict, bool) {
		if err := revive(); err != nil {
			if s.ctx.Err() == nil {
				yield(Outcome{"start", Failed, err.Error()})
			}
			return Failed, false
		}
		detail, err := c.run()
		outcome := Outcome{c.name, Passed, detail}
		if reason, ok := errors.AsType[skip](err); ok {
			outcome = Outcome{c.name, Skipped, string(reason)}
		} else if err != nil {
			outcome = Outcome{c.name, Failed, err.Error()}
		}
		// After a hang, each further check would only wait out its limits.
		return outcome.Verdict, s.ctx.Err() == nil && yield(outcome) && !errors.Is(err, errHung)
	}
	if verdict, more := proceed(check{"description", s.checkDescription}); !more || verdict == Failed {
		return
	}
	for _, c := range s.checks() {
		if _, more := proceed(c); !more {
			return
		}
	}
}

func (s *suite) checks() []check {
	checks := []check{{"options/bad values", s.checkBadOptions}, {"other kinds", s.checkOtherKinds}}
	for _, kind := range kinds {
		if !slices.Contains(s.description.Kinds, kind) {
			continue
		}
		add := func(name string, run func() (string, error)) {
			checks = append(checks, check{fmt.Sprintf("%s/%s", kind, name), run})
		}
		for _, e := range examples[kind] {
			add(e.name, func() (string, error) { return s.checkExample(e) })
		}
		add("cancelled before the start", func() (string, error) { return s.checkEarlyCancel(kind) })
		add("cancelled in mid-solve", func() (string, error) { return s.checkLateCancel(kind) })
		if kind != core.KindLinear {
			add("cancelled in Go code", func() (string, error) { return s.checkCancelInCode(kind) })
			add("failing Go code", func() (string, error) { return s.checkFailingCode(kind) })
		}
		add("solves any", func() (string, error) { return s.checkSolvesAny(kind) })
	}
	return append(checks, check{"options/allowed values", s.checkAllowedOptions}, check{"solves at once", s.checkConcurrency})
}

var kinds = []core.Kind{core.KindLinear, core.KindLeastSquares, core.KindConstrainedLeastSquares, core.KindDesign, core.KindEquations}
