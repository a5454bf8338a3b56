package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

func submitCommand() *cobra.Command {
	var f flags
	var sub core.Submission
	c := &cobra.Command{
		Use:   "submit [STUDY] --out DIR",
		Short: "Send a run, a tolerance search or a sweep to Slurm",
		Long: `Send a job array with one task for each shard, and a job that merges them when
they end. If tasks fail, give the same command again: only unfinished shards are sent.`,
		Example: `  visibias submit study.yaml --out results --shards 20 --partition short --time 30:00
  visibias submit examples/budget.yaml --out budget --tolerance --dry-run
  visibias submit study.yaml --over noise.time=100d,365d,1000d --job tolerance --out time`,
	}
	f.studyArgument(c, func(ctx context.Context, o core.Options) (outcome *core.Outcome, err error) {
		if sub.Program, err = os.Executable(); err != nil {
			return nil, err
		}
		if !sub.DryRun && strings.Contains(sub.Program, string(filepath.Separator)+"go-build") {
			return nil, badUsage{errors.New("the cluster's nodes cannot reach a program that `go run` built; install it with `make install` first")}
		}
		// The setting of the workers is for this machine, and only the flag speaks for a task.
		if c.Flags().Changed("workers") && (sub.CPUs == 0 || !c.Flags().Changed("cpus")) {
			sub.CPUs = o.Workers
		}
		switch {
		case sub.Tolerance && f.jobName != "" && f.jobName != "tolerance":
			return nil, badUsage{fmt.Errorf("--tolerance and --job %q ask for different jobs; give one of them", f.jobName)}
		case sub.Tolerance || f.jobName == "tolerance":
			sub.Tolerance, f.jobName = true, "tolerance"
		case f.over == nil && f.jobName != "" && f.jobName != "run":
			return nil, badUsage{fmt.Errorf("without --over, --job is run or tolerance, not %q", f.jobName)}
		}
		if f.over != nil {
			return core.SubmitSweep(ctx, f.grid(), sub, o)
		}
		s, err := core.LoadStudy(f.study, f.overrides...)
		if err != nil {
			return nil, err
		}
		return core.Submit(ctx, s, sub, o)
	})
	f.addOut(c, ", which the nodes must share")
	_ = c.MarkFlagRequired("out") // the flag was just defined
	f.addJSON(c)
	f.addGrid(c)
	c.Flags().IntVar(&sub.Shards, "shards", 10, "split the work into at most `N` tasks")
	c.Flags().BoolVar(&sub.Tolerance, "tolerance", false, "the same as --job tolerance")
	c.Flags().BoolVar(&sub.DryRun, "dry-run", false, "print the scripts and submit nothing")
	c.Flags().StringVar(&sub.Partition, "partition", "", "Slurm's partition")
	c.Flags().StringVar(&sub.Account, "account", "", "Slurm's account")
	c.Flags().StringVar(&sub.Time, "time", "", "the time limit of each task, such as 1:30:00")
	c.Flags().StringVar(&sub.Memory, "mem", "", "the memory of each task, such as 8G")
	c.Flags().IntVar(&sub.CPUs, "cpus", 0, "the cores of each task")
	c.Flags().StringVar(&sub.JobName, "job-name", "", "the name of the jobs")
	c.Flags().StringArrayVar(&sub.Sbatch, "sbatch", nil, "a further `option` of sbatch, such as --sbatch=--qos=long; may be repeated")
	return c
}

func mergeCommand() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "merge DIR [DIR...]",
		Short: "Join the shards of a run, a tolerance search or a sweep",
		Long:  "Join the shards in the folders and write the results, or name the shards that are\nmissing or belong to another study.",
		Example: `  visibias merge results
  visibias merge part1 part2 --out results`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: f.job(func(ctx context.Context, args []string, o core.Options) (*core.Outcome, error) {
			return core.Merge(ctx, args[0], args[1:], o)
		}),
	}
	f.addWorkers(c)
	f.addOut(c, " (default: the first folder)")
	f.addTables(c)
	f.addStrict(c)
	return c
}
