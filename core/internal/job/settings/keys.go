package settings

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/visibias/visibias/core/internal/job"
	"github.com/visibias/visibias/core/internal/job/slurm"
	"github.com/visibias/visibias/internal/fault"
)

// key is a setting that can be given.
type key struct {
	name   string
	check  func(value string) error
	split  func(text string) []string // of a list, reads it from one text
	sbatch []string                   // the variables in which sbatch takes the same
}

const pluginPath = "plugin_path"

var keys = []key{
	{name: "workers", check: cores},
	{name: "progress", check: progress},
	{name: pluginPath, check: func(string) error { return nil }, split: filepath.SplitList},
	{name: "slurm.partition", check: option(func(v string) slurm.Options { return slurm.Options{Partition: v} }), sbatch: []string{"SBATCH_PARTITION"}},
	{name: "slurm.account", check: option(func(v string) slurm.Options { return slurm.Options{Account: v} }), sbatch: []string{"SBATCH_ACCOUNT"}},
	{name: "slurm.time", check: option(func(v string) slurm.Options { return slurm.Options{Time: v} }), sbatch: []string{"SBATCH_TIMELIMIT"}},
	{name: "slurm.mem", check: option(func(v string) slurm.Options { return slurm.Options{Memory: v} }), sbatch: []string{"SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU"}},
	{name: "slurm.cpus", check: cores},
	{name: "slurm.sbatch", check: option(func(v string) slurm.Options { return slurm.Options{Extra: []string{v}} }), split: strings.Fields},
}

// cores takes 0 for the default, as the flags do. A leading zero would make a flag read octal.
func cores(value string) error {
	if n, err := strconv.Atoi(value); err != nil || n < 0 || n > job.MaxWorkers || strconv.Itoa(n) != value {
		return fmt.Errorf("must be a whole number of cores from 1 to %d, not %.40q", job.MaxWorkers, value)
	}
	return nil
}

func progress(value string) error {
	if !slices.Contains([]string{"auto", "bar", "lines", "none"}, strings.ToLower(value)) {
		return fmt.Errorf("must be auto, bar, lines or none, not %.40q", value)
	}
	return nil
}

// option holds a value to what submit takes.
func option(with func(value string) slurm.Options) func(string) error {
	return func(value string) error {
		if refusal, ok := errors.AsType[*fault.Input](with(value).Check()); ok {
			return errors.New(refusal.Message)
		}
		return nil
	}
}
