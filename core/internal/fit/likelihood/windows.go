package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Windows says what a fit returns on average, and how well:
//
//	<D_a> = sum over spectra X and multipoles l of W_a^X(l) D_l^X,  W = F^-1 F(l).
//
// A real spectrum is not flat within a band, so this is not its plain mean.
type Windows struct {
	// Free lists the band-powers that the samples constrain, and Blind the bands that have none.
	Free, Blind []int
	// Fitted lists the Free band-powers, and then those of the foregrounds' parameters that
	// the samples constrain beside them. The vectors below have all of a BandModel's parameters.
	Fitted []int
	// Input is the window-weighted input spectrum. Band-powers that are not free hold its plain mean.
	Input []float64
	// Start is a point near Input at which the covariance is positive definite.
	Start []float64
	// Covariance is the inverse Fisher matrix.
	Covariance *mat.SymDense

	problem *Problem
	radial  *Quadrature
	nodes   *mat.Dense // W at the nodes, laid out as by Solver.Response
}

// NewWindows evaluates the windows at the plain band means of the input, and
// then again at the window-weighted input that those give. An Approximator may stand in for the first pass.
// The rule must be the solver's. It returns false if the covariance of the input is not positive definite.
func NewWindows(p *Problem, radial *Quadrature, solver Solver, workers int) (*Windows, bool) {
	if approximator, ok := solver.(Approximator); ok {
		if w := (&Windows{problem: p, radial: radial}); w.predict(approximator, solver, workers) {
			return w, true
		}
	}
	w := &Windows{problem: p, radial: radial}
	if !w.pass(solver, w.bandMeans(), workers) {
		return w, len(w.Blind) == p.Bands()
	}
	w.pass(solver, w.Input, workers) // if it fails, the first stands
	return w, true
}

// pass evaluates the windows at some band-powers, and the first also chooses the free ones.
// It returns false if none is free, or if the covariance or the Fisher matrix is not positive definite.
func (w *Windows) pass(solver Solver, power []float64, workers int) bool {
	fisher, nodes, ok := solver.Response(power, workers)
	if ok && w.Start == nil {
		w.chooseFree(fisher)
	}
	if !ok || len(w.Free) == 0 {
		return false
	}
	covariance, ok := Invert(fisher, w.Fitted)
	if ok {
		w.Start, w.Covariance, w.nodes = power, covariance, &mat.Dense{}
		w.nodes.Mul(covariance, nodes)
		w.Input = w.weigh(w.radial, power, fisher)
	}
	return ok
}

// bandMeans returns the mean of each input spectrum over each band, weighted by dl/l.
func (w *Windows) bandMeans() []float64 {
	means, widths := make([]float64, w.problem.Size()+len(w.problem.Parameters())), make([]float64, w.problem.Bands())
	for _, node := range w.radial.Nodes {
		if node.Band != Outside {
			widths[node.Band] += node.Weight
		}
	}
	for _, node := range w.radial.Nodes {
		for _, k := range spectrum.Kinds {
			if node.Band != Outside {
				means[w.problem.Index(k, node.Band)] += node.Sky[k] / widths[node.Band]
			}
		}
	}
	return means
}

// chooseFree finds the bands that the samples constrain. A band is blind if no
// sample lies within about two widths of the beam's transform from it, or if
// the bands already chosen mimic it all but perfectly.
func (w *Windows) chooseFree(fisher *mat.SymDense) {
	p := w.problem
	for band := range p.Bands() {
		seen := slices.ContainsFunc(p.Samples, func(s instrument.Sample) bool {
			c := p.Channels[s.Channel]
			lo, hi := multipoles(c, math.Hypot(s.U, s.V), 1/(math.Pi*c.Beam.Sigma()))
			return s.Weight > 0 && hi > float64(p.Edges[band]) && lo < float64(p.Edges[band+1])
		})
		trial := slices.Clone(w.Free)
		for _, k := range p.Kinds() {
			trial = append(trial, p.Index(k, band))
		}
		if seen && separable(fisher, trial, leastOwnShare) {
			w.Free = trial
		} else {
			w.Blind = append(w.Blind, band)
		}
	}
	slices.Sort(w.Free)
	w.Fitted = Constrained(fisher, w.Free, p.Size())
}

// weigh applies the windows to the sky of a rule. Band-powers that are not free
// are held at held, so only the sky's departure from that reaches the others.
func (w *Windows) weigh(rule *Quadrature, held []float64, fisher *mat.SymDense) []float64 {
	result := w.apply(rule)
	for b, value := range held {
		if slices.Contains(w.Fitted, b) {
			continue
		}
		result[b] = value
		for _, a := range w.Fitted {
			for _, c := range w.Fitted {
				result[a] -= w.Covariance.At(a, c) * fisher.At(c, b) * value
			}
		}
	}
	return result
}

func (w *Windows) apply(rule *Quadrature) []float64 {
	sky := mat.NewVecDense(spectrum.Count*len(rule.Nodes), nil)
	for i, node := range rule.Nodes {
		for k, d := range node.Sky {
			if node.Band != Outside {
				sky.SetVec(k*len(rule.Nodes)+i, d)
			}
		}
	}
	var result mat.VecDense
	result.MulVec(w.nodes, sky)
	return result.RawVector().Data
}

// Weigh returns the band-powers that other spectra would give through these
// windows, leaving out the blind bands' share.
func (w *Windows) Weigh(spectra *spectrum.Set) []float64 {
	rule := &Quadrature{Nodes: slices.Clone(w.radial.Nodes), panels: w.radial.panels}
	rule.load(spectra)
	for i, node := range rule.Nodes {
		if slices.Contains(w.Blind, node.Band) {
			rule.Nodes[i].Band = Outside
		}
	}
	return w.apply(rule)
}

// Table returns W_a^X(l), indexed by X, a and l - Edges[0], for each whole
// multipole from the first edge to the last.
func (w *Windows) Table() (table [spectrum.Count][][]float64) {
	first, count := w.problem.Edges[0], len(w.radial.Nodes)
	// A spectrum is linear between whole multipoles, so each has a triangle of weight.
	triangles := mat.NewDense(count, w.problem.Edges[w.problem.Bands()]-first+1, nil)
	w.radial.integrate(func(node int, l, share float64) {
		if w.radial.Nodes[node].Band != Outside {
			whole, part := math.Modf(l)
			row := triangles.RawRowView(node)[int(whole)-first:]
			row[0] += share * (1 - part)
			row[1] += share * part
		}
	})
	for k := range table {
		var product mat.Dense
		product.Mul(w.nodes.Slice(0, w.problem.Size(), k*count, (k+1)*count), triangles)
		for a := range w.problem.Size() {
			table[k] = append(table[k], product.RawRowView(a))
		}
	}
	return table
}
