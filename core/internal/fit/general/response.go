package general

import (
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Response implements likelihood.Solver. It keeps C^-1 for a fit that starts at the same band-powers.
func (s *Solver) Response(power []float64, workers int) (*mat.SymDense, *mat.Dense, bool) {
	workers = max(workers, 1)
	at := s.sharedFactorization(power, workers)
	if at == nil {
		return nil, nil, false
	}
	nodes := linalg.New(s.model.Amplitudes(), spectrum.Count*len(s.rule.Nodes))
	unit := s.everyNode()
	// The shares of a batch of harmonics are added in their order, whoever computed them.
	work := make([]responseWork, workers)
	for i, h := range s.halves {
		for first := 0; first < len(h.harmonics); first += workers {
			batch := h.harmonics[first:min(first+workers, len(h.harmonics))]
			parallel.For(workers, len(batch), func(_, n int) {
				work[n].applyInverse(h.blocks, work[n].inverse.of(&h.reduction, at.inverse[i], &batch[n].block, h.size), s.bands())
				work[n].project(batch[n].respond(s.fields, unit), s.bands())
			})
			for n := range batch {
				addMatrix(nodes, work[n].share)
			}
		}
	}
	fisher := mat.NewSymDense(len(power), nil)
	fisher.CopySym(at.logDet.Fisher)
	s.model.AddPriors(&likelihood.Point{Fisher: fisher}, power)
	nodes = s.model.ReduceRows(nodes)
	return fisher, mat.NewDense(nodes.Rows, nodes.Cols, nodes.Data), true
}

// everyNode returns as rows a unit of the CMB at each node.
func (s *Solver) everyNode() linalg.Matrix {
	every := make([]int, len(s.rule.Nodes))
	for i := range every {
		every[i] = i
	}
	return s.rule.CMB().Spread(selection(every, len(every)))
}

// responseWork finds one harmonic's share of tr(G T_a G T_node)/2. A node's
// template is block diagonal, so only that harmonic's square of G T_a G is needed.
type responseWork struct {
	inverse inverseColumns
	applied [3]linalg.Matrix // R_X^T G, with the harmonic across and all sky modes down, band by band
	starts  []int            // each band's first row of applied
	share   linalg.Matrix
}

// bandStarts returns where each band's modes of one field begin, if all the blocks' are listed band by band, and then their number.
func bandStarts(blocks []block, bands int) []int {
	starts := make([]int, bands+1)
	for _, b := range blocks {
		for _, band := range b.band {
			starts[band+1] += len(b.parts)
		}
	}
	for band := range bands {
		starts[band+1] += starts[band]
	}
	return starts
}

// applyInverse sets applied, given the harmonic's columns of G.
func (r *responseWork) applyInverse(blocks []block, inverse linalg.Matrix, bands int) {
	r.starts = bandStarts(blocks, bands)
	var product linalg.Matrix
	for x := range blocks[0].parts[0] {
		r.applied[x].Resize(r.starts[bands], inverse.Cols)
		next := append([]int(nil), r.starts...)
		for _, b := range blocks {
			product.Resize(len(b.band), inverse.Cols)
			for _, parts := range b.parts {
				linalg.MulTN(product, 1, parts[x].Matrix, parts[x].of(rows(inverse, b.first, b.size)), 0)
				for j, band := range b.band {
					copy(r.applied[x].Row(next[band]), product.Row(j))
					next[band]++
				}
			}
		}
	}
}

// project sets share, given the harmonic's responses to the nodes.
func (r *responseWork) project(nodes [][]part, bands int) {
	size, count := r.applied[0].Cols, nodes[0][0].Cols
	r.share.Resize(spectrum.Count*bands, spectrum.Count*count)
	r.share.Zero()
	square, mirror, product := linalg.New(size, size), linalg.New(size, size), linalg.New(size, count)
	for _, k := range kinds(len(nodes[0])) {
		x, y := k.Fields()
		for band := range bands {
			first, n := r.starts[band], r.starts[band+1]-r.starts[band]
			linalg.MulTN(square, 1, rows(r.applied[x], first, n), rows(r.applied[y], first, n), 0)
			if x != y {
				linalg.Transpose(mirror, square)
				addMatrix(square, mirror)
			}
			dst := linalg.View(spectrum.Count, count, r.share.Row(int(k)*bands+band))
			for _, parts := range nodes {
				for w, right := range parts {
					linalg.Mul(product, 0.5, right.across(square), right.Matrix, 0)
					for z, left := range parts {
						for i := range left.Rows {
							linalg.MulAddTo(dst.Row(int(pairs[z][w])), left.Row(i), product.Row(left.first+i))
						}
					}
				}
			}
		}
	}
}
