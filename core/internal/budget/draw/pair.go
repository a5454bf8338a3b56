package draw

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/fit"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/measure"
	"github.com/visibias/visibias/core/internal/numeric"
)

// estimand is visibilities, until their quadratic estimate takes their place.
type estimand struct {
	data  []instrument.Stokes
	power []float64
	r     float64
}

// errorFree is a sky and its noise without errors. Its estimate outlives the sky.
type errorFree struct {
	sync.Mutex
	estimand
}

// observedPair is a sample whose shifts are not yet known.
type observedPair struct {
	estimand
	sky *errorFree
}

// pair observes a sky through a draw of the errors. Unless it fails, estimate must complete it.
func (e *Ensemble) pair(ctx context.Context, errs *measure.Errors, number, draw int) (Pair, error) {
	scene, err := e.skies.take(number)
	defer e.skies.release(number)
	if err != nil {
		return Pair{}, err
	}
	data, err := scene.Observe(ctx, errs, draw)
	if err != nil {
		return Pair{}, err
	}
	sky, _ := e.errorFree.LoadOrStore(number, new(errorFree))
	pair := Pair{Shortfall: data.Shortfall, Excursion: data.Excursion, pending: &observedPair{estimand{data: data.Stokes}, sky.(*errorFree)}}
	if err := pair.pending.sky.observe(ctx, scene); err != nil || data.Weights == nil {
		return pair, err
	}
	e.reweighted.Lock()
	defer e.reweighted.Unlock()
	if err := e.reweight(data.Weights); errors.Is(err, fit.ErrBandLost) {
		return Pair{Failure: err.Error()}, nil
	} else if err != nil {
		return Pair{}, err
	}
	for a, sigma := range e.reweighted.sigma {
		pair.Widening = append(pair.Widening, sigma/e.sigma[a]-1)
	}
	pair.pending.power, pair.pending.r = e.reweighted.quadratic.Estimate(data.Stokes)
	return pair, nil
}

func (f *errorFree) observe(ctx context.Context, scene *measure.Scene) error {
	f.Lock()
	defer f.Unlock()
	if f.data != nil || f.power != nil {
		return nil
	}
	data, err := scene.Observe(ctx, nil, 0)
	if err == nil {
		f.data = data.Stokes
	}
	return err
}

// estimate completes some pairs, and their skies if no others have, in one call of the estimator.
func (e *Ensemble) estimate(pairs []*Pair) {
	pairs = slices.DeleteFunc(pairs, func(p *Pair) bool { return p.pending == nil })
	var unknown []*estimand
	skies := map[*errorFree]*estimand{}
	for _, p := range pairs {
		if sky := p.pending.sky; skies[sky] == nil {
			sky.Lock()
			skies[sky] = new(sky.estimand)
			sky.Unlock()
			unknown = append(unknown, skies[sky])
		}
		unknown = append(unknown, &p.pending.estimand)
	}
	unknown = slices.DeleteFunc(unknown, func(x *estimand) bool { return x.power != nil })
	data := make([][]instrument.Stokes, len(unknown))
	for i, x := range unknown {
		data[i] = x.data
	}
	power, r := e.quadratic.EstimateAll(data)
	for i, x := range unknown {
		*x = estimand{power: power[i], r: r[i]}
	}
	for sky, known := range skies {
		sky.Lock()
		sky.estimand = *known
		sky.Unlock()
	}
	const digits = 7 // keep the journal short
	for _, p := range pairs {
		with, without := p.pending, skies[p.pending.sky]
		for a, sigma := range e.sigma {
			p.Shift = append(p.Shift, numeric.Round((with.power[a]-without.power[a])/sigma, digits))
		}
		p.R, p.pending = numeric.Round(with.r-without.r, digits), nil
	}
}

func (e *Ensemble) reweight(weights []float64) error {
	last := &e.reweighted
	if slices.Equal(weights, last.weights) {
		return nil
	}
	other, err := e.runner.Reweighted(weights, e.runner.workers)
	if err != nil {
		return err
	}
	q, err := other.Quadratic(e.runner.workers)
	if err == nil {
		last.weights, last.sigma, last.quadratic = weights, other.FisherSigma(), q
	}
	return err
}
