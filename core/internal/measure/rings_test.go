package measure

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
	"github.com/visibias/visibias/sdk"
)

func TestRingsEqualThePlainSum(t *testing.T) {
	s := dustyScene(t, []instrument.Channel{topHat(150e9, 0.1)}, withSamples(120), withFeeds("linear"))[0]
	onSky := offsets(1, degree, 0, 0)
	for name, m := range map[string]model{
		"Jones":           {jones: jones(0)},
		"offsets on sky":  {onSky: offsets(1, degree, 1, 0), jones: jones(0)},
		"turning offsets": {onInstrument: offsets(2, degree, 1, 0)},
		"all steady":      {pattern: scalarPattern(0), onSky: onSky, jones: jones(0)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			holdToPlainSum(t, s, m.systematics(), func(pairs []sdk.Pair, at int) []sdk.Matrix {
				return plainBand(s, pairs, at, func(float64) model { return m })
			})
			for _, order := range patchOrders[:3] {
				if must(s.fitted.degree(0, order)).polar(order) == nil {
					t.Errorf("patterns of order %d do not take rings", order)
				}
			}
		})
	}
}

// The moments at each sample are the plain version of those on rings.
func TestRingsEqualTheMomentsOfEachSample(t *testing.T) {
	airy, _ := beam.Airy(13 * degree)
	lopsided := func(j, _ int, x, y float64) sdk.Matrix {
		g := complex(airy.Field(math.Hypot(x*(1+0.01*scatter(j)), y)), 0)
		return sdk.Matrix{{g * cmplx.Rect(1, x*scatter(j))}, {g * complex(x*y, 0), g}}
	}
	for _, c := range []struct {
		beam   *beam.Round
		models map[string]model
	}{
		{airy, map[string]model{"none": {}, "offsets": {onSky: offsets(1, 0.5*degree, 1, 0)}, "patterns": {pattern: lopsided, jones: jones(0)}}},
		{beam.Gaussian(5 * degree), map[string]model{
			"large offsets": {onInstrument: offsets(1, 6*degree, 0, 0)}, "all steady": {pattern: fullPattern, onSky: offsets(1, degree, 0, 0)},
		}},
	} {
		scene := func() *channel {
			return sceneOf(t, smallArray(t, c.beam, withSamples(100)), [spectrum.Count]float64{3, 2, 1, 1, 0.5, 0.2}, 1<<30)
		}
		fast, plain := scene(), scene()
		for i := range patchOrders {
			if plain.fitted.rings[i] = func() *rings { return nil }; fast.fitted.rings[i]() == nil {
				t.Fatalf("patterns of order %d do not take rings", patchOrders[i])
			}
		}
		for name, m := range c.models {
			got, want := observe(t, fast, m.systematics()...), observe(t, plain, m.systematics()...)
			var difference change
			for i, w := range want.Stokes {
				g := got.Stokes[i]
				difference.add(sdk.Matrix{{w[0], w[1]}, {w[2], want.V[i]}}, sdk.Matrix{{g[0], g[1]}, {g[2], got.V[i]}})
			}
			// Harmonics are left out up to a fifth of the accuracy, which is 1e-6.
			if off := relative([]change{difference})[0]; !(off < 3e-7) {
				t.Errorf("%s beam, %s: the rings are off by %.2g of the rms", c.beam.Kind(), name, off)
			}
		}
	}
}

// A short series is still large where the Hermite functions of its order turn to fall.
func TestShortSeriesEqualThePlainSum(t *testing.T) {
	for _, shoulder := range []float64{0.03, 0.3} {
		var theta, power []float64
		for x := 0.0; x < 10; x += 0.1 {
			theta, power = append(theta, 5*degree*x), append(power, math.Exp(-x*x/2)*(1+shoulder*x*x*x*x/8))
		}
		b, _ := beam.Tabulated(theta, power, 5*degree*beam.FWHMPerSigma)
		for _, site := range []option{withSamples(100), onTheGround} {
			s := sceneOf(t, smallArray(t, b, site), [spectrum.Count]float64{3, 2, 1}, 1<<30)
			for _, m := range []model{{}, {onSky: offsets(1, 0.1*degree, 0, 0)}} {
				holdToPlainSum(t, s, m.systematics(), func(pairs []sdk.Pair, at int) []sdk.Matrix { return plainSum(s, m.response(s), pairs, at) })
			}
		}
	}
}
