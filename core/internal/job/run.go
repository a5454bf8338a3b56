package job

import (
	"context"
	"fmt"
	"slices"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/budget/draw"
	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/job/document"
	"github.com/visibias/visibias/core/internal/job/experiment"
	"github.com/visibias/visibias/core/internal/numeric"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// Run does a study's draws, or one shard of them, and resumes any that the folder holds.
func Run(ctx context.Context, s *study.Study, o Options) (*Outcome, error) {
	j, err := begin(ctx, "run", s, o)
	defer j.close()
	if err != nil {
		return nil, err
	}
	if err := j.open(); err != nil {
		return nil, err
	}
	if outcome := j.idleShard(); outcome != nil {
		return outcome, j.store.Close()
	}
	return j.run(ctx)
}

// runSeries returns the study's draws, and then if it asks for shares those of each systematic alone, and of the calibration's noise.
func (j *session) runSeries() []draw.Series {
	series := []draw.Series{j.everything()}
	if !j.experiment.Study.Shares {
		return series
	}
	if len(j.plugins) == 1 && j.noise() == 0 {
		return append(series, series[0])
	}
	for _, p := range j.plugins {
		series = append(series, j.withNoise(0, "alone "+p.entry.Name, p.entry.Name+" alone", []*systematic{p}, nil))
	}
	if j.noise() > 0 {
		series = append(series, j.series(noiseName+" alone", noiseName+" alone", nil, nil))
	}
	return series
}

func (j *session) run(ctx context.Context) (_ *Outcome, err error) {
	defer func() { err = j.explainChange(err) }()
	r, err := j.runner(ctx, true)
	if err != nil {
		return nil, err
	}
	s := j.experiment.Study
	draws := slices.DeleteFunc(numeric.Count(s.Draws), func(n int) bool { return !j.Shard.Owns(n) })
	if done := len(slices.DeleteFunc(slices.Clone(draws), func(n int) bool { return !j.store.Has(j.everything().Key, n) })); done > 0 {
		j.logf("%s holds %d of the %d draws already", j.Out, done, len(draws))
	}
	records, err := r.Draws(ctx, j.everything(), draws)
	if err != nil {
		return nil, err
	}
	samples, err := j.judgedSamples(ctx, r, draws)
	if err != nil {
		return nil, err
	}
	if !j.Shard.Whole() {
		return j.shardDone(counted(len(draws), "draw"))
	}
	res, err := j.results(r, records, samples)
	if err != nil {
		return nil, err
	}
	document.AddLikelihoodOfR(res, r.Fitter, r.Data.Stokes, j.Workers)
	details, err := j.details(ctx, r, records)
	if err != nil {
		return nil, err
	}
	if err := j.describe(&res.Provenance, r.Fitter); err != nil {
		return nil, err
	}
	res.Verdict.Summary = wording.Verdict(res) // it reads what describe filled in
	return j.finish(results.ResultsFile, res, details)
}

// judgedSamples returns what the criterion judges of each of runSeries. A shard does its share of the work, and its samples mean nothing.
func (j *session) judgedSamples(ctx context.Context, r *draw.Runner, draws []int) (samples []*budget.Sample, err error) {
	if j.experiment.Study.Criterion.AllSkies {
		return j.averages(ctx, r)
	}
	for _, series := range j.runSeries() {
		records, err := r.Draws(ctx, series, draws)
		if err != nil {
			return nil, err
		}
		samples = append(samples, r.Sample(records))
	}
	return samples, nil
}

// results joins the draws on the seed's sky to the verdict and the shares.
func (j *session) results(r *draw.Runner, records []draw.Record, samples []*budget.Sample) (*results.Results, error) {
	s, series := j.experiment.Study, j.runSeries()
	for i, sample := range samples {
		if len(sample.Changes) == 0 {
			return nil, fmt.Errorf("%s: none of the %d fits with errors converged (draw 0: %s); lower the amplitudes, or set estimator.optimizer: quadratic",
				series[i].Label, sample.Size(), sample.Failures[0].Reason)
		}
	}
	criterion, ownYield := experiment.Criterion(s), s.Criterion.Yield
	if s.Criterion.AllSkies {
		ownYield = 0
	}
	res := document.Run(r, records, ownYield)
	if left := draw.Residuals(records); left != nil {
		if res.Calibration = document.CalibratedRun(j.calibration, left); left.Flagged > 0 {
			j.warn(wording.Flagged(left.Flagged))
		}
	}
	if res.Verdict = document.Verdict(samples[0], s); s.Criterion.AllSkies {
		res.Expected = document.Expected(r.Fitter, samples[0], criterion)
		for _, warning := range wording.Warnings(samples[0]) {
			j.warn("in the average over skies, " + warning)
		}
		if res.Expected.FailedDraws == nil {
			j.checkPrecision("the average over skies", res.Expected.Average)
		}
	}
	for i, alone := range samples[1:] {
		name := noiseName
		if i < len(j.plugins) {
			name = j.plugins[i].entry.Name
		}
		share := document.Share(name, alone, criterion)
		if res.Shares = append(res.Shares, share); share.FailedDraws == nil {
			j.checkPrecision("the share of "+share.Name, share.Average)
		}
	}
	return res, nil
}

func (j *session) shardDone(what string) (*Outcome, error) {
	return j.shardOutcome("is done: %s. When all are, join them with: visibias merge %s", what, j.Out), j.store.Close()
}
