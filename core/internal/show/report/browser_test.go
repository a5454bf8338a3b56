package report

import (
	"context"
	"encoding/json"
	"html"
	"maps"
	"math"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/visibias/visibias/core/internal/files/results"
)

// view is what testdata/harness.html saw of a report at one width.
type view struct {
	Folder             string
	Width, ScrollWidth int
	LeadWidth          int // of the first image
	Figures            []string
	Text               string
	Scripts, Images    int
	Faults             []string
	Tables             map[string][][]string
}

// browse opens the reports of some subfolders in Chromium, at the widths of a laptop, a tablet and a phone.
// A report may run no script, so a page round it looks in.
func browse(t *testing.T, folder string, subfolders ...string) (views []view) {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH")
	}
	if fonts, err := exec.CommandContext(t.Context(), "fc-list").Output(); err == nil && !regexp.MustCompile("Liberation Sans|Arial").Match(fonts) {
		t.Skip("the figures are laid out for Liberation Sans or Arial, and neither is installed")
	}
	harness := filepath.Join(folder, "harness.html")
	if err := os.WriteFile(harness, []byte(read(t, "testdata", "harness.html")), 0o600); err != nil {
		t.Fatal(err)
	}
	profile, err := os.MkdirTemp("", "chromium-")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(profile) // not t.TempDir, which fails the test if a child of the browser is slow to leave
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + profile, "--allow-file-access-from-files", "--hide-scrollbars", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	var log strings.Builder
	command := exec.CommandContext(ctx, chromium, append(args, (&url.URL{Scheme: "file", Path: harness, RawQuery: strings.Join(subfolders, ",")}).String())...)
	command.Stderr, command.WaitDelay = &log, 10*time.Second
	dom, err := command.Output()
	match := regexp.MustCompile(`(?s)<output>(.+)</output>`).FindSubmatch(dom)
	if match == nil {
		t.Fatalf("chromium saw nothing (%v):\n%s", err, &log)
	}
	if err := json.Unmarshal([]byte(html.UnescapeString(string(match[1]))), &views); err != nil || len(views) != 3*len(subfolders) {
		t.Fatalf("%v in %s", err, match[1])
	}
	return views
}

// shows reports whether a cell starts with a number rounded to the last digit that it shows, and that digit matters beside scale.
func shows(cell string, want, scale float64) bool {
	first := strings.Fields(cell + " ?")[0]
	got, err := strconv.ParseFloat(first, 64)
	_, fraction, _ := strings.Cut(first, ".")
	step := math.Pow10(-len(fraction))
	if fraction == "" && math.Abs(got) >= 1000 {
		step = 10
	}
	return err == nil && math.Abs(got-want) <= 0.501*step && step <= scale
}

func TestBrowserShowsTheAnswerFirstAndCutsNothingOff(t *testing.T) {
	root, long := t.TempDir(), strings.Repeat("a_long_name_", 12)
	s := newSample(6, 400, hostileNames[0], hostileNames[1], long)
	s.report(t, filepath.Join(root, "both"))
	run, budget := newSample(3, 4, "gain"), newSample(3, 4, "pointing", "gain")
	run.budget, budget.results = nil, nil
	run.report(t, filepath.Join(root, "run"))
	budget.report(t, filepath.Join(root, "budget"))
	for _, job := range []string{"tolerance", "run", "forecast"} {
		reportSweep(t, filepath.Join(root, "sweep-"+job), newSweep(t, job, nil, times, results.Axis{Key: "sky.spectra", Labels: []string{long, "planck2018"}}))
	}
	leads := map[string]string{
		"both": "table-tolerances figure-budget", "run": "figure-false-b-modes figure-alpha", "budget": "table-tolerances figure-budget figure-budget-false-b-modes",
		"sweep-tolerance": "figure-sweep table-sweep", "sweep-run": "figure-sweep table-sweep", "sweep-forecast": "figure-sweep figure-sweep-bb",
	}
	for _, v := range browse(t, root, slices.Sorted(maps.Keys(leads))...) {
		if v.ScrollWidth > v.Width || v.Scripts > 0 || len(v.Faults) > 0 {
			t.Errorf("%s at %d pixels: %d wide, %d scripts, faults %q", v.Folder, v.Width, v.ScrollWidth, v.Scripts, v.Faults)
		}
		if !strings.HasPrefix(strings.Join(v.Figures, " "), leads[v.Folder]) {
			t.Errorf("%s opens with %q, want %s", v.Folder, v.Figures, leads[v.Folder])
		}
		if least := map[int]int{1366: 1100, 390: 350}[v.Width]; v.LeadWidth < least {
			t.Errorf("%s at %d pixels: its first figure is %d wide", v.Folder, v.Width, v.LeadWidth)
		}
		if v.Folder == "both" {
			s.checkNumbers(t, v)
		}
	}
}

func (s *sample) checkNumbers(t *testing.T, v view) {
	t.Helper()
	if at := strings.Index(v.Text, "The errors are tolerable: at worst, alpha of BB at ℓ\u00a0=\u00a028-53 is 0.0731\u00a0±\u00a00.0020"); at < 0 || at > 100 || v.Images < 30 {
		t.Errorf("the page has %d images, and opens with: %.200s", v.Images, v.Text)
	}
	rows := v.Tables["table-band-powers"]
	if len(rows) != 36 {
		t.Fatalf("%d band-powers, want 36", len(rows))
	}
	for i, row := range rows {
		each, b := s.results.Spectra[row[0]], i%6
		fine := each.Sigma[b] / 99
		for c, want := range [][2]float64{
			{each.Input[b], max(fine, 10)}, {each.Estimate[b], max(fine, 10)}, {each.Sigma[b], fine},
			{each.Alpha[b], each.AlphaError[b]}, {each.Beta[b], each.BetaError[b]}, {each.MeanShift[b], each.MeanShiftError[b]},
		} {
			if !shows(row[2+c], want[0], want[1]) {
				t.Errorf("column %d of %s at l = %s shows as %q, want %v", 2+c, row[0], row[1], row[2+c], want[0])
			}
		}
		decimals := func(cell string) int {
			_, fraction, _ := strings.Cut(strings.TrimSpace(cell), ".")
			return len(fraction)
		}
		if decimals(row[2]) != decimals(row[4]) || decimals(row[3]) != decimals(row[4]) {
			t.Errorf("an input, an estimate and their sigma end at different places: %q", row)
		}
	}
	for _, row := range v.Tables["table-verdict"] {
		if want := slices.Max(s.results.Spectra[row[0]].Alpha); !shows(row[1], want, 0.005) {
			t.Errorf("the largest alpha of %s shows as %q, want %v", row[0], row[1], want)
		}
	}
	for i, want := range s.budget.Tolerances {
		if row := v.Tables["table-tolerances"][i]; row[0] != want.Name || !shows(row[2], float64(want.Value), float64(want.Value)/10) {
			t.Errorf("a tolerance shows as %q, want %s and %v", row, want.Name, want.Value)
		}
	}
}
