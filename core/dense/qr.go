package dense

import (
	"context"
	"math"
)

// panelWidth is the number of reflections that are applied together, as products.
const panelWidth = 3 * tileColumns

// QR returns the upper triangular R of A = QR, by Householder's reflections and
// without pivoting, and the determinant of Q, which is 1 or −1. It takes Aᵀ, so
// each row of columns is a column of A, and overwrites it. For an m × n matrix A,
// R is min(m, n) × n; append b to the columns to get Qᵀb. The error is ctx's.
func QR(ctx context.Context, columns Matrix, threads int) (r Matrix, sign float64, err error) {
	n, m := columns.Rows, columns.Columns
	r, sign = New(min(m, n), n), 1
	var taus [panelWidth]float64
	for start := 0; start < r.Rows; start += panelWidth {
		end := min(start+panelWidth, r.Rows)
		panel, tau := columns.Slice(start, end, start, m), taus[:end-start]
		for i := range tau {
			if err := ctx.Err(); err != nil {
				return r, sign, err
			}
			r.Row(start + i)[start+i], tau[i] = reflect(panel.Slice(i, panel.Rows, i, panel.Columns))
			if tau[i] != 0 {
				sign = -sign
			}
			for j := i + 1; j < panel.Rows; j++ {
				r.Row(start + i)[start+j], panel.Row(j)[i] = panel.Row(j)[i], 0
			}
		}
		if err := applyPanel(ctx, panel, tau, columns.Slice(end, n, start, m), threads); err != nil {
			return r, sign, err
		}
		transpose(r.Slice(start, end, end, n), 1, columns.Slice(end, n, start, end))
	}
	return r, sign, nil
}

// reflect finds the H = I − τvvᵀ, with v₀ = 1, that takes the first row of rows to
// (β, 0, …, 0). It stores v in that row and applies H to the others.
func reflect(rows Matrix) (beta, tau float64) {
	v := rows.Row(0)
	head, tail := v[0], Norm(v[1:])
	v[0] = 1
	// Below this, v would be made of subnormal numbers, too coarse to keep H orthogonal.
	const leastLength = 0x1p-1022
	length := math.Hypot(head, tail)
	if tail == 0 || length < leastLength {
		return head, 0
	}
	beta = -math.Copysign(length, head)
	tau = (beta - head) / beta
	Scale(1/(head-beta), v[1:])
	for j := 1; j < rows.Rows; j++ {
		Axpy(-tau*Dot(v, rows.Row(j)), v, rows.Row(j))
	}
	return beta, tau
}

// applyPanel applies, to each row c of rest, the reflections whose vectors are
// the rows of V, in order: c −= Σwᵢvᵢ, where wᵢ = τᵢ(c·vᵢ − Σ_{l<i} w_l v_l·vᵢ).
func applyPanel(ctx context.Context, v Matrix, tau []float64, rest Matrix, threads int) error {
	if rest.Rows == 0 {
		return nil
	}
	overlaps, err := Gram(ctx, v, 1)
	if err != nil {
		return err
	}
	w := New(rest.Rows, v.Rows)
	if err := (product{c: w, alpha: 1, a: rest, b: v, transposed: true}).add(ctx, threads); err != nil {
		return err
	}
	for j := range w.Rows {
		row := w.Row(j)
		for i := range row {
			row[i] = tau[i] * (row[i] - Dot(row[:i], overlaps.Row(i)))
		}
	}
	return MulAdd(ctx, rest, -1, w, v, threads)
}

// Rank returns how many columns of A a QR factorization takes, choosing the
// longest remaining one at each step, before none is left that is longer than
// least. Like [QR], it takes Aᵀ and overwrites it.
func Rank(columns Matrix, least float64) int {
	rank := 0
	for rest := columns; rest.Rows > 0 && rest.Columns > 0; rest = rest.Slice(1, rest.Rows, 1, rest.Columns) {
		longest, length := 0, 0.0
		for j := range rest.Rows {
			if norm := Norm(rest.Row(j)); norm > length {
				longest, length = j, norm
			}
		}
		if length <= least {
			break
		}
		first, other := rest.Row(0), rest.Row(longest)
		for i := range first {
			first[i], other[i] = other[i], first[i]
		}
		reflect(rest)
		rank++
	}
	return rank
}
