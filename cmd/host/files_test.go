package main

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
)

// horns returns the small study's array as a table in mm, with its rows in reverse order.
func horns() string {
	const spacing = 7.89 * 299792458 / 150e9 * 1000
	table := "name east north\n"
	for j := 15; j >= 0; j-- {
		table += fmt.Sprintf("H%d %.9f %.9f\n", j, float64(j%4)*spacing, float64(j/4)*spacing)
	}
	return table
}

func TestInspectTakesTheSettingsOfItsFile(t *testing.T) {
	d := newDesk(t)
	d.write("horns.txt", horns())
	out, _ := d.exits(0, "inspect", "horns.txt", "--set", "instrument.layout.unit=mm", "--json")
	var got struct {
		Kind      string
		Antennas  int
		Baselines int     `json:"distinct_baselines"`
		Shortest  float64 `json:"shortest_m"`
	}
	if err := json.Unmarshal([]byte(out), &got); err != nil || got.Kind != "layout" || got.Antennas != 16 || got.Baselines != 24 || !near(got.Shortest, 0.015769, 1e-6) {
		t.Errorf("%v: %s", err, out)
	}
}

// The error is on one named horn, so it must follow the name and not the row.
func TestFilesGiveTheStudyThatTheyDescribe(t *testing.T) {
	d := newDesk(t)
	profile, spectra := "theta [deg], power\n", "# L TT EE BB TE\n"
	for i := range 100 {
		profile += fmt.Sprintf("%g, %.12g\n", 0.5*float64(i), math.Exp(-0.25*float64(i*i)/50))
	}
	for l := 2; l < 400; l++ {
		spectra += fmt.Sprintf("%d 3000 400 100 300\n", l)
	}
	d.write("horns.txt", horns())
	d.write("beam.csv", profile)
	d.write("spectra.dat", spectra)
	errors := "systematics=[{plugin: crosstalk, params: {rms: 0.2, antennas: [H7]}}, {plugin: pointing, params: {rms: 1 deg}}]"
	want := d.run("keys", errors, "sky.spectra={flat: {tt: 3000, ee: 400, bb: 100, te: 300}}")
	for name, override := range map[string]string{"layout": "instrument.layout={file: horns.txt, unit: mm}", "spectra": "draws=4"} {
		for key, s := range d.run(name, errors, "sky.spectra={file: spectra.dat}", override).Spectra {
			if w := want.Spectra[key]; !near(s.Sigma[0]/w.Sigma[0], 1, 1e-5) || !near(s.Alpha[0], w.Alpha[0], 1e-5) {
				t.Errorf("%s from a file: %s is %+v, want %+v", name, key, s, w)
			}
		}
	}
	forecast := func(overrides ...string) (r results) {
		out, _ := d.exits(0, append([]string{"forecast", "study.yaml", "--json"}, sets(overrides...)...)...)
		if err := json.Unmarshal([]byte(out), &r); err != nil {
			t.Fatal(err)
		}
		return r
	}
	if got, want := forecast("instrument.beam={file: beam.csv}").Spectra["BB"], forecast().Spectra["BB"]; !near(got.Sigma[0]/want.Sigma[0], 1, 0.005) {
		t.Errorf("a tabulated Gaussian gives errors of %v, want %v", got.Sigma, want.Sigma)
	}
	d.write("short.dat", spectra[:strings.Index(spectra, "\n151 ")])
	d.refuses("150", "run", "study.yaml", "--set", "sky.spectra={file: short.dat}")
}

func TestAnEmptyTensorTemplate(t *testing.T) {
	d := newDesk(t)
	scalars, tensors := "# L TT EE BB TE\n", "# L TT EE BB TE\n"
	for l := 2; l < 400; l++ {
		scalars, tensors = scalars+fmt.Sprintf("%d 3000 2 0.1 30\n", l), tensors+fmt.Sprintf("%d 0 0 0 0\n", l)
	}
	d.write("scalars.dat", scalars)
	d.write("tensors.dat", tensors)
	d.run("out", "sky.spectra={file: scalars.dat, tensor_file: tensors.dat}")
	if r, found := read[map[string]any](d, "out", "results.json")["r"]; found {
		t.Errorf("r = %v", r)
	}
}

func TestJitteredHornsAreRefusedWithTheRemedy(t *testing.T) {
	d := newDesk(t)
	table := "east north\n"
	for j := range 400 {
		table += fmt.Sprintf("%.7f %.7f\n", 0.0158*float64(j%20)+5e-4*math.Sin(float64(j*j)), 0.0158*float64(j/20)+5e-4*math.Cos(float64(j*j*j)))
	}
	d.write("horns.txt", table)
	args := append([]string{"forecast", "study.yaml"}, sets("instrument.layout={file: horns.txt}", "simulation.memory=300 MB")...)
	d.refuses("raise instrument.redundancy_tolerance", args...)
	if out, log := d.exits(0, append(args, "--set", "instrument.redundancy_tolerance=4 mm")...); !strings.Contains(out, "400 antennas") || !strings.Contains(log, "group's mean") {
		t.Errorf("%s%s", out, log)
	}
}
