package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

// flags holds those that several commands share.
type flags struct {
	options            core.Options
	study              string
	overrides          []string
	over               []string
	jobName            string
	progress           string
	json, full, strict bool
}

func (f *flags) addSet(c *cobra.Command) {
	c.Flags().StringArrayVar(&f.overrides, "set", nil, "change a study `key.path=value`, such as systematics.0.params.rms=1deg; may be repeated")
}

// addWorkers adds the flags of a command that computes.
func (f *flags) addWorkers(c *cobra.Command) {
	c.Flags().StringVar(&f.progress, "progress", "", "show progress as `MODE`: auto (the default), bar, lines or none")
	_ = c.RegisterFlagCompletionFunc("progress", cobra.FixedCompletions(progressModes, cobra.ShellCompDirectiveNoFileComp)) // the flag was just defined
	c.Flags().IntVar(&f.options.Workers, "workers", 0, "use `N` cores (default all); no result depends on it")
}

func (f *flags) addOut(c *cobra.Command, byDefault string) {
	c.Flags().StringVarP(&f.options.Out, "out", "o", "", "write the results to `DIR`"+byDefault)
	_ = c.MarkFlagDirname("out") // the flag was just defined
}

const jsonUsage = "print one JSON document instead of text"

func (f *flags) addJSON(c *cobra.Command) {
	c.Flags().BoolVar(&f.json, "json", false, jsonUsage)
}

// addTables adds the flags of a command that prints tables.
func (f *flags) addTables(c *cobra.Command) {
	f.addJSON(c)
	c.Flags().BoolVar(&f.full, "full", false, "print every table, not only the answer")
}

func (f *flags) addStrict(c *cobra.Command) {
	c.Flags().BoolVar(&f.strict, "strict", false, "exit with 1 if the errors are not tolerable")
}

func (f *flags) addStudy(c *cobra.Command, usage string) {
	c.Flags().StringVar(&f.study, "study", "", usage)
	_ = c.MarkFlagFilename("study", studyExtensions...) // the flag was just defined
}

var studyExtensions = []string{"yaml", "yml", "toml", "json"}

const defaultOut = " (default: a folder under visibias-results)"

// studyArgument makes c a command whose argument is a study file, which it leaves in f.study.
func (f *flags) studyArgument(c *cobra.Command, work func(context.Context, core.Options) (*core.Outcome, error)) *cobra.Command {
	c.Args = cobra.MaximumNArgs(1)
	c.ValidArgsFunction = cobra.FixedCompletions(studyExtensions, cobra.ShellCompDirectiveFilterFileExt)
	f.addSet(c)
	f.addWorkers(c)
	c.RunE = f.job(func(ctx context.Context, args []string, o core.Options) (*core.Outcome, error) {
		if len(args) == 1 {
			f.study = args[0]
		}
		return work(ctx, o)
	})
	return c
}

// studyJob makes c a command that does a job on the study that its argument names.
func (f *flags) studyJob(c *cobra.Command, job func(context.Context, *core.Study, core.Options) (*core.Outcome, error)) *cobra.Command {
	return f.studyArgument(c, func(ctx context.Context, o core.Options) (*core.Outcome, error) {
		s, err := core.LoadStudy(f.study, f.overrides...)
		if err != nil {
			return nil, err
		}
		return job(ctx, s, o)
	})
}

// job returns the action that does some work and prints its outcome.
func (f *flags) job(work func(ctx context.Context, args []string, o core.Options) (*core.Outcome, error)) func(*cobra.Command, []string) error {
	return func(c *cobra.Command, args []string) error {
		if err := applySettings(c, &f.options); err != nil {
			return err
		}
		o := f.options
		progress, err := newProgress(os.Stderr, cmp.Or(strings.ToLower(f.progress), "auto"))
		if err != nil {
			return err
		}
		o.Log, o.Progress = progress, progress.update
		outcome, failure := work(c.Context(), args, o)
		progress.clear()
		switch {
		case outcome == nil:
			return failure
		case f.json:
			err = outcome.WriteJSON(os.Stdout)
		case f.full:
			err = outcome.WriteFullText(os.Stdout)
		default:
			err = outcome.WriteText(os.Stdout)
		}
		if err = errors.Join(failure, err); err == nil && f.strict && !outcome.Tolerable() {
			return errNotTolerable
		}
		return err
	}
}
