package general

import (
	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// Score implements likelihood.Solver. It takes the data of CompressAll too, and then sets one gradient
// after the other. It keeps C^-1 and reads that once a call, so many sets cost little more than a few.
func (s *Solver) Score(power []float64, workers int) (likelihood.Score, bool) {
	at := s.sharedFactorization(power, max(workers, 1))
	if at == nil {
		return nil, false
	}
	s.scored.Store(at)
	return func(gradients []float64, x likelihood.Compressed) {
		byAmplitude := linalg.New(x[0].Rows, s.model.Amplitudes())
		var sky [3]linalg.Matrix
		for i, h := range s.sectors {
			z := linalg.New(x[i].Rows, h.rank)
			linalg.MulEach(false, z, h.leading(at.inverse[i]), x[i], 0)
			z = h.expand(z)
			for _, b := range h.blocks {
				b.addGradients(byAmplitude, z, &sky)
			}
		}
		for i := range byAmplitude.Rows {
			gradient := gradients[i*len(power):][:len(power)]
			floats.AddTo(gradient, at.logDet.Gradient, s.model.ReduceGradient(byAmplitude.Row(i)))
			s.model.AddPriors(&likelihood.Point{Gradient: gradient}, power)
		}
	}, true
}

// addGradients adds the block's share of z^T T_a z/2, row by row.
func (b *block) addGradients(gradients, z linalg.Matrix, sky *[3]linalg.Matrix) {
	bands := gradients.Cols / len(spectra{})
	for _, parts := range b.parts {
		for x, p := range parts {
			sky[x].Resize(z.Rows, len(b.band))
			linalg.MulEach(true, sky[x], p.Matrix, p.across(columns(z, b.first, b.size)), 0)
		}
		for _, k := range kinds(len(parts)) {
			x, y := k.Fields()
			share := orders(k) / 2
			for i := range z.Rows {
				gradient, left, right := gradients.Row(i)[int(k)*bands:], sky[x].Row(i), sky[y].Row(i)
				for j, band := range b.band {
					gradient[band] += share * left[j] * right[j]
				}
			}
		}
	}
}
