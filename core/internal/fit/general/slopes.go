package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// FisherSlopes implements likelihood.Solver. With G = C^-1,
//
//	dF_ab/dD_c = -tr(G T_a G T_b G T_c),
//
// which is symmetric in a, b and c. It is found from H = R^T G R over all the
// sky's strong modes. For k modes of each field in several bands that takes up to 15 k^3
// flops and 5 k^2 words for each sector in turn. The slopes are good to a few parts in a thousand.
func (s *Solver) FisherSlopes(power []float64, free []int, workers int) []*mat.SymDense {
	workers = max(workers, 1)
	at, bands := s.sharedFactorization(power, workers), s.bands()
	triples := coupledTriples(at.logDet.Fisher, free, s.problem.Bands(), bands)
	traces := s.tripleTraces(at, triples, magnification(at.logDet.Fisher, free), workers)
	all := make([]*mat.SymDense, s.model.Amplitudes())
	for c := range all {
		all[c] = mat.NewSymDense(len(all), nil)
	}
	for n, band := range triples {
		for first := range spectrum.Count {
			for second := range spectrum.Count {
				for third, trace := range traces[0][n][first][second] {
					trace += traces[1][n][first][second][third]
					a, b, c := first*bands+band[0], second*bands+band[1], third*bands+band[2]
					all[a].SetSym(b, c, -trace)
					all[b].SetSym(a, c, -trace)
					all[c].SetSym(a, b, -trace)
				}
			}
		}
	}
	slopes := make([]*mat.SymDense, len(free))
	for i, c := range free {
		sum := mat.NewSymDense(len(all), nil)
		for a, factor := range s.model.Ties(c) {
			floats.AddScaled(sum.RawSymmetric().Data, factor, all[a].RawSymmetric().Data)
		}
		slopes[i] = s.model.Reduce(sum)
	}
	return slopes
}

// tripleTraces returns those of each half. Far from the origin the two halves differ only in whether they are periodic or
// antiperiodic in the azimuth, which hardly matters. Where their couplings show that, the even half's traces serve for both.
func (s *Solver) tripleTraces(at *factorization, triples [][3]int, magnification float64, workers int) (traces [2][]tripleTraces) {
	const negligible, alike = 1e-4, 3e-3
	products := make([]linalg.Matrix, workers)
	traces[0], traces[1] = make([]tripleTraces, len(triples)), make([]tripleTraces, len(triples))
	var even couplings
	for i, h := range s.sectors {
		if h.size == 0 {
			continue
		}
		parity, own := h.residue.first%2, newCouplings(h, at.inverse[i], s.bands(), workers)
		parallel.For(workers, len(triples), func(worker, n int) {
			if parity == 1 && even.norms != nil && own.resembles(even, triples[n], alike/magnification) {
				traces[1][n] = traces[0][n]
			} else {
				own.addTraces(&traces[parity][n], triples[n], negligible/magnification, &products[worker])
			}
		})
		even = own.joinNorms(even)
	}
	return traces
}

// magnification returns the most by which the other free parameters raise the variance of one.
func magnification(fisher *mat.SymDense, free []int) (most float64) {
	covariance, ok := likelihood.Invert(fisher, free)
	if !ok {
		return math.MaxFloat64
	}
	for _, a := range free {
		most = max(most, fisher.At(a, a)*covariance.At(a, a))
	}
	return most
}

// coupledTriples lists each set of three free bands once, with a repeated band at
// both ends. It leaves out those too far apart to matter. The Fisher matrix gives
// the square of H between two bands, and so the size of a product of three, which
// F^-1 magnifies where the band-powers are hard to tell apart. The groups past the bands meet them all.
func coupledTriples(fisher *mat.SymDense, free []int, bands, groups int) (triples [][3]int) {
	const negligible = 1e-3
	coupling, magnification := mat.NewDense(groups, groups, nil), make([]float64, groups)
	for wide := bands; wide < groups; wide++ {
		magnification[wide] = 1
		for other := range groups {
			coupling.Set(other, wide, 1)
		}
	}
	free = slices.DeleteFunc(slices.Clone(free), func(a int) bool { return a >= spectrum.Count*bands })
	covariance, ok := likelihood.Invert(fisher, free)
	for _, a := range free {
		for _, b := range free {
			correlation := math.Abs(fisher.At(a, b)) / math.Sqrt(fisher.At(a, a)*fisher.At(b, b))
			coupling.Set(a%bands, b%bands, max(coupling.At(a%bands, b%bands), correlation))
		}
		if ok {
			magnification[a%bands] = max(magnification[a%bands], fisher.At(a, a)*covariance.At(a, a))
		}
	}
	for k := groups - 1; k >= 0; k-- { // the largest first
		for j := range k + 1 {
			for i := range j + 1 {
				size := math.Sqrt(coupling.At(i, j) * coupling.At(j, k) * coupling.At(i, k))
				switch {
				case ok && size*max(magnification[i], magnification[j], magnification[k]) < negligible:
				case i == j:
					triples = append(triples, [3]int{i, k, j})
				case j == k:
					triples = append(triples, [3]int{j, i, k})
				default:
					triples = append(triples, [3]int{i, j, k})
				}
			}
		}
	}
	return triples
}
