package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```(sh|yaml)\n(.*?)^```$")
	fileName  = regexp.MustCompile(`^# (\S+\.yaml)\n`)
	link      = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.+)$`)
	unlinked  = regexp.MustCompile(`[^\w -]`) // what a heading loses in its anchor
	// shrink keeps a job on any instrument short.
	shrink = sets(append(quick("simulation.accuracy=1e-3"), "draws=2", "bands.edges=[28, 108]", "criterion.precision=100%", "criterion.max_samples=400")...)
	// fourHorns stands in for the array where a job would still be long.
	fourHorns = sets(quick("instrument.layout={square: 2, spacing: 7.89 lambda}")...)
)

func pages(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("../../docs/*.md")
	texts := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

// furnish adds the examples, and the files that the manual supposes its reader to have.
func (d desk) furnish() {
	if err := os.CopyFS(filepath.Join(d.dir, "examples"), os.DirFS("../../examples")); err != nil {
		d.Fatal(err)
	}
	spectra, antennas, cuts := "# L TT EE BB TE\n", "name,east,north,up\n", ""
	for l := 2; l < 500; l++ {
		spectra += fmt.Sprintf("%d 3000 2 0.1 30\n", l)
	}
	for j := range 9 {
		antennas += fmt.Sprintf("A%d,%g,%g,0\n", j, 0.016*float64(j%3), 0.016*float64(j/3))
	}
	for cut := range 9 {
		cuts += fmt.Sprintf("Field data in cuts\n0 1 61 %d 3 1 2\n", cut%3*45)
		for theta := range 61 {
			cuts += fmt.Sprintf("%g 0 0 0\n", math.Exp(-float64(theta*theta)/100))
		}
	}
	for name, text := range map[string]string{"lensedCls.dat": spectra, "tensCls.dat": spectra, "antennas.csv": antennas, "horn.cut": cuts} {
		d.write(name, text)
	}
}

// give runs a line of the manual, if it is one of this program's.
func (d desk) give(line string) {
	line, _, _ = strings.Cut(strings.Replace(line, "go run ./cmd/host", "visibias", 1), " #")
	args := strings.Fields(line)
	if len(args) < 2 || args[0] != "visibias" {
		return
	}
	if slices.Contains([]string{"run", "tolerance", "reproduce", "simulate", "estimate", "submit", "sweep"}, args[1]) {
		args = append(args, shrink...)
	}
	if args[1] == "tolerance" || args[1] == "sweep" && slices.Contains(args, "tolerance") {
		args = append(args, fourHorns...)
	}
	if args[1] == "init" {
		_ = os.Remove(filepath.Join(d.dir, "study.yaml"))
	}
	d.exits(0, args[1:]...)
}

func TestTheManualRuns(t *testing.T) {
	for path, text := range pages(t) {
		if filepath.Base(path) == "writing-a-plugin.md" { // the Python SDK's tests follow that page
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			d := newDesk(t)
			d.furnish()
			for _, block := range codeBlock.FindAllStringSubmatch(text, -1) {
				if block[1] == "sh" {
					for line := range strings.Lines(block[2]) {
						d.give(line)
					}
					continue
				}
				name := "fragment.yaml"
				if named := fileName.FindStringSubmatch(block[2]); named != nil {
					name = named[1]
				}
				d.write(name, block[2])
				d.exits(0, append([]string{"forecast", name}, shrink...)...)
			}
		})
	}
}

func TestTheExamplesRun(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			d := newDesk(t)
			d.furnish()
			args := append([]string{"run", "examples/" + filepath.Base(path), "--out", "out"}, shrink...)
			if text, _ := os.ReadFile(path); !strings.Contains(string(text), "layout:") { // the default array has its own test
				args = append(args, fourHorns...)
			}
			d.exits(0, args...)
			if r := read[results](d, "out", "results.json"); !(r.Verdict.Worst.Value > 0) {
				t.Errorf("its errors change nothing: %+v", r.Verdict)
			}
		})
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	texts := pages(t)
	for path, text := range texts {
		for _, target := range link.FindAllStringSubmatch(text, -1) {
			file := filepath.Join(filepath.Dir(path), cmp.Or(target[1], filepath.Base(path)))
			if _, err := os.Stat(file); err != nil {
				t.Errorf("%s: %v", path, err)
			}
			isTarget := func(h []string) bool {
				return strings.ReplaceAll(unlinked.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == target[2]
			}
			if page, ours := texts[file]; ours && target[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(page, -1), isTarget) {
				t.Errorf("%s: %s has no heading for #%s", path, file, target[2])
			}
		}
	}
}

// The expected values are the NumPy reference's alphas, scaled to the limit. One sky gave 1.27 deg.
func TestTheREADMEHasTheAveragedTolerances(t *testing.T) {
	figures := regexp.MustCompile(`pointing errors of (\S+) deg,\s+gain errors of (\S+)\s+and cross-talk of ([\d.]*\d)`).FindStringSubmatch(pages(t)["../../README.md"])
	if figures == nil {
		t.Fatal("it has none")
	}
	for i, want := range []float64{1.12, 0.0122, 0.0051} {
		if got, err := strconv.ParseFloat(figures[i+1], 64); err != nil || !near(got/want, 1, 0.05) {
			t.Errorf("it has %s, want about %g", figures[i+1], want)
		}
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	commands := rootCommand().Commands()
	for _, c := range append(commands, pluginCommand().Commands()...) {
		if !strings.Contains(c.Example, "visibias "+c.Name()) && !strings.Contains(c.Example, "plugin "+c.Name()) {
			t.Errorf("%s has no example", c.Name())
		}
	}
	if script, _ := newDesk(t).exits(0, "completion", "bash"); !strings.Contains(script, "complete ") {
		t.Error("no shell completion")
	}
}
