package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/visibias/visibias/internal/fault"
)

// Import copies in the records of other folders that s lacks, each to the journal
// of the shard that made it. The others are not changed, and s may be among them.
// If any is not of this study, Import names all that are not and copies nothing.
// It needs a store that was opened for the whole job.
func (s *Store) Import(dirs ...string) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.shard.Whole() {
		return fmt.Errorf("shard %s cannot import other folders", s.shard)
	}
	var foreign []error
	for _, dir := range dirs {
		switch m, err := requireManifest(dir); {
		case err != nil:
			foreign = append(foreign, err)
		case m.journalHeader() != s.header:
			foreign = append(foreign, fault.At(dir, 0, "holds a different study from %s (%s); leave it out of the merge",
				s.dir, contrast(m.Fingerprint, s.manifest.Fingerprint)))
		}
	}
	if foreign != nil {
		return errors.Join(foreign...)
	}
	for _, dir := range dirs {
		folder := filepath.Join(dir, checkpointName)
		shards, err := journalsIn(folder)
		if err != nil {
			return err
		}
		for _, shard := range shards {
			if err := s.importJournal(filepath.Join(folder, shard.journalName()), shard); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) importJournal(path string, shard Shard) (err error) {
	w := s.writer
	if !shard.Whole() {
		if w, err = openWriter(s.journal(shard), s.header, s.ends[shard]); err != nil {
			return err
		}
		defer func() {
			s.ends[shard] = w.end
			err = errors.Join(err, w.close())
		}()
	}
	_, err = scan(path, s.header, func(r record, _ place) error {
		if _, known := s.index[recordKey{r.Series, r.Draw}]; known {
			return nil
		}
		if _, known := s.beforeImport[w.path]; !known {
			s.beforeImport[w.path] = w.end
		}
		s.inherit(r, path)
		return s.append(w, r)
	})
	return err
}

// UndoImport closes the store, and cuts the journals that Import added to back to what they were.
func (s *Store) UndoImport() (err error) {
	for path, end := range s.beforeImport {
		err = errors.Join(err, os.Truncate(path, end))
	}
	return errors.Join(err, s.Close())
}

// Unfinished returns the numbers, from 1, of those of count shards that have yet
// to save one of their draws of a series. It is empty, not nil, if none has.
func (s *Store) Unfinished(series string, draws, count int) []int {
	numbers := []int{}
	for index := 1; index <= count; index++ {
		for draw := index - 1; draw < draws; draw += count {
			if !s.Has(series, draw) {
				numbers = append(numbers, index)
				break
			}
		}
	}
	return numbers
}

// CopyFolder puts a copy of a folder within the store's, in place of any that has its name. No reader sees a part of it.
func (s *Store) CopyFolder(name string, from fs.FS) error {
	scratch, path := filepath.Join(s.folder, partialPrefix+rand.Text()), filepath.Join(s.dir, name)
	err := os.CopyFS(scratch, from)
	if err == nil {
		err = errors.Join(os.MkdirAll(filepath.Dir(path), folderMode), os.RemoveAll(path))
	}
	if err == nil {
		err = os.Rename(scratch, path)
	}
	return errors.Join(err, os.RemoveAll(scratch))
}
