package scatter

import (
	"math"

	"github.com/visibias/visibias/sdk"
)

// CorrelationTime declares the parameter correlation_time, in seconds.
func CorrelationTime(value *float64, of string, byDefault float64) sdk.Parameter {
	return sdk.Parameter{
		Name: "correlation_time", Value: value, Unit: "s", Default: byDefault, Example: byDefault, Min: 0.0,
		Doc: "Time over which the correlation of " + of + " falls to 1/e. At 0 every time sample is independent.",
	}
}

// Drift returns a stationary complex Gaussian (Ornstein-Uhlenbeck) process,
//
//	<z(t) conj z(t')> = rms^2 exp(-|t - t'|/tau),
//
// as values[i*antennas+j] at the time sample span.First+i. Unless the mode is
// uncorrelated, all antennas share one process. Its real and imaginary parts are
// independent, each with half the variance.
//
// The samples are filled in by bisection, each given the two that enclose it. A
// span therefore costs its length plus log(times), and holds the same values as
// any other span, however the times are spaced.
func (e Errors) Drift(kind string, rms, tau float64, span sdk.Span) []complex128 {
	antennas := len(e.chosen)
	values := make([]complex128, span.Count*antennas)
	if rms == 0 {
		return values
	}
	plan := bisect(e.array.setup.Times, tau, span)
	s := newStream(e.draw, kind)
	path := make([]complex128, 1+len(plan)) // path[0] stays 0, for a neighbour that does not exist
	drawn := false
	for j, chosen := range e.chosen {
		if !chosen {
			continue
		}
		id := e.array.ids[j]
		if e.array.Shared() {
			id = 0
		}
		redraw := !drawn || !e.array.Shared()
		for n, b := range plan {
			if redraw {
				path[n+1] = scale(b.fromEarlier, path[b.earlier]) + scale(b.fromLater, path[b.later]) +
					scale(b.deviation, s.normal(id, uint64(b.sample)))
			}
			if i := b.sample - span.First; i >= 0 && i < span.Count {
				values[i*antennas+j] = scale(rms, path[n+1])
			}
		}
		drawn = true
	}
	return values
}

// bridge is the distribution of one sample given an earlier and a later one.
type bridge struct {
	sample                 int
	earlier, later         int // their places in the plan, counted from 1; 0 for none
	fromEarlier, fromLater float64
	deviation              float64
}

// bisect lists the samples of a span, and those that they depend on, in an order
// in which they can be drawn.
func bisect(times []float64, tau float64, span sdk.Span) []bridge {
	// link returns the correlation rho of two samples, and 1 - rho^2.
	link := func(i, j int) (rho, free float64) {
		if i < 0 || j == len(times) || tau == 0 {
			return 0, 1
		}
		lag := (times[j] - times[i]) / tau
		return math.Exp(-lag), max(-math.Expm1(-2*lag), 1e-100)
	}
	var plan []bridge
	var between func(low, high, earlier, later int)
	between = func(low, high, earlier, later int) {
		if high-low < 2 || high <= span.First || low >= span.First+span.Count-1 {
			return
		}
		middle := (low + high) / 2
		rho1, free1 := link(low, middle)
		rho2, free2 := link(middle, high)
		free := free1 + rho1*rho1*free2
		plan = append(plan, bridge{
			sample: middle, earlier: earlier, later: later,
			fromEarlier: rho1 * free2 / free, fromLater: rho2 * free1 / free,
			deviation: math.Sqrt(free1 * free2 / free),
		})
		place := len(plan)
		between(low, middle, earlier, place)
		between(middle, high, place, later)
	}
	between(-1, len(times), 0, 0)
	return plan
}
