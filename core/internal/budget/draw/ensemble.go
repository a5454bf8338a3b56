package draw

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/fit"
	"github.com/visibias/visibias/core/internal/measure"
)

// Pair is what one draw of the errors does to the quadratic estimate on one sky.
type Pair struct {
	// Shift is that of each band-power and then of the foregrounds' parameters, in Fisher errors. It is NaN for those that are not fitted.
	Shift []float64
	R     float64 // the shift in r; NaN without a tensor template
	// Widening is the relative change of the Fisher errors from weights that a plugin changed, or nil.
	Widening             []float64
	Failure              string  // why there is no estimate
	Shortfall, Excursion float64 // see measure.Data

	pending *observedPair // until it is estimated
}

// Ensemble averages over skies, noise and errors. With C and F at the
// window-weighted input, T_a = dC/dD_a and q_a(d) = d^H C^-1 T_a C^-1 d, a sample is
//
//	shift = F^-1 (q(d with errors) - q(d without)),
//
// with the same sky and noise in both. That needs no refit, and always has an
// answer. Beta follows from the slopes of the Fisher errors with the band-powers.
type Ensemble struct {
	Journal  Journal[Pair] // may be nil
	Progress Progress      // may be nil

	runner    *Runner
	quadratic *fit.Quadratic
	sigma     []float64 // as for Pair.Shift
	slopes    func() *mat.Dense
	skies     *skies
	errorFree sync.Map // an *errorFree for each sky, by its number

	// reweighted serves the last draw whose weights a plugin changed, and the next if it has the same.
	reweighted struct {
		sync.Mutex
		weights, sigma []float64
		quadratic      *fit.Quadratic
	}
}

// NewEnsemble prepares the quadratic estimator. If many series are to come, it keeps more skies in memory between them.
func NewEnsemble(r *Runner, manySeries bool) (*Ensemble, error) {
	q, err := r.Quadratic(r.workers)
	if err != nil {
		return nil, err
	}
	e := &Ensemble{runner: r, quadratic: q, sigma: r.FisherSigma(), skies: newSkies(r, manySeries), Progress: r.Progress}
	for _, p := range r.Foregrounds(nil) {
		e.sigma = append(e.sigma, p.Sigma)
	}
	e.slopes = sync.OnceValue(func() *mat.Dense { return q.SigmaSlopes(r.workers) })
	return e, nil
}

// Average grows a design until the sample reaches the goal, or can grow no further.
func (e *Ensemble) Average(ctx context.Context, series Series, d budget.Design, goal budget.Goal) (*budget.Sample, error) {
	for {
		s, err := e.Sample(ctx, series, d)
		if err != nil {
			return nil, err
		}
		if d = goal.Next(s); d == s.Design {
			return s, nil
		}
	}
}

// Sample returns all samples of a design.
func (e *Ensemble) Sample(ctx context.Context, series Series, d budget.Design) (*budget.Sample, error) {
	numbers := d.Numbers()
	pairs, err := e.Pairs(ctx, series, d, numbers)
	if err != nil {
		return nil, err
	}
	s := &budget.Sample{Edges: e.runner.Problem.Edges, Free: e.runner.Windows.Free, Design: d}
	size := e.runner.Problem.Size()
	for i, pair := range pairs {
		if pair.Failure != "" {
			s.Failures = append(s.Failures, budget.Failure{Draw: errorDraw(d, numbers[i]), Reason: pair.Failure})
			continue
		}
		c := budget.Change{Shift: pair.Shift[:size], Widening: e.widening(pair), Sigma: e.sigma[:size], R: pair.R}
		c.Sky, c.Array = budget.Cell(numbers[i])
		s.Changes, s.Shortfall, s.Excursion = append(s.Changes, c), max(s.Shortfall, pair.Shortfall), max(s.Excursion, pair.Excursion)
	}
	return s, nil
}

// widening returns the relative change of the Fisher errors, to first order in the shifts.
func (e *Ensemble) widening(pair Pair) []float64 {
	windows, slopes := e.runner.Windows, e.slopes()
	widening := slices.Repeat([]float64{math.NaN()}, e.runner.Problem.Size())
	for _, a := range windows.Free {
		widening[a] = 0
		for _, c := range windows.Fitted {
			widening[a] += slopes.At(a, c) * pair.Shift[c] * e.sigma[c]
		}
		if pair.Widening != nil {
			widening[a] += pair.Widening[a] * (1 + widening[a])
		}
	}
	return widening
}

// PairKey returns the name under which the samples of a series are stored.
func PairKey(series Series, d budget.Design) string {
	if d.Crossed {
		return "each array on all skies: " + series.Key
	}
	return "each array on one sky: " + series.Key
}

// errorDraw returns the draw of the errors that a sample takes.
func errorDraw(d budget.Design, number int) int {
	if _, array := budget.Cell(number); d.Crossed {
		return array
	}
	return number
}

// Pairs returns some samples of a design, which should come sky by sky. It computes and stores those that the journal lacks.
func (e *Ensemble) Pairs(ctx context.Context, series Series, d budget.Design, numbers []int) ([]Pair, error) {
	series.Key, series.Label = PairKey(series, d), fmt.Sprintf("%s, on %d skies", series.Label, d.Skies)
	return batch[Pair]{
		Series: series, journal: e.Journal, progress: e.Progress, workers: e.runner.workers, agree: pairsAgree,
		complete: e.estimate, together: e.quadratic.Batch(),
		compute: func(ctx context.Context, errs *measure.Errors, number int) (Pair, error) {
			sky, _ := budget.Cell(number)
			return e.pair(ctx, errs, sky, errorDraw(d, number))
		},
	}.run(ctx, numbers)
}

// pairsAgree holds shifts closer than fits, since no iteration lies behind them.
func pairsAgree(a, b *Pair) bool {
	return within(a.Shift, b.Shift, func(i int) float64 { return fitTolerance * max(math.Abs(a.Shift[i]), 0.1) })
}
