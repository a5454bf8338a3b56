package beam

import (
	"math"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// Grid evaluates beams on rectangular grids. That is one small matrix product, because
//
//	L_n(s + t) = sum over k of L_k^(-1/2)(s) L_(n-k)^(-1/2)(t).
//
// It holds scratch memory.
type Grid struct {
	alongX, alongY, mixed linalg.Matrix
	series                []float64
}

// Field sets dst[i][j] to the beam's Field at (x[j], y[i]).
func (g *Grid) Field(dst linalg.Matrix, b *Round, x, y []float64) {
	g.laguerre(dst, b.field, 1/(2*b.scale*b.scale), x, y)
}

// Transform sets dst[i][j] to the beam's Transform at (u[j], v[i]).
func (g *Grid) Transform(dst linalg.Matrix, b *Round, u, v []float64) {
	area := 2 * math.Pi * b.scale * b.scale
	g.series = g.series[:0]
	for n, c := range b.power {
		g.series = append(g.series, float64(1-2*(n%2))*area*c)
	}
	g.laguerre(dst, g.series, 2*math.Pi*area, u, v)
}

// laguerre sets dst[i][j] to exp(-t/2) sum_n c[n] L_n(t), at t = factor (x[j]^2 + y[i]^2).
func (g *Grid) laguerre(dst linalg.Matrix, c []float64, factor float64, x, y []float64) {
	alongAxis(&g.alongX, len(c), factor, x)
	alongAxis(&g.alongY, len(c), factor, y)
	g.mixed.Resize(len(c), len(x))
	for k := range c { // row k is the sum over l of c[k+l] times row l
		linalg.Mul(g.mixed.Slice(k, k+1, 0, len(x)), 1, linalg.View(1, len(c)-k, c[k:]), g.alongX.Slice(0, len(c)-k, 0, len(x)), 0)
	}
	linalg.MulTN(dst, 1, g.alongY, g.mixed, 0)
}

// alongAxis sets table[k][i] to exp(-t/2) L_k^(-1/2)(t), at t = factor x[i]^2.
func alongAxis(table *linalg.Matrix, terms int, factor float64, x []float64) {
	table.Resize(terms, len(x))
	for i, x := range x {
		table.Data[i] = math.Exp(-factor * x * x / 2)
	}
	for k := range terms - 1 {
		next, here, before, n := table.Row(k+1), table.Row(k), table.Row(max(k-1, 0)), float64(k)
		up, back := 1/(n+1), max(n-0.5, 0)
		for i, x := range x {
			next[i] = up * ((2*n+0.5-factor*x*x)*here[i] - back*before[i])
		}
	}
}
