package plugin

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/visibias/visibias/internal/fault"
)

// writeScript writes a program that becomes a child with the given habit.
func writeScript(t *testing.T, dir, name, habit string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, fmt.Appendf(nil, "#!/bin/sh\nexec %q child %q\n", self(), habit), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOrderOfTheSearch(t *testing.T) {
	configured, variable, path := t.TempDir(), t.TempDir(), t.TempDir()
	for dir, names := range map[string]string{configured: "ab", variable: "bc", path: "cd"} {
		for _, name := range names {
			writeScript(t, dir, filePrefix+string(name), "none")
		}
	}
	t.Setenv(pathVariable, variable)
	t.Setenv("PATH", path+":"+variable)
	finder := Finder{Bundled: map[string][]string{"a": {self(), "child", "none"}}, Folders: []string{configured}}
	for name, want := range map[string]string{"a": filepath.Dir(self()), "b": configured, "c": variable, "d": path} {
		if found, err := finder.locate(Spec{Plugin: name}); err != nil || filepath.Dir(found.Command[0]) != want {
			t.Errorf("%s: found %v, %v; want it in %s", name, found, err, want)
		}
	}

	writeScript(t, path, filePrefix+"e", "crash at start")
	t.Chdir(t.TempDir())
	var list strings.Builder
	if err := finder.WriteList(t.Context(), &list, false); err != nil {
		t.Fatal(err)
	}
	wantText(t, list.String(), "1.2.3", "bundled", "Misbehaves on request.\n", "broken: ", "exit status 3")
	if hidden := strings.Count(list.String(), "not used"); hidden != 3 {
		t.Errorf("%d plugins are hidden, want a, b and c:\n%s", hidden, &list)
	}
}

func TestTheWorkingFolderIsSearchedOnlyIfNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	writeScript(t, ".", filePrefix+"here", "none")
	t.Setenv("PATH", ".::")
	t.Setenv(pathVariable, ":")
	for _, spec := range []Spec{{Plugin: "here"}, {Command: []string{filePrefix + "here"}}, {Plugin: "./" + filePrefix + "here"}} {
		if found, err := (Finder{}).locate(spec); !fault.IsInput(err) {
			t.Errorf("%+v: found %v, %v", spec, found, err)
		}
	}
	t.Setenv(pathVariable, ".")
	for _, spec := range []Spec{{Plugin: "here"}, {Command: []string{"./" + filePrefix + "here"}}} {
		if _, err := (Finder{}).locate(spec); err != nil {
			t.Error(err)
		}
	}
}

func TestAMissingPluginGetsAdvice(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, filePrefix+"plain"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	finder := Finder{Bundled: map[string][]string{"pointing": {self()}}, Folders: []string{dir}}
	_, err := finder.Start(t.Context(), Spec{Plugin: "ponting", Key: "systematics[2]"})
	wantError(t, err, "systematics[2].plugin: ", `did you mean "pointing"?`, "visibias-plugin-ponting", pathVariable)
	_, err = finder.Start(t.Context(), Spec{Plugin: "plain"})
	wantError(t, err, "chmod +x")
}

func TestPins(t *testing.T) {
	spec := childSpec(t, "")
	text, err := os.ReadFile(writeScript(t, spec.Dir, "plugin.sh", "none"))
	if err != nil {
		t.Fatal(err)
	}
	sum := fmt.Sprintf("%x", sha256.Sum256(text))

	spec.Command, spec.SHA256 = []string{"sh", "plugin.sh"}, strings.Repeat("0", 64)
	_, err = Finder{}.Start(t.Context(), spec)
	wantError(t, err, "systematics[0].sha256", spec.SHA256, sum)
	if isFile(filepath.Join(spec.Dir, "alive")) {
		t.Error("the plugin ran in spite of its checksum")
	}

	spec.SHA256, spec.Version = sum, "1.2.3"
	for _, spec.Command = range [][]string{{"sh", "plugin.sh"}, {"env", "/bin/sh", "plugin.sh"}, {"./plugin.sh"}} {
		if p := configured(t, spec); p.Checksum != sum {
			t.Errorf("%v: checksum %s, want the script's %s", spec.Command, p.Checksum, sum)
		}
	}

	spec.Version = "2.0.0"
	_, err = Finder{}.Start(t.Context(), spec)
	wantError(t, err, "systematics[0].version", "2.0.0", "1.2.3")

	spec.Command = []string{"sh", "-c", "true"}
	_, err = Finder{}.Start(t.Context(), spec)
	wantError(t, err, "only an interpreter")
}

func TestSpecFor(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("drift.py", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]Spec{
		"gain":         {Plugin: "gain"},
		"./drift":      {Command: []string{"./drift"}},
		"drift.py":     {Command: []string{"python3", "drift.py"}},
		"julia wob.jl": {Command: []string{"julia", "wob.jl"}},
	} {
		if got := SpecFor(strings.Fields(args)); got.Plugin != want.Plugin || !slices.Equal(got.Command, want.Command) {
			t.Errorf("%s: got %+v", args, got)
		}
	}
}
