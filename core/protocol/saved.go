package protocol

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol/internal/pb"
)

// savedDataField is the number of SavedProblem.data.
const savedDataField = 3

// MarshalProblem returns a [core.Linear] or [core.Symbolic] problem, with its
// data, as a SavedProblem message. The same problem always gives the same bytes.
func MarshalProblem(problem core.Problem) ([]byte, error) {
	m, blocks := encodeProblem(problem, true)
	if m.Functions == nil {
		return nil, errors.New("a problem written as Go code cannot be saved")
	}
	saved, err := proto.MarshalOptions{Deterministic: true}.Marshal(&pb.SavedProblem{Version: Version, Problem: m})
	if err != nil || len(blocks) == 0 {
		return saved, err
	}
	// Writing the last field by hand spares a copy of the data.
	size := 0
	for _, block := range blocks {
		size += len(block) * protowire.SizeFixed64()
	}
	saved = protowire.AppendTag(saved, savedDataField, protowire.BytesType)
	saved = slices.Grow(protowire.AppendVarint(saved, uint64(size)), size)
	for _, block := range blocks {
		for _, number := range block {
			saved = protowire.AppendFixed64(saved, math.Float64bits(number))
		}
	}
	return saved, nil
}

// UnmarshalProblem is the inverse of [MarshalProblem].
func UnmarshalProblem(saved []byte) (core.Problem, error) {
	var m pb.SavedProblem
	if err := proto.Unmarshal(saved, &m); err != nil {
		return nil, fmt.Errorf("not a saved problem: %w", err)
	}
	switch {
	case m.Version > Version:
		return nil, fmt.Errorf("the problem was saved in version %d of the protocol and this program reads version %d; upgrade it", m.Version, Version)
	case m.Version != Version || m.Problem == nil:
		return nil, errors.New("not a saved problem")
	}
	problem, err := decodeProblem(m.Problem, m.Data)
	if err != nil {
		return nil, fmt.Errorf("the saved problem is damaged: %w", err)
	}
	return problem, nil
}
