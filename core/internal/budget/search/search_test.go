package search

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// law gives eight draws of one band-power, whose shifts follow a formula. NaN is a fit that fails.
func law(shift func(amplitude float64, draw int) float64) Problem {
	return Problem{
		Criterion: budget.Criterion{Limit: 0.1, Spectra: []spectrum.Kind{spectrum.TT}}, Start: 1, Low: 1e-4, High: 100, Seed: 1,
		Sample: func(_ context.Context, amplitude float64, pilot bool) (*budget.Sample, error) {
			s := &budget.Sample{Edges: []int{28, 148}, Free: []int{0}}
			for draw := range map[bool]int{true: 4, false: 8}[pilot] {
				if value := shift(amplitude, draw); math.IsNaN(value) {
					s.Failures = append(s.Failures, budget.Failure{Draw: draw})
				} else {
					s.Changes = append(s.Changes, budget.Change{Shift: []float64{value}, Widening: []float64{0}})
				}
			}
			return s, nil
		},
	}
}

// uneven has an rms of 1 over 8 draws.
func uneven(draw int) float64 { return math.Sqrt(float64(2*draw+1) / 8) }

func TestKnownCrossings(t *testing.T) {
	for name, c := range map[string]struct {
		shift     func(a float64, draw int) float64
		status    Status
		low, high float64 // of the value
	}{
		"linear":         {func(a float64, d int) float64 { return a / 30 * uneven(d) }, Found, 2.999, 3.001},
		"quadratic":      {func(a float64, d int) float64 { return 1000 * a * a * uneven(d) }, Found, 0.00999, 0.01001},
		"mixed":          {func(a float64, _ int) float64 { return (a + a*a) / 60 }, Found, 1.99, 2.01},
		"saturating":     {func(a float64, _ int) float64 { return 0.2 * a / (a + 5) }, Found, 4.9, 5.1},
		"harmless":       {func(float64, int) float64 { return 0 }, AboveRange, 0, 0},
		"always over":    {func(a float64, _ int) float64 { return 0.2 + a }, BelowRange, 0, 0},
		"used up":        {func(a float64, _ int) float64 { return 0.104 + a/1000 }, BelowRange, 0, 0},
		"cancelled":      {func(a float64, _ int) float64 { return a/10 - 0.11 }, BelowRange, 0, 0},
		"little room":    {func(a float64, _ int) float64 { return 0.098 + a*a/2000 }, Found, 1.8, 2.2},
		"levels off":     {func(a float64, _ int) float64 { return 0.097 * a / (a + 0.01) }, AboveRange, 0, 0},
		"range too high": {func(a float64, _ int) float64 { return 0.105 * a / (a + 1e-7) }, BelowRange, 0, 0},
		"one fit fails":  {func(a float64, d int) float64 { return a/100 + 0*math.Sqrt(float64(9-d)-a) }, Found, 1.8, 2},
		"fits fail":      {func(a float64, _ int) float64 { return a/100 + 0*math.Sqrt(2-a) }, Found, 1.8, 2},
	} {
		found, err := Find(t.Context(), law(c.shift))
		if err != nil || found.Status != c.status || (c.status == Found) != (found.Value >= c.low && found.Value <= c.high) || len(found.Curve) < 2 {
			t.Errorf("%s: %v, status %d at %g with %d points", name, err, found.Status, found.Value, len(found.Curve))
		}
		if found.UsedUp != (name == "used up" || name == "cancelled" || name == "always over") {
			t.Errorf("%s: used up is %v", name, found.UsedUp)
		}
		// A power law is interpolated exactly, so alpha at the tolerance is the limit.
		alpha := func(s *budget.Sample) float64 { return s.Judge(law(nil).Criterion).Worst.Value }
		if (name == "linear" || name == "quadratic") && math.Abs(found.AtValue(alpha)-0.1) > 1e-12 {
			t.Errorf("%s: alpha is %g at the tolerance", name, found.AtValue(alpha))
		}
		// The mean square of the draws has a relative error of 0.2, and the amplitude half that.
		if spread := found.High/found.Low - 1; name == "linear" && !(spread > 0.3 && spread < 0.7) {
			t.Errorf("the 95%% interval is %g to %g", found.Low, found.High)
		}
	}
}

func TestAValueLiesBetweenAPassAndAFailure(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		floor, scale, power := 0.12*source.Float64(), math.Pow(10, 8*source.Float64()-5), 0.3+2*source.Float64()
		p := law(func(a float64, d int) float64 { return (floor + 0.1*math.Pow(a/scale, power)) * uneven(d) })
		sample := p.Sample
		passed, failed := 0.0, math.Inf(1)
		p.Sample = func(ctx context.Context, amplitude float64, pilot bool) (*budget.Sample, error) {
			s, err := sample(ctx, amplitude, pilot)
			if !pilot && s.Judge(p.Criterion).Tolerable {
				passed = max(passed, amplitude)
			} else if !pilot {
				failed = min(failed, amplitude)
			}
			return s, err
		}
		found, err := Find(t.Context(), p)
		truth, want := scale*math.Pow(max(1-10*floor, 0), 1/power), Found
		if truth < p.Low {
			want = BelowRange
		} else if truth > p.High {
			want = AboveRange
		}
		if err != nil || found.Status != want || want == Found && !(0 < passed && passed <= found.Value && found.Value <= failed && failed < 1.7*passed) {
			t.Errorf("floor %g, scale %g, power %g: status %d at %g, between %g and %g; the truth is %g", floor, scale, power, found.Status, found.Value, passed, failed, truth)
		}
	}
}

// The pilots are off by some factor, which the first whole sample shows before it grows.
func TestAGrownSampleIsTakenAtTwoAmplitudes(t *testing.T) {
	for _, misled := range []float64{0.5, 0.9, 1, 1.1, 2} {
		grown, dear := false, 0
		p := law(func(a float64, _ int) float64 { return a / 30 })
		sample := p.Sample
		p.Grow = func(*budget.Sample) bool {
			defer func() { grown = true }()
			return !grown
		}
		p.Sample = func(ctx context.Context, amplitude float64, pilot bool) (*budget.Sample, error) {
			if pilot {
				amplitude *= misled
			} else if grown {
				dear++
			}
			return sample(ctx, amplitude, pilot)
		}
		if found, err := Find(t.Context(), p); err != nil || math.Abs(found.Value-3) > 1e-9 || dear != 2 {
			t.Errorf("with pilots off by %g, it found %g from %d grown samples: %v", misled, found.Value, dear, err)
		}
	}
}
