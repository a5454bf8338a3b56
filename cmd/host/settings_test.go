package main

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/visibias/visibias/core"
)

// ignoreSettings keeps the real user's files and variables from every test.
func ignoreSettings() {
	for _, entry := range os.Environ() {
		for _, prefix := range []string{"VISIBIAS_WORKERS=", "VISIBIAS_PROGRESS=", "VISIBIAS_PLUGIN_PATH=", "VISIBIAS_SLURM_", "SBATCH_"} {
			if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(entry, prefix) {
				_ = os.Unsetenv(name)
			}
		}
	}
	_ = os.Setenv("VISIBIAS_CONFIG", os.DevNull)
	_ = os.Setenv("VISIBIAS_SITE_CONFIG", os.DevNull)
}

func TestSettingsStandUnderTheFlags(t *testing.T) {
	d := newTinyDesk(t)
	d.variables = []string{"VISIBIAS_CONFIG=user.yaml", "VISIBIAS_SITE_CONFIG=site.yaml", "VISIBIAS_SLURM_TIME=20"}
	d.write("site.yaml", "slurm: {partition: short, account: general, time: 10, mem: 1G, sbatch: [--qos=low]}")
	d.write("user.yaml", "workers: 64\nslurm: {account: cmb}")
	submits := func(want, unwanted string, args ...string) {
		t.Helper()
		out, _ := d.exits(0, append([]string{"submit", "study.yaml", "--out", "out", "--shards", "2", "--dry-run"}, args...)...)
		for _, word := range strings.Fields(want + " " + unwanted) {
			if strings.Contains(out, word) != strings.Contains(want, word) {
				t.Errorf("%q is wrong about %s:\n%s", args, word, out)
			}
		}
	}
	// The workers of a login node say nothing of a task.
	submits("--partition=short --account=cmb --time=20 --mem=1G --qos=low", "--cpus-per-task --workers")
	submits("--time=30 --qos=high", "--time=20 --partition --qos=low", "--time", "30", "--partition", "", "--sbatch=--qos=high")
	d.write("user.yaml", "slurm: {cpus: 4}")
	submits("--cpus-per-task=4", "")
	submits("--cpus-per-task=3", "", "--workers", "3")

	if out, _ := d.exits(0, "settings"); !strings.Contains(out, "user.yaml:1") || !strings.Contains(out, "VISIBIAS_SLURM_TIME") {
		t.Errorf("settings prints:\n%s", out)
	}
	d.write("user.yaml", "progress: bar\nworkers: all")
	d.refuses("user.yaml:2: workers: must be a whole number", "forecast", "study.yaml")
	d.exits(0, "version")
}

func TestSettingsFindPluginsAndShowProgress(t *testing.T) {
	d := newTinyDesk(t)
	d.variables = []string{"VISIBIAS_CONFIG=user.yaml"}
	d.write("user.yaml", "progress: bar\nplugin_path: .")
	d.write("script", "#!/bin/sh\nexec '"+d.command().Path+"' plugin serve gain\n")
	// Another process copies it, or a child of a parallel test might still have it open for writing.
	install := d.command()
	install.Path, install.Args = "/bin/sh", []string{"sh", "-c", "cp script visibias-plugin-mine && chmod +x visibias-plugin-mine"}
	if err := install.Run(); err != nil {
		t.Fatal(err)
	}
	d.exits(0, "plugin", "describe", "mine")
	_, log := d.exits(0, "sweep", "study.yaml", "--over", "systematics=[{plugin: mine}]")
	if !strings.Contains(log, "\rpoint 1 of 1: draws") {
		t.Errorf("no bar names the point: %q", log)
	}
}

func TestTheSettingsOfTheManualAreRead(t *testing.T) {
	d := newDesk(t)
	_, example, _ := strings.Cut(pages(t)["../../docs/settings.md"], "```yml\n")
	example, _, _ = strings.Cut(example, "```")
	d.write("user.yaml", example)
	d.variables = []string{"VISIBIAS_CONFIG=user.yaml"}
	settings := printed[struct{ Settings []core.Setting }](d, 0, "settings").Settings
	if want := (core.Setting{Name: "workers", Values: []string{"8"}, From: "user.yaml:2"}); !reflect.DeepEqual(settings[0], want) {
		t.Errorf("the first setting is %+v", settings[0])
	}
}
