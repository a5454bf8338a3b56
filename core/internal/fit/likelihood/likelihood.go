// Package likelihood states the band-power likelihood
//
//	ln L(D) = -ln det C(D) - V^H C(D)^-1 V + constant,  C = N + C_fixed + sum_a D_a T_a,
//
// with the parameters of foregrounds beside the band-powers D, and maximizes it. Packages ring and general evaluate it.
package likelihood

import (
	"gonum.org/v1/gonum/mat"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/sky/foreground"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Problem is all that a solver needs, apart from the data.
type Problem struct {
	Channels []instrument.Channel // that the samples name
	Samples  []instrument.Sample
	// Edges are the multipoles that bound the bands, ascending. Band-powers are
	// ordered by spectrum and then by band: see Index.
	Edges []int
	// Sky is the input spectrum. Its power outside the edges is a fixed part of
	// the covariance; inside them it only tells a solver how strong the signal is.
	Sky *spectrum.Set
	// Foregrounds are in the sky too, over the same multipoles as Sky.
	Foregrounds []foreground.Model
	// IntensityOnly leaves out Q and U, and fits TT alone.
	IntensityOnly bool
	// Memory is the number of bytes that a solver may use.
	Memory int64
}

// Bands returns the number of bands.
func (p *Problem) Bands() int { return len(p.Edges) - 1 }

// Kinds returns the spectra that are fitted.
func (p *Problem) Kinds() []spectrum.Kind {
	if p.IntensityOnly {
		return spectrum.Kinds[:1]
	}
	return spectrum.Kinds[:]
}

// Size returns the number of band-powers: six for each band, also when only TT is fitted.
func (p *Problem) Size() int { return spectrum.Count * p.Bands() }

// Index returns the place of a band-power in a vector of them.
func (p *Problem) Index(k spectrum.Kind, band int) int { return int(k)*p.Bands() + band }

// Status says why a fit stopped.
type Status int

// A fit is usable only if its status is Converged.
const (
	Converged Status = iota + 1
	IterationLimit
	NoAscent // no step raised the likelihood
	// NotMaximum means that no maximum lies uphill of the start. Where band-powers
	// may be negative, ln L rises without bound as the variance of one mode falls to
	// zero, and in a band with few modes some skies have no local maximum on the way.
	NotMaximum
)

func (s Status) String() string {
	return [...]string{"not fitted", "converged", "iteration limit reached", "no step raised the likelihood", "the likelihood has no maximum"}[s]
}

// Fit is the outcome of a maximization.
type Fit struct {
	Power       []float64     // the Model's parameters, which begin with D in uK^2
	Covariance  *mat.SymDense // inverse of the observed Hessian; zero for parameters held fixed
	About       []float64     // where the Model was expanded in the foregrounds' parameters; nil for the input
	Status      Status
	Evaluations int
	// LastStep is the length, in sigmas, of the step that Newton took after it found the Covariance.
	LastStep float64
	// Quadratic marks a result of the quadratic estimator, whose Covariance is the inverse Fisher matrix.
	Quadratic bool
}

// Order says how many derivatives of ln L are wanted.
type Order int

// Each order includes those before it.
const (
	Value Order = iota
	Gradient
	Curvature
)

// Point is ln L and its derivatives at one set of band-powers.
type Point struct {
	LogL     float64
	Gradient []float64
	Hessian  *mat.SymDense // observed: minus the second derivatives of ln L
	Fisher   *mat.SymDense // its expectation
}

// Objective is the likelihood of one set of visibilities. It is not safe for
// concurrent use.
type Objective interface {
	// At evaluates ln L to the given order. It returns false if C(power) is not
	// positive definite. The result does not depend on the number of workers.
	At(power []float64, order Order) (Point, bool)
}

// Solver evaluates the likelihood of one Problem, times the priors, under one Model. "Band-powers"
// stands here for all the Model's parameters. It is safe for concurrent use.
type Solver interface {
	// With returns the solver for another model, which takes the same Compressed data.
	With(model *Model, workers int) Solver
	// Objective binds one visibility for each of the problem's samples.
	Objective(data []instrument.Stokes, workers int) Objective
	// Response returns the Fisher matrix F_ab = tr(C^-1 T_a C^-1 T_b) at the given
	// band-powers, and the same trace with T_b replaced by the template of each
	// quadrature node: column k*len(Nodes)+i holds the CMB's spectrum k at node i of
	// the solver's Quadrature, for unit INT D dl/l. It returns false if C(power) is
	// not positive definite.
	Response(power []float64, workers int) (fisher *mat.SymDense, nodes *mat.Dense, ok bool)
	// Refitter prepares for many fits of data that differ little from reference,
	// whose converged fit is given.
	Refitter(reference []instrument.Stokes, fit *Fit, options Options, workers int) Refitter
	// Compress reduces one visibility for each sample, on one goroutine. It may
	// reuse the memory of dst, which is nil or one of its earlier results.
	Compress(dst Compressed, data []instrument.Stokes) Compressed
	// Score prepares for the gradients of many sets of data at the same band-powers.
	// It returns false if C(power) is not positive definite.
	Score(power []float64, workers int) (Score, bool)
	// FisherSlopes returns dF/dD_c for each band-power c in free. C(power) must be positive definite.
	FisherSlopes(power []float64, free []int, workers int) []*mat.SymDense
	// Line returns the likelihood of t for C = N + C(sky) + t C(the BB of scaled, in the CMB).
	// The problem must have Q and U. It returns false if C is not positive definite at t = 0.
	Line(sky []Component, scaled Template, workers int) (*Line, bool)
}

// Compressed is all that a solver needs of a set of visibilities. The elements of
// each matrix, which are contiguous, form a real Gaussian vector that is independent of the others.
type Compressed []linalg.Matrix

// Score sets gradient to that of ln L for the data. It is safe for concurrent use.
type Score func(gradient []float64, data Compressed)

// Refitter fits one draw. It is safe for concurrent use, and its result depends
// on nothing but the data.
type Refitter interface {
	Refit(data []instrument.Stokes) Fit
}

// Options steer a maximization.
type Options struct {
	// Free lists the indices of the band-powers to fit. The others keep their starting values.
	Free          []int
	MaxIterations int
	// Goal replaces StepGoal in Newton, unless it is zero.
	Goal float64
}
