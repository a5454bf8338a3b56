package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/visibias/visibias/internal/fault"
)

const (
	formatVersion  = 1
	checkpointName = "checkpoint"
	manifestName   = "manifest.json"
	studyName      = "study.json"
	// maxBytes bounds a manifest, a study and a line of a journal.
	maxBytes = 64 << 20
)

// manifest says whose draws a folder holds.
type manifest struct {
	Format      int `json:"format"`
	Fingerprint any `json:"fingerprint"`
}

// decode reads JSON without rounding its numbers.
func decode(data []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return decoder.Decode(into)
}

// compact writes decoded JSON in one standard way, with its keys sorted.
func compact(decoded any) []byte {
	text, _ := json.Marshal(decoded) // what decode gives can always be encoded
	return text
}

func (m manifest) journalHeader() string {
	return fmt.Sprintf("%s%x\n", headerPrefix, sha256.Sum256(compact(m.Fingerprint)))
}

func (m manifest) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(m)
}

// readSmall reads a manifest or a study.
func readSmall(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxBytes {
		return nil, fault.At(path, 0, "is larger than the limit of %d MiB, so it is damaged", maxBytes>>20)
	}
	return os.ReadFile(path)
}

// readManifest returns nil if the folder has none.
func readManifest(dir string) (*manifest, error) {
	path := filepath.Join(dir, checkpointName, manifestName)
	data, err := readSmall(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fault.At(dir, 0, "cannot be used as a folder of results: %v", err)
	}
	return parseManifest(dir, path, data)
}

func parseManifest(dir, path string, data []byte) (*manifest, error) {
	var m manifest
	switch err := decode(data, &m); {
	case m.Format > formatVersion:
		return nil, fault.At(dir, 0, "has a checkpoint of version %d, and this program reads version %d; use a newer one, or choose another --out", m.Format, formatVersion)
	case err != nil || m.Format != formatVersion:
		return nil, fault.At(path, 0, "is damaged; delete %s to start again, or choose another --out", dir)
	}
	return &m, nil
}

func requireManifest(dir string) (*manifest, error) {
	m, err := readManifest(dir)
	if err == nil && m == nil {
		err = fault.At(dir, 0, "holds no checkpoint; name a folder that was the --out of a run")
	}
	return m, err
}

// contrast names the first keys in which two fingerprints differ. It is empty if they are equal.
func contrast(there, here any) string {
	const most = 3
	switch a, b := isSweep(there), isSweep(here); {
	case a && !b:
		return "a sweep there, and a single study here"
	case b && !a:
		return "a single study there, and a sweep here"
	}
	found := differences("", there, here)
	if len(found) > most {
		found = append(found[:most], fmt.Sprintf("and %d more", len(found)-most))
	}
	return strings.Join(found, "; ")
}

// SweepFingerprint is that of every sweep's folder, since each of its points has a folder and a fingerprint of its own.
const SweepFingerprint = `{"command":"sweep"}`

func isSweep(fingerprint any) bool { return string(compact(fingerprint)) == SweepFingerprint }

func differences(path string, there, here any) (found []string) {
	groupThere, _ := there.(map[string]any)
	groupHere, _ := here.(map[string]any)
	listThere, _ := there.([]any)
	listHere, _ := here.([]any)
	switch {
	case bytes.Equal(compact(there), compact(here)):
		return nil
	case groupThere != nil && groupHere != nil:
		both := maps.Clone(groupThere)
		maps.Copy(both, groupHere)
		for _, name := range slices.Sorted(maps.Keys(both)) {
			found = append(found, differences(strings.TrimPrefix(path+"."+name, "."), groupThere[name], groupHere[name])...)
		}
	case listThere != nil && len(listThere) == len(listHere):
		for i := range listThere {
			found = append(found, differences(fmt.Sprintf("%s[%d]", path, i), listThere[i], listHere[i])...)
		}
	}
	if found == nil {
		found = []string{fmt.Sprintf("%s is %s there and %s here", path, brief(there), brief(here))}
	}
	return found
}

func brief(value any) string {
	const most = 40
	text := []rune(string(compact(value)))
	switch {
	case value == nil:
		return "not set"
	case len(text) > most:
		return string(text[:most]) + "..."
	}
	return string(text)
}

// Contents is what a folder says of itself.
type Contents struct {
	Fingerprint json.RawMessage // as given to Open
	Study       json.RawMessage // as last given to SaveStudy; nil if never
	Shards      []Shard         // that have started there, in order; a whole run is not listed
}

// Inspect reads a folder's contents without locking or changing it.
func Inspect(dir string) (Contents, error) {
	m, err := requireManifest(dir)
	if err != nil {
		return Contents{}, err
	}
	folder := filepath.Join(dir, checkpointName)
	study, err := readSmall(filepath.Join(folder, studyName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Contents{}, err
	}
	shards, err := journalsIn(folder)
	return Contents{Fingerprint: compact(m.Fingerprint), Study: study, Shards: slices.DeleteFunc(shards, Shard.Whole)}, err
}
