package main

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/visibias/visibias/sdk"
	"github.com/visibias/visibias/sdk/plugintest"
)

func TestContract(t *testing.T) { plugintest.Check(t, newCoupling) }

// correlate returns V_jk = v_j v_k^H of each pair, the same at every time.
func correlate(signals [][2]complex128, pairs []sdk.Pair, times int) []sdk.Matrix {
	var values []sdk.Matrix
	for range times {
		for _, pair := range pairs {
			var v sdk.Matrix
			for e := range 4 {
				v[e/2][e%2] = signals[pair.J][e/2] * cmplx.Conj(signals[pair.K][e%2])
			}
			values = append(values, v)
		}
	}
	return values
}

// The expected values come from coupling the signals first and correlating them
// afterwards, as the hardware does.
func TestEqualsCorrelatingCoupledSignals(t *testing.T) {
	const mean, side = 0.1, 0.016
	setup := plugintest.Setup(sdk.Linear)
	setup.Wavelength = 0.0021 // so that the delay is not a whole number of turns
	random := rand.New(rand.NewPCG(1, 2))
	signals := make([][2]complex128, len(setup.Antennas))
	for j := range 2 * len(signals) {
		signals[j/2][j%2] = complex(random.NormFloat64(), random.NormFloat64())
	}

	// The hexagon's distances are 1, sqrt(3) and 2 sides.
	for _, reach := range []float64{1, 1.8} {
		coupled := make([][2]complex128, len(signals))
		for j, a := range setup.Antennas {
			for k, b := range setup.Antennas {
				factor := complex(1, 0)
				if d := math.Hypot(a.Position[0]-b.Position[0], a.Position[1]-b.Position[1]); d > 1.01*reach*side {
					continue
				} else if j != k {
					factor = cmplx.Rect(mean*side/d, 2*math.Pi*d/setup.Wavelength)
				}
				coupled[j][0] += factor * signals[k][0]
				coupled[j][1] += factor * signals[k][1]
			}
		}

		plugin, err := plugintest.Start(t, newCoupling, setup, map[string]any{"mean": mean, "reach": reach})
		if err != nil {
			t.Fatal(err)
		}
		got := plugin.Visibility(sdk.Draw{}, correlate(signals, plugin.Pairs, len(setup.Times))).Values
		for i, want := range correlate(coupled, plugin.Pairs, len(setup.Times)) {
			for e := range 4 {
				if cmplx.Abs(got[i][e/2][e%2]-want[e/2][e%2]) > 1e-12 {
					t.Fatalf("reach %g, pair %v: got %v, want %v", reach, plugin.Pairs[i%len(plugin.Pairs)], got[i], want)
				}
			}
		}
	}
}

// If only the central horn has a signal, of 1, each neighbour k shows
// V_0k = conj(C_k0), whose mean square must be rms^2.
func TestRandomPartHasTheRMSAskedFor(t *testing.T) {
	setup := plugintest.Setup(sdk.Linear)
	plugin, err := plugintest.Start(t, newCoupling, setup, map[string]any{"rms": 0.01})
	if err != nil {
		t.Fatal(err)
	}
	signals := make([][2]complex128, len(setup.Antennas))
	signals[0][0] = 1
	var power, n float64
	for seed := range uint64(200) {
		got := plugin.Visibility(sdk.Draw{Seed: seed}, correlate(signals, plugin.Pairs, len(setup.Times))).Values
		for p, pair := range plugin.Pairs {
			if pair.J == 0 && pair.K != 0 {
				power += math.Pow(cmplx.Abs(got[p][0][0]), 2)
				n++
			}
		}
	}
	if mean := power / n; math.Abs(mean/1e-4-1) > 5/math.Sqrt(n) {
		t.Errorf("the mean square coupling is %g, want 1e-4", mean)
	}
}
