package console

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

var worst = results.Measure{Quantity: "alpha", Spectrum: "BB", LMin: 328, LMax: 384, Value: 0.081234, Error: 0.0031}

func names(n int) (all []string) {
	for i := range n {
		all = append(all, fmt.Sprint("\x1b[2J", strings.Repeat("cross-", i%7), "talk", i))
	}
	return all
}

// run has everything that a run can: foregrounds, a calibration and shares. The input of TB is roundoff, and so is its mean shift.
func run(bands, shares int) *results.Results {
	each := func(x float64) results.Values { return slices.Repeat([]float64{x}, bands) }
	r := &results.Results{
		Provenance: results.Provenance{Command: "run", Plugins: []results.Plugin{{}}}, Draws: 50, Spectra: map[string]*results.Spectrum{},
		Verdict: &results.Verdict{Tolerable: true, Limit: 0.1, Spectra: []string{"BB", "TB", "EB"}, Worst: worst, Basis: results.Basis{BetaUnjudged: true}},
		R: &results.R{Input: 0.01, Likelihood: &results.RLikelihood{
			Estimate: new(results.Number(-1e-7)), Sigma: 0.030512, Low: new(results.Number(0)), High: new(results.Number(0.042)), UpperLimit: new(results.Number(0.09241)),
		}},
		Calibration: &results.CalibratedRun{Before: results.JonesError{Gain: 0.1, Leakage: 0.01}, After: results.JonesError{Gain: 0.003, Leakage: 2e-17}},
		Foregrounds: map[string]map[string]results.Parameter{},
	}
	for _, name := range []string{"dust", "synchrotron"} {
		p := results.Parameter{Input: 1.6, Estimate: new(results.Number(1.63281)), Sigma: 0.0999, FirstOrder: true}
		r.Foregrounds[name] = map[string]results.Parameter{"bb": p, "beta": p, "alpha": p}
	}
	for b := range bands {
		r.Bands = append(r.Bands, results.Band{LMin: 28 + 60*b, LMax: 88 + 60*b})
	}
	for _, k := range spectrum.Kinds {
		r.Spectra[k.String()] = &results.Spectrum{Input: each(0.0123456), Estimate: each(0.0111111), Sigma: each(0.00234567), Bias: results.Bias{
			Alpha: each(worst.Value), AlphaError: each(0.0031), Beta: each(0.00123), BetaError: each(0.000045),
			MeanShift: each(-1e-5), MeanShiftError: each(0.002), FalsePower: each(1.9e-4),
		}}
	}
	tb := r.Spectra["TB"]
	tb.Input, tb.MeanShift, tb.MeanShiftError = each(-2.161e-20), each(-3e-17), each(1e-18)
	for i, name := range names(shares) {
		share := results.Share{Name: name, Worst: worst}
		share.Worst.Value *= float64(i+1) / float64(shares)
		r.Shares = append(r.Shares, share)
	}
	return r
}

func fit(command string, bands int) *results.Results {
	r := run(bands, 0)
	if r.Command, r.Verdict, r.Calibration = command, nil, nil; command == "forecast" {
		r.R.Likelihood = &results.RLikelihood{Sigma: r.R.Likelihood.Sigma}
		for _, s := range r.Spectra {
			s.Estimate = nil
		}
	}
	return r
}

func budget(systematics int) *results.Budget {
	found := results.Search{Status: results.Found, Value: 1.1234, Low: 1.0712, High: 1.1789, LimitedBy: "alpha of BB at l = 328-384"}
	b := &results.Budget{Provenance: results.Provenance{Command: "tolerance"}, Limit: 0.1, Spectra: []string{"BB"}, Together: &found}
	for _, name := range names(systematics) {
		b.Tolerances = append(b.Tolerances, results.Tolerance{Name: name, Parameter: "cross_polar_rms", Unit: "arcmin", Search: found, Budgeted: 0.5012})
	}
	return b
}

func sweep(t *testing.T, job string, document any, sizes ...int) *results.Sweep {
	t.Helper()
	text, err := json.Marshal(document)
	if err != nil {
		t.Fatal(err)
	}
	s, size := &results.Sweep{Job: job}, 1
	for a, n := range sizes {
		s.Axes, size = append(s.Axes, results.Axis{Key: fmt.Sprint("systematics.0.params.amplitude", a), Labels: names(n)}), size*n
	}
	s.Points = slices.Repeat([]results.SweepPoint{{Result: text}}, size)
	return s
}

var unreadable = regexp.MustCompile(`\de-\d\d|-0(\.0+)?(\s|$)|NaN|Inf|%!|[\x00\x1b]`)

func TestTheAnswerFitsOneScreen(t *testing.T) {
	for name, c := range map[string]struct {
		document any
		first    string   // the opening words
		holds    []string // in the brief text, with single spaces
	}{
		"run":              {run(6, 0), "The errors are tolerable", []string{"is 0.081 +- 0.003", "False BB is at most 1.5% of the input", "leakage from 0.010 to 0."}},
		"crowded run":      {run(40, 20), "The errors are tolerable", []string{"EB 0.081 +- 0.003", "talk19 alpha BB 328-384 0.081 +- 0.003", "more"}},
		"forecast":         {fit("forecast", 6), "The Fisher error of r is 0.0305", []string{"328-388 0.00235"}},
		"crowded forecast": {fit("forecast", 40), "The Fisher error of r is 0.0305", []string{"28-88 0.00235", "dust beta", "more"}},
		"estimate":         {fit("estimate", 40), "The likelihood gives r = 0.0000 +- 0.0305, and r < 0.0924", []string{"28-88 0.01111 +- 0.00235"}},
		"budget":           {budget(2), "Alone,", []string{"talk1 1.12 arcmin 1.07 to 1.18 0.50 alpha BB 328-384"}},
		"crowded budget":   {budget(30), "systematic", []string{"talk1 cross_polar_rms 1.12 arcmin 1.07 to 1.18", "more"}},
		"swept tolerance":  {sweep(t, "tolerance", budget(1), 5), "Over 5 points", []string{"1.12 arcmin 1.07 to 1.18"}},
		"swept budget":     {sweep(t, "tolerance", budget(2), 3, 3), "Over 9 points", []string{"talk2 1.12 1.12"}},
		"swept run":        {sweep(t, "run", run(2, 0), 7, 7), "Over 49 points", []string{"0.081 +- 0.003 0.1 tolerable", "more"}},
		"swept forecast":   {sweep(t, "forecast", fit("forecast", 12), 3), "Over 3 points", []string{"0.0305 0.00235"}},
	} {
		brief, full := Text(c.document, false), Text(c.document, true)
		lines := strings.Split(strings.TrimSuffix(brief, "\n"), "\n")
		if len(lines) > 20 || slices.ContainsFunc(lines, func(line string) bool { return len(line) > 80 }) || !strings.HasPrefix(brief, c.first) {
			t.Errorf("%s does not fit, or does not open with %q:\n%s", name, c.first, brief)
		}
		for _, want := range append(c.holds, "--full") {
			if !strings.Contains(strings.Join(strings.Fields(brief), " "), want) {
				t.Errorf("%s lacks %q:\n%s", name, want, brief)
			}
		}
		if bad := unreadable.FindString(brief + full); bad != "" || strings.Contains(full, "... and") {
			t.Errorf("%s holds %q, or is cut in full:\n%s%s", name, bad, brief, full)
		}
	}
}

func TestWarningsTakeRoomFromTheDetails(t *testing.T) {
	r := run(6, 0)
	r.Warnings = []string{strings.Repeat("w", 300), strings.Repeat("w", 100)} // 4 lines and 2
	// The solver, the report and the prompt have a line each.
	if text := Text(r, false); strings.Count(text, "\n") > 24-6-3 || !strings.Contains(text, "EB ") {
		t.Errorf("after six lines of warnings:\n%s", text)
	}
	r.Warnings = slices.Repeat(r.Warnings, 5)
	if text := Text(r, false); !strings.HasPrefix(text, "The errors are tolerable") || !strings.Contains(text, "EB ") {
		t.Errorf("many warnings displace the answer:\n%s", text)
	}
}

func TestTheFullTextHasEveryRow(t *testing.T) {
	text := Text(run(40, 20), true)
	for pattern, want := range map[string]int{`(?m)^[TEB]{2} +\d+-\d+ `: 240, `talk\d`: 20, `(?m)^(dust|synchrotron) `: 6, `(before|after) calibration`: 2} {
		if got := len(regexp.MustCompile(pattern).FindAllString(text, -1)); got != want {
			t.Errorf("%d rows match %s, want %d", got, pattern, want)
		}
	}
}
