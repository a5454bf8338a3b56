package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

var errNotTolerable = errors.New("the errors are not tolerable, and --strict was given")

func runCommand() *cobra.Command {
	var f flags
	c := f.studyJob(&cobra.Command{
		Use:   "run [STUDY]",
		Short: "Measure what the errors do to the band-powers",
		Long: `Measure how far the systematics shift the band-powers, on the seed's sky and
averaged over skies, and say whether that is tolerable. With no file, run the
pointing study of Zhang et al. 2013. Writes results.json and report.html.
Finished draws are saved, so the same command resumes a run that was stopped.`,
		Example: `  visibias run
  visibias run study.yaml --out results --set systematics.0.params.rms=1deg`,
	}, core.Run)
	f.addOut(c, defaultOut)
	f.addTables(c)
	f.addStrict(c)
	c.Flags().StringVar(&f.options.Shard, "shard", "", "do only share `I/N` of the draws, with I from 1 to N")
	return c
}

func toleranceCommand() *cobra.Command {
	var f flags
	c := f.studyJob(&cobra.Command{
		Use:   "tolerance [STUDY]",
		Short: "Find the largest amplitude allowed for each error",
		Long: `For each systematic alone, find the largest amplitude that meets the study's
criterion. Then find the common factor at which all together still pass.
Writes tolerance.json and report.html, and resumes as run does.`,
		Example: "  visibias tolerance examples/budget.yaml --out budget",
	}, core.Tolerance)
	f.addOut(c, defaultOut)
	f.addTables(c)
	c.Flags().StringVar(&f.options.Shard, "shard", "", "search only for share `I/N` of the systematics, with I from 1 to N")
	return c
}

func forecastCommand() *cobra.Command {
	var f flags
	c := f.studyJob(&cobra.Command{
		Use:     "forecast [STUDY]",
		Short:   "Give the Fisher errors of a design, with no simulation",
		Example: "  visibias forecast --set instrument.layout.square=10 --json",
	}, core.Forecast)
	f.addTables(c)
	return c
}

func reproduceCommand() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:     "reproduce",
		Short:   "Set each number of Zhang et al. 2013 beside ours",
		Example: "  visibias reproduce --out paper --set seed=2",
		Args:    cobra.NoArgs,
		RunE: f.job(func(ctx context.Context, _ []string, o core.Options) (*core.Outcome, error) {
			return core.Reproduce(ctx, f.overrides, o)
		}),
	}
	f.addSet(c)
	f.addWorkers(c)
	f.addOut(c, defaultOut)
	f.addTables(c)
	return c
}

func reportCommand() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:               "report DIR",
		Short:             "Print stored results, and make their report, figures and tables again",
		Example:           "  visibias report results --full",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: f.job(func(_ context.Context, args []string, o core.Options) (*core.Outcome, error) {
			return core.Report(args[0], o)
		}),
	}
	f.addTables(c)
	return c
}

func initCommand() *cobra.Command {
	var schema bool
	c := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write the built-in study as a commented file",
		Long:  "Write the built-in study, with comments, to FILE or else to standard output.\nA file that exists is never replaced.",
		Example: `  visibias init study.yaml
  visibias init --schema study.schema.json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) (err error) {
			text := []byte(core.StudyTemplate())
			if schema {
				if text, err = core.StudySchema(); err != nil {
					return err
				}
			}
			if len(args) == 0 || args[0] == "-" {
				_, err = os.Stdout.Write(text)
				return err
			}
			return create(args[0], text)
		},
	}
	c.Flags().BoolVar(&schema, "schema", false, "write the JSON Schema of study files instead, for editors")
	return c
}

func create(path string, text []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return badUsage{fmt.Errorf("%s exists and is left as it is; choose another name", path)}
	} else if err != nil {
		return badUsage{err}
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err == nil {
		fmt.Fprintf(os.Stderr, "Wrote %s.\n", path)
	}
	return err
}
