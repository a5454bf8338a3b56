package beam

import (
	"math"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// Grid evaluates field patterns on rectangular grids. It holds scratch memory.
type Grid struct{ alongX, alongY, mixed linalg.Matrix }

// Field sets dst[i][j] to G at (x[j], y[i]). That is one small matrix product, because
//
//	L_n(s + t) = sum over k of L_k^(-1/2)(s) L_(n-k)^(-1/2)(t).
func (g *Grid) Field(dst linalg.Matrix, b *Round, x, y []float64) {
	b.alongAxis(&g.alongX, x)
	b.alongAxis(&g.alongY, y)
	g.mixed.Resize(len(b.field), len(x))
	for k := range b.field { // row k is the sum over l of c_(k+l) times row l
		rest := len(b.field) - k
		linalg.Mul(g.mixed.Slice(k, k+1, 0, len(x)), 1, linalg.View(1, rest, b.field[k:]), g.alongX.Slice(0, rest, 0, len(x)), 0)
	}
	linalg.MulTN(dst, 1, g.alongY, g.mixed, 0)
}

// alongAxis sets table[k][i] to exp(-t/2) L_k^(-1/2)(t), at t = x[i]^2/(2 scale^2).
func (b *Round) alongAxis(table *linalg.Matrix, x []float64) {
	table.Resize(len(b.field), len(x))
	factor := 1 / (2 * b.scale * b.scale)
	for i, x := range x {
		table.Data[i] = math.Exp(-factor * x * x / 2)
	}
	for k := range table.Rows - 1 {
		next, here, before, n := table.Row(k+1), table.Row(k), table.Row(max(k-1, 0)), float64(k)
		up, back := 1/(n+1), max(n-0.5, 0)
		for i, x := range x {
			next[i] = up * ((2*n+0.5-factor*x*x)*here[i] - back*before[i])
		}
	}
}
