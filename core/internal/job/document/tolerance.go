package document

import (
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/budget/draw"
	"github.com/visibias/visibias/core/internal/budget/search"
	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/job/experiment"
	"github.com/visibias/visibias/core/internal/show/wording"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Budget returns the document of a tolerance search that has found nothing yet.
func Budget(r *draw.Runner, of *study.Study) *results.Budget {
	c, fixedErrors := experiment.Criterion(of), of.Estimator.Optimizer == "quadratic" || r.ErrorFree.Quadratic && !of.FreshSky
	p, sigma := r.Problem, r.ErrorFree.Sigma
	if of.Criterion.AllSkies {
		sigma = r.FisherSigma()
	}
	return &results.Budget{
		Bands: Bands(r.Fitter), Draws: of.Draws, Limit: c.Limit, Spectra: spectra(c), Basis: basis(of, fixedErrors), Tolerances: []results.Tolerance{},
		SigmaBB: sigma[p.Index(spectrum.BB, 0):p.Index(spectrum.BB, p.Bands())],
	}
}

var statuses = map[search.Status]string{search.Found: results.Found, search.AboveRange: results.AboveRange, search.BelowRange: results.BelowRange}

// Search returns the result of one search.
func Search(p search.Problem, found search.Result) results.Search {
	out := results.Search{
		Status: statuses[found.Status], Value: results.Number(found.Value), Low: results.Number(found.Low), High: results.Number(found.High),
		Limiting: quantity(found.Limiting), Range: [2]float64{p.Low, p.High}, UsedUp: found.UsedUp, Average: average(found.Sample, p.Criterion),
	}
	if found.AtZero.Value > 0 {
		out.AtZero = new(quantity(found.AtZero))
	}
	out.LimitedBy = wording.LimitedBy(found, out.Limiting)
	if found.Status != search.BelowRange {
		out.FalseBB, out.FalseBBError = falseBB(found)
	}
	for _, at := range found.Curve {
		out.Curve = append(out.Curve, point(at, p.Criterion.Yield))
	}
	return out
}

// falseBB returns the rms shift of BB in each band at the result of a search, and its standard error.
func falseBB(found search.Result) (power, standardError results.Values) {
	for band, near := range found.Sample.Bias(spectrum.BB) {
		at := found.AtValue(func(s *budget.Sample) float64 { return s.Bias(spectrum.BB)[band].FalsePower })
		power, standardError = append(power, at), append(standardError, at*near.Alpha.Error/near.Alpha.Value)
	}
	return power, standardError
}

func point(at search.Point, yield float64) results.Point {
	p := results.Point{
		Amplitude: at.Amplitude, Draws: at.Sample.Size(), Failed: len(at.Sample.Failures),
		Worst: quantity(at.Worst), Warnings: wording.Warnings(at.Sample), Alpha: map[string]float64{}, Beta: map[string]float64{},
	}
	largest := func(values results.Values) float64 { return slices.Max(slices.DeleteFunc(values, math.IsNaN)) }
	for _, k := range spectrum.Kinds {
		alpha, beta := new(bias(at.Sample, k, yield)).Judged()
		p.Alpha[k.String()], p.Beta[k.String()] = largest(alpha), largest(beta)
	}
	return p
}
