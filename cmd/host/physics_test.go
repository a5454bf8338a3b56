package main

import (
	"math"
	"slices"
	"testing"
)

// strongSky is far above the noise and lies wholly within the bands, so a fit follows a change of the sky closely.
var strongSky = []string{"draws=1", "sky.lmin=28", "sky.lmax=188", "sky.spectra={flat: {tt: 900, ee: 400, bb: 100, te: 300}}"}

func (d desk) holdSpectra(r results, want func(name string, band int) float64) {
	d.Helper()
	for name, s := range r.Spectra {
		for band, sigma := range s.Sigma {
			// The noise is not changed with the sky, and the faintest modes feel that.
			if got := s.withErrors(band); !near(got, want(name, band), 0.15*sigma) {
				d.Errorf("%s in band %d is %g, want %g (sigma %g)", name, band, got, want(name, band), sigma)
			}
		}
	}
}

func TestACommonGainScalesEverySpectrum(t *testing.T) {
	d := newDesk(t)
	r := d.run("out", append(strongSky, "systematics=[{plugin: gain, params: {rms: 0.05, mode: fixed}}]")...)
	d.holdSpectra(r, func(name string, band int) float64 { return math.Pow(1.05, 4) * r.Spectra[name].Estimate[band] })
}

func TestACommonFeedRotationMixesEAndB(t *testing.T) {
	d := newDesk(t)
	for _, feeds := range []string{"circular", "linear"} {
		r := d.run(feeds, append(strongSky, "instrument.feeds="+feeds, "systematics=[{plugin: crosstalk, params: {misalignment_rms: 5 deg, mode: fixed}}]")...)
		sin, cos := math.Sincos(10 * math.Pi / 180)
		d.holdSpectra(r, func(name string, band int) float64 {
			of := func(name string) float64 { return r.Spectra[name].Estimate[band] }
			return map[string]float64{
				"TT": of("TT"), "TE": cos*of("TE") + sin*of("TB"), "TB": cos*of("TB") - sin*of("TE"),
				"EE": cos*cos*of("EE") + sin*sin*of("BB") + 2*sin*cos*of("EB"),
				"BB": sin*sin*of("EE") + cos*cos*of("BB") - 2*sin*cos*of("EB"),
				"EB": -sin*cos*(of("EE")-of("BB")) + (cos*cos-sin*sin)*of("EB"), // -sin(4a)(EE - BB)/2, and the sky's own EB
			}[name]
		})
	}
}

// The quadratic estimator's EE and BB see Q and U alone when the input has no polarization.
func TestWhatLeaksTemperatureIntoPolarization(t *testing.T) {
	d := newDesk(t)
	leak := func(out, feeds, systematic string) []float64 {
		r := d.run(out+feeds, "draws=1", "sky.spectra={flat: {tt: 3000}}", "estimator.optimizer=quadratic", "instrument.feeds="+feeds, "systematics=["+systematic+"]")
		return append(r.Spectra["EE"].Alpha, r.Spectra["BB"].Alpha...)
	}
	var crossPolar [][]float64
	for _, feeds := range []string{"circular", "linear"} {
		if alpha := leak("pointing", feeds, "{plugin: pointing, params: {rms: 1 deg}}"); slices.Max(alpha) > 1e-9 {
			t.Errorf("%s feeds: pointing leaks, alpha = %v", feeds, alpha)
		}
		if alpha := leak("crosstalk", feeds, "{plugin: crosstalk, params: {rms: 0.01}}"); slices.Max(alpha) < 1 {
			t.Errorf("%s feeds: cross-talk does not leak, alpha = %v", feeds, alpha)
		}
		crossPolar = append(crossPolar, leak("G1", feeds, "{plugin: beamshape, params: {cross_polar_rms: 0.05}}"))
	}
	if slices.Max(crossPolar[0]) < 1 || !slices.EqualFunc(crossPolar[0], crossPolar[1], func(a, b float64) bool { return near(a, b, 1e-8) }) {
		t.Errorf("G1 gives the alphas %v", crossPolar)
	}
}
