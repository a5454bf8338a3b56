package job

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/numeric/memory"
	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/internal/suggest"
)

// sweep is a job at every point of a grid. Its own checkpoint holds the locks and the
// shards' failures. Each point has a folder that is named after all that decides its result.
type sweep struct {
	session
	job    string
	grid   *study.Sweep
	points []*point
	log    *onceLog
}

// Sweep does a forecast, a run or a tolerance search at each point that the folder lacks,
// or at a shard's share of them. If only some points fail, it returns both an outcome and an error.
func Sweep(ctx context.Context, grid *study.Sweep, job string, o Options) (*Outcome, error) {
	w, err := beginSweep(ctx, grid, job, o)
	defer w.close()
	if err != nil {
		return nil, err
	}
	if err := w.open(); err != nil {
		return nil, err
	}
	if items, why := w.shardLimit(); w.Shard.Index > items {
		return w.shardOutcome("has nothing to do: %s.", why), w.store.Close()
	}
	return w.run(ctx)
}

// beginSweep checks the study at every point, and the inputs and plugins at those of the shard. The caller calls close.
func beginSweep(ctx context.Context, grid *study.Sweep, job string, o Options) (*sweep, error) {
	w := &sweep{session: session{Options: o, command: "sweep"}, job: job, grid: grid, log: &onceLog{out: o.Log, seen: map[string]bool{}}}
	if jobs := []string{"forecast", "run", "tolerance"}; !slices.Contains(jobs, job) {
		return w, fault.Field("--job", "%q cannot be swept; %s", job, suggest.Remedy(job, jobs))
	}
	w.Out = cmp.Or(w.Out, filepath.Join(defaultFolder, fmt.Sprintf("sweep-%s-%s", job, digest(grid.Subject())[:8])))
	first := map[string]*point{} // by study
	for i := range grid.Points() {
		p := &point{number: i}
		s, err := grid.Study(i)
		if err != nil {
			return w, w.blame(p, err)
		}
		document, err := keptStudy(s)
		if err != nil {
			return w, err
		}
		if key := digest(string(document)); first[key] == nil {
			first[key] = p
		} else {
			w.logf("note: %s has the same study as point %d", w.describePoint(p), first[key].number+1)
			p = first[key]
		}
		w.points = append(w.points, p)
	}
	for _, axis := range grid.Axes {
		if job == "forecast" && strings.HasPrefix(strings.ToLower(axis.Key), "systematics") {
			w.logf("warning: a forecast has no systematics, so %s changes nothing; use --job run", axis.Key)
		}
	}
	own := w.own()
	for i, p := range own {
		if err := w.check(ctx, p); err != nil {
			return w, w.blame(p, err)
		}
		w.progress("checking the points", i+1, len(own))
	}
	return w, nil
}

func (w *sweep) progress(label string, done, total int) {
	if w.Progress != nil {
		w.Progress(label, done, total)
	}
}

// own returns the distinct points of the shard.
func (w *sweep) own() (points []*point) {
	for i, p := range w.points {
		if p.number == i && w.Shard.Owns(i) {
			points = append(points, p)
		}
	}
	return points
}

func (w *sweep) describePoint(p *point) string {
	return fmt.Sprintf("point %d of %d (--over %s)", p.number+1, w.grid.Points(), strings.Join(w.grid.Overrides(p.number), " --over "))
}

func (w *sweep) blame(p *point, err error) error {
	return fmt.Errorf("%s: %w", w.describePoint(p), err)
}

// open takes the output folder, which may hold the points of any sweep.
func (w *sweep) open() (err error) {
	if w.store, err = store.Open(w.Out, json.RawMessage(store.SweepFingerprint), w.Shard); err != nil {
		return err
	}
	// A folder with no record would be given up to any other job.
	if !w.store.Has("begun", 0) {
		if err := w.store.Put("begun", 0, true); err != nil {
			return err
		}
	}
	saved, err := json.Marshal(stored{Command: w.command, Job: w.job, Sweep: w.grid})
	if err != nil {
		return err
	}
	return w.store.SaveStudy(saved)
}

// run goes on past a point that fails, since the others may have waited hours in a queue.
func (w *sweep) run(ctx context.Context) (*Outcome, error) {
	own := w.own()
	var done, left []*point
	for _, p := range own {
		if w.current(p) {
			done = append(done, p)
		} else if p.failure == nil {
			left = append(left, p)
		}
	}
	if done != nil {
		w.logf("%s holds %d of the %d points already", w.Out, len(done), len(own))
	}
	if err := w.recheck(ctx, done); err != nil {
		return nil, err
	}
	for i, p := range left {
		if w.Shard.Whole() {
			w.log.headWarnings(w.describePoint(p) + "\n")
		} else { // a task's log says how far it came
			w.logf("%s", w.describePoint(p))
		}
		if p.failure = w.compute(ctx, p); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if p.failure != nil {
			w.logf("%s failed: %v", w.describePoint(p), p.failure)
			if err := w.store.Put(p.failureKey(), 0, p.failure.Error()); err != nil {
				return nil, errors.Join(w.blame(p, p.failure), err)
			}
		}
		if err := w.checkSize(p); err != nil {
			return nil, err
		}
		if w.job == "forecast" { // it has no stages of its own
			w.progress("points", i+1, len(left))
		}
	}
	failed := slices.DeleteFunc(slices.Clone(own), func(p *point) bool { return p.failure == nil })
	if len(failed) > 0 && (len(failed) == len(own) || !w.Shard.Whole()) {
		return nil, w.failures(failed, len(own))
	} else if !w.Shard.Whole() {
		return w.shardDone(counted(len(own), "point"))
	}
	document, err := w.document()
	if err != nil {
		return nil, err
	}
	outcome, err := w.finish(results.SweepFile, document, nil)
	if err == nil && len(failed) > 0 {
		outcome.Partial, err = true, w.failures(failed, len(own))
	}
	return outcome, err
}

// checkSize stops a sweep at once if points like p would make a document too large to open.
func (w *sweep) checkSize(p *point) error {
	info, err := os.Stat(w.resultPath(w.Out, p))
	if err == nil && info.Size()*int64(len(w.points)) > results.MaxBytes {
		return fault.Field("--over", "%d results of %s each would pass the limit of 1 GiB for %s; split the sweep into several of at most %d points",
			len(w.points), memory.Format(info.Size()), results.SweepFile, results.MaxBytes/info.Size())
	}
	return nil
}

// recheck resumes one finished point of each set of outside plugins, which computes a few of its
// saved draws again. A checksum does not cover what a plugin imports, and this does.
func (w *sweep) recheck(ctx context.Context, done []*point) error {
	seen := map[string]bool{"": true}
	for _, p := range slices.Backward(done) { // the first value is the likeliest to be no error at all
		if seen[p.outside] {
			continue
		}
		seen[p.outside] = true
		w.logf("checking that the plugins still give the saved draws of point %d", p.number+1)
		if err := w.compute(ctx, p); err != nil {
			return w.blame(p, err)
		}
	}
	return nil
}

func (w *sweep) failures(failed []*point, of int) error {
	const most = 5
	summary := fmt.Sprintf("%d of %s failed", len(failed), counted(of, "point"))
	if len(failed) < of {
		summary += "; the others are saved in " + w.Out + ", and the same command tries only these again"
	}
	errs := []error{errors.New(summary)}
	for _, p := range failed[:min(len(failed), most)] {
		errs = append(errs, w.blame(p, p.failure))
	}
	if len(failed) > most {
		errs = append(errs, fmt.Errorf("and %d more", len(failed)-most))
	}
	return errors.Join(errs...)
}

func (w *sweep) document() (*results.Sweep, error) {
	d := &results.Sweep{Format: results.Format, Command: w.command, Version: w.Version, Job: w.job}
	for _, axis := range w.grid.Axes {
		a := results.Axis{Key: axis.Key}
		for _, value := range axis.Values {
			a.Labels = append(a.Labels, value.Label)
		}
		a.Numbers, a.Unit = axis.Numbers()
		d.Axes = append(d.Axes, a)
	}
	for i, p := range w.points {
		entry := results.SweepPoint{Values: map[string]any{}}
		for a, value := range w.grid.At(i) {
			entry.Values[d.Axes[a].Key] = value.Plain
		}
		var err error
		if p.failure != nil {
			entry.Error = p.failure.Error()
		} else if entry.Result, err = w.result(w.Out, p); err != nil {
			return nil, err
		} else if w.job != "forecast" {
			entry.Folder = p.folder()
		}
		d.Points = append(d.Points, entry)
	}
	return d, nil
}
