package chart

import (
	"math"
	"strconv"
	"strings"
)

const (
	horizontalTicks = 9
	verticalTickGap = 28
	// padding is the part of the data's range that is added at each end.
	padding = 0.04
	// largest and smallest keep ranges and their steps clear of overflow and underflow.
	largest, smallest = 1e300, 1e-300
	// narrowest is the least range, relative to its values, that rounding lets one draw.
	narrowest = 1e-12
	// longestTick is the most characters that fit beside the vertical axis.
	longestTick = 8
)

// An Axis says how one coordinate is laid out. Its range covers the data.
type Axis struct {
	Label string
	Log   bool
	// Whole keeps the ticks at integers.
	Whole bool
	// Names, if any, label the places 1, 2, ... in place of numbers.
	Names []string
	// Include lists values that the range must also cover.
	Include []float64
}

// A scale maps values from lo to hi, which are logarithms on a logarithmic axis,
// to the canvas.
type scale struct {
	Axis
	lo, hi, from, to float64
	// origin is taken from every tick's value, where they would be too long to write.
	origin float64
}

func newScale(axis Axis, data [][]float64, from, to float64) *scale {
	s := &scale{Axis: axis, lo: math.Inf(1), hi: math.Inf(-1), from: from, to: to}
	if len(axis.Names) > 0 {
		s.lo, s.hi, s.Whole = 0.5, float64(len(axis.Names))+0.5, true
		return s
	}
	for _, values := range append(data, axis.Include) {
		for _, value := range values {
			if v := s.transform(value); math.Abs(v) <= largest {
				s.lo, s.hi = min(s.lo, v), max(s.hi, v)
			}
		}
	}
	if s.lo > s.hi {
		s.lo, s.hi = 0, 1
	}
	margin := padding * (s.hi - s.lo)
	if size := max(-s.lo, s.hi); s.hi-s.lo <= max(narrowest*size, smallest) {
		if margin = size / 10; size < smallest || axis.Log || axis.Whole {
			margin = max(margin, 1)
		}
	}
	s.lo, s.hi = s.lo-margin, s.hi+margin
	return s
}

func (s *scale) transform(value float64) float64 {
	if s.Log {
		return math.Log10(value)
	}
	return value
}

// place returns where a value falls on the canvas; NaN if it has no place.
func (s *scale) place(value float64) float64 {
	v := s.transform(value)
	if !(math.Abs(v) <= largest) {
		return math.NaN()
	}
	return s.from + (v-s.lo)/(s.hi-s.lo)*(s.to-s.from)
}

// placeWithin is like place, but puts what lies past an end, infinities too, at that end.
func (s *scale) placeWithin(value float64) float64 {
	if s.Log {
		value = max(value, 0)
	}
	return s.from + (min(max(s.transform(value), s.lo), s.hi)-s.lo)/(s.hi-s.lo)*(s.to-s.from)
}

// title returns the axis's label, once its ticks are chosen.
func (s *scale) title() string {
	switch origin := strconv.FormatFloat(math.Abs(s.origin), 'g', 14, 64); {
	case s.origin > 0:
		return s.Label + " − " + origin
	case s.origin < 0:
		return s.Label + " + " + origin
	}
	return s.Label
}

type tick struct {
	at   float64
	text string
}

// ticks returns at most about count ticks at round values.
func (s *scale) ticks(count int) []tick {
	if len(s.Names) > 0 {
		return s.namedTicks()
	}
	if s.Log && s.hi-s.lo >= 1 {
		return s.decadeTicks(count)
	}
	lo, hi := s.lo, s.hi
	if s.Log {
		lo, hi = math.Pow(10, lo), math.Pow(10, hi)
	}
	step := roundStep((hi - lo) / float64(count))
	if s.Whole {
		step = max(step, 1)
	}
	first := math.Ceil(lo / step)
	if max(-lo, hi)/step > math.Pow10(longestTick-3) {
		s.origin = first * step
	}
	var ticks []tick
	for k := 0.0; k <= float64(count) && (first+k)*step <= hi; k++ {
		shown := (first + k) * step
		if s.origin != 0 {
			shown = k * step
		}
		ticks = append(ticks, tick{s.placeWithin((first + k) * step), tickText(shown)})
	}
	return ticks
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that reaches least.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range [...]float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

func (s *scale) decadeTicks(count int) (ticks []tick) {
	factors := []float64{1}
	if 3*(s.hi-s.lo) <= float64(count) {
		factors = []float64{1, 2, 5}
	}
	stride := math.Ceil((s.hi - s.lo) / float64(count))
	for decade := math.Floor(s.lo/stride) * stride; decade <= s.hi; decade += stride {
		for _, factor := range factors {
			value := factor * math.Pow10(int(decade))
			if v := math.Log10(value); v >= s.lo && v <= s.hi {
				ticks = append(ticks, tick{s.placeWithin(value), tickText(value)})
			}
		}
	}
	return ticks
}

func (s *scale) namedTicks() (ticks []tick) {
	const leastGap = 44
	gap := math.Abs(s.to-s.from) / float64(len(s.Names))
	stride := int(math.Ceil(leastGap / gap))
	for i := 0; i < len(s.Names); i += stride {
		ticks = append(ticks, tick{s.place(float64(i + 1)), shorten(s.Names[i], int(gap*float64(stride)/letterWidth))})
	}
	return ticks
}

func tickText(value float64) string {
	if value == 0 {
		return "0"
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace(strconv.FormatFloat(value, 'g', 6, 64))
}
