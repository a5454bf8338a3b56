package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// printed runs a command with --json. Unmarshal refuses anything beside the one document.
func printed[T any](d desk, code int, args ...string) (document T) {
	d.Helper()
	out, _ := d.exits(code, append(args, "--json")...)
	if err := json.Unmarshal([]byte(out), &document); err != nil {
		d.Fatalf("%q: %v\n%s", args, err, out)
	}
	return document
}

func TestJSONIsTheStoredDocument(t *testing.T) {
	d := newTinyDesk(t)
	shard := printed[map[string]any](d, 0, "run", "study.yaml", "--out", "run", "--shard", "1/1")
	if shard["command"] != "run" || shard["shard"] != 1.0 || shard["shards"] != 1.0 || shard["folder"] != "run" {
		t.Errorf("a shard printed %v", shard)
	}
	file := printed[map[string]any](d, 0, "simulate", "study.yaml", "--out", "v.npz", "--draw", "2", "--set", "instrument.layout.square=2")
	if file["file"] != "v.npz" || file["draw"] != 2.0 || file["antennas"] != 4.0 || file["pairs"] != 6.0 || file["channels"] != 1.0 {
		t.Errorf("simulate printed %v", file)
	}
	for _, c := range []struct {
		code         int
		stored, args string
	}{
		{0, "run/results.json", "merge run"},
		{1, "run/results.json", "run study.yaml --out run --strict --set criterion.limit=1e-6"},
		{0, "run/results.json", "report run"},
		{0, "run/tolerance.json", "tolerance study.yaml --out run"},
		{0, "run/tolerance.json", "report run"},
		{0, "fit/results.json", "estimate v.npz --study study.yaml --out fit"},
	} {
		if got := printed[any](d, c.code, strings.Fields(c.args)...); !reflect.DeepEqual(got, read[any](d, c.stored)) {
			t.Errorf("%s printed something other than %s", c.args, c.stored)
		}
	}

	ran, _ := d.exits(0, "run", "study.yaml", "--out", "run", "--full")
	if err := os.RemoveAll(filepath.Join(d.dir, "run", "checkpoint")); err != nil {
		t.Fatal(err)
	}
	tables, _, _ := strings.Cut(ran, "Report:")
	if again, _ := d.exits(0, "report", "run", "--full"); !strings.Contains(again, tables) {
		t.Errorf("report printed\n%s\nwithout the tables of the run:\n%s", again, tables)
	}
}

func TestJSONOfPlugins(t *testing.T) {
	d := newDesk(t)
	list := printed[struct {
		Plugins []struct {
			Name, From string
			Stages     []string
		}
	}](d, 0, "plugin", "list").Plugins
	if len(list) < len(bundled) || list[0].Name != "bandpass" || list[0].From != "bundled" || list[0].Stages == nil {
		t.Errorf("plugin list printed %+v", list)
	}
	check := printed[struct {
		Passed bool
		Checks []struct{ Passed bool }
	}](d, 0, "plugin", "check", "gain")
	if !check.Passed || len(check.Checks) == 0 || !check.Checks[0].Passed {
		t.Errorf("plugin check printed %+v", check)
	}
}

func TestProgressModes(t *testing.T) {
	d := newTinyDesk(t)
	for mode, bar := range map[string]bool{"bar": true, "auto": false, "none": false} {
		if _, log := d.exits(0, "run", "study.yaml", "--out", mode, "--progress", mode); strings.Contains(log, "\rdraws") != bar {
			t.Errorf("with --progress %s, a pipe gets %q", mode, log)
		}
	}
	d.refuses("auto, bar, lines", "run", "study.yaml", "--progress", "loud")
}
