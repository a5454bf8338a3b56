package general

import (
	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// Compress implements likelihood.Solver. It returns a row for each sector.
func (s *Solver) Compress(_ likelihood.Compressed, data []instrument.Stokes) likelihood.Compressed {
	return s.CompressAll([][]instrument.Stokes{data})
}

// CompressAll is Compress with a row for each set of visibilities, which does not depend on the others.
func (s *Solver) CompressAll(data [][]instrument.Stokes) likelihood.Compressed {
	return s.compress(data, 1)
}

func (s *Solver) compress(data [][]instrument.Stokes, workers int) (x likelihood.Compressed) {
	for parity, half := range []sectors{s.even(), s.odd()} {
		sums := s.coverage.moments(workers, parity, s.top, s.fields*len(data), func(sample, k int) float64 {
			v := data[k/s.fields][sample][k%s.fields]
			if parity == 0 {
				return real(v)
			}
			return imag(v)
		})
		for _, h := range half {
			x = append(x, h.compress(sums))
		}
	}
	return x
}

// compress returns the sector's data x = M_11^-1 F_1^T N^-1 V, as a row for each set of
// visibilities. It takes the moments of each Stokes parameter of one set after the other.
func (h *sector) compress(sums []moments) linalg.Matrix {
	x := linalg.New(len(sums)/len(h.stokes), h.rank)
	for stokes, own := range h.stokes {
		y := columns(x, own.independent, own.rank())
		for i := range x.Rows {
			h.waves[classOf(stokes)].project(y.Row(i), own.places, sums[i*len(h.stokes)+stokes])
		}
		// A product with M^-1 would lose the strong modes in the rounding of the weak ones' noise.
		linalg.CholeskySolveEach(own.factor, y)
	}
	return x
}
