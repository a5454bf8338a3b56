package search

import (
	"context"
	"math"
	"slices"
)

// approach tries amplitudes, no fewer than least, until one is within goal of the limit or the range ends.
func (s *search) approach(ctx context.Context, amplitude float64, pilot bool, least int, goal, slope float64) (trials []trial, err error) {
	amplitude = s.clamp(amplitude)
	for range maxTrials {
		t, err := s.try(ctx, amplitude, pilot)
		if err != nil {
			return nil, err
		}
		trials = append(trials, t)
		if s.beyondRange(t) || len(trials) >= least && t.distance() < goal {
			break
		}
		slope = s.slope(trials, slope)
		next := s.next(trials, slope)
		// An average is dear, so aim just past the limit, where a second trial completes the bracket.
		if !pilot && s.Grow != nil && len(trials) == 1 && t.distance() < reach {
			next = s.clamp(next * math.Pow(firstStep, math.Copysign(1, 1-t.excess)))
		}
		// A second point must be far enough from the first to give a slope.
		for _, factor := range []float64{1.05, 1 / 1.05} {
			if math.Abs(math.Log(next/amplitude)) < 0.02 {
				next = s.clamp(amplitude * factor)
			}
		}
		if amplitude = next; slices.ContainsFunc(trials, func(t trial) bool { return t.Amplitude == next }) {
			break
		}
	}
	return trials, nil
}

func (s *search) beyondRange(t trial) bool {
	return t.Amplitude == s.High && t.passes() || t.Amplitude == s.Low && !t.passes()
}

// slope returns d ln excess/d ln amplitude from the last two trials, or fallback if they do not tell.
func (s *search) slope(trials []trial, fallback float64) float64 {
	if len(trials) < 2 {
		return fallback
	}
	a, b := trials[len(trials)-2], trials[len(trials)-1]
	slope := math.Log(b.excess/a.excess) / math.Log(b.Amplitude/a.Amplitude)
	if math.IsNaN(slope) || math.IsInf(slope, 0) {
		return fallback
	}
	return max(0.7, min(3, slope))
}

// next extrapolates the last trial to the limit, and bisects if that leaves the bracket found so far.
func (s *search) next(trials []trial, slope float64) float64 {
	last := trials[len(trials)-1]
	amplitude := last.Amplitude * max(0.01, min(100, math.Pow(last.excess, -1/slope)))
	if math.IsInf(last.excess, 1) {
		amplitude = last.Amplitude / 3
	}
	passing, failing := bracket(trials)
	if passing > 0 && !math.IsInf(failing, 1) && (amplitude < passing || amplitude > failing) {
		amplitude = math.Sqrt(passing * failing)
	}
	return s.clamp(amplitude)
}

// bracket returns the smallest amplitude that failed, or infinity, and the largest under it that passed, or 0.
func bracket(trials []trial) (passing, failing float64) {
	failing = math.Inf(1)
	for _, t := range trials {
		if !t.passes() {
			failing = min(failing, t.Amplitude)
		}
	}
	for _, t := range trials {
		if t.Amplitude < failing {
			passing = max(passing, t.Amplitude)
		}
	}
	return passing, failing
}
