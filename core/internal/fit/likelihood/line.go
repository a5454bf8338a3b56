package likelihood

import (
	"math"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// Line is the likelihood of the amplitude t of one template of low rank,
//
//	C(t) = C + t R R^T.
//
// For each independent real Gaussian vector x, with K = R^T C^-1 R and y = R^T C^-1 x,
//
//	2 ln L(t) - 2 ln L(0) = -ln det(1 + t K) + t y^T (1 + t K)^-1 y.
//
// So one factorization of C serves for every t and all data, and once K is
// tridiagonal a value costs a few operations for each column of R. It is safe for concurrent use.
type Line struct {
	// Fisher is the information on t at t = 0: tr(K^2)/2.
	Fisher float64

	trace  float64 // tr(K)/2
	parts  []LinePart
	reduce sync.Once
	forms  []linalg.Tridiagonal // of each part's K
}

// LinePart is the share in a Line of one of the vectors of Compressed data.
type LinePart struct {
	weight    float64
	projector linalg.Matrix // R^T C^-1
	coupling  linalg.Matrix // the lower triangle of K
}

// NewLinePart takes the lower triangle of C, which it destroys, and R^T, whose
// memory it takes over. The weight multiplies the vector's ln L. For n rows and
// rank k it takes up to n^3/3 + 2 n^2 k + n k^2 flops. It returns false if C is not positive definite.
func NewLinePart(weight float64, c, rootT linalg.Matrix, workers int) (LinePart, bool) {
	part := LinePart{weight, rootT, linalg.New(rootT.Rows, rootT.Rows)}
	if rootT.Rows == 0 {
		return part, true
	}
	if _, ok := linalg.Cholesky(workers, c); !ok {
		return part, false
	}
	// Forward substitution leaves leading zeros as they are, and R is block diagonal.
	const batch = 256
	for from := 0; from < rootT.Rows; from += batch {
		to, first := min(from+batch, rootT.Rows), c.Rows
		for i := from; i < to; i++ {
			if j := slices.IndexFunc(rootT.Row(i)[:first], func(x float64) bool { return x != 0 }); j >= 0 {
				first = j
			}
		}
		linalg.Trsm(workers, true, true, c.Slice(first, c.Rows, first, c.Rows), rootT.Slice(from, to, first, c.Rows))
	}
	linalg.Syrk(workers, false, part.coupling, 1, rootT, 0)
	linalg.Trsm(workers, true, false, c, rootT)
	return part, true
}

// NewLine joins the parts, one for each vector of Compressed data.
func NewLine(parts []LinePart) *Line {
	l := &Line{parts: parts}
	for _, p := range parts {
		for i := range p.coupling.Rows {
			left, diagonal := p.coupling.Row(i)[:i], p.coupling.At(i, i)
			l.trace += p.weight * diagonal / 2
			l.Fisher += p.weight * (linalg.Dot(left, left) + diagonal*diagonal/2)
		}
	}
	return l
}

// project returns element i of y.
func (p *LinePart) project(i int, x linalg.Matrix) float64 {
	return linalg.Dot(p.projector.Row(i), x.Data[:p.projector.Cols])
}

// Slope returns d ln L/dt at t = 0, which is (y^T y - tr K)/2.
func (l *Line) Slope(data Compressed) float64 {
	slope := -l.trace
	for n := range l.parts {
		p := &l.parts[n]
		for i := range p.projector.Rows {
			y := p.project(i, data[n])
			slope += p.weight * y * y / 2
		}
	}
	return slope
}

// Slopes is Slope for each row of data that have one for each of several sets. None depends on the other rows.
func (l *Line) Slopes(data Compressed) []float64 {
	slopes := slices.Repeat([]float64{-l.trace}, data[0].Rows)
	for n, p := range l.parts {
		y := linalg.New(len(slopes), p.projector.Rows)
		linalg.MulEach(false, y, p.projector, data[n], 0)
		for i := range slopes {
			slopes[i] += p.weight * linalg.Dot(y.Row(i), y.Row(i)) / 2
		}
	}
	return slopes
}

// LogL returns ln L(t) - ln L(0) as a function of t. That is -Inf where C(t) is
// not positive definite. The first call makes each K tridiagonal.
func (l *Line) LogL(data Compressed, workers int) func(t float64) float64 {
	l.reduce.Do(func() {
		l.forms = make([]linalg.Tridiagonal, len(l.parts))
		parallel.For(workers, len(l.parts), func(_, n int) { l.forms[n] = linalg.Tridiagonalize(l.parts[n].coupling) })
	})
	rotated := make([][]float64, len(l.parts))
	for n := range l.parts {
		rotated[n] = make([]float64, l.parts[n].projector.Rows)
		for i := range rotated[n] {
			rotated[n][i] = l.parts[n].project(i, data[n])
		}
		l.forms[n].Rotate(rotated[n])
	}
	return func(t float64) (sum float64) {
		for n, y := range rotated {
			sum += l.parts[n].weight * tridiagonalLogL(l.forms[n], y, t)
		}
		return sum
	}
}

// tridiagonalLogL factorizes 1 + t K as L D L^T, and solves L z = y on the way.
func tridiagonalLogL(k linalg.Tridiagonal, y []float64, t float64) float64 {
	logDet, product, square := 0.0, 1.0, 0.0
	inversePivot, z := 0.0, 0.0
	for i := range y {
		multiplier := t * k.Below[i] * inversePivot
		pivot := 1 + t*(k.Diagonal[i]-multiplier*k.Below[i])
		if !(pivot > 0) {
			return math.Inf(-1)
		}
		inversePivot, z = 1/pivot, y[i]-multiplier*z
		square += z * z * inversePivot
		if product *= pivot; product > 1e100 || product < 1e-100 { // a logarithm costs more than the rest of a step
			logDet, product = logDet+math.Log(product), 1
		}
	}
	return (t*square - logDet - math.Log(product)) / 2
}
