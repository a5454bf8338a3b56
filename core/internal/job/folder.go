package job

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/visibias/visibias/core/internal/budget/draw"
	"github.com/visibias/visibias/core/internal/files/store"
	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/internal/fault"
)

// fingerprint returns all that decides the numbers of a draw. A bundled plugin
// counts by its version and not by the program's checksum, so that a later
// release can resume the checkpoints of this one.
func (j *session) fingerprint() (json.RawMessage, error) {
	s := j.experiment.Study
	omit := []string{
		"version", "draws", "shares", "criterion", "simulation.memory", "base_dir", "plugin_path", "systematics.timeout", "systematics.range", "systematics.vary",
	}
	// The first release knew none of these keys, and its folders have what they give here.
	for key, asReleased := range map[string]bool{
		"observation.days":       j.experiment.Observations == nil || j.experiment.Schedule().Days == 1,
		"simulation.all_days":    !s.Simulation.AllDays,
		"systematics.calibrated": s.Calibration == nil,
	} {
		if asReleased {
			omit = append(omit, key)
		}
	}
	document, err := s.Document(omit...)
	if err != nil {
		return nil, err
	}
	// A version only chooses defaults, so every folder has that of the first release.
	var settings map[string]json.RawMessage
	if err := json.Unmarshal(document, &settings); err != nil {
		return nil, err
	}
	settings["version"] = json.RawMessage("1")
	plugins := map[string]any{}
	for _, p := range j.plugins {
		identity := map[string]any{"version": p.Description.Version, "files": p.Files}
		if !p.bundled {
			identity["sha256"] = p.Checksum
		}
		plugins[p.entry.Name] = identity
	}
	return json.Marshal(map[string]any{"study": settings, "plugins": plugins, "inputs": j.inputs})
}

// stored is what a folder remembers of its job, for merge.
type stored struct {
	Command string          `json:"command"`
	Study   json.RawMessage `json:"study,omitempty"`
	Job     string          `json:"job,omitempty"` // of a sweep
	Sweep   *study.Sweep    `json:"sweep,omitempty"`
}

// keptStudy returns the resolved study, with no version unless it gave one.
func keptStudy(s *study.Study) (json.RawMessage, error) {
	if s.VersionGiven {
		return s.Document()
	}
	return s.Document("version")
}

// folder returns the output folder: the one given, or else one named after the fingerprint.
func (j *session) folder(fingerprint json.RawMessage) string {
	sum := sha256.Sum256(fingerprint)
	return cmp.Or(j.Out, filepath.Join(defaultFolder, fmt.Sprintf("%s-%x", j.command, sum[:4])))
}

// keepVersion lets a folder that was begun before studies had a choice of version
// resume with the same command, although the built-in study now has version 2.
func (j *session) keepVersion() error {
	s := j.experiment.Study
	if !s.BuiltInVersion() {
		return nil
	}
	first, err := s.With("version=null")
	if err != nil {
		return nil //nolint:nilerr // settings that version 1 refuses began no folder under it
	}
	j.experiment.Study = first
	fingerprint, err := j.fingerprint()
	if j.experiment.Study = s; err != nil {
		return err
	}
	var saved struct {
		Study struct {
			Version   int
			Criterion struct{ Sky string }
		}
	}
	contents, err := store.Inspect(j.folder(fingerprint))
	if err != nil || json.Unmarshal(contents.Study, &saved) != nil || saved.Study.Version > 0 && saved.Study.Criterion.Sky != "" {
		return nil // open deals with a folder that is new or damaged
	}
	j.logf("note: %s was begun under version 1, and goes on under it; for version 2, add --set version=2", j.folder(fingerprint))
	j.experiment.Study = first
	return nil
}

// open takes the output folder.
func (j *session) open() error {
	fingerprint, err := j.fingerprint()
	if err != nil {
		return err
	}
	j.Out = j.folder(fingerprint)
	if j.store, err = store.Open(j.Out, fingerprint, j.Shard); err != nil {
		return err
	}
	document, err := keptStudy(j.experiment.Study)
	if err != nil {
		return err
	}
	saved, err := json.Marshal(stored{Command: j.command, Study: document})
	if err != nil {
		return err
	}
	return j.store.SaveStudy(saved)
}

// explainChange turns a stored draw that no longer holds into a refusal.
func (j *session) explainChange(err error) error {
	changed, ok := errors.AsType[*draw.ChangedError](err)
	if !ok {
		return err
	}
	return errors.Join(fault.At(cmp.Or(j.sweepFolder, j.Out), 0, "draw %d no longer gives the numbers that were saved for it, so this program, a plugin, or something "+
		"that a plugin imports or reads is not what made them; choose another --out, or delete the folder and any other shards' to start again",
		changed.Draw), j.store.UndoImport())
}
