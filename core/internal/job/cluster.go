package job

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/visibias/visibias/core/internal/budget"
	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/internal/fault"
)

// Merge joins the shards in some folders and writes their results to o.Out, or else to the first.
func Merge(ctx context.Context, folders []string, o Options) (*Outcome, error) {
	contents, err := store.Inspect(folders[0])
	if err != nil {
		return nil, err
	}
	if o.Out == "" {
		o.Out = folders[0]
	}
	var saved stored
	if err := json.Unmarshal(contents.Study, &saved); err == nil && saved.Sweep != nil {
		return mergeSweep(ctx, saved, folders, o)
	} else if err != nil || saved.Command != "run" && saved.Command != "tolerance" {
		return nil, fault.At(folders[0], 0, "holds no shards of a run, a tolerance search or a sweep; give the folder that they had as --out")
	}
	s, err := study.Parse(filepath.Join(folders[0], "checkpoint", "study.json"), saved.Study)
	if err != nil {
		return nil, err
	}
	j, err := begin(ctx, saved.Command, s, o)
	defer j.close()
	if err != nil {
		return nil, s.Locate(err)
	}
	if err := j.open(); err != nil {
		return nil, err
	}
	if err := j.store.Import(folders...); err != nil {
		return nil, err
	}
	if err := j.checkComplete(j); err != nil {
		return nil, err
	}
	if saved.Command == "run" && j.store.Has(j.everything().Key, s.Draws) {
		j.logf("note: the folder holds more than the %d draws that its latest shard was given; only those are used", s.Draws)
	}
	return j.complete(ctx)
}

// complete does what is left of a run or a tolerance search whose folder is open.
func (j *session) complete(ctx context.Context) (*Outcome, error) {
	if j.command == "run" {
		return j.run(ctx)
	}
	amplitudes, err := j.amplitudes(ctx)
	if err != nil {
		return nil, err
	}
	return j.tolerance(ctx, amplitudes)
}

// sharded is a job that can be split: a run, a tolerance search or a sweep.
type sharded interface {
	open() error
	shardLimit() (items int, why string)
	unfinished(count int) []int
}

const faster = "To go faster, give a task more cores: --cpus of submit, or --workers"

// shardLimit returns the most shards that can have work, and why.
func (j *session) shardLimit() (items int, why string) {
	s := j.experiment.Study
	if j.command == "tolerance" {
		return j.searches(), fmt.Sprintf("a search is sequential, since each amplitude follows from the last, so it is sharded by systematic, and the study has %s. %s",
			counted(j.searches(), "systematic"), faster)
	}
	if s.Criterion.AllSkies && s.Draws < budget.FirstSkies {
		return budget.FirstSkies, fmt.Sprintf("a run is sharded by draw and by sky, and the study has %s and starts with %d skies. %s",
			counted(s.Draws, "draw"), budget.FirstSkies, faster)
	}
	return s.Draws, fmt.Sprintf("a run is sharded by draw, and the study has %s. %s", counted(s.Draws, "draw"), faster)
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// idleShard returns the outcome of a shard that owns no work, and nil for any other job.
func (j *session) idleShard() *Outcome {
	items, why := j.shardLimit()
	if j.Shard.Index <= items {
		return nil
	}
	return j.shardOutcome("has nothing to do: %s.", why)
}

func (j *session) shardOutcome(format string, args ...any) *Outcome {
	return &Outcome{
		Document: &results.Shard{Receipt: j.receipt(j.command), Shard: j.Shard.Index, Shards: j.Shard.Count, Folder: j.Out},
		Message:  fmt.Sprintf("Shard %v ", j.Shard) + fmt.Sprintf(format, args...),
	}
}

// unfinished returns the shards, of count, that have work left.
func (j *session) unfinished(count int) []int {
	if j.command == "tolerance" {
		return j.store.Unfinished(j.searched(), j.searches(), count)
	}
	s := j.experiment.Study
	shards := j.store.Unfinished(j.everything().Key, s.Draws, count)
	for _, series := range j.runSeries() {
		if s.Criterion.AllSkies {
			shards = append(shards, j.unaveraged(series, count)...)
		} else {
			shards = append(shards, j.store.Unfinished(series.Key, s.Draws, count)...)
		}
	}
	slices.Sort(shards)
	return slices.Compact(shards)
}

func (j *session) checkComplete(job sharded) error {
	contents, err := store.Inspect(j.Out)
	if err != nil {
		return err
	}
	count := 1
	for _, shard := range contents.Shards {
		count = max(count, shard.Count)
	}
	var missing []store.Shard
	for _, index := range job.unfinished(count) {
		missing = append(missing, store.Shard{Index: index, Count: count})
	}
	switch {
	case missing == nil:
		return nil
	case count == 1:
		return fault.At(j.Out, 0, "no shard has finished; give the %s or submit command again", j.command)
	}
	return fault.At(j.Out, 0, "shards %v are missing or unfinished; run them with --shard, or give the same submit command again, and then merge", missing)
}
