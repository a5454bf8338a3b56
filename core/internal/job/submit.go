package job

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/core/internal/job/slurm"
	"github.com/visibias/visibias/internal/fault"
)

// Submission is a job for Slurm.
type Submission struct {
	Program   string   // this one, as the cluster's nodes find it
	Arguments []string // that load the study again
	Tolerance bool
	Shards    int
	DryRun    bool
	slurm.Options
}

func (sub Submission) check() error {
	if sub.Shards < 1 || sub.Shards > store.MaxShards {
		return fault.Field("--shards", "%d is out of range; give 1 to %d", sub.Shards, store.MaxShards)
	}
	return nil
}

// Submit checks a study, and sends the shards that have work left to Slurm, with a job that merges them.
func Submit(ctx context.Context, s *study.Study, sub Submission, o Options) (*Outcome, error) {
	if err := sub.check(); err != nil {
		return nil, err
	}
	command := "run"
	if sub.Tolerance {
		command = "tolerance"
	}
	j, err := begin(ctx, command, s, o)
	defer j.close()
	if err == nil && sub.Tolerance {
		_, err = j.amplitudes(ctx)
	}
	if err != nil {
		return nil, err
	}
	return j.submit(ctx, sub, j)
}

func (j *session) submit(ctx context.Context, sub Submission, job sharded) (*Outcome, error) {
	out, err := filepath.Abs(j.Out)
	if err != nil {
		return nil, err
	}
	common := []string{"--out", out}
	if sub.CPUs > 0 {
		common = append(common, "--workers", strconv.Itoa(sub.CPUs))
	}
	items, limit := job.shardLimit()
	fewer := ""
	if items < sub.Shards {
		fewer = fmt.Sprintf("The array has %s, not %d: %s.\n", counted(items, "task"), sub.Shards, limit)
	}
	array := slurm.Job{
		Dir: out, Shards: min(sub.Shards, items), Options: sub.Options,
		Task:  slices.Concat([]string{sub.Program, j.command}, sub.Arguments, common),
		Merge: slices.Concat([]string{sub.Program, "merge", out}, common),
	}
	receipt := &results.Submission{Receipt: j.receipt("submit"), Job: j.command, Folder: j.Out, Shards: array.Shards, Sent: []int{}}
	if sub.DryRun {
		text, err := array.DryRun()
		if receipt.Scripts = text; fewer != "" {
			text = "# " + fewer + text
		}
		return &Outcome{Document: receipt, Message: text}, err
	}
	if err := job.open(); err != nil {
		return nil, err
	}
	array.Only = job.unfinished(array.Shards)
	if err := j.store.Close(); err != nil {
		return nil, err
	}
	ids, err := array.Submit(ctx)
	receipt.Sent, receipt.Array, receipt.Merge, receipt.Cluster = append(receipt.Sent, array.Only...), ids.Array, ids.Merge, ids.Cluster
	message := fmt.Sprintf("Submitted %d of %d shards as job %s, and their merge as job %s.", len(array.Only), array.Shards, ids.Array, ids.Merge)
	if ids.Array == "" {
		message = fmt.Sprintf("Every shard is done. Submitted their merge as job %s.", ids.Merge)
	} else if len(array.Only) < array.Shards {
		message += " The other shards are done already."
	}
	if ids.Cluster != "" {
		message += fmt.Sprintf(" The cluster is %s.", ids.Cluster)
	}
	return &Outcome{Document: receipt, Message: fmt.Sprintf("%s%s Results will be in %s, and logs in %s.", fewer, message, j.Out, filepath.Join(j.Out, "slurm"))}, err
}
