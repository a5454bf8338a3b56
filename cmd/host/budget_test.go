package main

import (
	"fmt"
	"testing"
)

// The search interpolates between other amplitudes, and the run has the same skies and errors at the tolerance itself.
func TestFalseBBOfABudgetIsThatOfARunAtItsTolerance(t *testing.T) {
	d := newTinyDesk(t)
	settings := []string{"version=2", "criterion.precision=100%", "systematics=[{plugin: gain}]"}
	found := d.tolerance("budget", settings...).Tolerances[0]
	d.average("run", append(settings, fmt.Sprint("systematics.0.params.rms=", found.Value))...)
	got := read[struct {
		SigmaBB    []float64 `json:"sigma_bb"`
		Tolerances []struct {
			FalseBB []float64 `json:"false_bb"`
		}
	}](d, "budget", "tolerance.json")
	want := read[struct {
		Expected struct {
			Spectra map[string]struct {
				Sigma      []float64
				FalsePower []float64 `json:"false_power"`
			}
		}
	}](d, "run", "results.json").Expected.Spectra["BB"]
	if len(want.Sigma) == 0 {
		t.Fatal("the run has no BB")
	}
	for b, sigma := range want.Sigma {
		if !near(got.Tolerances[0].FalseBB[b]/want.FalsePower[b], 1, 0.01) || got.SigmaBB[b] != sigma {
			t.Errorf("band %d: got %+v, want %+v", b, got, want)
		}
	}
}
