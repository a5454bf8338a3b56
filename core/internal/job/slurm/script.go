package slurm

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/internal/fault"
)

// An #SBATCH line has no safe quoting for arbitrary text, so each value must have its usual form.
var (
	namesForm  = regexp.MustCompile(`^\w[\w.,:@+/=-]*$`)
	timeForm   = regexp.MustCompile(`^((\d+-)?\d+(:\d+){0,2}|(?i:unlimited|infinite))$`)
	memoryForm = regexp.MustCompile(`^\d+(?i:[KMGT]B?)?$`)
	ownOption  = regexp.MustCompile(`^(-[ad]|--(array|dependency|wrap)(=|$))`)
)

// Check refuses, with a fault.Input, a value that cannot be given to sbatch.
func (o Options) Check() error {
	_, err := o.flags()
	return err
}

// flags returns the options of sbatch that the user chose, but for Extra.
func (o Options) flags() (flags []string, err error) {
	const name = "a name of letters, digits and . _ -"
	for _, option := range []struct {
		flag, value string
		form        *regexp.Regexp
		expected    string
	}{
		{"--job-name", o.JobName, namesForm, name},
		{"--partition", o.Partition, namesForm, name},
		{"--account", o.Account, namesForm, name},
		{"--time", o.Time, timeForm, "a Slurm time, such as 90 (minutes), 1:30:00 or 2-00:00:00"},
		{"--mem", o.Memory, memoryForm, "a Slurm size, such as 500M or 8G"},
	} {
		if option.value == "" {
			continue
		}
		if !option.form.MatchString(option.value) {
			return nil, fault.Field(option.flag, "%q is not %s", option.value, option.expected)
		}
		flags = append(flags, option.flag+"="+option.value)
	}
	if o.CPUs < 0 {
		return nil, fault.Field("--cpus", "must be at least 1, not %d", o.CPUs)
	} else if o.CPUs > 0 {
		flags = append(flags, fmt.Sprintf("--cpus-per-task=%d", o.CPUs))
	}
	for _, argument := range o.Extra {
		if !strings.HasPrefix(argument, "-") || argument == "-" || argument == "--" || ownOption.MatchString(argument) {
			return nil, fault.Field("--sbatch", "%q cannot be passed on; give each option as --name=value, and leave the array and the dependency to this program", argument)
		}
	}
	return flags, nil
}

// arrayIndices writes shard numbers in Slurm's way: "1-3,7".
func arrayIndices(numbers []int) string {
	numbers = slices.Compact(slices.Sorted(slices.Values(numbers)))
	var runs []string
	for first := 0; first < len(numbers); {
		last := first
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		run := strconv.Itoa(numbers[first])
		if last > first {
			run += "-" + strconv.Itoa(numbers[last])
		}
		runs, first = append(runs, run), last+1
	}
	return strings.Join(runs, ",")
}

var plainWord = regexp.MustCompile(`^([\w./:,+-]+|--[\w./:,+=%-]+)$`)

// shellWords quotes arguments so that a POSIX shell reads them back unchanged.
func shellWords(arguments ...string) string {
	words := slices.Clone(arguments)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// script is a batch script and the file that it goes in.
type script struct {
	path, text string
	// flags repeat its #SBATCH lines, which variables such as SBATCH_PARTITION would override.
	flags []string
}

// scripts returns the array's script, whose text is empty if no shard is to run, and the merge's.
func (j Job) scripts(workDir string) (array, merge script, err error) {
	if j.Shards < 1 || j.Shards > store.MaxShards {
		return array, merge, fault.Field("--shards", "must be from 1 to %d, not %d", store.MaxShards, j.Shards)
	}
	folder := filepath.Join(j.Dir, "slurm")
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(workDir, folder)
	}
	if strings.ContainsAny(folder, `"\`) || strings.ContainsFunc(folder, unicode.IsControl) {
		return array, merge, fault.Field("--out", "Slurm cannot write logs to %q; choose a path with no double quote, backslash or control character", folder)
	}
	shared, err := j.flags()
	if err != nil {
		return array, merge, err
	}
	write := func(name, log, command string, own ...string) script {
		flags := slices.Concat(shared, own)
		text := "#!/bin/sh\n#SBATCH --nodes=1\n#SBATCH --ntasks=1\n"
		if j.JobName == "" {
			text += "#SBATCH --job-name=visibias\n"
		}
		for _, flag := range flags {
			text += "#SBATCH " + flag + "\n"
		}
		log = strings.ReplaceAll(folder, "%", "%%") + "/" + log
		// exec, so that Slurm's signals reach the program and it can stop cleanly.
		text += fmt.Sprintf("#SBATCH --output=\"%s\"\ncd %s || exit 1\nexec %s\n", log, shellWords(workDir), command)
		return script{filepath.Join(folder, name), text, append(flags, "--output="+log)}
	}
	merge = write("merge.sh", "merge-%j.log", shellWords(j.Merge...))

	indices := fmt.Sprintf("1-%d", j.Shards)
	if j.Only != nil {
		indices = arrayIndices(j.Only)
	}
	if indices != "" {
		command := fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d"`, shellWords(j.Task...), j.Shards)
		array = write("array.sh", "shard-%a-%A.log", command, "--array="+indices)
	}
	return array, merge, nil
}
