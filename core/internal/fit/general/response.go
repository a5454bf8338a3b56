package general

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Response implements likelihood.Solver. It keeps C^-1 for a fit that starts at the same band-powers.
// In a large problem whose halves give the same errors, to the fit's tolerance, the even one stands for both.
func (s *Solver) Response(power []float64, workers int) (*mat.SymDense, *mat.Dense, bool) {
	workers = max(workers, 1)
	at := s.sharedFactorization(power, workers)
	if at == nil {
		return nil, nil, false
	}
	g := approximation{systems: s.sectors.systems(), copies: 1}
	if s.isLarge() && alike(at.even().Fisher, at.odd().Fisher, 2*fitTolerance) {
		g = trueHalf(s.even())
	}
	fisher := zeroPoint(len(power))
	for _, term := range at.terms[:len(g.systems)] {
		addPoint(&fisher, g.copies, term)
	}
	s.model.AddPriors(&fisher, power)
	nodes := s.response(g.systems, at, workers)
	nodes.Scale(g.copies, nodes)
	return fisher.Fisher, nodes, true
}

// alike reports whether two Fisher matrices agree, to a fraction of themselves, on every combination of the parameters.
func alike(a, b *mat.SymDense, fraction float64) bool {
	exceeds := func(a, b *mat.SymDense) bool {
		excess := linalg.New(a.SymmetricDim(), a.SymmetricDim())
		for i := range excess.Rows {
			for j := range i + 1 {
				excess.Set(i, j, (1+fraction)*a.At(i, j)-b.At(i, j))
			}
			if a.At(i, i) == 0 && b.At(i, i) == 0 {
				excess.Set(i, i, 1)
			}
		}
		_, ok := linalg.Cholesky(1, excess)
		return ok
	}
	return exceeds(a, b) && exceeds(b, a)
}

// response returns the nodes' part of Response for the first systems of a factorization.
func (s *Solver) response(systems []system, at *factorization, workers int) *mat.Dense {
	type task struct{ system, harmonic int }
	var tasks []task
	strong := make([][]block, len(systems))
	for i, each := range systems {
		strong[i] = diagonalOf(each, at.inverse[i], s.bands(), workers).strong(fisherCut)
		harmonics, _ := each.sky()
		for n := range harmonics {
			tasks = append(tasks, task{i, n})
		}
	}
	// Each of a fixed number of sums takes its harmonics in their order, so the workers change nothing.
	const most = 32
	sums, work, unit := make([]linalg.Matrix, min(most, len(tasks))), make([]responseWork, workers), s.everyNode()
	parallel.For(workers, len(sums), func(worker, n int) {
		sums[n] = linalg.New(s.model.Amplitudes(), spectrum.Count*len(s.rule.Nodes))
		for w, i := &work[worker], n; i < len(tasks); i += len(sums) {
			own := systems[tasks[i].system]
			harmonics, _ := own.sky()
			blocks := strong[tasks[i].system]
			h, last := &harmonics[tasks[i].harmonic], blocks[len(blocks)-1]
			w.applyInverse(blocks, own.inverseColumns(&w.inverse, at.inverse[tasks[i].system], &h.block, last.first+last.size), s.bands())
			w.project(sums[n], h.respond(s.fields, unit), h.signs())
		}
	})
	nodes := linalg.New(s.model.Amplitudes(), spectrum.Count*len(s.rule.Nodes))
	for _, sum := range sums {
		addMatrix(nodes, sum)
	}
	nodes = s.model.ReduceRows(nodes)
	return mat.NewDense(nodes.Rows, nodes.Cols, nodes.Data)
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
	inverse         columnsWork
	folded, product linalg.Matrix
	applied         [3]linalg.Matrix // R_X^T G, with the harmonic across and all sky modes down, band by band
	starts          []int            // each band's first row of applied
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
	product := &r.product
	for x := range blocks[0].parts[0] {
		r.applied[x].Resize(r.starts[bands], inverse.Cols)
		next := append([]int(nil), r.starts...)
		for _, b := range blocks {
			product.Resize(len(b.band), inverse.Cols)
			for _, parts := range b.parts {
				linalg.MulTN(*product, 1, parts[x].Matrix, parts[x].of(rows(inverse, b.first, b.size)), 0)
				for j, band := range b.band {
					copy(r.applied[x].Row(next[band]), product.Row(j))
					next[band]++
				}
			}
		}
	}
}

// project adds the harmonic's share to sum, given its responses to the nodes and its signs.
func (r *responseWork) project(sum linalg.Matrix, nodes [][]part, signs [3][]float64) {
	size, bands := r.applied[0].Cols, len(r.starts)-1
	square, mirror := linalg.New(size, size), linalg.New(size, size)
	for _, k := range kinds(len(nodes[0])) {
		x, y := k.Fields()
		for band := range bands {
			first, n := r.starts[band], r.starts[band+1]-r.starts[band]
			switch {
			case n == 0:
				continue
			case x == y:
				linalg.Syrk(1, true, square, 1, rows(r.applied[x], first, n), 0)
				linalg.Mirror(square)
			default:
				linalg.MulTN(square, 1, rows(r.applied[x], first, n), rows(r.applied[y], first, n), 0)
				linalg.Transpose(mirror, square)
				addMatrix(square, mirror)
			}
			r.addTraces(linalg.View(spectrum.Count, nodes[0][0].Cols, sum.Row(int(k)*bands+band)), square, nodes, signs)
		}
	}
}

// addTraces adds tr(square T_node)/2 to dst, which has the spectra down and the nodes across.
// The responses of the phases differ only in signs, so one product serves both.
func (r *responseWork) addTraces(dst, square linalg.Matrix, nodes [][]part, signs [3][]float64) {
	for _, k := range kinds(len(nodes[0])) {
		z, w := k.Fields()
		left, right := nodes[0][z], nodes[0][w]
		both := right.across(left.of(square))
		if len(nodes) > 1 {
			sine := nodes[1][w].across(nodes[1][z].of(square))
			r.folded.Resize(left.Rows, right.Rows)
			for i, sign := range signs[z] {
				row := r.folded.Row(i)
				linalg.MulTo(row, sine.Row(i), signs[w])
				floats.AddScaledTo(row, both.Row(i), sign, row)
			}
			both = r.folded
		}
		r.product.Resize(left.Rows, dst.Cols)
		linalg.Mul(r.product, orders(k)/2, both, right.Matrix, 0)
		for i := range left.Rows {
			linalg.MulAddTo(dst.Row(int(k)), left.Row(i), r.product.Row(i))
		}
	}
}
