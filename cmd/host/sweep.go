package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

func (f *flags) addGrid(c *cobra.Command) {
	c.Flags().StringArrayVar(&f.over, "over", nil, "sweep a study `key.path=value,value`, with the values as in a YAML list; may be repeated")
	c.Flags().StringVar(&f.jobName, "job", "", "the `JOB` to do: forecast, run (the default) or tolerance")
	_ = c.RegisterFlagCompletionFunc("job", cobra.FixedCompletions([]string{"forecast", "run", "tolerance"}, cobra.ShellCompDirectiveNoFileComp)) // the flag was just defined
}

func (f *flags) grid() core.Grid {
	return core.Grid{Study: f.study, Overrides: f.overrides, Over: f.over, Job: f.jobName}
}

func sweepCommand() *cobra.Command {
	var f flags
	c := f.studyArgument(&cobra.Command{
		Use:   "sweep [STUDY] --over KEY=VALUE,VALUE",
		Short: "Repeat a forecast, a run or a tolerance search over values of any keys",
		Long: `Do a job at every combination of the values, with the last --over changing fastest.
Writes sweep.json and report.html. Finished points are kept, so the same command
resumes, and more values cost only the new points.`,
		Example: `  visibias sweep --over instrument.layout.square=6,8,10 --job forecast
  visibias sweep study.yaml --over noise.time=100d,365d,1000d --job tolerance --out time
  visibias sweep study.yaml --over 'bands.edges=[28,88],[28,148]' --over seed=1,2`,
	}, func(ctx context.Context, o core.Options) (*core.Outcome, error) {
		return core.Sweep(ctx, f.grid(), o)
	})
	f.addGrid(c)
	_ = c.MarkFlagRequired("over") // the flag was just defined
	f.addOut(c, defaultOut)
	f.addTables(c)
	f.addStrict(c)
	c.Flags().StringVar(&f.options.Shard, "shard", "", "do only share `I/N` of the points, with I from 1 to N")
	return c
}
