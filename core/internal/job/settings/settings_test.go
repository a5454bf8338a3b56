package settings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/visibias/visibias/internal/fault"
)

// home gives the test a user's file and a site's, and no variable of the real user's.
func home(t testing.TB, user, site string) (dir string) {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "VISIBIAS_") || strings.HasPrefix(name, "SBATCH_") || strings.HasPrefix(name, "SLURM_") {
			t.Setenv(name, "")
		}
	}
	dir = t.TempDir()
	t.Setenv("HOME", dir)
	t.Setenv("XDG_CONFIG_HOME", "")
	t.Setenv("VISIBIAS_SITE_CONFIG", filepath.Join(dir, "site.yaml"))
	write(t, filepath.Join(dir, ".config", "visibias", "config.yaml"), user)
	write(t, filepath.Join(dir, "site.yaml"), site)
	return dir
}

func write(t testing.TB, path, text string) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// inForce requires some settings to be "values from where", with the home folder written as ~.
func inForce(t *testing.T, want map[string]string) {
	t.Helper()
	all, err := Load()
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, s := range all {
		got[s.Name] = strings.ReplaceAll(strings.Join(s.Values, " ")+" from "+s.From, os.Getenv("HOME"), "~")
	}
	for name := range want {
		if got[name] != want[name] {
			t.Errorf("%s is %q, want %q", name, got[name], want[name])
		}
	}
}

func TestAVariableWinsOverTheUserAndTheUserOverTheSite(t *testing.T) {
	dir := home(t, `Workers: 6
progress:
plugin_path: [~/mine, near]
slurm: {account: CMB-2, mem: "", sbatch: [--qos=long, --comment=a b]}
slurm.time: 1:30:00
`, `workers: 2
progress: lines
plugin-path: /opt/a:/opt/b
slurm:
  partition: short
  account: general
  mem: 8G
  time: 10
`)
	const user = " from ~/.config/visibias/config.yaml:"
	inForce(t, map[string]string{
		"workers": "6" + user + "1", "progress": "lines from ~/site.yaml:2", "slurm.partition": "short from ~/site.yaml:5",
		"slurm.account": "CMB-2" + user + "4", "slurm.mem": user + "4", "slurm.time": "1:30:00" + user + "5", "slurm.cpus": " from ",
		"slurm.sbatch": "--qos=long --comment=a b" + user + "4",
		"plugin_path":  "~/mine ~/.config/visibias/near /opt/a /opt/b" + user + "3, then ~/site.yaml:3",
	})

	write(t, filepath.Join(dir, "xdg", "visibias", "config.yml"), "workers: 7")
	t.Setenv("XDG_CONFIG_HOME", filepath.Join(dir, "xdg"))
	t.Setenv("VISIBIAS_PLUGIN_PATH", "here")
	t.Setenv("VISIBIAS_SLURM_ACCOUNT", "other")
	t.Setenv("SBATCH_ACCOUNT", "third")
	t.Setenv("SBATCH_PARTITION", "long")
	inForce(t, map[string]string{
		"workers": "7 from ~/xdg/visibias/config.yml:1", "slurm.account": "other from VISIBIAS_SLURM_ACCOUNT", "slurm.partition": " from SBATCH_PARTITION",
		"plugin_path": "here /opt/a /opt/b from VISIBIAS_PLUGIN_PATH, then ~/site.yaml:3",
	})

	t.Setenv("VISIBIAS_CONFIG", os.DevNull)
	inForce(t, map[string]string{"workers": "2 from ~/site.yaml:1"})
}

func TestWorkersKeepWithinASlurmTask(t *testing.T) {
	home(t, "", "")
	t.Setenv("VISIBIAS_WORKERS", "8")
	t.Setenv("SLURM_CPUS_ON_NODE", "16")
	inForce(t, map[string]string{"workers": "8 from VISIBIAS_WORKERS"})
	t.Setenv("SLURM_CPUS_PER_TASK", "2")
	inForce(t, map[string]string{"workers": "2 from the cores of this Slurm task, though VISIBIAS_WORKERS gives 8"})
}

func TestFaultsNameTheirPlace(t *testing.T) {
	refused := func(want string) {
		t.Helper()
		if _, err := Load(); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for text, want := range map[string]string{
		"\nworker: 4":                    `site.yaml:2: unknown key "worker"; did you mean "workers"?`,
		"partition: short":               `site.yaml:1: unknown key "partition"; indent it under`,
		"slurm:\n  workers: 2":           `site.yaml:2: unknown key "slurm.workers"; it does not belong`,
		"slurm:\n  memory: 8G":           `did you mean "slurm.mem"?`,
		"workers: 2.5":                   "site.yaml:1: workers: must be a whole number",
		"workers: 010":                   "site.yaml:1: workers: must be a whole number",
		"workers: [2]":                   "site.yaml:1: workers: must be a plain value",
		"workers: 2\nWORKERS: 3":         "site.yaml:2: workers: is given on line 1 too",
		"workers: 2\n---\nworkers: 3":    "site.yaml:3: workers: is given on line 1 too",
		"workers = 2":                    `site.yaml:1: must hold lines of the form "key: value"`,
		"slurm: short":                   "site.yaml:1: slurm: must hold lines",
		"slurm:\n\ttime: 10":             "site.yaml:2: not valid YAML: this line is indented with a tab",
		"slurm:\n  time: 2 h":            `site.yaml:2: slurm.time: "2 h" is not a Slurm time`,
		`slurm.account: "a\nrm -r"`:      "site.yaml:1: slurm.account:",
		"slurm.sbatch: [--array=1-2]":    "site.yaml:1: slurm.sbatch:",
		"progress: off":                  "site.yaml:1: progress: must be auto, bar, lines or none",
		"plugin_path:\n- a\n- $HOME/lib": "site.yaml:3: plugin_path: no shell expands",
	} {
		home(t, "workers: 1", text) // the user's value excuses no fault of the site's
		refused(want)
	}
	dir := home(t, "", "")
	t.Setenv("VISIBIAS_WORKERS", "many")
	refused("VISIBIAS_WORKERS: must be a whole number")
	write(t, filepath.Join(dir, ".config", "visibias", "config.yml"), "")
	refused("both config.yaml and config.yml")
	t.Setenv("VISIBIAS_SITE_CONFIG", filepath.Join(dir, "absent"))
	refused("VISIBIAS_SITE_CONFIG: there is no file")
}

func FuzzFile(f *testing.F) {
	f.Add("workers: &n 4\nplugin_path: [~/a, b]\nslurm:\n  cpus: *n\n  sbatch: --qos=long\n")
	path := filepath.Join(f.TempDir(), "config.yaml")
	f.Fuzz(func(t *testing.T, text string) {
		write(t, path, text)
		if _, err := readFile(path); err != nil && !fault.IsInput(err) {
			t.Error(err)
		}
	})
}
