// Package search finds the amplitude of an error at which a criterion is just met.
//
// With fixed random numbers every alpha and beta is a smooth function of the
// amplitude, close to a power law. A few draws find the neighbourhood; all of
// them are then run at two or three amplitudes, between which each quantity is
// interpolated as a power law. The result stands only between an amplitude that
// passed and one that failed.
package search

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/numeric"
)

// Problem is an amplitude to be found.
type Problem struct {
	Criterion budget.Criterion
	Start     float64
	Low, High float64
	// Sample draws the errors at an amplitude: all draws, or for a pilot only a few.
	// The errors are the same at every amplitude but for their size.
	Sample func(ctx context.Context, amplitude float64, pilot bool) (*budget.Sample, error)
	// Grow, if set, is shown a sample near the limit. It reports whether Sample will take more draws from now on.
	Grow func(*budget.Sample) bool
	Seed uint64 // of the resampling
}

// ErrNoZero is what Sample returns if the amplitude cannot be zero.
var ErrNoZero = errors.New("the amplitude cannot be zero")

// Status says how a search ended.
type Status int

// The ends of a search.
const (
	Found      Status = iota + 1
	AboveRange        // even the top of the range passes
	BelowRange        // even the bottom fails
)

// Result is where a criterion is just met. What is not known is NaN.
type Result struct {
	Status Status
	// Low and High bound the 95% interval of Value. Out of range, the one that is known is the range's end.
	Value, Low, High float64
	Limiting         budget.Measure
	// FitsFail means that fits which do not converge set the limit, and not Limiting.
	FitsFail bool
	// AtZero is the worst measure with the amplitude at zero, which the other errors give.
	// UsedUp means that they fail by themselves.
	AtZero budget.Measure
	UsedUp bool
	// Sample is the one that the result rests on most.
	Sample *budget.Sample
	Curve  []Point // by rising amplitude
	// far is the other sample that Value was interpolated from, if it was, and weight its share in the logarithm.
	far    *budget.Sample
	weight float64
}

// AtValue returns a quantity at the result, interpolated as a power law between the samples that gave that.
func (r Result) AtValue(of func(*budget.Sample) float64) float64 {
	near := of(r.Sample)
	if r.far == nil || !(near > 0) {
		return near
	}
	if far := of(r.far); far > 0 {
		return near * math.Pow(far/near, r.weight)
	}
	return near
}

// Point is the draws at one amplitude.
type Point struct {
	Amplitude float64
	Sample    *budget.Sample
	Worst     budget.Measure
}

const (
	// An approach ends when the worst quantity is within these factors of the limit,
	// with the pilot draws and with all. The last step is then a short interpolation.
	pilotGoal, fullGoal = 1.25, 1.15
	// nearby is the factor from the limit within which a sample's precision matters.
	nearby    = 3
	maxTrials = 12
)

// trial is a point held to the criterion.
type trial struct {
	Point
	pilot bool
	tests []budget.Test
	// excess is the worst quantity over its limit. It is infinite if a fit failed, as no run calls that tolerable.
	excess float64
}

func (t trial) passes() bool { return t.excess <= 1 }

// distance returns the factor between the worst quantity and its limit.
func (t trial) distance() float64 { return max(t.excess, 1/t.excess) }

type search struct {
	Problem
	curve map[float64]trial
}

// Find runs a search.
func Find(ctx context.Context, p Problem) (Result, error) {
	s := search{Problem: p, curve: map[float64]trial{}}
	zero, err := s.tryZero(ctx)
	if err != nil {
		return Result{}, err
	}
	found, around := s.below(zero), []float64{p.Low, p.Start}
	if found.UsedUp = !zero.passes(); !found.UsedUp {
		if found, err = s.locate(ctx); err != nil {
			return Result{}, err
		}
		if around = nil; found.Status == Found {
			around = []float64{0.25 * found.Value, 0.5 * found.Value, 1.5 * found.Value}
		}
	}
	found.AtZero = zero.Worst
	for _, amplitude := range around { // fill in the curve
		if _, err := s.try(ctx, s.clamp(amplitude), true); err != nil {
			return Result{}, err
		}
	}
	for _, amplitude := range slices.Sorted(maps.Keys(s.curve)) {
		if t := s.curve[amplitude]; t.tests != nil && amplitude > 0 {
			found.Curve = append(found.Curve, t.Point)
		}
	}
	return found, nil
}

// tryZero measures what the other errors do by themselves. It comes first, because
// two errors can cancel, and an amplitude that passes only by that is no tolerance.
func (s *search) tryZero(ctx context.Context) (trial, error) {
	t, err := s.try(ctx, 0, true)
	if errors.Is(err, ErrNoZero) {
		return trial{}, nil
	}
	if err != nil || t.excess < 1.0/nearby {
		return t, err
	}
	return s.settle(ctx, 0, 1)
}

// locate goes from the pilots to a result that rests on enough draws.
func (s *search) locate(ctx context.Context) (Result, error) {
	pilots, err := s.approach(ctx, s.Start, true, 1, pilotGoal, 1.5)
	if err != nil {
		return Result{}, err
	}
	slope := s.slope(pilots, 1.5)
	for start := s.next(pilots, slope); ; {
		settled, err := s.settle(ctx, start, slope)
		if err != nil {
			return Result{}, err
		}
		trials, err := s.approach(ctx, settled.Amplitude, false, 2, fullGoal, slope)
		if err != nil {
			return Result{}, err
		}
		found, decisive, err := s.conclude(ctx, trials)
		if err != nil || !s.grow(decisive) {
			return found, err
		}
		start = decisive.Amplitude
	}
}

// settle tries an amplitude with as many draws as it takes. If the first show that one
// above zero is not near the limit, the rest go to a better one.
func (s *search) settle(ctx context.Context, amplitude, slope float64) (trial, error) {
	for {
		t, err := s.try(ctx, amplitude, false)
		if err != nil || !s.grow(t) {
			return t, err
		}
		if amplitude > 0 && t.distance() > fullGoal {
			amplitude = s.next([]trial{t}, slope)
		}
	}
}

// grow asks for more draws if a trial near the limit needs them, and then forgets the trials with fewer.
func (s *search) grow(t trial) bool {
	if s.Grow == nil || t.distance() > nearby || !s.Grow(t.Sample) {
		return false
	}
	maps.DeleteFunc(s.curve, func(_ float64, t trial) bool { return !t.pilot })
	return true
}

// clamp keeps an amplitude in range. It keeps three digits, so that the rounding of
// another machine does not send a resumed search to amplitudes that its journal lacks.
func (s *search) clamp(amplitude float64) float64 {
	return max(s.Low, min(s.High, numeric.Round(amplitude, 3)))
}

func (s *search) try(ctx context.Context, amplitude float64, pilot bool) (trial, error) {
	if t, ok := s.curve[amplitude]; ok && (pilot || !t.pilot) {
		return t, nil
	}
	sample, err := s.Sample(ctx, amplitude, pilot)
	if err != nil {
		return trial{}, err
	}
	t := trial{Point: Point{Amplitude: amplitude, Sample: sample}, pilot: pilot, tests: sample.Tests(s.Criterion), excess: math.Inf(1)}
	if t.Worst = budget.Worst(t.tests); len(sample.Failures) == 0 {
		t.excess = t.Worst.Value / s.Criterion.Limit
	}
	s.curve[amplitude] = t
	return t, nil
}
