// Package settings finds the defaults of a user and of a site. None of them changes a number.
package settings

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/viper"

	"github.com/visibias/visibias/internal/fault"
)

// Setting is one that is in force.
type Setting struct {
	Name   string
	Values []string // none if it is left to the program or to the cluster; only a list has several
	From   string   // a variable, or a file and line; empty for the default
}

// variable returns the name in the environment of a setting.
func variable(name string) string {
	return "VISIBIAS_" + strings.ToUpper(strings.ReplaceAll(name, ".", "_"))
}

// Load returns every setting, each from its variable, or else the user's file, or else the
// site's. The last two settings name those files. What is wrong with any is a fault.Input.
func Load() ([]Setting, error) {
	layers := viper.New()
	var files []Setting
	var folders Setting // of plugins, which the layers add to
	for _, place := range []struct{ name, folder string }{{"site_config", "/etc/visibias"}, {"config", userFolder()}} {
		file, given, err := readLayer(place.name, place.folder)
		if err != nil {
			return nil, err
		}
		files = append([]Setting{file}, files...)
		for _, s := range given {
			if s.Name == pluginPath {
				s = s.before(folders)
				folders = s
			}
			layers.SetDefault(s.Name, s)
		}
	}
	var all []Setting
	for _, k := range keys {
		if err := layers.BindEnv(k.name, variable(k.name)); err != nil {
			return nil, err
		}
		s := Setting{Name: k.name}
		switch found := layers.Get(k.name).(type) {
		case Setting:
			if s = found; k.outranking() != "" {
				s = Setting{Name: k.name, From: k.outranking()}
			}
		case string:
			var err error
			if s, err = k.fromVariable(found); err != nil {
				return nil, err
			} else if k.name == pluginPath {
				s = s.before(folders)
			}
		}
		all = append(all, s.withinSlurmTask())
	}
	return append(all, files...), nil
}

// userFolder follows the XDG convention on every system.
func userFolder() string {
	if base := os.Getenv("XDG_CONFIG_HOME"); filepath.IsAbs(base) {
		return filepath.Join(base, "visibias")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".config", "visibias")
	}
	return ""
}

// readLayer reads the file that a variable names, which must exist, or else any in the usual folder.
func readLayer(name, folder string) (file Setting, given []Setting, err error) {
	file = Setting{Name: name}
	if path := os.Getenv(variable(name)); path != "" {
		if info, err := os.Stat(path); err != nil || info.IsDir() {
			return file, nil, fault.Field(variable(name), "there is no file %s; name a file of settings, or %s for none", path, os.DevNull)
		}
		file.Values, file.From = []string{path}, variable(name)
		given, err = readFile(path)
		return file, given, err
	} else if folder == "" {
		return file, nil, nil
	}
	usual := []string{filepath.Join(folder, "config.yaml"), filepath.Join(folder, "config.yml")}
	present := slices.DeleteFunc(slices.Clone(usual), func(path string) bool {
		_, err := os.Stat(path)
		return err != nil
	})
	switch file.Values = append(present, usual[0])[:1]; len(present) {
	case 1:
		given, err = readFile(present[0])
	case 2:
		err = fault.At(folder, 0, "holds both config.yaml and config.yml; keep one")
	}
	return file, given, err
}

func (k key) fromVariable(text string) (Setting, error) {
	s := Setting{Name: k.name, From: variable(k.name), Values: []string{strings.TrimSpace(text)}}
	if k.split != nil {
		s.Values = k.split(text)
	}
	for _, value := range s.Values {
		if err := k.check(value); err != nil {
			return s, fault.Field(s.From, "%v; correct the variable, or unset it", err)
		}
	}
	return s, nil
}

// outranking returns a variable of sbatch's own that is set. Like ours, it wins over a file.
func (k key) outranking() string {
	if i := slices.IndexFunc(k.sbatch, func(name string) bool { return os.Getenv(name) != "" }); i >= 0 {
		return k.sbatch[i]
	}
	return ""
}

// before joins two lists.
func (s Setting) before(later Setting) Setting {
	if later.Values != nil {
		s.Values, s.From = slices.Concat(s.Values, later.Values), s.From+", then "+later.From
	}
	return s
}

// withinSlurmTask holds the workers, which were chosen for another machine, to the cores that Slurm has granted.
func (s Setting) withinSlurmTask() Setting {
	if s.Name != "workers" || s.Values == nil {
		return s
	}
	workers, _ := strconv.Atoi(s.Values[0]) // it has been checked
	granted, err := strconv.Atoi(cmp.Or(os.Getenv("SLURM_CPUS_PER_TASK"), os.Getenv("SLURM_CPUS_ON_NODE")))
	if err == nil && granted > 0 && (workers > granted || workers == 0) {
		s.Values, s.From = []string{strconv.Itoa(granted)}, fmt.Sprintf("the cores of this Slurm task, though %s gives %d", s.From, workers)
	}
	return s
}
