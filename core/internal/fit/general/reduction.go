package general

import (
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// reduction is the map E from the amplitudes of a sector's modes, ordered by the sky's harmonic, to its
// data: the least-squares amplitudes of the independent waves of I, Q and U. It is an orthogonal matrix
// with two elements in a row, which takes the amplitudes to those of the waves, followed by
//
//	[1 Z],  Z = M_11^-1 M_12,
//
// where 1 stands for the independent waves and 2 for the dependent ones. Z does not mix Stokes parameters.
type reduction struct {
	rank    int         // the number of independent waves, which come first
	sources [][2]source // of each amplitude
	stokes  []stokesWaves
}

// source is a multiple of one wave. It may be zero.
type source struct {
	wave        int
	coefficient float64
}

// stokesWaves says where the independent and the dependent waves of a Stokes parameter begin.
type stokesWaves struct {
	*noise
	independent, dependent int
}

func newReduction(noises []*noise) (e reduction) {
	for _, n := range noises {
		e.stokes = append(e.stokes, stokesWaves{n, e.rank, 0})
		e.rank += n.rank()
	}
	next := e.rank
	for i, n := range noises {
		e.stokes[i].dependent = next
		next += n.regression.Rows
	}
	return e
}

// wave returns the place among all waves of one amplitude of the Stokes parameter.
func (s stokesWaves) wave(amplitude int) int {
	if place := s.places[amplitude]; place >= s.rank() {
		return s.dependent + place - s.rank()
	}
	return s.independent + s.places[amplitude]
}

// across returns the columns of a matrix over the waves that belong to the independent and the dependent ones.
func (s stokesWaves) across(a linalg.Matrix) (independent, dependent linalg.Matrix) {
	return columns(a, s.independent, s.rank()), columns(a, s.dependent, s.regression.Rows)
}

// down is across for the rows.
func (s stokesWaves) down(a linalg.Matrix) (independent, dependent linalg.Matrix) {
	return rows(a, s.independent, s.rank()), rows(a, s.dependent, s.regression.Rows)
}

// expand returns E^T times each row of z.
func (e *reduction) expand(z linalg.Matrix) linalg.Matrix {
	expanded, waves := linalg.New(z.Rows, len(e.sources)), make([]float64, len(e.sources))
	for _, s := range e.stokes {
		_, dependent := s.across(expanded)
		linalg.MulEach(false, dependent, s.regression, columns(z, s.independent, s.rank()), 0)
	}
	for i := range z.Rows {
		row := expanded.Row(i)
		copy(waves, z.Row(i))
		copy(waves[e.rank:], row[e.rank:])
		for j, from := range e.sources {
			row[j] = from[0].coefficient*waves[from[0].wave] + from[1].coefficient*waves[from[1].wave]
		}
	}
	return expanded
}

// reduce returns E times each row of v, in the memory of v.
func (e *reduction) reduce(v linalg.Matrix) linalg.Matrix {
	waves := make([]float64, len(e.sources))
	for i := range v.Rows {
		clear(waves)
		for j, value := range v.Row(i) {
			for _, to := range e.sources[j] {
				waves[to.wave] += to.coefficient * value
			}
		}
		copy(v.Row(i), waves)
	}
	for _, s := range e.stokes {
		independent, dependent := s.across(v)
		linalg.Mul(independent, 1, dependent, s.regression, 1)
	}
	return columns(v, 0, e.rank)
}

// covariance returns M_11^-1 + E S E^T in the lower triangle of the first rows and columns of c, which it
// resizes to span all waves. S is block diagonal, and signal adds block i to at least a lower triangle.
func (e *reduction) covariance(c *linalg.Matrix, blocks []block, signal func(i int, square linalg.Matrix), workers int) linalg.Matrix {
	const large = 1 << 22 // words
	if size := len(e.sources) * len(e.sources); size > max(large, cap(c.Data)) {
		runtime.GC() // so that it takes the place of an earlier matrix: memory is slow at its first touch
	}
	c.Resize(len(e.sources), len(e.sources))
	squares := make([]linalg.Matrix, len(blocks))
	parallel.For(workers, len(blocks), func(_, i int) {
		square := linalg.New(blocks[i].size, blocks[i].size)
		signal(i, square)
		linalg.Mirror(square)
		squares[i] = square
	})
	parallel.For(workers, len(e.stokes), func(_, n int) {
		s := e.stokes[n]
		columns(*c, s.independent, s.rank()).Zero()
		var work [3]linalg.Matrix
		for i, b := range blocks {
			s.addSignal(*c, squares[i], e.sources[b.first:][:b.size], &work)
		}
	})
	for _, s := range e.stokes {
		independent, dependent := s.down(columns(*c, 0, s.independent))
		linalg.Gemm(workers, true, false, independent, 1, s.regression, dependent, 1)
		independent, dependent = s.down(columns(*c, s.independent, s.rank()))
		linalg.GemmLower(workers, true, false, independent, 1, s.regression, dependent, 1)
		addMatrix(independent, s.noise.covariance)
	}
	return c.Slice(0, e.rank, 0, e.rank)
}

// addSignal adds one block's share of S E^T, with the waves down, to the columns of c for these independent waves.
func (s stokesWaves) addSignal(c, square linalg.Matrix, sources [][2]source, work *[3]linalg.Matrix) {
	left, right, product := &work[0], &work[1], &work[2]
	left.Resize(square.Rows, square.Rows)
	right.Resize(square.Rows, s.rank())
	count := 0
	for j, pair := range sources {
		for _, from := range pair {
			switch dependent := from.wave - s.dependent; {
			case from.coefficient == 0:
			case from.wave >= s.independent && from.wave < s.independent+s.rank():
				for i, value := range square.Row(j) {
					for _, to := range sources[i] {
						c.Data[to.wave*c.Stride+from.wave] += to.coefficient * from.coefficient * value
					}
				}
			case dependent >= 0 && dependent < s.regression.Rows:
				floats.ScaleTo(left.Row(count), from.coefficient, square.Row(j))
				copy(right.Row(count), s.regression.Row(dependent))
				count++
			}
		}
	}
	if count == 0 {
		return
	}
	product.Resize(square.Rows, s.rank())
	linalg.MulTN(*product, 1, rows(*left, 0, count), rows(*right, 0, count), 0)
	for i, pair := range sources {
		for _, to := range pair {
			if to.coefficient != 0 {
				linalg.Axpy(c.Row(to.wave)[s.independent:][:s.rank()], to.coefficient, product.Row(i))
			}
		}
	}
}

// extend takes C^-1, in the first rows and columns of w, to [1 Z]^T C^-1 [1 Z] in all of w.
func (e *reduction) extend(w linalg.Matrix, workers int) {
	for _, s := range e.stokes {
		independent, dependent := s.down(columns(w, 0, e.rank))
		linalg.Gemm(workers, false, false, dependent, 1, s.regression, independent, 0)
		_, mirror := s.across(rows(w, 0, e.rank))
		linalg.Transpose(mirror, dependent)
		independent, dependent = s.down(columns(w, e.rank, s.dependent-e.rank))
		linalg.Gemm(workers, false, false, dependent, 1, s.regression, independent, 0)
		independent, dependent = s.down(columns(w, s.dependent, dependent.Rows))
		linalg.GemmLower(workers, false, false, dependent, 1, s.regression, independent, 0)
	}
	linalg.Mirror(w.Slice(e.rank, w.Rows, e.rank, w.Cols))
}

// inverseSquare implements system.
func (e *reduction) inverseSquare(w linalg.Matrix, b *block) linalg.Matrix {
	square, sources := linalg.New(b.size, b.size), e.sources[b.first:][:b.size]
	for i, pair := range sources {
		dst := square.Row(i)
		for _, left := range pair {
			if left.coefficient != 0 {
				row := w.Row(left.wave)
				for j, right := range sources {
					dst[j] += left.coefficient * (right[0].coefficient*row[right[0].wave] + right[1].coefficient*row[right[1].wave])
				}
			}
		}
	}
	return square
}

// columnsWork is the memory of inverseColumns.
type columnsWork struct{ mixed, waves, amplitudes linalg.Matrix }

// inverseColumns implements system, for G = E^T C^-1 E. It takes the matrix that extend left.
func (e *reduction) inverseColumns(g *columnsWork, w linalg.Matrix, b *block, count int) linalg.Matrix {
	const width = 512 // of what stays in cache to be transposed
	g.waves.Resize(w.Rows, b.size)
	for first := 0; first < w.Cols; first += width {
		g.mixed.Resize(b.size, min(width, w.Cols-first))
		mixRows(g.mixed, columns(w, first, g.mixed.Cols), e.sources[b.first:])
		linalg.Transpose(rows(g.waves, first, g.mixed.Cols), g.mixed)
	}
	g.amplitudes.Resize(count, b.size)
	mixRows(g.amplitudes, g.waves, e.sources)
	return g.amplitudes
}

// mixRows sets each row of dst from the rows of waves that are its sources.
func mixRows(dst, waves linalg.Matrix, sources [][2]source) {
	for i := range dst.Rows {
		row, first, second := dst.Row(i), sources[i][0], sources[i][1]
		if second.coefficient == 0 { // a lone source has the coefficient 1
			copy(row, waves.Row(first.wave))
			continue
		}
		floats.ScaleTo(row, first.coefficient, waves.Row(first.wave))
		linalg.Axpy(row, second.coefficient, waves.Row(second.wave))
	}
}
