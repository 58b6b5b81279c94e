package nl

import "strings"

// A Header holds what a solver needs from the first ten lines.
type Header struct {
	Variables, Constraints, Objectives int
	// Options, and BoundTolerance if there is one, are echoed in the .sol file.
	Options        []int
	BoundTolerance string

	jacobianEntries, gradientEntries, definedVariables int
}

func (s *scanner) header() (h Header) {
	lines := strings.Count(s.rest, "\n") + 1
	if !s.more() || s.letter()|' ' != 'g' {
		s.fail("this is not a text .nl file, which begins with the letter g")
		return h
	}
	if s.fields != "" {
		for n := s.count(); n > 0 && s.fields != "" && s.err == nil; n-- {
			h.Options = append(h.Options, s.count())
		}
	}
	if len(h.Options) > 1 && h.Options[1] == 3 && s.fields != "" {
		h.BoundTolerance = s.field()
		s.float(h.BoundTolerance)
	}
	sizes := s.counts(3)
	h.Variables, h.Constraints, h.Objectives = sizes[0], sizes[1], sizes[2]
	// Each has a line of its own, so a false header cannot claim much memory.
	if max(h.Variables, h.Constraints, h.Objectives) > lines {
		s.fail("the file has too few lines for the sizes in its header; it may have been cut short")
	}
	if h.Variables == 0 {
		s.fail("the model has no variables")
	}
	s.refuse(sizes[5], "logical constraints")
	nonlinear := s.counts(2)
	s.refuse(nonlinear[2]+nonlinear[3], "complementarity constraints")
	s.counts(2) // network constraints, which are also written as ordinary ones
	s.counts(2) // nonlinear variables
	s.refuse(s.counts(2)[1], "imported functions")
	s.refuse(total(s.counts(2)), "integer and binary variables")
	entries := s.counts(2)
	h.jacobianEntries, h.gradientEntries = entries[0], entries[1]
	s.counts(2) // lengths of names
	if h.definedVariables = total(s.counts(1)); h.definedVariables > lines {
		s.fail("the file has too few lines for its %d defined variables", h.definedVariables)
	}
	return h
}

// counts reads a header line, whose later numbers are optional.
func (s *scanner) counts(required int) (counts [6]int) {
	s.line()
	for k := range counts {
		if k < required || s.fields != "" {
			counts[k] = s.count()
		}
	}
	return counts
}

func (s *scanner) refuse(count int, feature string) {
	if count > 0 {
		s.fail("%s are not supported, and the model has %d", feature, count)
	}
}

func total(counts [6]int) (sum int) {
	for _, n := range counts {
		sum += n
	}
	return sum
}
