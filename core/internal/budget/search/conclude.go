package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/numeric/random"
)

const (
	// reach is the factor from a result within which an amplitude must have passed, and one failed.
	reach = 1.3
	// narrowest is the factor to which a bracket is halved where no interpolation holds.
	narrowest = 1.02
	// firstStep is the factor beyond an estimate at which its missing side is sought.
	firstStep = 1.04
	resamples = 1000
)

// estimate is an interpolation between two trials, of which near is the closer to the limit.
type estimate struct {
	value     float64
	limiting  int // the test
	near, far trial
}

// conclude adds trials until an estimate lies between a pass and a failure, or the
// range ends. It also returns the trial that the result rests on most.
func (s *search) conclude(ctx context.Context, trials []trial) (Result, trial, error) {
	e, step := s.interpolate(trials), firstStep
	for {
		passing, failing := bracket(trials)
		if e == nil || e.value < passing || e.value > failing {
			e = s.interpolate(trials)
		}
		inside := e != nil && passing <= e.value && e.value <= failing
		var next float64
		switch {
		case passing == s.High:
			top := s.curve[passing]
			return Result{Status: AboveRange, Value: math.NaN(), Low: s.High, High: math.NaN(), Limiting: top.Worst, Sample: top.Sample}, top, nil
		case failing == s.Low:
			return s.below(s.curve[failing]), s.curve[failing], nil
		case inside && passing*reach >= e.value && failing <= e.value*reach:
			return s.found(e), e.near, nil
		case inside && failing > e.value*reach:
			next = e.value * step
		case inside:
			next = e.value / step
		case passing == 0:
			next = failing / step
		case math.IsInf(failing, 1):
			next = passing * step
		}
		next, step = s.clamp(next), step*step
		if next <= passing || next >= failing {
			next = s.clamp(math.Sqrt(max(passing, s.Low) * min(failing, s.High)))
		}
		if next <= passing || next >= failing || failing < narrowest*passing {
			return s.jump(passing, failing), s.curve[passing], nil
		}
		t, err := s.try(ctx, next, false)
		if err != nil {
			return Result{}, t, err
		}
		trials = append(trials, t)
	}
}

func (s *search) below(t trial) Result {
	return Result{Status: BelowRange, Value: math.NaN(), Low: math.NaN(), High: s.Low, Limiting: t.Worst, FitsFail: math.IsInf(t.excess, 1), Sample: t.Sample}
}

// jump is the result where the criterion leaps past its limit, so that all that is known is the bracket.
func (s *search) jump(passing, failing float64) Result {
	over := s.curve[failing]
	return Result{
		Status: Found, Value: passing, Low: passing, High: failing,
		Limiting: over.Worst, FitsFail: math.IsInf(over.excess, 1), Sample: s.curve[passing].Sample,
	}
}

// interpolate takes the two trials nearest to the limit. It returns nil if they are too far from it.
func (s *search) interpolate(trials []trial) *estimate {
	trials = slices.SortedStableFunc(slices.Values(trials), func(a, b trial) int { return cmp.Compare(a.distance(), b.distance()) })
	if len(trials) < 2 || trials[0].distance() > pilotGoal || math.IsInf(trials[1].distance(), 1) {
		return nil
	}
	e := &estimate{near: trials[0], far: trials[1]}
	e.value, e.limiting = s.crossing(e, func(t budget.Test) float64 { return t.Value })
	return e
}

// crossing returns the least amplitude in range at which a quantity reaches the limit, and which.
// Each is a power law whose slope comes from the two trials, and which has the given height at the nearer.
func (s *search) crossing(e *estimate, height func(budget.Test) float64) (amplitude float64, limiting int) {
	amplitude = math.Inf(1)
	for i, t := range e.near.tests {
		slope := math.Log(e.far.tests[i].Value/t.Value) / math.Log(e.far.Amplitude/e.near.Amplitude)
		if at := e.near.Amplitude * math.Pow(s.Criterion.Limit/height(t), 1/max(slope, 0.05)); at < amplitude {
			amplitude, limiting = at, i
		}
	}
	return max(s.Low, min(s.High, amplitude)), limiting
}

// found adds the interval to an estimate. It is where the ends of the quantities'
// own intervals cross the limit; or, for an rms on one sky, it comes from resampling the draws.
func (s *search) found(e *estimate) Result {
	sample := e.near.Sample
	r := Result{Status: Found, Value: e.value, Low: math.NaN(), High: math.NaN(), Limiting: e.near.tests[e.limiting].Measure, Sample: sample}
	r.far, r.weight = e.far.Sample, math.Log(e.value/e.near.Amplitude)/math.Log(e.far.Amplitude/e.near.Amplitude)
	switch {
	case math.IsNaN(r.Limiting.Error):
	case sample.Design.Skies > 0 || s.Criterion.Yield > 0:
		r.Low, _ = s.crossing(e, func(t budget.Test) float64 { _, high := sample.Bounds(t); return high })
		r.High, _ = s.crossing(e, func(t budget.Test) float64 { low, _ := sample.Bounds(t); return low })
	default:
		source := rand.New(rand.NewPCG(random.Seed(s.Seed, "resampling", 0), 0))
		values, picks := make([]float64, resamples), make([]int, len(sample.Changes))
		for i := range values {
			for j := range picks {
				picks[j] = source.IntN(len(picks))
			}
			values[i], _ = s.crossing(e, func(t budget.Test) float64 { return t.Over(picks) })
		}
		slices.Sort(values)
		r.Low, r.High = min(e.value, values[resamples/40]), max(e.value, values[resamples-1-resamples/40])
	}
	return r
}
