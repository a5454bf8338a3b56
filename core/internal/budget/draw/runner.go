// Package draw runs the draws of a study: it observes one sky without errors and
// fits it, then observes it through each draw of the errors and fits it again. A
// Runner does so on the seed's sky, by maximum likelihood. An Ensemble does so on
// many skies, with the quadratic estimator.
package draw

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/visibias/visibias/core/internal/fit"
	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/measure"
)

// Runner draws errors on the seed's sky and compares the refits with the error-free fit.
type Runner struct {
	*Fitter
	Simulation *Simulation
	Scene      *measure.Scene
	Data       *measure.Data // the observation without errors
	// ErrorFreeFit and ErrorFree are its fit, once FitErrorFree has been called.
	ErrorFreeFit likelihood.Fit
	ErrorFree    Fitted

	Journal  Journal[Record] // may be nil
	Progress Progress        // may be nil

	workers int
	refit   func() func([]instrument.Stokes) likelihood.Fit
	alone   sync.Mutex // held by a draw that builds a solver of its own
}

// sceneShare is the part of the memory that the simulation may take. The solver has the rest.
const sceneShare = 0.4

// freshShare is that of a draw with a sky of its own. It does not follow the workers, because it can choose the path.
const freshShare = sceneShare / 8

// NewRunner simulates the observation without errors.
func NewRunner(ctx context.Context, x *Simulation, f *Fitter, workers int) (r *Runner, err error) {
	r = &Runner{Fitter: f, Simulation: x, workers: workers}
	if r.Scene, err = x.Scene(0, workers, sceneShare); err != nil {
		return nil, err
	}
	if r.Data, err = r.Scene.Observe(ctx, nil, 0); err != nil {
		return nil, err
	}
	return r, nil
}

// FitErrorFree fits the observation without errors. It must come before any draw.
func (r *Runner) FitErrorFree() error {
	r.ErrorFreeFit = r.Fit(r.Data.Stokes, r.workers)
	if err := fit.MustConverge(r.ErrorFreeFit); err != nil {
		return fmt.Errorf("without errors, %w", err)
	}
	r.ErrorFree = r.fitted(r.ErrorFreeFit, r.Data)
	r.refit = sync.OnceValue(func() func([]instrument.Stokes) likelihood.Fit {
		return r.Refitter(r.Data.Stokes, r.ErrorFreeFit, r.workers)
	})
	return nil
}

func (r *Runner) fitted(found likelihood.Fit, data *measure.Data) Fitted {
	o := r.Fitted(found)
	o.StokesV, _ = stokesV(r.Problem, data)
	return o
}

// Draws returns the records of the given draws, and computes and stores those that the journal lacks.
func (r *Runner) Draws(ctx context.Context, series Series, draws []int) ([]Record, error) {
	b := batch[Record]{Series: series, journal: r.Journal, workers: r.Concurrency(r.workers), progress: r.Progress, compute: r.draw, agree: recordsAgree}
	if !r.Simulation.FreshSky {
		b.prepare = func() { r.refit() }
	}
	return b.run(ctx, draws)
}

func (r *Runner) draw(ctx context.Context, errs *measure.Errors, number int) (record Record, err error) {
	scene, reference, refit := r.Scene, r.ErrorFreeFit, r.refit
	if r.Simulation.FreshSky {
		if scene, err = r.Simulation.Scene(number, 1, freshShare); err != nil {
			return record, err
		}
		data, err := scene.Observe(ctx, nil, number)
		if err != nil {
			return record, err
		}
		if reference = r.Fit(data.Stokes, 1); reference.Status != likelihood.Converged {
			return Record{Failure: "without errors: " + reference.Status.String()}, nil
		}
		outcome := r.fitted(reference, data)
		record.ErrorFree = &outcome
		refit = func() func([]instrument.Stokes) likelihood.Fit { return r.Refitter(data.Stokes, reference, 1) }
	}
	data, err := scene.Observe(ctx, errs, number)
	if err != nil {
		return record, err
	}
	var found likelihood.Fit
	if data.Weights == nil {
		found = refit()(data.Stokes)
	} else if found, err = r.fitReweighted(reference, data); errors.Is(err, fit.ErrBandLost) {
		return Record{Failure: err.Error()}, nil
	} else if err != nil {
		return record, err
	}
	if found.Status != likelihood.Converged {
		return Record{Failure: found.Status.String()}, nil
	}
	record.Fit, record.OffsetScatter, record.Shortfall = r.fitted(found, data), data.OffsetScatter, data.Shortfall
	record.Excursion, record.Residuals = data.Excursion, data.Residuals
	return record, nil
}

// fitReweighted fits a draw whose weights a plugin changed. That takes a new solver, so one draw does it at a time.
func (r *Runner) fitReweighted(reference likelihood.Fit, data *measure.Data) (likelihood.Fit, error) {
	r.alone.Lock()
	defer r.alone.Unlock()
	e, err := r.Reweighted(data.Weights, r.workers)
	if err != nil {
		return likelihood.Fit{}, err
	}
	return e.FitLike(reference, data.Stokes, r.workers), nil
}
