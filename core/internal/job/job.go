// Package job carries out the commands: it joins a study, its plugins, the
// output folder and the report to the numerical packages.
package job

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/visibias/visibias/core/internal/budget/draw"
	"github.com/visibias/visibias/core/internal/files/checkpoint"
	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/job/document"
	"github.com/visibias/visibias/core/internal/job/experiment"
	"github.com/visibias/visibias/core/internal/plugin"
	"github.com/visibias/visibias/core/internal/show/report"
	"github.com/visibias/visibias/core/internal/show/wording"
	"github.com/visibias/visibias/core/internal/sky/foreground"
	"github.com/visibias/visibias/internal/fault"
)

// Options are the settings that change no number.
type Options struct {
	Out      string // the output folder; if empty, one named after the study, under defaultFolder
	Workers  int
	Shard    store.Shard
	Finder   plugin.Finder
	Version  string
	Log      io.Writer
	Progress func(label string, done, total int)

	sweepFolder string // that Out lies in, if this is a point of a sweep
}

// MaxWorkers is more cores than any one machine has.
const MaxWorkers = 4096

const defaultFolder = "visibias-results"

// Outcome is what a command gives back.
type Outcome struct {
	// Document marshals to JSON. Without a Message, it is a pointer to Stored or to a type of package results.
	Document any
	Message  string // is shown in place of the document's tables
	Folder   string // that holds the results, if any
	Partial  bool   // it comes with an error, which names the points of a sweep that failed
}

func (o Options) receipt(command string) results.Receipt {
	return results.Receipt{Format: results.Format, Command: command, Version: o.Version}
}

// session is a job under way.
type session struct {
	Options
	command    string
	experiment *experiment.Experiment
	plugins    []*systematic
	inputs     []results.Input
	store      *store.Store
	quadratic  bool // the quadratic estimator gave the first fit

	season      *results.Season      // nil for one day
	calibration *results.Calibration // nil for none
	thinned     []string             // the systematics that the user has been warned of
}

// begin reads the study's inputs, lays out its observation and starts its plugins. The caller calls close.
func begin(ctx context.Context, command string, s *study.Study, o Options) (*session, error) {
	j := &session{Options: o, command: command}
	var err error
	if j.experiment, err = experiment.Load(s); err != nil {
		return j, err
	}
	if err := j.experiment.LayOut(); err != nil {
		return j, err
	}
	if command != "forecast" {
		if err := j.startPlugins(ctx); err != nil {
			return j, err
		}
	}
	if err := j.announceInputs(); err != nil || command == "forecast" {
		return j, err
	}
	if command == "run" || command == "tolerance" {
		if err := j.keepVersion(); err != nil {
			return j, err
		}
		if !j.experiment.Study.VersionGiven {
			j.warn(wording.NoVersion)
		}
	}
	return j, j.announceSeason(ctx)
}

func (j *session) close() {
	for _, p := range j.plugins {
		plugin.CloseAll(p.channels)
	}
	if j.store != nil {
		_ = j.store.Close() // finish has reported any failure that matters
	}
}

func (j *session) logf(format string, args ...any) {
	_, _ = fmt.Fprintf(j.Log, format+"\n", args...) // a closed log is no reason to lose a run
}

// announceInputs records the checksums of the files that were read, and tells the user what was assumed of them.
func (j *session) announceInputs() error {
	for _, path := range j.experiment.Files {
		sum, err := plugin.FileChecksum(path)
		if err != nil {
			return err
		}
		j.inputs = append(j.inputs, results.Input{Path: path, SHA256: sum})
	}
	for _, note := range j.experiment.Notes {
		j.logf("note: %s", note)
	}
	for _, warning := range j.experiment.Warnings {
		j.logf("warning: %s", warning)
	}
	return nil
}

// fitter prepares the solver, and tells the user which it is and what it cannot fit.
func (j *session) fitter(p *likelihood.Problem) (*draw.Fitter, error) {
	f, err := draw.NewFitter(&j.experiment.Simulation, p, j.Workers)
	if err != nil {
		return nil, err
	}
	j.logf("solver: %s (%s)", f.Name, f.Reason)
	for _, band := range f.Windows.Blind {
		j.warn(fmt.Sprintf("the uv coverage cannot constrain the band l = %d-%d; it is held at the input spectrum", p.Edges[band], p.Edges[band+1]))
	}
	if p.Foregrounds != nil && !slices.ContainsFunc(p.Foregrounds, foreground.Model.Fitted) {
		j.warn(wording.FixedForegrounds)
	}
	for _, parameter := range f.Foregrounds(nil) {
		if math.IsNaN(parameter.Sigma) {
			j.warn(wording.Unconstrained(parameter.String()))
		} else if parameter.Weak() {
			j.warn(wording.Weak(parameter.String(), parameter.Input(), parameter.Sigma))
		}
	}
	return f, nil
}

// runner observes the seed's sky without errors, and fits it if draws on it are to follow.
func (j *session) runner(ctx context.Context, refits bool) (*draw.Runner, error) {
	x := j.experiment
	if err := x.AffordFit(); err != nil {
		return nil, err
	}
	f, err := j.fitter(x.Problem(x.Observations.Samples()))
	if err != nil {
		return nil, err
	}
	if x.Study.Criterion.RShift > 0 && !f.EstimatesR() {
		return nil, fault.Field("criterion.r_shift", "a limit on r needs a tensor template with BB in the bands; use built-in spectra, or give sky.spectra.tensor_file")
	}
	r, err := draw.NewRunner(ctx, &x.Simulation, f, j.Workers)
	if err != nil {
		return nil, err
	}
	if r.Journal, r.Progress = (checkpoint.Draws{Store: j.store}), j.Progress; !refits {
		j.quadratic = true
		return r, nil
	}
	if err := r.FitErrorFree(); err != nil {
		return nil, err
	}
	j.noteEstimator(f, r.ErrorFreeFit)
	return r, nil
}

// noteEstimator records it if the quadratic estimator stood in for the first fit.
func (j *session) noteEstimator(f *draw.Fitter, first likelihood.Fit) {
	if j.quadratic = first.Quadratic; f.StoodIn(first.Quadratic) {
		j.warn(wording.NoMaximum)
	}
}

func (j *session) warn(warning string) {
	j.experiment.Warnings = append(j.experiment.Warnings, warning)
	j.logf("warning: %s", warning)
}

// describe fills in what is needed to repeat the job. It keeps the warnings that p has.
func (j *session) describe(p *results.Provenance, f *draw.Fitter) (err error) {
	x := j.experiment
	for _, warning := range p.Warnings {
		j.logf("warning: %s", warning)
	}
	p.Format, p.Command, p.Version, p.Inputs = results.Format, j.command, j.Version, j.inputs
	p.Notes, p.Warnings = x.Notes, append(p.Warnings, x.Warnings...)
	p.Solver = results.Solver{Name: f.Name, Reason: f.Reason, Optimizer: x.Study.Estimator.Optimizer}
	if j.quadratic {
		p.Solver.Optimizer = "quadratic"
	}
	p.Channels, p.Season = document.Channels(f.Problem), j.season
	p.Plugins = []results.Plugin{}
	for _, each := range j.plugins {
		p.Plugins = append(p.Plugins, results.Plugin{Name: each.entry.Name, Plugin: each.Description.Name, Version: each.Description.Version, SHA256: each.Checksum})
	}
	for _, s := range f.Problem.Samples {
		if s.Weight > 0 {
			p.Array.Samples++
		}
	}
	if x.Observations != nil {
		o := slices.MaxFunc(x.Observations, func(a, b *instrument.Observation) int { return a.Pairs() - b.Pairs() })
		p.Array.Antennas, p.Array.Pairs, p.Array.Baselines, p.Array.Times = len(o.Positions), o.Pairs(), len(o.Groups), len(o.Times)
	}
	p.Study, err = x.Study.Document()
	return err
}

// finish writes a document, its details if they are not nil, and the report.
func (j *session) finish(name string, document any, details *results.Details) (*Outcome, error) {
	var files errgroup.Group
	write := func(name string, document any) {
		files.Go(func() error {
			return j.store.WriteFile(name, func(w io.Writer) error { return results.Write(w, document) })
		})
	}
	if write(name, document); details != nil {
		write(results.DetailsFile, details)
	}
	if err := files.Wait(); err != nil {
		return nil, err
	}
	if err := report.Write(j.Out, j.Workers); err != nil {
		return nil, fmt.Errorf("%s is written, but not the report: %w", filepath.Join(j.Out, name), err)
	}
	return &Outcome{Document: document, Folder: j.Out}, j.store.Close()
}
