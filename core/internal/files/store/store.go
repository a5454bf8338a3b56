// Package store keeps an output folder. It saves each finished draw, so that a
// run can resume or be split into shards, and it keeps two studies or two runs
// from mixing their numbers. Beside the results, a folder holds
//
//	checkpoint/manifest.json          the fingerprint of its study
//	checkpoint/study.json             the resolved study
//	checkpoint/whole.journal          the draws of unsharded runs
//	checkpoint/shard-I-of-N.journal   the draws of each shard
package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"github.com/visibias/visibias/internal/fault"
)

// Store is an open output folder. It is safe for concurrent use, and keeps in
// memory only where each record lies.
type Store struct {
	dir, folder string // the output folder, and its checkpoint
	shard       Shard
	manifest    manifest
	header      string // of every journal
	locks       []*flock.Flock

	mutex sync.Mutex
	index map[recordKey]place
	ends  map[Shard]int64 // of the sound part of each journal that is not open
	// inherited holds, for each series, the lowest draw in each journal that was there before or was imported.
	inherited    map[string]map[string]int
	beforeImport map[string]int64 // the length of each journal that Import added to
	writer       *writer
}

type recordKey struct {
	series string
	draw   int
}

// Open locks dir for a run or for one shard of it, making the folder if need be.
// The fingerprint is a JSON document of all that decides the numbers of a draw.
// The records of every journal in the folder, as they stand now, can then be read.
//
// Open gives a fault.Input if the folder holds the work of another fingerprint,
// or results with no checkpoint, or if another run is writing it. Different
// shards may have it open together.
func Open(dir string, fingerprint json.RawMessage, shard Shard) (*Store, error) {
	s := &Store{
		dir: dir, folder: filepath.Join(dir, checkpointName), shard: shard, manifest: manifest{Format: formatVersion},
		index: map[recordKey]place{}, ends: map[Shard]int64{},
		inherited: map[string]map[string]int{}, beforeImport: map[string]int64{},
	}
	if err := decode(fingerprint, &s.manifest.Fingerprint); err != nil {
		return nil, fmt.Errorf("reading the fingerprint: %w", err)
	}
	s.header = s.manifest.journalHeader()
	if err := s.open(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Store) open() error {
	// Results are looked for first, since a run writes them after its manifest.
	results := s.existingResults()
	if m, err := readManifest(s.dir); err != nil {
		return err
	} else if m == nil && results != "" {
		return fault.At(s.dir, 0, "holds a %s but no checkpoint to show that it is of this study; choose another --out, or move that file away", results)
	}
	if err := os.MkdirAll(s.folder, folderMode); err != nil {
		return fault.At(s.dir, 0, "cannot be used as a folder of results: %v", err)
	}
	if err := s.enter(); err != nil {
		return err
	}
	shards, err := journalsIn(s.folder)
	if err != nil {
		return err
	}
	for _, shard := range shards {
		s.ends[shard], err = scan(s.journal(shard), s.header, func(r record, at place) error {
			s.index[recordKey{r.Series, r.Draw}] = at
			s.inherit(r, at.path)
			return nil
		})
		if err != nil {
			return err
		}
	}
	s.writer, err = openWriter(s.journal(s.shard), s.header, s.ends[s.shard])
	return err
}

func (s *Store) journal(shard Shard) string { return filepath.Join(s.folder, shard.journalName()) }

// existingResults names a finished result in the folder, if there is one.
func (s *Store) existingResults() string {
	for _, name := range []string{"results.json", "tolerance.json", "sweep.json", "report.html"} {
		if _, err := os.Lstat(filepath.Join(s.dir, name)); err == nil {
			return name
		}
	}
	return ""
}

// enter takes the locks and makes sure that the folder is this study's.
func (s *Store) enter() (err error) {
	opening := s.newLock("open.lock")
	if err := opening.Lock(); err != nil {
		return s.lockFailure(err)
	}
	defer func() { err = errors.Join(err, opening.Unlock()) }()

	alone, err := s.lock()
	if err != nil {
		return err
	}
	if alone {
		if err := s.removeWhere(func(name string) bool { return strings.HasPrefix(name, partialPrefix) }); err != nil {
			return err
		}
	}
	stored, err := readManifest(s.dir)
	if err != nil {
		return err
	}
	if stored != nil {
		differences := contrast(stored.Fingerprint, s.manifest.Fingerprint)
		if differences == "" {
			return nil
		}
		// A run that failed before its first draw has left nothing to protect.
		if !alone || s.holdsWork(int64(len(stored.journalHeader()))) {
			return fault.At(s.dir, 0, "holds a different study (%s); choose another --out, or delete the folder to start again", differences)
		}
		if err := s.removeWhere(func(name string) bool { return name == studyName || filepath.Ext(name) == ".journal" }); err != nil {
			return err
		}
	}
	return s.WriteFile(filepath.Join(checkpointName, manifestName), s.manifest.write)
}

// holdsWork reports whether the folder may have a result or a record.
func (s *Store) holdsWork(headerLength int64) bool {
	shards, err := journalsIn(s.folder)
	for _, shard := range shards {
		if info, err := os.Stat(s.journal(shard)); err != nil || info.Size() > headerLength {
			return true
		}
	}
	return err != nil || s.existingResults() != ""
}

func (s *Store) removeWhere(unwanted func(name string) bool) error {
	entries, err := os.ReadDir(s.folder)
	for _, entry := range entries {
		if unwanted(entry.Name()) {
			err = errors.Join(err, os.RemoveAll(filepath.Join(s.folder, entry.Name())))
		}
	}
	return err
}

// Close syncs the journal and frees the folder. Closing again does nothing.
func (s *Store) Close() (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.writer != nil {
		err = s.writer.close()
	}
	for _, lock := range s.locks {
		err = errors.Join(err, lock.Unlock())
	}
	s.writer, s.locks = nil, nil
	return err
}

// Put saves value, as JSON, for a draw of a series. Finite floats come back
// exactly; NaN and infinities are an error. A record must depend only on the
// fingerprint, its series and its draw: of two with one key, either may be read.
func (s *Store) Put(series string, draw int, value any) error {
	payload, err := json.Marshal(value)
	if err != nil {
		return fmt.Errorf("saving draw %d of %q: %w", draw, series, err)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if err := s.append(s.writer, record{series, draw, payload}); err != nil {
		return fmt.Errorf("saving draw %d: %w; the draws before it are safe, and the same command resumes", draw, err)
	}
	return nil
}

func (s *Store) append(w *writer, r record) error {
	if w == nil {
		return os.ErrClosed
	}
	line, err := r.line()
	if err != nil {
		return err
	}
	at, err := w.append(line)
	if err == nil {
		s.index[recordKey{r.Series, r.Draw}] = at
	}
	return err
}

func (s *Store) find(series string, draw int) (place, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	at, ok := s.index[recordKey{series, draw}]
	return at, ok
}

func (s *Store) inherit(r record, journal string) {
	if s.inherited[r.Series] == nil {
		s.inherited[r.Series] = map[string]int{}
	}
	if lowest, known := s.inherited[r.Series][journal]; !known || r.Draw < lowest {
		s.inherited[r.Series][journal] = r.Draw
	}
}

// Inherited returns the lowest draw of a series from each journal that another run wrote
// it to, or from 16 of them spread evenly. It does so once, so that each is checked once.
func (s *Store) Inherited(series string) (draws []int) {
	const most = 16
	s.mutex.Lock()
	defer s.mutex.Unlock()
	all := slices.Compact(slices.Sorted(maps.Values(s.inherited[series])))
	delete(s.inherited, series)
	count := min(len(all), most)
	for i := range count {
		draws = append(draws, all[i*len(all)/count])
	}
	return draws
}

// Has reports whether a draw of a series is saved.
func (s *Store) Has(series string, draw int) bool {
	_, ok := s.find(series, draw)
	return ok
}

// Get decodes a saved draw into the value that into points to, and reports
// whether there was one.
func (s *Store) Get(series string, draw int, into any) (bool, error) {
	at, ok := s.find(series, draw)
	if !ok {
		return false, nil
	}
	r, err := at.read()
	if err == nil {
		err = json.Unmarshal(r.Value, into)
	}
	if err != nil {
		return false, fmt.Errorf("reading draw %d of %q: %w", draw, series, err)
	}
	return true, nil
}

// WriteFile writes a file of the folder, such as "figures/alpha.svg", whole or not at all.
func (s *Store) WriteFile(name string, write func(io.Writer) error) error {
	if !filepath.IsLocal(name) {
		return fmt.Errorf("%q is not a file within %s", name, s.dir)
	}
	return replace(filepath.Join(s.dir, name), s.folder, write)
}

// SaveStudy keeps a JSON document for Inspect to give back, so that a merge
// needs no study file.
func (s *Store) SaveStudy(document json.RawMessage) error {
	return s.WriteFile(filepath.Join(checkpointName, studyName), func(w io.Writer) error {
		_, err := w.Write(document)
		return err
	})
}
