package protocol

import (
	"maps"
	"slices"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// encodeResult returns the part of a result that a method sets. It shares no
// memory with r, so the method may go on while the message waits to be sent.
func encodeResult(r *core.Result) *pb.Result {
	return &pb.Result{
		Status: encodeText(string(r.Status)), Message: encodeText(r.Message),
		X: slices.Clone(r.X), Objective: encodeNumber(r.Objective),
		Multipliers: mapped(r.Constraints, func(c core.ConstraintResult) float64 { return float64(c.Multiplier) }),
		Roots: mapped(r.Roots, func(root core.Root) *pb.Root {
			return &pb.Root{Lower: slices.Clone(root.Lower), Upper: slices.Clone(root.Upper), X: slices.Clone(root.X)}
		}),
		Undecided: mapped(r.Undecided, func(region core.Region) *pb.Region {
			return &pb.Region{Lower: slices.Clone(region.Lower), Upper: slices.Clone(region.Upper), Reason: encodeText(region.Reason)}
		}),
		Warnings: mapped(r.Warnings, encodeText),
		Stats: &pb.Stats{
			Iterations: r.Stats.Iterations, Evaluations: r.Stats.Evaluations,
			Boxes: r.Stats.Boxes, Counts: maps.Clone(r.Stats.Counts),
		},
	}
}

// decodeResult makes text and statistics safe to print. It leaves what the
// result claims, however wrong, for package verify to judge.
func decodeResult(m *pb.Result) *core.Result {
	return &core.Result{
		Format: core.ResultFormat, Status: core.Status(decodeLine(m.Status)), Message: decodeLine(m.Message),
		X: m.X, Objective: decodeNumber(m.Objective),
		Constraints: mapped(m.Multipliers, func(multiplier float64) core.ConstraintResult {
			return core.ConstraintResult{Multiplier: core.Number(multiplier)}
		}),
		Roots: mapped(m.Roots, func(root *pb.Root) core.Root {
			return core.Root{Lower: root.Lower, Upper: root.Upper, X: root.X}
		}),
		Undecided: mapped(m.Undecided, func(region *pb.Region) core.Region {
			return core.Region{Lower: region.Lower, Upper: region.Upper, Reason: decodeLine(region.Reason)}
		}),
		Warnings: mapped(m.Warnings, decodeLine),
		Stats:    decodeStats(m.Stats),
		History:  mapped(m.History, decodeSample),
	}
}

func decodeStats(m *pb.Stats) core.Stats {
	stats := core.Stats{Seconds: m.GetSeconds(), Iterations: m.GetIterations(), Evaluations: m.GetEvaluations(), Boxes: m.GetBoxes()}
	if len(m.GetCounts()) > 0 {
		stats.Counts = make(map[string]int64, len(m.Counts))
		for name, count := range m.Counts {
			stats.Counts[decodeLine(name)] = count
		}
	}
	return stats
}

func encodeSample(s core.Sample) *pb.Sample {
	return &pb.Sample{Seconds: s.Seconds, Iterations: s.Iterations, Objective: encodeNumber(s.Objective), Boxes: s.Boxes, Fraction: s.Fraction}
}

func decodeSample(m *pb.Sample) core.Sample {
	const year = 365 * 24 * 3600
	return core.Sample{
		Seconds: within(m.Seconds, year), Iterations: m.Iterations, Objective: decodeNumber(m.Objective),
		Boxes: m.Boxes, Fraction: within(m.Fraction, 1),
	}
}

// within returns value held to [0, limit], and 0 for NaN.
func within(value, limit float64) float64 {
	if value > 0 {
		return min(value, limit)
	}
	return 0
}

func encodeNumber(n *core.Number) *float64 {
	if n == nil {
		return nil
	}
	return new(float64(*n))
}

func decodeNumber(value *float64) *core.Number { return (*core.Number)(value) }
