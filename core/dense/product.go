package dense

import (
	"context"
	"sync"
)

// A product is computed in tiles of C that fill the vector registers. B is copied
// into panels one tile wide, a block at a time, sized to stay in the second-level
// cache while the rows of A pass over it.
const (
	tileRows     = 4
	tileColumns  = 12
	blockDepth   = 256
	blockColumns = 8 * tileColumns
	// taskRows is large enough to repay the copying, and small enough to share out.
	taskRows = 128 * tileRows
)

type block [blockDepth * blockColumns]float64

var blocks = sync.Pool{New: func() any { return new(block) }}

// MulAdd adds alpha·A·B to C, which overlaps neither. If ctx ends it returns
// ctx's error and leaves C unfinished.
func MulAdd(ctx context.Context, c Matrix, alpha float64, a, b Matrix, threads int) error {
	return product{c: c, alpha: alpha, a: a, b: b}.add(ctx, threads)
}

// Gram returns A·Aᵀ, the inner products of A's rows, or ctx's error.
func Gram(ctx context.Context, a Matrix, threads int) (Matrix, error) {
	g := New(a.Rows, a.Rows)
	err := product{c: g, alpha: 1, a: a, b: a, transposed: true, lower: true}.add(ctx, threads)
	// The product has filled the lower triangle, and whole squares on the diagonal.
	for left := 0; left < g.Rows && err == nil; left += blockColumns {
		right := min(left+blockColumns, g.Rows)
		transpose(g.Slice(left, right, right, g.Rows), 1, g.Slice(right, g.Rows, left, right))
	}
	return g, err
}

// A product is C += alpha·A·B.
type product struct {
	c, a, b Matrix
	alpha   float64
	// transposed says that b holds Bᵀ, and lower that C is not wanted above
	// the squares of side blockColumns on its diagonal.
	transposed, lower bool
}

// add gives each entry of C to one task, which sums it in a fixed order.
func (p product) add(ctx context.Context, threads int) error {
	depth, columns := p.b.Rows, p.b.Columns
	if p.transposed {
		depth, columns = columns, depth
	}
	if p.a.Rows != p.c.Rows || p.a.Columns != depth || p.c.Columns != columns {
		panic("dense: the shapes of a product do not agree")
	}
	threads = threadsFor(threads, p.c.Rows*columns*depth)
	height := min(taskRows, tileRows*ceilDiv(max(p.c.Rows, 1), tileRows*threads))
	bands := ceilDiv(p.c.Rows, height)
	parallel(threads, bands*ceilDiv(columns, blockColumns), func(task int) {
		top, left := task%bands*height, task/bands*blockColumns
		bottom, right := min(top+height, p.c.Rows), min(left+blockColumns, columns)
		if p.lower {
			top = max(top, left)
		}
		packed := blocks.Get().(*block)
		defer blocks.Put(packed)
		for k := 0; k < depth && top < bottom && ctx.Err() == nil; k += blockDepth {
			end := min(k+blockDepth, depth)
			p.pack(packed[:], k, end, left, right)
			addBlock(p.c.Slice(top, bottom, left, right), p.a.Slice(top, bottom, k, end), packed[:])
		}
	})
	return ctx.Err()
}

// pack copies alpha times rows [top, bottom) and columns [left, right) of B into
// panels, padding the last with zeros.
func (p product) pack(packed []float64, top, bottom, left, right int) {
	size := (bottom - top) * tileColumns
	for ; left < right; left, packed = left+tileColumns, packed[size:] {
		width := min(tileColumns, right-left)
		panel := packed[:size]
		if width < tileColumns {
			clear(panel)
		}
		if p.transposed {
			transpose(Of(bottom-top, tileColumns, panel), p.alpha, p.b.Slice(left, left+width, top, bottom))
			continue
		}
		for k := top; k < bottom; k++ {
			row := panel[(k-top)*tileColumns:][:width]
			for j, v := range p.b.Data[k*p.b.Stride+left:][:width] {
				row[j] = p.alpha * v
			}
		}
	}
}

// addBlock adds A times a packed block to C.
func addBlock(c, a Matrix, packed []float64) {
	depth := a.Columns
	for i := 0; i < c.Rows; i += tileRows {
		for j := 0; j < c.Columns; j += tileColumns {
			panel := packed[j*depth:]
			if i+tileRows <= c.Rows && j+tileColumns <= c.Columns {
				tileKernel(depth, a.Data[i*a.Stride:], a.Stride, panel, c.Data[i*c.Stride+j:], c.Stride)
				continue
			}
			bottom := min(i+tileRows, c.Rows)
			addEdge(c.Slice(i, bottom, j, min(j+tileColumns, c.Columns)), a.Slice(i, bottom, 0, depth), panel)
		}
	}
}

// addEdge is the kernel for a C that is smaller than a tile.
func addEdge(c, a Matrix, panel []float64) {
	var tile [tileRows * tileColumns]float64
	if c.Rows == tileRows {
		tileKernel(a.Columns, a.Data, a.Stride, panel, tile[:], tileColumns)
	} else {
		// A stride of zero repeats one row of A.
		for i := range c.Rows {
			var repeated [tileRows * tileColumns]float64
			tileKernel(a.Columns, a.Row(i), 0, panel, repeated[:], tileColumns)
			copy(tile[i*tileColumns:], repeated[:tileColumns])
		}
	}
	for i := range c.Rows {
		row := c.Row(i)
		for j := range row {
			row[j] += tile[i*tileColumns+j]
		}
	}
}

// tileGo adds tileRows rows of A times a panel to a tile of C.
func tileGo(depth int, a []float64, aStride int, panel, c []float64, cStride int) {
	for i := 0; i < tileRows; i += 2 {
		upper, lower := a[i*aStride:][:depth], a[(i+1)*aStride:][:depth]
		for j := 0; j < tileColumns; j += 4 {
			var u0, u1, u2, u3, l0, l1, l2, l3 float64
			for k, u := range upper {
				b, l := (*[4]float64)(panel[k*tileColumns+j:]), lower[k]
				u0, u1, u2, u3 = u0+u*b[0], u1+u*b[1], u2+u*b[2], u3+u*b[3]
				l0, l1, l2, l3 = l0+l*b[0], l1+l*b[1], l2+l*b[2], l3+l*b[3]
			}
			x, y := (*[4]float64)(c[i*cStride+j:]), (*[4]float64)(c[(i+1)*cStride+j:])
			x[0], x[1], x[2], x[3] = x[0]+u0, x[1]+u1, x[2]+u2, x[3]+u3
			y[0], y[1], y[2], y[3] = y[0]+l0, y[1]+l1, y[2]+l2, y[3]+l3
		}
	}
}
