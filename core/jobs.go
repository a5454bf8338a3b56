package core

import (
	"context"

	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/job"
	"github.com/visibias/visibias/core/internal/job/slurm"
)

// do runs a job, and points any fault in a key of the study, which may be nil, to its line.
func do(s *Study, o Options, work func(job.Options) (*job.Outcome, error)) (*Outcome, error) {
	options, err := o.resolve()
	if err != nil {
		return nil, err
	}
	outcome, err := work(options)
	if s != nil {
		err = s.study.Locate(err)
	}
	return outcomeOf(outcome, err)
}

// outcomeOf keeps an outcome beside an error only if it is that of a sweep with some failed points.
func outcomeOf(outcome *job.Outcome, err error) (*Outcome, error) {
	if err != nil && (outcome == nil || !outcome.Partial) {
		return nil, err
	}
	return &Outcome{*outcome}, err
}

func doStudy(ctx context.Context, s *Study, o Options, work func(context.Context, *study.Study, job.Options) (*job.Outcome, error)) (*Outcome, error) {
	return do(s, o, func(o job.Options) (*job.Outcome, error) { return work(ctx, s.study, o) })
}

// Run measures what the study's systematics do to the band-powers, and writes
// results.json and the report. It resumes the draws that the output folder holds.
func Run(ctx context.Context, s *Study, o Options) (*Outcome, error) {
	return doStudy(ctx, s, o, job.Run)
}

// Tolerance finds the largest amplitude allowed for each systematic and for all
// together, and writes tolerance.json and the report. It resumes as Run does.
func Tolerance(ctx context.Context, s *Study, o Options) (*Outcome, error) {
	return doStudy(ctx, s, o, job.Tolerance)
}

// Forecast returns the Fisher errors of the study's design. It writes no file.
func Forecast(ctx context.Context, s *Study, o Options) (*Outcome, error) {
	return doStudy(ctx, s, o, job.Forecast)
}

// Reproduce runs the cases of Zhang et al. 2013, which are variations of the
// built-in study, and sets each published number beside ours. The overrides apply to every case.
func Reproduce(ctx context.Context, overrides []string, o Options) (*Outcome, error) {
	s, err := LoadStudy("", overrides...)
	if err != nil {
		return nil, err
	}
	return doStudy(ctx, s, o, job.Reproduce)
}

// Export says what Simulate writes.
type Export struct {
	Path       string // ends in .uvfits or .npz
	Draw       int    // counted from 0
	FittedOnly bool   // leave out the pairs that never reach the bands
	NoNoise    bool
	Double     bool // write UVFITS in double precision, which CASA cannot open; .npz always is
}

// Simulate writes the visibilities of one draw, with its errors and noise.
func Simulate(ctx context.Context, s *Study, export Export, o Options) (*Outcome, error) {
	return do(s, o, func(o job.Options) (*job.Outcome, error) { return job.Simulate(ctx, s.study, job.Export(export), o) })
}

// Estimate fits band-powers to a UVFITS or .npz file, with the study's beam and
// bands, and writes results.json and the report.
func Estimate(ctx context.Context, path string, s *Study, o Options) (*Outcome, error) {
	return do(s, o, func(o job.Options) (*job.Outcome, error) { return job.Estimate(ctx, path, s.study, o) })
}

// Inspect says what is understood of a file of spectra, a layout, a beam, a passband or
// visibilities. The settings for reading it are those of a study file, which may be
// empty, and of the overrides. Those that need a file take it to be this one.
func Inspect(ctx context.Context, path, studyPath string, overrides ...string) (*Outcome, error) {
	return do(nil, Options{}, func(job.Options) (*job.Outcome, error) { return job.Inspect(ctx, path, studyPath, overrides) })
}

// Report makes the report, figures and tables of an output folder again from its stored
// results, which are its outcome.
func Report(folder string, o Options) (*Outcome, error) {
	return do(nil, o, func(o job.Options) (*job.Outcome, error) { return job.Report(folder, o) })
}

// Merge joins the shards in a folder, and in any others, and writes their results
// to o.Out or else to that folder. It fails, naming them, if shards are missing or belong to another study.
// Of a sweep with some failed points, it returns both the outcome and an error.
func Merge(ctx context.Context, folder string, others []string, o Options) (*Outcome, error) {
	return do(nil, o, func(o job.Options) (*job.Outcome, error) {
		return job.Merge(ctx, append([]string{folder}, others...), o)
	})
}

// Submission is a job for Slurm. Empty settings are left to the cluster.
type Submission struct {
	Program   string // the path of visibias on the cluster's nodes
	Tolerance bool   // submit a Tolerance, not a Run
	Shards    int
	DryRun    bool // only show the scripts

	Partition, Account, Time, Memory, JobName string   // as sbatch takes them
	CPUs                                      int      // for each task
	Sbatch                                    []string // further options, each "--name=value"
}

// Submit sends the unfinished shards of a job to Slurm as an array, with a job
// that merges them when they end. o.Out must be a folder that the nodes share.
func Submit(ctx context.Context, s *Study, sub Submission, o Options) (*Outcome, error) {
	return do(s, o, func(o job.Options) (*job.Outcome, error) {
		return job.Submit(ctx, s.study, sub.resolve(s.arguments), o)
	})
}

func (sub Submission) resolve(arguments []string) job.Submission {
	return job.Submission{
		Program: sub.Program, Arguments: arguments, Tolerance: sub.Tolerance, Shards: sub.Shards, DryRun: sub.DryRun,
		Options: slurm.Options{
			Partition: sub.Partition, Account: sub.Account, Time: sub.Time, Memory: sub.Memory, JobName: sub.JobName, CPUs: sub.CPUs, Extra: sub.Sbatch,
		},
	}
}
