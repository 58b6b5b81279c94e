package table

import (
	"slices"
	"strings"
)

// detect samples the text with the delimiter that explains it best, and reports
// whether lines such as "1,5" leave that open.
func (t *Table) detect(from place) (best *sample, commaAmbiguous bool) {
	var bestRank []int
	samples := map[byte]*sample{}
	top := t.text[from.offset:min(len(t.text), from.offset+maxSampleBytes)]
	for _, delimiter := range []byte{'\t', ';', '|', ',', whitespace} {
		if delimiter != whitespace && strings.IndexByte(top, delimiter) < 0 {
			continue
		}
		s := t.takeSample(from, delimiter)
		samples[delimiter] = s
		if rank := t.rank(s); (delimiter == whitespace || s.divides()) && slices.Compare(rank, bestRank) > 0 {
			best, bestRank = s, rank
		}
	}
	pairs, single := samples[','], samples[whitespace]
	if pairs == nil || pairs.width != 2 || single.width != 1 || single.covered != pairs.covered || best != pairs && best != single {
		return best, false
	}
	if t.options.Decimal == "." {
		return pairs, false
	}
	return best, t.options.Decimal == "" && !t.hasFittingNames(pairs)
}

// rank lists the evidence for a sample's delimiter, the weightiest first.
func (t *Table) rank(s *sample) []int {
	named, ragged := t.hasFittingNames(s), s.raggedRows()
	return []int{
		min(1, s.covered),
		// A few torn cells may be lists in a column of text.
		oneIf(s.torn*4 <= s.covered),
		oneIf(s.delimiter != ',' || t.options.Decimal != ","),
		oneIf(named),
		// White space would also find numbers inside labels such as "Run 7".
		oneIf(s.delimiter != whitespace && named || s.delimiter == '\t' && ragged == 0),
		s.covered,
		-ragged,
	}
}

func (s *sample) raggedRows() (count int) {
	for _, r := range s.rows {
		count += oneIf(r.numbers > 0 && len(r.cells) != len(s.rows[s.first].cells))
	}
	return count
}

// divides reports whether the delimiter occurs in the rows of numbers.
func (s *sample) divides() bool {
	return s.first < 0 || s.width > 1 || len(s.rows[s.first].cells) > 1
}

func (t *Table) hasFittingNames(s *sample) bool {
	if t.options.Names != nil {
		return len(t.options.Names) == s.width
	}
	headers, _ := s.preamble()
	return slices.ContainsFunc(headers, func(r row) bool {
		return !r.comment && (s.delimiter != whitespace || !strings.ContainsAny(withoutUnit(r.text), ",;|"))
	})
}
