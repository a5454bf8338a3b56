package report

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/console"
	"github.com/visibias/visibias/internal/fault"
)

var (
	times = results.Axis{Key: "noise.time", Labels: []string{"100d", "3 yr", "365d"}, Numbers: results.Values{100, 1095.75, 365}, Unit: "d"}
	horns = results.Axis{Key: "instrument.layout.square", Labels: []string{"8", "12"}, Numbers: results.Values{8, 12}}
	feeds = results.Axis{Key: "instrument.feeds", Labels: []string{"linear", "circular"}}
)

// newSweep makes one whose answer at point i is (i+1)/20. It lets change alter each point's documents.
func newSweep(t testing.TB, job string, change func(int, *sample), axes ...results.Axis) *results.Sweep {
	t.Helper()
	sweep, size := &results.Sweep{Format: results.Format, Command: "sweep", Job: job, Axes: axes}, 1
	for _, axis := range axes {
		size *= len(axis.Labels)
	}
	for i := range size {
		s, answer := newSample(2, 4, "gain"), results.Number(i+1)/20
		s.budget.Tolerances[0].Value, s.budget.Tolerances[0].Low, s.budget.Tolerances[0].High = answer, 0.9*answer, 1.1*answer
		s.results.Verdict.Worst.Value, s.results.Verdict.Tolerable, s.results.R.Likelihood.Sigma = float64(answer), answer <= 0.1, answer
		if change != nil {
			change(i, s)
		}
		s.results.Command, s.budget.Command = job, job
		var document any = s.results
		point := results.SweepPoint{Folder: fmt.Sprint("point ", i, "#")}
		switch job {
		case "tolerance":
			document = s.budget
		case "forecast":
			s.results.Verdict, point.Folder = nil, ""
		}
		var err error
		if point.Result, err = json.Marshal(document); err != nil {
			t.Fatal(err)
		}
		sweep.Points = append(sweep.Points, point)
	}
	return sweep
}

func reportSweep(t *testing.T, folder string, s *results.Sweep) string {
	t.Helper()
	for _, p := range s.Points {
		if p.Folder != "" {
			save(t, filepath.Join(folder, p.Folder), PageFile, new("a point's own report"))
		}
	}
	if save(t, folder, results.SweepFile, s); t.Failed() {
		t.FailNow()
	}
	if err := Write(folder, 1); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestEachKindOfSweepGivesASoundPage(t *testing.T) {
	for name, c := range map[string]struct {
		axes   []results.Axis
		labels []string // of the figure
	}{
		"one key":     {[]results.Axis{times}, []string{"noise.time (d)", "100", "1000"}},
		"two keys":    {[]results.Axis{feeds, times}, []string{"noise.time (d)", "feeds = linear", "feeds = circular"}},
		"three keys":  {[]results.Axis{horns, feeds, times}, []string{"noise.time (d)", "square = 8", "square = 12"}},
		"no numbers":  {[]results.Axis{feeds}, []string{"linear", "circular"}},
		"one point":   {[]results.Axis{{Key: "sky.r", Labels: []string{"0"}, Numbers: results.Values{0}}}, []string{"sky.r"}},
		"users' text": {[]results.Axis{{Key: "=<script>", Labels: hostileNames}}, hostileNames[:2]},
	} {
		for job, column := range map[string]string{"tolerance": "value", "run": "value", "forecast": "sigma_r"} {
			t.Run(name+" of "+job, func(t *testing.T) {
				sweep := newSweep(t, job, nil, c.axes...)
				folder := reportSweep(t, t.TempDir(), sweep)
				checkSound(t, folder)
				texts := svgText(t, filepath.Join(folder, "figures", "sweep.svg"))
				for _, label := range c.labels {
					if !slices.Contains(texts, label) {
						t.Errorf("the figure lacks %q: %q", label, texts)
					}
				}
				rows, last := readCSV(t, folder, "sweep"), c.axes[len(c.axes)-1]
				if len(rows) != len(sweep.Points) {
					t.Fatalf("%d rows for %d points", len(rows), len(sweep.Points))
				}
				for i, row := range rows {
					label := last.Labels[i%len(last.Labels)]
					if got, _ := strconv.ParseFloat(row[column], 64); got != float64(i+1)/20 || strings.TrimPrefix(row[last.Key]+row["'"+last.Key], "'") != label {
						t.Errorf("row %d is %q, want %v at %s", i, row, float64(i+1)/20, label)
					}
				}
				if links := strings.Count(read(t, folder, PageFile), "%23/report.html"); (links == len(rows)) != (job != "forecast") {
					t.Errorf("%d links to the points' reports", links)
				}
			})
		}
	}
}

func TestASweepKeepsUnitsAndBoundsApart(t *testing.T) {
	sweep := newSweep(t, "tolerance", func(i int, s *sample) {
		switch found := &s.budget.Tolerances[0]; i {
		case 1:
			found.Unit = "arcmin"
		case 2:
			found.Status, found.Value, found.Low, found.High = results.AboveRange, results.Unknown, 5, results.Unknown
		}
	}, times)
	folder := reportSweep(t, t.TempDir(), sweep)
	checkSound(t, folder)
	texts := svgText(t, filepath.Join(folder, "figures", "sweep.svg"))
	for _, label := range []string{"tolerance: rms (deg)", "tolerance: rms (arcmin)", "at least"} {
		if !slices.Contains(texts, label) {
			t.Errorf("the figure lacks %q", label)
		}
	}
	if page := read(t, folder, PageFile); !strings.Contains(page, "runs from 0.050 to over 5 deg") {
		t.Error("the summary does not give the span of the tolerances")
	}
}

func TestASweepOverBandsHasAColumnForEach(t *testing.T) {
	sweep := newSweep(t, "forecast", func(i int, s *sample) {
		s.results = newSample(i+1, 4).results
		s.results.Spectra["BB"].Sigma[i], s.results.R = 0.25, nil
	}, feeds)
	folder := reportSweep(t, t.TempDir(), sweep)
	rows := readCSV(t, folder, "sweep")
	if rows[0]["sigma_BB_28_53_uK2"] != "0.25" || rows[0]["sigma_BB_53_78_uK2"] != "" || rows[1]["sigma_BB_53_78_uK2"] != "0.25" {
		t.Errorf("got %q", rows)
	}
	if figures := checkSound(t, folder); !slices.Equal(figures, []string{"sweep"}) {
		t.Errorf("without r the figures are %q, want the errors of BB as the sweep's own", figures)
	}
}

func TestASweepSaysWhichPointsFailed(t *testing.T) {
	sweep := newSweep(t, "run", nil, times)
	sweep.Points[0].Result, sweep.Points[0].Error = nil, "the plugin <script> died"
	folder := reportSweep(t, t.TempDir(), sweep)
	checkSound(t, folder)
	page := read(t, folder, PageFile)
	if !strings.Contains(page, "Of all 3 points, 1 failed") || !strings.Contains(page, "noise.time = 100d failed: the plugin &lt;script&gt; died") {
		t.Error("the page does not say that a point failed, and why")
	}
	if rows := readCSV(t, folder, "sweep"); len(rows) != 2 || rows[0]["noise.time (d)"] != "1095.75" || rows[0]["value"] != "0.1" {
		t.Errorf("got %q", rows)
	}
}

func TestADamagedSweepIsRefused(t *testing.T) {
	for want, change := range map[string]func(*results.Sweep){
		"do not match its axes": func(s *results.Sweep) { s.Points = s.Points[1:] },
		"point 2 has no result": func(s *results.Sweep) { s.Points[1].Result = nil },
		"outside its folder":    func(s *results.Sweep) { s.Points[0].Folder = "../other" },
		"match its labels":      func(s *results.Sweep) { s.Axes[0].Numbers = results.Values{1} },
	} {
		s, folder := newSweep(t, "run", nil, horns), t.TempDir()
		change(s)
		save(t, folder, results.SweepFile, s)
		if err := Write(folder, 1); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
}

func TestAnAxisIsLogarithmicWhereThatSpacesItsValuesBetter(t *testing.T) {
	for want, cases := range map[bool][][]float64{
		true:  {{100, 365, 1000}, {1, 2, 4, 8}, {1e-3, 1}},
		false: {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, {0, 0.01, 0.1}, {8, 12, 20}, {5}, nil},
	} {
		for _, values := range cases {
			if logarithmic(values) != want {
				t.Errorf("%v: want %v", values, want)
			}
		}
	}
}

// FuzzSweep holds that a sweep.json is refused, or else can be shown.
func FuzzSweep(f *testing.F) {
	for _, job := range []string{"forecast", "run", "tolerance"} {
		text, err := json.Marshal(newSweep(f, job, nil, horns))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, results.SweepFile), data, 0o600); err != nil {
			t.Fatal(err)
		}
		in, err := load(folder)
		if fault.IsInput(err) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		for _, figure := range compose(in).figures() {
			figure.chart.Render()
		}
		console.Text(in.sweep, false)
	})
}
