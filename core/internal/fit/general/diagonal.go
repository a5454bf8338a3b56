package general

import (
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// diagonal is that of H_XY = R_X^T G R_Y, summed over the phases. It needs only the blocks' own squares of G.
type diagonal struct {
	blocks []block
	values []linalg.Matrix // by block, with the spectra down and its columns across
	bands  int
}

// diagonalOf takes the matrix that evaluate left with derivatives.
func diagonalOf(s system, inverse linalg.Matrix, bands, workers int) diagonal {
	_, blocks := s.sky()
	return newDiagonal(blocks, bands, workers, func(_ int, b *block) linalg.Matrix { return s.inverseSquare(inverse, b) })
}

// newDiagonal takes any symmetric matrix for G.
func newDiagonal(blocks []block, bands, workers int, squareOf func(worker int, b *block) linalg.Matrix) diagonal {
	d := diagonal{blocks, make([]linalg.Matrix, len(blocks)), bands}
	parallel.For(workers, len(blocks), func(worker, i int) {
		b := &blocks[i]
		square, applied := squareOf(worker, b), linalg.New(b.size, len(b.band))
		d.values[i] = linalg.New(spectrum.Count, len(b.band))
		for _, parts := range b.parts {
			for _, k := range kinds(len(parts)) {
				x, y := k.Fields()
				left, right := parts[x], parts[y]
				linalg.Mul(left.of(applied), 1, right.across(left.of(square)), right.Matrix, 0)
				for row := range left.Rows {
					linalg.MulAddTo(d.values[i].Row(int(k)), left.Row(row), applied.Row(left.first+row))
				}
			}
		}
	})
	return d
}

// gradient returns -tr(G T_a)/2 for each amplitude.
func (d diagonal) gradient() []float64 {
	gradient := make([]float64, spectrum.Count*d.bands)
	for i, b := range d.blocks {
		for _, k := range spectrum.Kinds {
			for j, value := range d.values[i].Row(int(k)) {
				gradient[int(k)*d.bands+b.band[j]] -= orders(k) * value / 2
			}
		}
	}
	return gradient
}

// strong returns the blocks without the columns whose H_XX, in every field, is under cut
// times the largest of their band. Those count for little in a trace with two or more templates.
func (d diagonal) strong(cut float64) []block {
	largest := make([][3]float64, d.bands)
	for i, b := range d.blocks {
		for j, band := range b.band {
			for x := range largest[band] {
				largest[band][x] = max(largest[band][x], d.values[i].At(int(pairs[x][x]), j))
			}
		}
	}
	kept := make([]block, len(d.blocks))
	for i, b := range d.blocks {
		kept[i] = b.only(func(j int) bool {
			for x, top := range largest[b.band[j]] {
				if d.values[i].At(int(pairs[x][x]), j) > cut*top {
					return true
				}
			}
			return false
		})
	}
	return kept
}
