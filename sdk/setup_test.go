package sdk_test

import (
	"math"
	"testing"

	"github.com/visibias/visibias/sdk"
	"github.com/visibias/visibias/sdk/plugintest"
)

func TestATabulatedBeamFollowsItsFunction(t *testing.T) {
	beam := sdk.Beam{Kind: "table", Step: 1.0 / 64}
	for i := range 513 {
		beam.Profile = append(beam.Profile, math.J0(float64(i)*beam.Step))
	}
	for i := 0; i <= 8000; i++ {
		// The error of a cubic is below Step^4 max|f''''|/24.
		if r := float64(i) / 1000; math.Abs(beam.At(r)-math.J0(r)) > 1e-9 {
			t.Fatalf("at %v: %v, want %v", r, beam.At(r), math.J0(r))
		}
	}
	if got := beam.At(8.001); got != 0 {
		t.Errorf("beyond the table: %v", got)
	}
}

func TestUV(t *testing.T) {
	setup := sdk.Setup{
		Antennas: []sdk.Antenna{{Position: [3]float64{3, 0, 1}}, {Position: [3]float64{1, 0, 0}}}, Wavelength: 0.5, Rotations: []float64{math.Pi / 2},
	}
	if u, v := setup.UV(0, sdk.Pair{J: 0, K: 1}); math.Abs(u) > 1e-15 || v != 4 {
		t.Errorf("a quarter turn takes 4 wavelengths east to %v, %v; want north", u, v)
	}
	setup.Projections = [][2][3]float64{{{1, 0, 0}, {0, 0, -1}}}
	if u, v := setup.UV(0, sdk.Pair{J: 0, K: 1}); u != 4 || v != -2 {
		t.Errorf("the projection gives %v, %v", u, v)
	}
}

func TestRandDependsOnTheSeedAndLabelsAlone(t *testing.T) {
	draw := sdk.Draw{Number: 1, Seed: 7}
	if draw.Rand("a").Uint64() != (sdk.Draw{Number: 2, Seed: 7}).Rand("a").Uint64() {
		t.Error("one seed and label gave two streams")
	}
	seen := map[uint64]bool{(sdk.Draw{Seed: 8}).Rand().Uint64(): true}
	for _, labels := range [][]string{nil, {""}, {"ab"}, {"a", "b"}, {"b", "a"}} {
		first := draw.Rand(labels...).Uint64()
		if seen[first] {
			t.Errorf("%q repeats another stream", labels)
		}
		seen[first] = true
	}
}

func TestMatrix(t *testing.T) {
	m := sdk.Matrix{{1, 2i}, {3, 4}}
	if got, want := m.Mul(m.H()), (sdk.Matrix{{5, 3 + 8i}, {3 - 8i, 25}}); got != want {
		t.Errorf("M M^H = %v, want %v", got, want)
	}
}

func TestTheExampleKeepsTheContract(t *testing.T) { plugintest.Check(t, newPhase) }
