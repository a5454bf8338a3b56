package core

import (
	"cmp"
	"context"

	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/job"
)

// Grid is a job at every combination of the values of some study keys.
type Grid struct {
	Study     string   // the path of the study file; empty for the built-in study
	Overrides []string // as for LoadStudy
	Over      []string // each "key.path=value,value", as for the flag --over. The last changes fastest
	Job       string   // "forecast", "run" or "tolerance"; by default "run"
}

func (g Grid) do(o Options, work func(*study.Sweep, string, job.Options) (*job.Outcome, error)) (*Outcome, error) {
	options, err := o.resolve()
	if err != nil {
		return nil, err
	}
	sweep, err := study.LoadSweep(g.Study, g.Overrides, g.Over)
	if err != nil {
		return nil, err
	}
	return outcomeOf(work(sweep, cmp.Or(g.Job, "run"), options))
}

// Sweep checks every point of a grid, does the job at each that the output folder lacks, and
// writes sweep.json and the report. If only some points fail, it returns both the outcome and an error.
func Sweep(ctx context.Context, g Grid, o Options) (*Outcome, error) {
	return g.do(o, func(sweep *study.Sweep, name string, o job.Options) (*job.Outcome, error) {
		return job.Sweep(ctx, sweep, name, o)
	})
}

// SubmitSweep is Submit for a Sweep, which is sharded by point. The grid names the job, so sub.Tolerance is not read.
func SubmitSweep(ctx context.Context, g Grid, sub Submission, o Options) (*Outcome, error) {
	return g.do(o, func(sweep *study.Sweep, name string, o job.Options) (*job.Outcome, error) {
		arguments, err := studyArguments(g.Study, g.Overrides)
		if err != nil {
			return nil, err
		}
		for _, over := range g.Over {
			arguments = append(arguments, "--over="+over)
		}
		return job.SubmitSweep(ctx, sweep, name, sub.resolve(append(arguments, "--job="+name)), o)
	})
}
