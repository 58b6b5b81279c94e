package chart

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// texts checks that svg is well formed and all of its coordinates are numbers,
// and returns what it writes.
func texts(t *testing.T, svg string) []string {
	t.Helper()
	var root struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &root); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("%v in %.3000s", err, svg)
	}
	return root.Texts
}

func TestTicks(t *testing.T) {
	for _, test := range []struct {
		axis Axis
		want string
	}{
		{Axis{Include: []float64{-1, 2}}, "−1 −0.5 0 0.5 1 1.5 2 x"},
		{Axis{Include: []float64{1, 3}, Whole: true}, "1 2 3 x"},
		{Axis{Include: []float64{0, 3e-21}}, "0 5e−22 1e−21 1.5e−21 2e−21 2.5e−21 3e−21 x"},
		{Axis{Include: []float64{1e9, 1e9 + 4}}, "0 0.5 1 1.5 2 2.5 3 3.5 4 x − 1000000000"},
		{Axis{Include: []float64{1, 50}, Log: true}, "1 2 5 10 20 50 x"},
		{Axis{Include: []float64{0, 1e-6, 1e6}, Log: true}, "1e−6 0.0001 0.01 1 100 10000 1e6 x"},
		{Axis{Names: []string{"a", "b"}}, "a b x"},
	} {
		test.axis.Label = "x"
		s := newScale(test.axis, nil, 0, width)
		var got []string
		for _, tick := range s.ticks(horizontalTicks) {
			got = append(got, tick.text)
		}
		if got := strings.Join(append(got, s.title()), " "); got != test.want {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}

func TestAnyNumbersGiveAChart(t *testing.T) {
	awkward := []float64{0, 1, -1, math.Nextafter(1, 2), 1 + 1e-11, 5e-324, 1e-300, 1e300, -1e300, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		n := random.IntN(4)
		draw := func() []float64 {
			values := make([]float64, n)
			for i := range values {
				values[i] = awkward[random.IntN(len(awkward))]
			}
			return values
		}
		series := Series{Name: "s", Mark: Mark(random.IntN(int(Boxes) + 1)), X: draw(), Y: draw(), X2: draw(), Y2: draw(), Low: draw(), High: draw()}
		texts(t, Chart{X: Axis{Log: random.IntN(2) == 0}, Y: Axis{Whole: random.IntN(2) == 0}, Series: []Series{series}}.SVG())
		if v := draw(); n == 3 {
			texts(t, "<g>"+Gauge{Value: v[0], Lower: v[1], Upper: v[2]}.SVG()+"</g>")
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `"><script>&`
	got := texts(t, Chart{Title: name + "\x01", X: Axis{Label: name, Names: []string{name}}, Y: Axis{Label: name}, Series: []Series{{Name: name, X: []float64{1}, Y: []float64{1}}}}.SVG())
	if got = slices.DeleteFunc(got, func(text string) bool { return text != name }); len(got) != 4 {
		t.Errorf("the name is written %d times, not 4", len(got))
	}
}

func TestThinningKeepsOutliers(t *testing.T) {
	const n, outlier = 200_000, 123_457
	random, s := rand.New(rand.NewPCG(3, 4)), Series{X: make([]float64, n), Y: make([]float64, n)}
	for i := range n {
		s.X[i], s.Y[i] = float64(i), random.NormFloat64()
	}
	s.Y[outlier] = 9
	x := newScale(Axis{}, [][]float64{s.X}, marginLeft, width-marginRight)
	y := newScale(Axis{}, [][]float64{s.Y}, marginTop+defaultHeight, marginTop)
	for _, s.Mark = range []Mark{Dots, Line} {
		svg := Chart{Series: []Series{s}}.SVG()
		if kept := strings.Contains(svg, fmt.Sprintf("%.1f %.1f", x.place(outlier), y.place(9))); !kept || len(svg) > 16*MaxDots {
			t.Errorf("mark %d: %d bytes, outlier kept: %v", s.Mark, len(svg), kept)
		}
	}
}

func TestLinesBreakAndStep(t *testing.T) {
	c := &canvas{x: &scale{hi: 1, to: 1}, y: &scale{hi: 1, to: 1}}
	s := Series{X: []float64{1, 2, 3, 4, 5}, Y: []float64{1, 3, math.NaN(), 2, 4}}
	for mark, want := range map[Mark]string{Line: "M1.0 1.0L2.0 3.0M4.0 2.0L5.0 4.0", Steps: "M1.0 1.0H2.0V3.0M4.0 2.0H5.0V4.0"} {
		if s.Mark = mark; c.line(s) != want {
			t.Errorf("got %s, want %s", c.line(s), want)
		}
	}
}
