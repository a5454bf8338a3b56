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

var slopesCut = 1e-2

// FisherSlopes implements likelihood.Solver. With G = C^-1,
//
//	dF_ab/dD_c = -tr(G T_a G T_b G T_c),
//
// which is symmetric in a, b and c. It is found from H = R^T G R over all the
// sky's modes. For k modes of each field in several bands that takes some 15 k^3
// flops and 5 k^2 words for each half in turn.
func (s *Solver) FisherSlopes(power []float64, free []int, workers int) []*mat.SymDense {
	workers = max(workers, 1)
	at, bands := s.sharedFactorization(power, workers), s.bands()
	triples := coupledTriples(at.logDet.Fisher, free, s.problem.Bands(), bands)
	traces := make([]tripleTraces, len(triples))
	products := make([]linalg.Matrix, workers)
	for i, h := range s.halves {
		if h.size > 0 {
			couplings := newCouplings(h, diagonalOf(h, at.inverse[i], bands, workers).strong(slopesCut), at.inverse[i], bands, workers)
			parallel.For(workers, len(triples), func(worker, n int) { couplings.addTraces(&traces[n], triples[n], &products[worker]) })
		}
	}
	all := make([]*mat.SymDense, s.model.Amplitudes())
	for c := range all {
		all[c] = mat.NewSymDense(len(all), nil)
	}
	for n, band := range triples {
		for first := range traces[n] {
			for second := range traces[n][first] {
				for third, trace := range traces[n][first][second] {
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

// tripleTraces holds tr(G T_a G T_b G T_c) for the spectra of three bands.
type tripleTraces [spectrum.Count][spectrum.Count][spectrum.Count]float64

// couplings is H_XY = R_X^T G R_Y, between each band and itself or a later one.
type couplings struct {
	fields, bands int
	h             [][3][3]linalg.Matrix // by pair of bands, X and Y
	starts        []int                 // see bandStarts
}

func newCouplings(of *half, blocks []block, inverse linalg.Matrix, bands, workers int) couplings {
	c := couplings{len(blocks[0].parts[0]), bands, make([][3][3]linalg.Matrix, bands*bands), bandStarts(blocks, bands)}
	for down := range bands {
		for across := down; across < bands; across++ {
			for n := range c.fields * c.fields {
				c.h[down*bands+across][n/c.fields][n%c.fields] = linalg.New(c.count(down), c.count(across))
			}
		}
	}
	work, products := make([]responseWork, workers), make([]linalg.Matrix, workers)
	parallel.For(workers, len(blocks), func(worker, i int) {
		b, w, product := &blocks[i], &work[worker], &products[worker]
		w.applyInverse(blocks, of.inverseColumns(&w.inverse, inverse, b, of.size), bands)
		product.Resize(len(b.band), c.starts[bands])
		for n := range c.fields * c.fields {
			x, y := n/c.fields, n%c.fields
			next := bandStarts(blocks[:i], bands)
			for band := range bands {
				next[band] = next[band+1] - next[band]
			}
			for _, parts := range b.parts {
				linalg.Gemm(1, true, true, *product, 1, parts[x].Matrix, parts[x].across(w.applied[y]), 0)
				for j, down := range b.band {
					for across := down; across < bands; across++ {
						copy(c.h[down*bands+across][x][y].Row(next[down]), product.Row(j)[c.starts[across]:])
					}
					next[down]++
				}
			}
		}
	})
	return c
}

// count returns the number of a band's modes.
func (c couplings) count(band int) int { return c.starts[band+1] - c.starts[band] }

// at returns H_XY between two bands, or else its transpose and true.
func (c couplings) at(x, down, y, across int) (h linalg.Matrix, transposed bool) {
	if down > across {
		return c.h[across*c.bands+down][y][x], true
	}
	return c.h[down*c.bands+across][x][y], false
}

// addTraces uses that a template is the sum of R_X R_Y^T over both orders of its
// fields. For fields XY, ZW and UV in the three bands a term is <H_YZ H_WU, H_XV>,
// where <,> sums the elementwise products. The first band must not be above the last.
func (c couplings) addTraces(traces *tripleTraces, band [3]int, product *linalg.Matrix) {
	product.Resize(c.count(band[0]), c.count(band[2]))
	size := product.Rows * product.Cols
	multiply := func(y, z, w, u int, keep float64) {
		left, leftTransposed := c.at(y, band[0], z, band[1])
		right, rightTransposed := c.at(w, band[1], u, band[2])
		linalg.Gemm(1, leftTransposed, rightTransposed, *product, 1, left, right, keep)
	}
	mirrored := band[0] == band[2] // exchanging the two ends then gives the same term
	for y := range c.fields {
		for u := range c.fields {
			if size == 0 || mirrored && u > y {
				continue
			}
			for _, middle := range kinds(c.fields) {
				z, w := middle.Fields()
				if multiply(y, z, w, u, 0); z != w {
					multiply(y, w, z, u, 1)
				}
				for x := range c.fields {
					for v := range c.fields {
						closing, _ := c.at(x, band[0], v, band[2])
						term := linalg.Dot(product.Data[:size], closing.Data[:size])
						if traces[pairs[x][y]][middle][pairs[u][v]] += term; mirrored && u < y {
							traces[pairs[u][v]][middle][pairs[x][y]] += term
						}
					}
				}
			}
		}
	}
}
