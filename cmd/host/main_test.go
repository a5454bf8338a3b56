package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The test binary is the program too, so that it can start itself as a plugin.
const asProgram = "VISIBIAS_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	ignoreSettings()
	os.Exit(m.Run())
}

// desk is an empty folder in which to give commands.
type desk struct {
	*testing.T
	dir       string
	variables []string // added to the environment
}

// smallStudy is sixteen horns and two bands.
const smallStudy = `
draws: 4
instrument: {layout: {square: 4, spacing: 7.89 lambda}}
bands: {edges: [28, 108, 188]}
systematics:
  - plugin: pointing
    params: {rms: 0.707 deg}
`

func newDesk(t *testing.T) desk {
	t.Parallel()
	d := desk{T: t, dir: t.TempDir()}
	d.write("study.yaml", smallStudy)
	return d
}

// newTinyDesk is for tests that take many samples or fits, and hold for any array. Its study is four horns and one band,
// or with VISIBIAS_LONG=1 the small one.
func newTinyDesk(t *testing.T) desk {
	d := newDesk(t)
	if !long {
		d.write("study.yaml", strings.NewReplacer("square: 4", "square: 2", "[28, 108, 188]", "[28, 108]").Replace(smallStudy))
	}
	return d
}

var long = os.Getenv("VISIBIAS_LONG") != ""

// quick returns overrides that only save time, and none with VISIBIAS_LONG=1.
func quick(overrides ...string) []string {
	if long {
		return nil
	}
	return overrides
}

func (d desk) write(name, text string) {
	if err := os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o644); err != nil {
		d.Fatal(err)
	}
}

func (d desk) command(args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		d.Fatal(err)
	}
	c := exec.Command(self, args...)
	c.Dir, c.Env = d.dir, append(append(os.Environ(), asProgram+"=1"), d.variables...)
	return c
}

// exits runs a command, requires its exit code, and returns what it printed.
func (d desk) exits(code int, args ...string) (stdout, stderr string) {
	d.Helper()
	var out, log bytes.Buffer
	c := d.command(args...)
	c.Stdout, c.Stderr = &out, &log
	if err := c.Run(); c.ProcessState.ExitCode() != code {
		d.Fatalf("%q: %v, want exit %d\n%s%s", args, err, code, &out, &log)
	}
	return out.String(), log.String()
}

func (d desk) refuses(want string, args ...string) {
	d.Helper()
	if _, log := d.exits(2, args...); !strings.Contains(log, want) {
		d.Errorf("%q says %q, want %q", args, log, want)
	}
}

// read decodes a JSON file. The types below name only what the tests use, as a user's program would.
func read[T any](d desk, path ...string) (document T) {
	d.Helper()
	data, err := os.ReadFile(filepath.Join(append([]string{d.dir}, path...)...))
	if err == nil {
		err = json.Unmarshal(data, &document)
	}
	if err != nil {
		d.Fatal(err)
	}
	return document
}

type spectrum struct {
	Input, Estimate, Sigma, Alpha, Beta []float64
	MeanShift                           []float64 `json:"mean_shift"`
	AlphaError                          []float64 `json:"alpha_error"`
	MeanShiftError                      []float64 `json:"mean_shift_error"`
}

// withErrors returns the mean estimate of the draws.
func (s spectrum) withErrors(band int) float64 {
	return s.Estimate[band] + s.MeanShift[band]*s.Sigma[band]
}

type results struct {
	Format, Draws int
	Spectra       map[string]spectrum
	Solver        struct{ Name, Optimizer string }
	Verdict       struct {
		Tolerable bool
		Worst     struct{ Value float64 }
	}
	Plugins []struct{ Name, Version, SHA256 string }
	Shares  []struct {
		Name    string
		Spectra map[string]spectrum
	}
	Warnings []string
	Study    json.RawMessage
}

func sets(overrides ...string) (args []string) {
	for _, override := range overrides {
		args = append(args, "--set", override)
	}
	return args
}

// run runs the small study with some overrides.
func (d desk) run(out string, overrides ...string) results {
	d.Helper()
	d.exits(0, append([]string{"run", "study.yaml", "--out", out}, sets(overrides...)...)...)
	return read[results](d, out, "results.json")
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }
