package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/show/wording"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// sample is the documents of a folder. Its numbers are random, as the report only has to show them.
type sample struct {
	results *results.Results
	details *results.Details
	budget  *results.Budget
	random  *rand.Rand
}

func (s *sample) values(n int, scale float64) results.Values {
	v := make(results.Values, n)
	for i := range v {
		v[i] = scale * (0.1 + s.random.Float64())
	}
	return v
}

func (s *sample) bias(n int) *results.Bias {
	return &results.Bias{
		Alpha: s.values(n, 0.08), AlphaError: s.values(n, 0.004), Beta: s.values(n, 0.01), BetaError: s.values(n, 0.001),
		MeanShift: s.values(n, -0.05), MeanShiftError: s.values(n, 0.003), FalsePower: s.values(n, 1e-4),
	}
}

// newSample makes a run with shares, and a search, of some systematics.
func newSample(bands, antennas int, names ...string) *sample {
	s := &sample{random: rand.New(rand.NewPCG(1, 2))}
	study, _ := json.Marshal(map[string]any{"version": 1, "names": names})
	provenance := results.Provenance{
		Format: results.Format, Command: "run", Version: "1.2.3", Study: study,
		Array: results.Array{Antennas: antennas, Samples: 600}, Solver: results.Solver{Name: "rings", Reason: "it is exact", Optimizer: "newton"},
		Warnings: []string{"the sky is not flat"}, Notes: []string{"the first column is l"},
	}
	for _, name := range names {
		provenance.Plugins = append(provenance.Plugins, results.Plugin{Name: name, Plugin: "gain", Version: "1.0.0", SHA256: fmt.Sprintf("%064x", 7)})
	}
	s.makeResults(provenance, bands)
	s.makeDetails(antennas)
	s.makeBudget()
	return s
}

func (s *sample) makeResults(provenance results.Provenance, n int) {
	worst := results.Measure{Quantity: "alpha", Spectrum: "BB", LMin: 28, LMax: 53, Value: 0.0731, Error: 0.002}
	ratio := &results.REstimate{Estimate: 0.0123, Sigma: 0.0456, UpperLimit: 0.1035, Shift: 7.8e-4, SigmaShift: 9e-5, UpperLimitWithError: 0.1045}
	r := &results.Results{
		Provenance: provenance, Draws: 3, Spectra: map[string]*results.Spectrum{},
		Verdict: &results.Verdict{Tolerable: true, Summary: "The errors are tolerable.", Limit: 0.1, Spectra: []string{"BB", "TB", "EB"}, Worst: worst},
		R:       &results.R{Input: 0.01, FirstBand: ratio, Template: ratio},
		StokesV: &results.StokesV{ErrorFree: s.values(n, 1), WithErrors: s.values(n, 2), Sigma: s.values(n, 0.02)},
	}
	for b := range n {
		r.Bands = append(r.Bands, results.Band{LMin: 28 + 25*b, LMax: 53 + 25*b})
	}
	for _, k := range spectrum.Kinds {
		scale := math.Pow10(3 - int(k))
		r.Spectra[k.String()] = &results.Spectrum{
			Input: s.values(n, scale), Realization: s.values(n, scale), Estimate: s.values(n, scale), Sigma: s.values(n, scale/5), Bias: *s.bias(n),
		}
	}
	r.Spectra["BB"].AnalyticAlpha = s.values(n, 0.05)
	for i := range spectrum.Count * n {
		r.BandCovariance = append(r.BandCovariance, s.values(spectrum.Count*n, 0.1))
		r.BandCovariance[i][i] = 1
	}
	r.FisherCovariance = r.BandCovariance
	r.R.Likelihood = &results.RLikelihood{
		Estimate: new(results.Number(-0.002)), Sigma: 0.02, Low: new(results.Number(0)), High: new(results.Number(0.019)), UpperLimit: new(results.Number(0.041)),
	}
	for _, plugin := range provenance.Plugins {
		share := results.Share{Name: plugin.Name, Worst: worst, Spectra: map[string]*results.Bias{}}
		for _, k := range spectrum.Kinds {
			share.Spectra[k.String()] = s.bias(n)
		}
		r.Shares = append(r.Shares, share)
	}
	s.results = r
}

func (s *sample) makeDetails(antennas int) {
	const side, points = 8, 600
	n := len(s.results.Bands)
	d := &results.Details{
		Format:   results.Format,
		Coverage: &results.Coverage{U: s.values(points, 20), V: s.values(points, 20)},
		Maps:     &results.Maps{Size: side, Pixel: 2},
		Theory:   &results.Theory{LMin: 28, Input: map[string]results.Values{}, LensingBB: s.values(25*n+1, 0.01), TensorBB: s.values(25*n+1, 0.05)},
	}
	for i := range 3 {
		d.Coverage.Magnitudes[i], d.Maps.Stokes[i] = s.values(points, 0.1), s.values(side*side, 100)
	}
	for _, k := range spectrum.Kinds {
		d.Theory.Input[k.String()] = s.values(25*n+1, math.Pow10(3-int(k)))
	}
	row := int(math.Ceil(math.Sqrt(float64(antennas))))
	for i := range antennas {
		d.Antennas = append(d.Antennas, results.Antenna{Name: fmt.Sprint("horn", i), X: 0.014 * float64(i%row), Y: 0.014 * float64(i/row)})
	}
	for _, plugin := range s.results.Plugins {
		d.Previews = append(d.Previews, results.Preview{Name: plugin.Name, OffsetX: s.values(antennas, 1), OffsetY: s.values(antennas, -1), Gain: s.values(antennas, 0.1)})
	}
	for range s.results.Draws {
		d.Draws = append(d.Draws, results.Draw{Estimate: s.values(spectrum.Count*n, 1), Sigma: s.values(spectrum.Count*n, 0.2)})
	}
	s.details = d
}

func (s *sample) makeBudget() {
	r := s.results
	search := func() results.Search {
		value := results.Number(s.values(1, 0.5)[0])
		found := results.Search{Status: results.Found, Value: value, Low: 0.9 * value, High: 1.2 * value, LimitedBy: wording.Measure(r.Verdict.Worst)}
		found.FalseBB, found.FalseBBError = s.values(len(r.Bands), 1e-4), s.values(len(r.Bands), 1e-5)
		for _, factor := range []float64{0.25, 0.9, 2} {
			p := results.Point{Amplitude: factor * float64(value), Draws: 3, Worst: r.Verdict.Worst, Alpha: map[string]float64{}, Beta: map[string]float64{}}
			for _, k := range spectrum.Kinds {
				p.Alpha[k.String()], p.Beta[k.String()] = 0.3*factor/float64(k+1), 0.01*factor
			}
			found.Curve = append(found.Curve, p)
		}
		return found
	}
	together := search()
	s.budget = &results.Budget{Provenance: r.Provenance, Bands: r.Bands, Draws: 3, Summary: "Alone,", Limit: 0.1, Spectra: r.Verdict.Spectra, Together: &together}
	s.budget.SigmaBB = s.values(len(r.Bands), 1e-3)
	for _, plugin := range r.Plugins {
		s.budget.Summary += " " + plugin.Name
		s.budget.Tolerances = append(s.budget.Tolerances, results.Tolerance{Name: plugin.Name, Parameter: "rms", Unit: "deg", Given: 0.7, Search: search(), Budgeted: 0.2})
	}
}

// eachBias calls f on every set of shifts, those of the shares too.
func (s *sample) eachBias(f func(*results.Bias)) {
	for name, each := range s.results.Spectra {
		f(&each.Bias)
		for _, share := range s.results.Shares {
			f(share.Spectra[name])
		}
	}
}

func save[T any](t testing.TB, folder, name string, document *T) {
	t.Helper()
	path := filepath.Join(folder, name)
	if document == nil {
		_ = os.Remove(path)
	} else if err := store.WriteFile(path, func(w io.Writer) error { return results.Write(w, document) }); err != nil {
		t.Fatal(err)
	}
}

// save makes a folder hold the documents that are not nil, and no others.
func (s *sample) save(t testing.TB, folder string) {
	t.Helper()
	save(t, folder, results.ResultsFile, s.results)
	save(t, folder, results.DetailsFile, s.details)
	save(t, folder, results.ToleranceFile, s.budget)
}

func (s *sample) report(t testing.TB, folder string) string {
	t.Helper()
	s.save(t, folder)
	if err := Write(folder, 2); err != nil {
		t.Fatal(err)
	}
	return folder
}

func read(t testing.TB, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
