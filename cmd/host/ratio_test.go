package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

type ratioResults struct {
	R                struct{ Likelihood map[string]float64 }
	Spectra          map[string]spectrum
	FisherCovariance [][]float64 `json:"fisher_covariance"`
}

func TestEveryCommandGivesTheLikelihoodOfR(t *testing.T) {
	d := newDesk(t)
	settings := sets("draws=1", "sky.r=2", "systematics=[]")
	printed, _ := d.exits(0, append([]string{"run", "study.yaml", "--out", "run", "--full"}, settings...)...)
	d.exits(0, append([]string{"simulate", "study.yaml", "--out", "sky.npz"}, settings...)...)
	d.exits(0, append([]string{"estimate", "sky.npz", "--study", "study.yaml", "--out", "estimate"}, settings...)...)
	text, _ := d.exits(0, append([]string{"forecast", "study.yaml", "--json"}, settings...)...)
	d.write("forecast.json", text)
	run, estimate, forecast := read[ratioResults](d, "run", "results.json"), read[ratioResults](d, "estimate", "results.json"), read[ratioResults](d, "forecast.json")

	r := run.R.Likelihood
	if !(0 < r["low"] && r["low"] < r["estimate"] && r["estimate"] < r["high"] && r["high"] < r["upper_limit"] && near(r["estimate"], 2, 4*r["sigma"])) {
		t.Errorf("for r = 2 the likelihood gives %v", r)
	}
	for key, want := range r {
		if got := estimate.R.Likelihood[key]; !near(got, want, 1e-3*r["sigma"]) {
			t.Errorf("%s is %g from the file, and %g in the run", key, got, want)
		}
	}
	if got := forecast.R.Likelihood; !reflect.DeepEqual(got, map[string]float64{"sigma": r["sigma"]}) {
		t.Errorf("the forecast is %v, and the run's sigma %g", got, r["sigma"])
	}
	// BB is the third spectrum, of two bands.
	if got, want := math.Sqrt(run.FisherCovariance[4][4]), forecast.Spectra["BB"].Sigma[0]; got != want {
		t.Errorf("fisher_covariance gives an error of %g, and the forecast %g", got, want)
	}
	if limit := strings.Index(printed, fmt.Sprintf("%.3f\n", r["upper_limit"])); limit < 0 || limit > strings.Index(printed, "r + 2 sigma") {
		t.Errorf("the limit does not come before r + 2 sigma:\n%s", printed)
	}
	for name, want := range map[string]float64{"r-likelihood": r["upper_limit"], "fisher-covariance": run.FisherCovariance[4][4]} {
		if table, err := os.ReadFile(filepath.Join(d.dir, "run", "tables", name+".csv")); !strings.Contains(string(table), fmt.Sprint(want)) {
			t.Errorf("%s.csv lacks %v: %v", name, want, err)
		}
	}
}
