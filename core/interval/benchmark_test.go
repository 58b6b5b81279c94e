package interval

import "testing"

// The benchmarks spell out their calls, since a call through a function value
// would cost more than the cheaper operations.

var (
	benchArgs = func() (args [256]Interval) {
		s := newSource()
		for i := range args {
			x := s.between(-1, 2)
			args[i] = Interval{x, x + s.Float64()}
		}
		return args
	}()
	sink Interval
)

func first(i int) Interval  { return benchArgs[uint8(i)] }
func second(i int) Interval { return benchArgs[uint8(i+1)] }

func BenchmarkAdd(b *testing.B) {
	for i := range b.N {
		sink = first(i).Add(second(i))
	}
}

func BenchmarkScale(b *testing.B) {
	for i := range b.N {
		sink = first(i).Scale(second(i).Lo)
	}
}

func BenchmarkMul(b *testing.B) {
	for i := range b.N {
		sink = first(i).Mul(second(i))
	}
}

func BenchmarkDiv(b *testing.B) {
	for i := range b.N {
		sink = first(i).Div(second(i))
	}
}

func BenchmarkSqr(b *testing.B) {
	for i := range b.N {
		sink = first(i).Sqr()
	}
}

func BenchmarkCube(b *testing.B) {
	for i := range b.N {
		sink = first(i).PowInt(3)
	}
}

func BenchmarkCubeRev(b *testing.B) {
	for i := range b.N {
		sink = PowIntRev(first(i), second(i), 3)
	}
}

func BenchmarkPow(b *testing.B) {
	for i := range b.N {
		sink = first(i).Pow(second(i))
	}
}

func BenchmarkExp(b *testing.B) {
	for i := range b.N {
		sink = first(i).Exp()
	}
}

func BenchmarkLog(b *testing.B) {
	for i := range b.N {
		sink = first(i).Log()
	}
}

func BenchmarkSin(b *testing.B) {
	for i := range b.N {
		sink = first(i).Sin()
	}
}

func BenchmarkSinRev(b *testing.B) {
	for i := range b.N {
		sink = SinRev(first(i), second(i))
	}
}
