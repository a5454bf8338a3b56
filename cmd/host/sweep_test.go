package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

type swept struct {
	Job  string
	Axes []struct {
		Key, Unit string
		Labels    []string
		Numbers   []float64
	}
	Points []struct {
		Values        map[string]any
		Folder, Error string
		Result        any
	}
}

// sweep sweeps the study, and returns the document and how many points were begun.
func (d desk) sweep(code int, out string, args ...string) (swept, int) {
	d.Helper()
	_, log := d.exits(code, append([]string{"sweep", "study.yaml", "--out", out}, args...)...)
	s, held := read[swept](d, out, "sweep.json"), 0
	if found := regexp.MustCompile(`holds (\d+) of the \d+ points already`).FindStringSubmatch(log); found != nil {
		held, _ = strconv.Atoi(found[1])
	}
	return s, len(s.Points) - held - strings.Count(log, "has the same study as")
}

func TestASweepNamesOnlyThePointsThatWarn(t *testing.T) {
	d := newTinyDesk(t)
	_, log := d.exits(0, "sweep", "study.yaml", "--out", "out", "--set", "systematics=[{plugin: gain}]", "--over", "systematics.0.params.rms=0.01,0,0.02")
	if !strings.Contains(log, "point 2 of 3 (--over systematics.0.params.rms=0)\nwarning: \"gain\" changes nothing") || strings.Contains(log, "point 3") {
		t.Errorf("the log is:\n%s", log)
	}
	if _, log = d.exits(0, "report", "out"); strings.Count(log, "changes nothing") != 1 {
		t.Errorf("report does not repeat the warning:\n%s", log)
	}
}

func TestEachPointOfASweepIsTheJobAlone(t *testing.T) {
	d := newTinyDesk(t)
	// The study is not whole until the sweep gives the time.
	const net = "noise={net: 100 uK sqrt(s)}"
	s := printed[swept](d, 0, "sweep", "study.yaml", "--job", "forecast", "--set", net, "--over", `noise.time=2d, "72 h"`, "--over", "bands.edges=[28,88],[28, 148]")
	if time := s.Axes[0]; time.Unit != "d" || !slices.Equal(time.Numbers, []float64{2, 3}) || time.Labels[1] != "72 h" || s.Axes[1].Numbers != nil {
		t.Errorf("the axes are %+v", s.Axes)
	}
	for i, at := range []struct {
		time string
		edge float64
	}{{"2d", 88}, {"2d", 148}, {"72 h", 88}, {"72 h", 148}} {
		if want := map[string]any{"noise.time": at.time, "bands.edges": []any{28.0, at.edge}}; !reflect.DeepEqual(s.Points[i].Values, want) {
			t.Errorf("point %d has %v, want %v", i, s.Points[i].Values, want)
		}
		alone := printed[any](d, 0, append([]string{"forecast", "study.yaml"}, sets(net, "noise.time="+at.time, fmt.Sprintf("bands.edges=[28,%v]", at.edge))...)...)
		if !reflect.DeepEqual(s.Points[i].Result, alone) {
			t.Errorf("point %d is not the forecast alone", i)
		}
	}
	for job, file := range map[string]string{"run": "results.json", "tolerance": "tolerance.json"} {
		// The second point takes over the draws of the first.
		s, _ := d.sweep(0, job, "--job", job, "--over", "draws=3,5")
		alone := printed[any](d, 0, job, "study.yaml", "--set", "draws=5")
		if !reflect.DeepEqual(s.Points[1].Result, alone) || !reflect.DeepEqual(read[any](d, job, s.Points[1].Folder, file), alone) {
			t.Errorf("the point is not the %s alone", job)
		}
	}
	d.sweep(0, "run", "--over", "criterion.limit=10", "--strict")
	d.sweep(1, "run", "--over", "criterion.limit=10,1e-6", "--strict")
	d.refuses("a sweep there, and a single study here", "run", "study.yaml", "--out", "run")
}

func TestASweepReusesOnlyWhatIsUnchanged(t *testing.T) {
	d := newTinyDesk(t)
	d.write("horns.csv", "x (m),y (m)\n0,0\n0.016,0\n0,0.016\n")
	begins := func(want int, args ...string) swept {
		t.Helper()
		s, begun := d.sweep(0, "out", append(args, "--set", "instrument.layout={file: horns.csv}")...)
		if begun != want {
			t.Errorf("%q began %d points, want %d", args, begun, want)
		}
		return s
	}
	first := begins(2, "--job", "forecast", "--over", "sky.r=0.01,0.02")
	if again := begins(1, "--job", "forecast", "--over", "sky.r=0.03,0.01"); !reflect.DeepEqual(again.Points[1], first.Points[0]) {
		t.Error("the point changed when it moved")
	}
	begins(0, "--job", "forecast", "--over", "sky.r=0.02,0.03,0.01")
	begins(1, "--job", "forecast", "--over", "sky.r=0.01", "--set", "sky.lensing_residual=0.5")
	d.write("horns.csv", "x (m),y (m)\n0,0\n0.016,0\n0,0.017\n")
	begins(1, "--job", "forecast", "--over", "sky.r=0.01")

	// The script stands for a plugin that imports a module.
	script := "exec '" + d.command().Path + "' plugin serve \"$(cat module)\"\n"
	d.write("plugin.sh", script)
	d.write("module", "gain")
	run := []string{"--over", "systematics.0.params.rms=0.01", "--set", "systematics=[{name: mine, command: [sh, plugin.sh]}]"}
	begins(1, run...)
	folder := begins(0, run...).Points[0].Folder
	d.run(filepath.Join("out", folder), "instrument.layout={file: horns.csv}", run[3], run[1], "draws=5")
	begins(1, run...)
	begins(1, append(run, "--set", "criterion.limit=0.2")...)
	d.write("plugin.sh", "# edited\n"+script)
	begins(1, run...)
	d.write("module", "crosstalk")
	d.refuses("out: draw 0 no longer gives", append([]string{"sweep", "study.yaml", "--out", "out", "--set", "instrument.layout={file: horns.csv}"}, run...)...)
}

func TestASweepIsCheckedBeforeAnyWork(t *testing.T) {
	d := newTinyDesk(t)
	for want, args := range map[string]string{
		"point 2 of 2 (--over draws=many): --over: draws: must be":                            "--over draws=2,many",
		"point 2 of 2 (--over systematics.0.params.rms=3): --over: systematics[0].params.rms": "--over systematics.0.params.rms=1deg,3",
		"point 2 of 2 (--over systematics=[]): --over: systematics: the study lists none":     "--job tolerance --over systematics=[{plugin:\tgain}],[]",
		"point 1 of 1 (--over seeed=1): --over":                                               "--over seeed=1",
		`--job: "simulate" cannot be swept`:                                                   "--over seed=1 --job simulate",
		`"over" not set`:                                                                      "--job run",
	} {
		d.refuses(want, append([]string{"sweep", "study.yaml", "--out", "out"}, strings.Split(args, " ")...)...)
	}
	if _, err := os.Stat(filepath.Join(d.dir, "out")); err == nil {
		t.Error("a refused sweep left a folder")
	}
}

func TestAnInterruptedSweepResumes(t *testing.T) {
	d := newTinyDesk(t)
	over := []string{"--over", "seed=1,2,3", "--set", "draws=20", "--workers", "1"}
	d.sweep(0, "unbroken", over...)
	c := d.command(append([]string{"sweep", "study.yaml", "--out", "broken"}, over...)...)
	if err := c.Start(); err != nil {
		t.Fatal(err)
	}
	secondHasADraw := func() bool {
		journals, _ := filepath.Glob(filepath.Join(d.dir, "broken", "points", "*", "checkpoint", "whole.journal"))
		return len(slices.DeleteFunc(journals, func(path string) bool {
			text, _ := os.ReadFile(path)
			return bytes.Count(text, []byte("\n")) < 2
		})) > 1
	}
	for end := time.Now().Add(5 * time.Minute); !secondHasADraw() && time.Now().Before(end); {
		time.Sleep(time.Millisecond)
	}
	_ = c.Process.Signal(syscall.SIGSTOP)
	d.refuses("another run is writing", append([]string{"sweep", "study.yaml", "--out", "broken"}, over...)...)
	_ = c.Process.Signal(syscall.SIGTERM)
	_ = c.Process.Signal(syscall.SIGCONT)
	if err := c.Wait(); err == nil {
		t.Fatal("the signal came too late")
	}
	if _, begun := d.sweep(0, "broken", over...); begun < 1 || begun > 2 {
		t.Errorf("%d points were begun again", begun)
	}
	d.sameFile("sweep.json", "broken", "unbroken")
}

func TestShardsOfASweepMerge(t *testing.T) {
	d := newTinyDesk(t)
	for _, job := range []string{"forecast", "run"} {
		// The default of criterion.sky follows the version, and null gives the same study as the default.
		over := []string{"--job", job, "--over", "version=1,2", "--over", "seed=1,null", "--set", "criterion.precision=100%", "--set", "systematics.0={plugin: gain}"}
		shard := func(out, share string) {
			d.exits(0, append([]string{"sweep", "study.yaml", "--out", job + out, "--shard", share}, over...)...)
		}
		if _, begun := d.sweep(0, job+"whole", over...); begun != 2 {
			t.Errorf("two studies took %d points", begun)
		}
		shard("a", "1/3")
		shard("a", "2/3")
		d.refuses("[3/3] are missing", "merge", job+"a")
		shard("b", "3/3")
		d.exits(0, "merge", job+"a", job+"b", "--out", job+"joined")
		d.sameFile("sweep.json", job+"joined", job+"whole")
	}
	d.refuses("forecastb: holds a different sweep", "merge", "runa", "runb", "forecastb")
}

func TestAFailedPointLosesNoOther(t *testing.T) {
	d := newTinyDesk(t)
	over := []string{"--over", "seed=1,2,3"}
	whole, _ := d.sweep(0, "whole", over...)
	// A file in the place of the second point's folder makes it fail after its check.
	obstacle := filepath.Join("out", whole.Points[1].Folder)
	if err := os.MkdirAll(filepath.Join(d.dir, "out", "points"), 0o777); err != nil {
		t.Fatal(err)
	}
	d.write(obstacle, "")
	d.refuses("point 2 of 3 (--over seed=2)", append([]string{"sweep", "study.yaml", "--out", "out", "--shard", "1/1"}, over...)...)
	for code, args := range map[int][]string{1: {"merge", "out"}, 2: append([]string{"sweep", "study.yaml", "--out", "out"}, over...)} {
		s := printed[swept](d, code, args...)
		if p := s.Points; p[1].Result != nil || p[1].Error == "" || !reflect.DeepEqual(p[0], whole.Points[0]) || !reflect.DeepEqual(p[2], whole.Points[2]) {
			t.Errorf("after %s the second point has the error %q, or another is lost", args[0], p[1].Error)
		}
	}
	if err := os.Remove(filepath.Join(d.dir, obstacle)); err != nil {
		t.Fatal(err)
	}
	if _, begun := d.sweep(0, "out", over...); begun != 1 {
		t.Errorf("%d points were begun again", begun)
	}
	d.sameFile("sweep.json", "out", "whole")
}

func TestSubmitSendsOnlyTheUnfinishedPoints(t *testing.T) {
	d := newTinyDesk(t)
	over := []string{"study.yaml", "--out", "out", "--job", "forecast", "--over", "bands.edges=[28, 88],[28, 98],[28, 108]"}
	d.exits(0, append([]string{"sweep", "--shard", "2/3"}, over...)...)
	with := func(c []string, variables ...string) string {
		command := d.command()
		command.Path, command.Args = c[0], c
		command.Env = append(append(command.Env, variables...), "PATH="+d.dir+":"+os.Getenv("PATH"))
		out, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%q: %v\n%s", c, err, out)
		}
		return string(out)
	}
	// submit refuses a program that lies among the build's temporary files.
	with([]string{"/bin/sh", "-c", `cp "$0" visibias && printf '#!/bin/sh\necho 41\n' >sbatch && chmod +x sbatch`, d.command().Path})
	out := with(append([]string{"./visibias", "submit", "--json"}, over...))
	if !strings.Contains(out, `"sent": [1, 3]`) || !strings.Contains(out, `"array_job": "41"`) {
		t.Errorf("submit printed %s", out)
	}
	with([]string{"/bin/sh", "out/slurm/array.sh"}, "SLURM_ARRAY_TASK_ID=1")
	with([]string{"/bin/sh", "out/slurm/array.sh"}, "SLURM_ARRAY_TASK_ID=3")
	with([]string{"/bin/sh", "out/slurm/merge.sh"})
	d.sweep(0, "whole", over[3:]...)
	d.sameFile("sweep.json", "out", "whole")
	d.refuses("different jobs", append([]string{"submit", "--tolerance", "--dry-run"}, over...)...)
}

// testdata/sweep-version1 is a sweep's folder as the first release with sweeps left it, less its points and its report.
func TestAVersion1SweepOpens(t *testing.T) {
	d := newDesk(t)
	if err := os.CopyFS(filepath.Join(d.dir, "old"), os.DirFS("testdata/sweep-version1")); err != nil {
		t.Fatal(err)
	}
	if out, _ := d.exits(0, "report", "old", "--full"); !strings.Contains(out, "noise.time") || !strings.Contains(out, "365d") {
		t.Errorf("report prints:\n%s", out)
	}
	if !reflect.DeepEqual(printed[any](d, 0, "report", "old"), read[any](d, "old", "sweep.json")) {
		t.Error("report --json is not the stored document")
	}
	d.refuses("no shard has finished; give the sweep", "merge", "old")
}
