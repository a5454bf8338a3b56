package main

import (
	"math"
	"path/filepath"
	"testing"
)

// references is what scripts/make_ring_reference.py writes. Each entry's Set makes the built-in study its own.
type references struct {
	Forecasts map[string]reference
	Fit       reference
	MeanBeam  reference                       `json:"mean_beam"`
	Averages  map[string]map[string]reference // by array and plugin
}

type reference struct {
	Set     []string
	Spectra arrays
}

// arrays holds a value for each band, by spectrum and quantity.
type arrays map[string]map[string][]float64

// reference returns the expected values, and the path of the observation whose fit is among them.
func (d desk) reference() (expected references, observation string) {
	folder, err := filepath.Abs("../../core/internal/fit/testdata")
	if err != nil {
		d.Fatal(err)
	}
	return read[references](desk{T: d.T, dir: folder}, "reference.json"), filepath.Join(folder, "reference.npz")
}

// largestDifference returns that of one quantity in any band of any spectrum of want, in units of scale.
func (d desk) largestDifference(got, want arrays, quantity string, scale func(spectrum string, band int) float64) (largest float64) {
	d.Helper()
	for name, s := range want {
		if len(s[quantity]) == 0 || len(got[name][quantity]) != len(s[quantity]) {
			d.Fatalf("%s of %s is %v, want %v", quantity, name, got[name][quantity], s[quantity])
		}
		for band, value := range s[quantity] {
			largest = max(largest, math.Abs(got[name][quantity][band]-value)/scale(name, band))
		}
	}
	return largest
}

// holdAverages requires that two Monte Carlo estimates agree. Of some hundred differences,
// one passes four standard errors less than once in a hundred times.
func (d desk) holdAverages(label string, got, want arrays) {
	d.Helper()
	for _, quantity := range []string{"alpha", "beta", "mean_shift"} {
		apart := d.largestDifference(got, want, quantity, func(name string, band int) float64 {
			return math.Hypot(got[name][quantity+"_error"][band], want[name][quantity+"_error"][band])
		})
		if d.Logf("%s: %s differs by at most %.1f standard errors", label, quantity, apart); !(apart < 4) {
			d.Errorf("%s: got %v\nwant %v", label, got, want)
		}
	}
}

func TestAFitIsThatOfTheReference(t *testing.T) {
	d := newDesk(t)
	expected, observation := d.reference()
	want := expected.Fit.Spectra
	sigma := func(name string, band int) float64 { return want[name]["sigma"][band] }
	for _, solver := range []string{"rings", "general"} {
		fit := func(optimizer string) arrays {
			settings := append([]string{"estimator.solver=" + solver, "estimator.optimizer=" + optimizer}, expected.Fit.Set...)
			d.exits(0, append([]string{"estimate", observation, "--out", solver + optimizer}, sets(settings...)...)...)
			return read[reference](d, solver+optimizer, "results.json").Spectra
		}
		got := fit("newton")
		for name, s := range fit("quadratic") {
			got[name]["quadratic"] = s["estimate"]
		}
		for _, quantity := range []string{"estimate", "sigma", "quadratic"} {
			apart := d.largestDifference(got, want, quantity, sigma)
			if t.Logf("%s solver: %s differs by at most %.2g sigma", solver, quantity, apart); !(apart < 0.003) {
				t.Fail()
			}
		}
	}
}

// expectedIn returns the average over skies of the run in a folder.
func (d desk) expectedIn(folder string) arrays {
	return read[struct{ Expected reference }](d, folder, "results.json").Expected.Spectra
}

func TestTheAverageIsThatOfTheReference(t *testing.T) {
	d := newDesk(t)
	expected, _ := d.reference()
	for plugin, want := range expected.Averages["square of 4"] {
		d.average(plugin, append(quick("criterion.precision=20%"), want.Set...)...)
		d.holdAverages(plugin, d.expectedIn(plugin), want.Spectra)
	}
}
