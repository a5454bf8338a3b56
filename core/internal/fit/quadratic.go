package fit

import (
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/fit/general"
	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// Quadratic is the quadratic estimator, built once for many sets of data:
//
//	D = D0 + F^-1 (q - <q>),  q_a = V^H C^-1 T_a C^-1 V,  <q_a> = tr(C^-1 T_a),
//
// with C and the Fisher matrix F at the band-powers D0 = Windows.Start. It is
// one step of Fisher scoring, and always has an answer. It is safe for concurrent use.
type Quadratic struct {
	estimator *Estimator
	score     likelihood.Score
	ratio     *RLikelihood    // nil if r is not estimated
	batches   *general.Solver // nil for the ring solver, which takes one set at a time
	scratch   sync.Pool       // of *estimateWork
}

type estimateWork struct {
	data     likelihood.Compressed
	gradient []float64
}

// Quadratic inverts C, and prepares the likelihood of r if there is a tensor template.
func (e *Estimator) Quadratic(workers int) (*Quadratic, error) {
	q := &Quadratic{estimator: e}
	q.batches, _ = e.solver.(*general.Solver)
	var ok bool
	if q.score, ok = e.solver.Score(e.Windows.Start, workers); !ok {
		return nil, errors.New("the covariance at the input band-powers is not positive definite")
	}
	q.ratio = e.RLikelihood(workers)
	q.scratch.New = func() any { return &estimateWork{gradient: make([]float64, len(e.Windows.Start))} }
	return q, nil
}

// Estimate returns the band-powers, with the held value for those that are not
// fitted, and then the changes of the foregrounds' parameters. It also returns one step
// of Fisher scoring in the likelihood of r from the study's r, or NaN if r is not
// estimated. It runs on the calling goroutine, and its result depends on nothing but the data.
func (q *Quadratic) Estimate(data []instrument.Stokes) (power []float64, r float64) {
	if q.batches != nil {
		powers, rs := q.EstimateAll([][]instrument.Stokes{data})
		return powers[0], rs[0]
	}
	work := q.scratch.Get().(*estimateWork)
	defer q.scratch.Put(work)
	work.data = q.estimator.solver.Compress(work.data, data)
	q.score(work.gradient, work.data)
	if q.ratio == nil {
		return q.step(work.gradient), math.NaN()
	}
	return q.step(work.gradient), q.ratio.input + q.ratio.method.step(work.data)
}

// step returns the band-powers after one step of Fisher scoring.
func (q *Quadratic) step(gradient []float64) []float64 {
	windows := q.estimator.Windows
	power := slices.Clone(windows.Start)
	for _, a := range windows.Fitted {
		step := 0.0
		for _, b := range windows.Fitted {
			step += windows.Covariance.At(a, b) * gradient[b]
		}
		power[a] += step
	}
	return power
}

// Batch returns how many sets of data EstimateAll should be given at once. More gain nothing, and fewer cost more for each.
func (q *Quadratic) Batch() int {
	if q.batches == nil {
		return 1
	}
	return q.batches.Batch()
}

// EstimateAll is Estimate for each set of data. No result depends on the other sets or on their number.
func (q *Quadratic) EstimateAll(data [][]instrument.Stokes) (power [][]float64, r []float64) {
	power, r = make([][]float64, len(data)), slices.Repeat([]float64{math.NaN()}, len(data))
	if q.batches == nil {
		for i := range data {
			power[i], r[i] = q.Estimate(data[i])
		}
		return power, r
	}
	compressed, gradients := q.batches.CompressAll(data), linalg.New(len(data), len(q.estimator.Windows.Start))
	q.score(gradients.Data, compressed)
	for i := range data {
		power[i] = q.step(gradients.Row(i))
	}
	if q.ratio != nil {
		r = q.ratio.method.steps(compressed)
		floats.AddConst(q.ratio.input, r)
	}
	return power, r
}

// SigmaSlopes returns, in row a and column c, how the Fisher error of one band-power follows a parameter:
//
//	d ln sigma_a/dD_c = -(F^-1 dF/dD_c F^-1)_aa/(2 sigma_a^2).
//
// It is zero where either is not fitted. Each call computes it afresh.
func (q *Quadratic) SigmaSlopes(workers int) *mat.Dense {
	windows, size := q.estimator.Windows, len(q.estimator.Windows.Start)
	slopes := mat.NewDense(size, size, nil)
	for i, change := range q.estimator.solver.FisherSlopes(windows.Start, windows.Fitted, workers) {
		for _, a := range windows.Free {
			column := mat.NewVecDense(size, mat.Col(nil, a, windows.Covariance))
			slopes.Set(a, windows.Fitted[i], -mat.Inner(column, change, column)/(2*windows.Covariance.At(a, a)))
		}
	}
	return slopes
}
