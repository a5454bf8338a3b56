package fit

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/fit/posterior"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// RLikelihood is the likelihood of the visibilities as a function of the tensor-to-scalar ratio:
//
//	C(r) = N + C(input spectra) + (r - input r) C(the tensors' BB).
//
// The spectra enter l by l, also outside the bands, and it is profiled over the
// foregrounds' fitted parameters. It is safe for concurrent use.
type RLikelihood struct {
	// Sigma is the Fisher error at the input r.
	Sigma float64
	// Foregrounds are the parameters that are fitted beside r, with their Fisher errors.
	Foregrounds []Parameter

	input  float64
	method rMethod
}

// rMethod is a line or a profile.
type rMethod interface {
	// step returns one of Fisher scoring from the input, in r.
	step(data likelihood.Compressed) float64
	// steps is step for each row of the general solver's batch.
	steps(data likelihood.Compressed) []float64
	fit(l *RLikelihood, data []instrument.Stokes, workers int) RFit
}

// RFit is what the likelihood of some data says of r, and of the parameters that are fitted beside it.
type RFit struct {
	posterior.Summary
	Foregrounds []Parameter
}

// tensors is what an Estimator knows of r.
type tensors struct {
	template   *spectrum.Set // for r = 1, or nil
	input      float64
	once       sync.Once
	likelihood *RLikelihood
}

// WithTensor gives the spectra of the tensors for r = 1, which may be nil, and
// the r with which they are in the problem's Sky. Call it before any other method.
func (e *Estimator) WithTensor(tensor *spectrum.Set, r float64) {
	e.tensors = &tensors{template: tensor, input: r}
}

// RLikelihood returns the likelihood of r, which the first call prepares. It
// returns nil if Q and U are left out, if the tensors have no BB in the bands,
// or if the input spectra give no positive definite covariance.
func (e *Estimator) RLikelihood(workers int) *RLikelihood {
	p, t := e.Problem, e.tensors
	if t.template == nil || p.IntensityOnly || t.template.Mean(p.Edges[0], p.Edges[p.Bands()])[spectrum.BB] <= 0 {
		return nil
	}
	t.once.Do(func() {
		template := e.radial.Template(t.template.Cut(p.Sky.LMin, p.Sky.LMax))
		if p.Parameters() != nil {
			t.likelihood = e.newProfile(template, workers)
		} else if along, ok := e.solver.Line(e.radial.Input(), template, workers); ok && along.Fisher > 0 {
			t.likelihood = &RLikelihood{Sigma: 1 / math.Sqrt(along.Fisher), input: t.input, method: line{along, e.solver}}
		}
	})
	return t.likelihood
}

// Fit returns the r of greatest likelihood, and its limits for a flat prior on r >= 0.
func (l *RLikelihood) Fit(data []instrument.Stokes, workers int) RFit {
	return l.method.fit(l, data, workers)
}

// line is the likelihood where r is the only parameter.
type line struct {
	*likelihood.Line
	solver likelihood.Solver
}

func (m line) step(data likelihood.Compressed) float64 { return m.Slope(data) / m.Fisher }

func (m line) steps(data likelihood.Compressed) []float64 {
	slopes := m.Slopes(data)
	floats.Scale(1/m.Fisher, slopes)
	return slopes
}

func (m line) fit(l *RLikelihood, data []instrument.Stokes, workers int) RFit {
	logL := m.LogL(m.solver.Compress(nil, data), workers)
	return RFit{Summary: posterior.Summarize(func(r float64) float64 { return logL(r - l.input) }, l.input, l.Sigma)}
}
