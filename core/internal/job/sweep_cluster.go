package job

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/internal/fault"
)

// shardLimit returns the most shards that can have work, and why.
func (w *sweep) shardLimit() (items int, why string) {
	return len(w.points), fmt.Sprintf("a sweep is sharded by point, and this one has %s. %s", counted(len(w.points), "point"), faster)
}

// unfinished returns the shards, of count, that own a point with no result and no failure that is known.
func (w *sweep) unfinished(count int) []int {
	shards := []int{}
	for _, p := range w.own() {
		if p.failure == nil && w.finished(w.Out, p) == nil {
			shards = append(shards, p.number%count+1)
		}
	}
	slices.Sort(shards)
	return slices.Compact(shards)
}

// SubmitSweep checks every point, and sends the shards that have points left to Slurm, with a job that merges them.
func SubmitSweep(ctx context.Context, grid *study.Sweep, job string, sub Submission, o Options) (*Outcome, error) {
	if err := sub.check(); err != nil {
		return nil, err
	}
	w, err := beginSweep(ctx, grid, job, o)
	defer w.close()
	if err != nil {
		return nil, err
	}
	return w.submit(ctx, sub, w)
}

// mergeSweep is Merge for a sweep. A point that failed in its shard stays failed.
func mergeSweep(ctx context.Context, saved stored, folders []string, o Options) (*Outcome, error) {
	w, err := beginSweep(ctx, saved.Sweep, saved.Job, o)
	defer w.close()
	if err != nil {
		return nil, err
	}
	if err := w.checkShards(folders[1:]); err != nil {
		return nil, err
	}
	if err := w.open(); err != nil {
		return nil, err
	}
	if err := w.store.Import(folders...); err != nil {
		return nil, err
	}
	for _, p := range w.own() {
		if err := w.gather(p, folders); err != nil {
			return nil, w.blame(p, err)
		}
	}
	if err := w.checkComplete(w); err != nil {
		return nil, fmt.Errorf("%w\nA point also counts as unfinished if its study, an input file or a plugin has changed since", err)
	}
	return w.run(ctx)
}

// checkShards refuses a folder that was last given another sweep, unless it holds a point of this one.
func (w *sweep) checkShards(folders []string) error {
	for _, folder := range folders {
		var saved stored
		contents, err := store.Inspect(folder)
		if err != nil || json.Unmarshal(contents.Study, &saved) != nil || saved.Sweep == nil {
			continue // Import names a folder that is no sweep's
		}
		same := saved.Job == w.job && saved.Sweep.Subject() == w.grid.Subject()
		if !same && !slices.ContainsFunc(w.own(), func(p *point) bool { return w.finished(folder, p) != nil }) {
			return fault.At(folder, 0, "holds a different sweep, and no point of this one; leave it out of the merge")
		}
	}
	return nil
}

// gather copies in a point that another folder has finished, or else recalls its failure.
func (w *sweep) gather(p *point, folders []string) error {
	if w.finished(w.Out, p) != nil {
		return nil
	}
	if i := slices.IndexFunc(folders, func(folder string) bool { return w.finished(folder, p) != nil }); i >= 0 {
		return w.store.CopyFolder(p.folder(), os.DirFS(filepath.Join(folders[i], p.folder())))
	}
	var message string
	failed, err := w.store.Get(p.failureKey(), 0, &message)
	if failed {
		p.failure = errors.New(message)
	}
	return err
}
