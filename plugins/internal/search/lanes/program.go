package lanes

import (
	"math"

	"github.com/kaiho-opt/kaiho/core/interval"
)

// MaxPower is the greatest exponent of [Program.Power] and [Program.Root].
const MaxPower = 16

// A Program is a list of steps, each of which intersects slots with what others
// imply. Its zero value is empty.
type Program struct {
	steps []step
	// slots is one more than the greatest slot named.
	slots int32
}

// A step is read by the assembly. Its slots are offsets in bytes.
type step struct {
	code, count  int32
	target, a, b int32
	// start holds the bits of the float32 numbers 1/n and bias, for a root.
	start   [2]uint32
	numbers [4]float64
}

const (
	codeRow = iota
	codeProduct
	codeFactor
	codePower
	codeRoot
	codeExp
	codeLog
	codeMark
	codeWatch
)

func (p *Program) offset(slot int32) int32 {
	p.slots = max(p.slots, slot+1)
	return slot * slotSize
}

func (p *Program) add(code, count, target, a, b int32) *step {
	p.steps = append(p.steps, step{code: code, count: count, target: p.offset(target), a: p.offset(a), b: p.offset(b)})
	return &p.steps[len(p.steps)-1]
}

// Product narrows z by z = x·y.
func (p *Program) Product(z, x, y int32) { p.add(codeProduct, 0, z, x, y) }

// Factor narrows x by z = x·y.
func (p *Program) Factor(x, z, y int32) { p.add(codeFactor, 0, x, z, y) }

// Power narrows z by z = xⁿ, for n from 2 to [MaxPower].
func (p *Program) Power(z, x, n int32) { p.add(codePower, n, z, x, x) }

// Root narrows x by z = xⁿ, for n from 2 to [MaxPower]. Past 2, it is good to about four digits.
func (p *Program) Root(x, z, n int32) {
	// The upper half of a float64, as an integer, is nearly 2²⁰(log₂ + 1023 − 0.045).
	const logOfOne = (1023 - 0.045) * (1 << 20)
	s, inverse := p.add(codeRoot, n, x, z, z), 1/float64(n)
	s.start = [2]uint32{math.Float32bits(float32(inverse)), math.Float32bits(float32(logOfOne * (1 - inverse)))}
	s.numbers[0], s.numbers[1] = float64(n-1), interval.Up(inverse)
}

// Exp narrows z by z = eˣ, to about seven digits.
func (p *Program) Exp(z, x int32) { p.add(codeExp, 0, z, x, x) }

// Log narrows x by z = eˣ, to about 10⁻⁷.
func (p *Program) Log(x, z int32) { p.add(codeLog, 0, x, z, z) }

// Mark notes the widths of x and y in the slot memo, which holds no interval.
func (p *Program) Mark(memo, x, y int32) { p.add(codeMark, 0, memo, x, y) }

// Watch makes [Program.Run] pause, and return tag, when in some lanes x or y has less
// than the share kept of the width that memo notes.
func (p *Program) Watch(tag, memo, x, y int32, kept float64) {
	p.add(codeWatch, tag, memo, x, y).numbers[0] = kept
}

// A Term is a slot times a coefficient that is bounded and does not hold zero.
type Term struct {
	Slot        int32
	Coefficient interval.Interval
}

// Row narrows terms[from:to], which is not empty, by Σ terms ∈ bounds.
func (p *Program) Row(terms []Term, bounds interval.Interval, from, to int) {
	p.steps = append(p.steps, step{
		code: codeRow, count: int32(len(terms)), a: int32(from), b: int32(len(terms[from:to])),
		numbers: [4]float64{-bounds.Lo, bounds.Hi},
	})
	for _, t := range terms {
		// a is the half of the slot that bounds −term, and b the half that bounds the term.
		s := step{a: p.offset(t.Slot), b: p.offset(t.Slot) + slotSize/2}
		if t.Coefficient.Hi < 0 {
			s.a, s.b = s.b, s.a
		}
		c := t.Coefficient.Abs()
		s.numbers = [4]float64{c.Lo, c.Hi, interval.DivDown(1, c.Hi), interval.DivUp(1, c.Lo)}
		p.steps = append(p.steps, s)
	}
}
