package summary

import (
	"fmt"
	"math"
	"strings"
)

const (
	// maxColumns is the most variables of a point that share one line.
	maxColumns = 6
	// rootDigits keeps a line of maxColumns values within 100 cells.
	rootDigits = 8
	// maxSides is the most sides of an undecided region that are shown.
	maxSides = 3
)

// roots lists a root on each line or, if they are few and long, in each column.
func (p *page) roots() {
	if len(p.Variables) <= maxColumns || len(p.Roots) > maxColumns {
		p.table(append([]string{"root"}, p.pointHeader()...), len(p.Roots), "root", func(i int) []string {
			row := []string{fmt.Sprint(i + 1)}
			for j := range min(len(p.Variables), maxColumns) {
				row = append(row, p.rootValue(i, j))
			}
			return row
		})
		return
	}
	header := []string{"variable"}
	for i := range p.Roots {
		header = append(header, fmt.Sprintf(" root %d", i+1))
	}
	p.table(header, len(p.Variables), "variable", func(j int) []string {
		row := []string{p.Variables[j]}
		for i := range p.Roots {
			row = append(row, p.rootValue(i, j))
		}
		return row
	})
}

// rootValue prints only digits that the root's box vouches for.
func (p *page) rootValue(i, j int) string {
	root := p.Roots[i]
	lower, upper := root.Lower[j], root.Upper[j]
	if lower <= 0 && 0 <= upper {
		return " 0"
	}
	vouched := math.Log10(math.Abs(root.X[j]) / (upper - lower))
	return signed(root.X[j], int(min(max(vouched, 1), rootDigits)))
}

func (p *page) pointHeader() []string {
	var header []string
	for _, name := range p.Variables[:min(len(p.Variables), maxColumns)] {
		header = append(header, " "+name)
	}
	if hidden := len(p.Variables) - maxColumns; hidden > 0 {
		header = append(header, fmt.Sprintf("(%d more in --json)", hidden))
	}
	return header
}

func (p *page) pointCells(x []float64) []string {
	var cells []string
	for _, value := range x[:min(len(x), maxColumns)] {
		cells = append(cells, signed(value, rootDigits))
	}
	return cells
}

func (p *page) undecided() {
	if len(p.Undecided) == 0 {
		return
	}
	p.table([]string{"undecided", "region", "reason"}, len(p.Undecided), "region", func(i int) []string {
		region := p.Undecided[i]
		var sides []string
		for j := range min(len(region.Lower), len(region.Upper), len(p.Variables), maxSides) {
			digits := digitsToTell(region.Lower[j], region.Upper[j])
			sides = append(sides, fmt.Sprintf("%s in [%s, %s]", p.Variables[j], number(region.Lower[j], digits), number(region.Upper[j], digits)))
		}
		if len(p.Variables) > maxSides {
			sides = append(sides, "...")
		}
		return []string{fmt.Sprint(i + 1), strings.Join(sides, ", "), region.Reason}
	})
}
