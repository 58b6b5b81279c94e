package nlp

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/dense"
	"gonum.org/v1/gonum/floats"
)

// A Start says where and how a search of the model begins. Its zero value works.
type Start struct {
	// Y is a point that keeps the rows; nil means 0.
	Y []float64
	// Holds are conditions that lie on their bounds at Y.
	Holds []Hold
	// Escape follows negative curvature even where there is no slope.
	Escape bool
}

// search is a primal active-set method for a quadratic that may be indefinite.
// Every move lowers the objective.
type search struct {
	*Quadratic
	y       []float64
	columns []column
	held    []bool
	// gradient is that of the objective at y, and doubt bounds its error.
	gradient, doubt []float64
	allDoubt        float64
	// stalls counts the moves of length 0 in a row.
	stalls, pivots int

	direction, product, rates []float64
	support                   []int
}

// Minimize descends to a local minimum of the model.
func (q *Quadratic) Minimize(start Start) *Step {
	s := q.newSearch(start)
	for k := range s.columns {
		if c := &s.columns[k]; c.role == loose && q.site.Err() == nil {
			s.adopt(c, s.conjugated(s.direction, c.v))
		}
	}
	// Each row is seldom held more than once or twice.
	for range 200 + 20*len(s.y) + 4*len(q.Rows) {
		if q.site.Err() != nil {
			break
		}
		if s.newton() {
			continue
		}
		if c := s.price(); c != nil {
			s.open(c)
		} else if !start.Escape || !s.escape() {
			return s.step(true)
		}
	}
	return s.step(false)
}

func (q *Quadratic) newSearch(start Start) *search {
	n := len(q.Slope)
	vector := func() []float64 { return make([]float64, n) }
	s := &search{
		Quadratic: q, y: vector(), columns: make([]column, n), held: make([]bool, len(q.Rows)),
		gradient: vector(), doubt: vector(), direction: vector(), product: vector(), rates: vector(),
	}
	copy(s.y, start.Y)
	for j := range s.columns {
		s.columns[j].v = vector()
		s.columns[j].v[j] = 1
	}
	sides := make(map[int]bool, len(start.Holds))
	for _, hold := range start.Holds {
		sides[hold.Condition] = hold.Upper
	}
	for index, row := range q.Rows {
		if upper, given := sides[row.Condition]; (given || row.Lower == row.Upper) && q.site.Err() == nil {
			s.hold(index, upper)
		}
	}
	s.arrive()
	return s
}

// arrive brings the gradient up to date with y.
func (s *search) arrive() {
	for j, row := range s.curvature {
		sum, terms := s.Slope[j], 0.0
		for at, k := range row.Index {
			term := row.Value[at] * s.y[k]
			sum, terms = sum+term, terms+math.Abs(term)
		}
		s.gradient[j], s.doubt[j] = sum, s.noise[j]+slopeError*terms
		s.columns[j].spent = false
	}
	s.allDoubt = floats.Sum(s.doubt)
}

// slopeAlong returns the objective's slope along v, or 0 if that is within its error.
func (s *search) slopeAlong(v []float64) float64 {
	slope := dense.Dot(v, s.gradient)
	if slope == 0 || math.Abs(slope) > s.allDoubt*dense.Norm(v) {
		return slope
	}
	noise := 0.0
	for j, vj := range v {
		noise += math.Abs(vj) * s.doubt[j]
	}
	if math.Abs(slope) > noise {
		return slope
	}
	return 0
}

// adopt makes c the conjugate column along direction, if that curves upward.
func (s *search) adopt(c *column, curvature float64) bool {
	if curvature > 0 {
		floats.ScaleTo(c.v, 1/math.Sqrt(curvature), s.direction)
		c.role = conjugate
	}
	return curvature > 0
}

// newton moves towards the minimum over the conjugate columns Z, by −ZZᵀg. It
// reports whether a row got in the way.
func (s *search) newton() bool {
	clear(s.direction)
	for _, c := range s.columns {
		if c.role != conjugate {
			continue
		}
		if slope := s.slopeAlong(c.v); slope != 0 {
			dense.Axpy(-slope, c.v, s.direction)
		}
	}
	if dense.MaxAbs(s.direction) == 0 {
		return false
	}
	return s.advance(s.firstBlock(1))
}

// price returns the loose column, or the edge off a bound, along which the
// objective falls fastest. After many stalls it follows Bland's rule, against cycling.
func (s *search) price() (choice *column) {
	best := math.Inf(-1)
	for k := range s.columns {
		c := &s.columns[k]
		if c.role == conjugate || c.spent || !s.allows(c, 1) && !s.allows(c, -1) {
			continue
		}
		slope := s.slopeAlong(c.v)
		if slope == 0 || !s.allows(c, -slope) {
			continue
		}
		score := math.Abs(slope) / dense.Norm(c.v)
		if s.cycling() && c.role == edge {
			score = -float64(c.row)
		}
		if score > best {
			choice, best = c, score
		}
	}
	return choice
}

func (s *search) cycling() bool { return s.stalls > len(s.y)+8 }

// allows reports whether a move of the given sign along c keeps the held rows.
func (s *search) allows(c *column, sign float64) bool {
	if c.role != edge {
		return true
	}
	row := &s.Rows[c.row]
	return row.Lower != row.Upper && c.upper == (sign < 0)
}

// open lets the search use c: as a conjugate column if it curves upward, and else
// by following it down to the first row in the way.
func (s *search) open(c *column) {
	curvature := s.conjugated(s.direction, c.v)
	slope := s.slopeAlong(s.direction)
	if slope == 0 || !s.allows(c, -slope) {
		c.spent = true
		return
	}
	s.release(c)
	if !s.adopt(c, curvature) {
		floats.ScaleTo(c.v, -math.Copysign(1/dense.MaxAbs(s.direction), slope), s.direction)
		copy(s.direction, c.v)
		s.advance(s.firstBlock(math.Inf(1)))
	}
}

func (s *search) release(c *column) {
	if c.role == edge {
		s.held[c.row], c.role = false, loose
	}
}

// escape follows a column that has no slope but curves downward, if there is one.
func (s *search) escape() bool {
	const worthwhile = 1e-6 // the least part of a move limit that counts as a move
	for k := range s.columns {
		c := &s.columns[k]
		if c.role == conjugate {
			continue
		}
		if !s.allows(c, 1) && !s.allows(c, -1) || s.slopeAlong(c.v) != 0 {
			continue
		}
		curvature := s.conjugated(s.direction, c.v)
		if curvature >= 0 {
			continue
		}
		was := *c
		s.release(c)
		for _, sign := range [...]float64{1, -1} {
			block := s.firstBlock(math.Inf(1))
			length := dense.MaxAbs(s.direction)
			if s.allows(&was, sign) && block.distance*length > worthwhile && -curvature*block.distance/2 > s.slopeAlong(s.direction)+s.allDoubt*length {
				floats.ScaleTo(c.v, 1/length, s.direction)
				s.advance(block)
				return true
			}
			dense.Scale(-1, s.direction)
		}
		if *c = was; c.role == edge {
			s.held[c.row] = true
		}
	}
	return false
}

// A block is the first row that a move meets, or row −1 if it meets none.
type block struct {
	row      int
	upper    bool
	distance float64
}

// firstBlock is the ratio test along direction, up to the given distance. Of rows
// met at once it takes the steepest, which makes the best pivot.
func (s *search) firstBlock(distance float64) block {
	first, steepest := block{row: -1, distance: distance}, 0.0
	length := dense.MaxAbs(s.direction)
	for index := range s.Rows {
		if s.held[index] {
			continue
		}
		row := &s.Rows[index]
		rate := s.moves(row, s.direction, length)
		if rate == 0 {
			continue
		}
		value := row.Dot(s.y)
		slack := value - row.Lower
		if rate > 0 {
			slack = row.Upper - value
		}
		if slack <= cancelled*math.Abs(value) {
			slack = 0
		}
		reach := slack / math.Abs(rate)
		if reach < first.distance || reach == first.distance && math.Abs(rate) > steepest && !s.cycling() {
			first, steepest = block{index, rate > 0, reach}, math.Abs(rate)
		}
	}
	return first
}

// advance moves along direction as far as the block, holds it, and reports whether
// there was one.
func (s *search) advance(b block) bool {
	if s.stalls++; b.distance > 0 && finite(b.distance) {
		s.stalls = 0
		dense.Axpy(b.distance, s.direction, s.y)
	}
	if b.row >= 0 {
		s.hold(b.row, b.upper)
	}
	s.arrive()
	return b.row >= 0
}
