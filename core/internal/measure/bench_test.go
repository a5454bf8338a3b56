package measure

import (
	"fmt"
	"os"
	"testing"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/plugin"
)

// BenchmarkSeason simulates one draw of the gain plugin on the default array, and on one of 64 antennas.
func BenchmarkSeason(b *testing.B) {
	drift := map[string]any{"drift_rms": 0.01}
	for _, c := range []struct {
		name        string
		days        int
		params      map[string]any
		calibration *Calibration
	}{
		{"gains", 1, map[string]any{"rms": 0.01}, nil},
		{"closure", 1, map[string]any{"closure_rms": 0.01}, nil},
		{"one day", 1, drift, nil},
		{"a year", 365, drift, nil},
		{"gains calibrated", 365, map[string]any{"rms": 0.01}, &Calibration{Noise: 0.01}},
		{"Jones calibrated", 365, map[string]any{"rms": 0.01}, &Calibration{Noise: 0.01, Jones: true, Polarization: 1, Angles: threeAngles}},
	} {
		for _, side := range []int{8, 20} {
			b.Run(fmt.Sprint(c.name, ", ", side*side), func(b *testing.B) {
				s := gridScene(b, side, withSamples(0), func(p *instrument.Plan) { p.LMax = 384 })
				finder := plugin.Finder{Bundled: map[string][]string{"gain": {must(os.Executable()), "serve", "gain"}}}
				gain := must(finder.Start(b.Context(), plugin.Spec{Plugin: "gain", Params: c.params}))
				defer gain.Close()
				errors := planned(b, s, Schedule{Days: c.days}, c.calibration, running{gain})
				observe(b, s)
				for b.Loop() {
					must(s.Observe(b.Context(), errors, 0))
				}
			})
		}
	}
}

// BenchmarkBudget simulates one draw of each error of examples/budget.yaml near its tolerance, and of all four together.
func BenchmarkBudget(b *testing.B) {
	s := gridScene(b, 20, withSamples(0), func(p *instrument.Plan) { p.LMax = 384 })
	s.options.Accuracy = 1e-4
	systematic := func(name string, rms any) Systematic {
		sys, _ := start(b, s, name, map[string]any{"rms": rms})
		return sys
	}
	for name, systematics := range map[string][]Systematic{
		"pointing": {systematic("pointing", "1.1 deg")}, "gain": {systematic("gain", 0.012)},
		"crosstalk": {systematic("crosstalk", 0.005)}, "beamshape": {systematic("beamshape", "1.1 deg")},
		"together": {systematic("pointing", "0.6 deg"), systematic("gain", 0.007), systematic("crosstalk", 0.003), systematic("beamshape", "0.6 deg")},
	} {
		b.Run(name, func(b *testing.B) {
			errors := &Errors{Systematics: systematics}
			must(s.Observe(b.Context(), errors, 0))
			for b.Loop() {
				must(s.Observe(b.Context(), errors, 0))
			}
		})
	}
}
