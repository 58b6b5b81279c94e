package expr

import (
	"math/rand/v2"
	"testing"
)

func TestNodeIndexAgreesWithAMap(t *testing.T) {
	random, want := rand.New(rand.NewPCG(1, 2)), map[Node]ID{}
	var index nodeIndex
	for i := range ID(50_000) {
		n := Node{Op(random.IntN(int(opCount))), ID(random.IntN(40)), ID(random.IntN(40) - 1)}
		wantID, wantOK := want[n]
		if id, ok := index.get(n); id != wantID || ok != wantOK {
			t.Fatalf("%v: got %d, %v; want %d, %v", n, id, ok, wantID, wantOK)
		}
		index.set(n, i)
		want[n] = i
	}
}
