package store

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/visibias/visibias/internal/fault"
)

// The fingerprint of testdata/version1, with its keys in another order.
var fingerprint = json.RawMessage(`{"plugins": ["ab"], "study": {"noise": "1 uK", "seed": 1}}`)

var otherFingerprint = json.RawMessage(`{"plugins": ["cd"], "study": {"noise": "1 uK", "seed": 2}}`)

// TestMain doubles as a child that saves draws until it is killed, and prints each that it has saved.
func TestMain(m *testing.M) {
	lockPatience = 50 * time.Millisecond
	if dir := os.Getenv("STORE_TEST_CHILD"); dir != "" {
		s, err := Open(dir, fingerprint, Shard{})
		for draw := 0; err == nil; draw++ {
			if !s.Has("all", draw) {
				if err = s.Put("all", draw, valueOf(draw)); err == nil {
					fmt.Println(draw)
				}
			}
		}
		panic(err)
	}
	m.Run()
}

func valueOf(draw int) []float64 { return []float64{math.Sqrt(float64(draw)), 1 / float64(draw+3)} }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func expectFault(t *testing.T, err error, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant an input fault with: %s", err, want)
		}
	}
}

func open(t *testing.T, dir string, shard Shard, draws ...int) *Store {
	t.Helper()
	s, err := Open(dir, fingerprint, shard)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	for _, draw := range draws {
		check(t, s.Put("all", draw, valueOf(draw)))
	}
	return s
}

// saved lists the draws below limit that s has, and holds each to its value.
func saved(t *testing.T, s *Store, limit int) []int {
	t.Helper()
	draws := []int{}
	for draw := range limit {
		var value []float64
		found, err := s.Get("all", draw, &value)
		check(t, err)
		if found {
			expect(t, value, valueOf(draw))
			draws = append(draws, draw)
		}
	}
	return draws
}

func TestJournalCutAtEveryByte(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Shard{}, 0, 1)
	check(t, s.Close())
	path := s.journal(Shard{})
	whole, err := os.ReadFile(path)
	check(t, err)
	for length := range len(whole) + 1 {
		check(t, os.WriteFile(path, whole[:length], 0o600))
		complete := max(strings.Count(string(whole[:length]), "\n")-1, 0)
		s := open(t, dir, Shard{})
		expect(t, saved(t, s, 2), []int{0, 1}[:complete])
		for draw := complete; draw < 2; draw++ {
			check(t, s.Put("all", draw, valueOf(draw)))
		}
		check(t, s.Close())
		repaired, err := os.ReadFile(path)
		check(t, err)
		expect(t, string(repaired), string(whole))
	}
}

func TestDamageLosesOnlyItsOwnRecord(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Shard{}, 0, 1, 2)
	check(t, s.Close())
	text, err := os.ReadFile(s.journal(Shard{}))
	check(t, err)
	check(t, os.WriteFile(s.journal(Shard{}), []byte(strings.Replace(string(text), "0.25", "0.26", 1)), 0o600))
	expect(t, saved(t, open(t, dir, Shard{}), 3), []int{0, 2})
}

// fullDisk takes all but the last two bytes of a write.
type fullDisk struct{ journalFile }

func (d fullDisk) WriteAt(data []byte, offset int64) (int, error) {
	n, err := d.journalFile.WriteAt(data[:len(data)-2], offset)
	return n, errors.Join(err, syscall.ENOSPC)
}

func TestFullDisk(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Shard{}, 0)
	file := s.writer.file
	s.writer.file = fullDisk{file}
	expect(t, errors.Is(s.Put("all", 2, valueOf(2)), syscall.ENOSPC), true)
	s.writer.file = file
	check(t, s.Put("all", 1, valueOf(1))) // shorter than the torn line
	expect(t, saved(t, s, 3), []int{0, 1})
	check(t, s.Close())
	expect(t, saved(t, open(t, dir, Shard{}), 3), []int{0, 1})
}

func TestKilledRunsLoseNoSavedDraw(t *testing.T) {
	dir := t.TempDir()
	for round := range 5 {
		child := exec.CommandContext(t.Context(), os.Args[0])
		child.Env = append(os.Environ(), "STORE_TEST_CHILD="+dir)
		pipe, err := child.StdoutPipe()
		check(t, err)
		check(t, child.Start())
		last := 0
		for reader, i := bufio.NewReader(pipe), 0; i <= 7*round; i++ {
			_, err := fmt.Fscanln(reader, &last)
			check(t, err)
		}
		check(t, child.Process.Kill())
		expect(t, child.Wait() != nil, true)
		s := open(t, dir, Shard{})
		expect(t, len(saved(t, s, last+1)), last+1)
		check(t, s.Close())
	}
}

func TestShardsWriteSideBySide(t *testing.T) {
	const draws, count = 60, 4
	dir := filepath.Join(t.TempDir(), "new")
	var shards sync.WaitGroup
	for _, index := range []int{1, 2, 4} {
		shards.Go(func() {
			shard := Shard{index, count}
			s, err := Open(dir, fingerprint, shard)
			if err != nil {
				t.Error(err)
				return
			}
			var workers sync.WaitGroup
			for draw := range draws {
				if shard.Owns(draw) {
					workers.Go(func() {
						if err := s.Put("all", draw, valueOf(draw)); err != nil {
							t.Error(err)
						}
					})
				}
			}
			workers.Wait()
			if err := s.Close(); err != nil {
				t.Error(err)
			}
		})
	}
	shards.Wait()
	s := open(t, dir, Shard{})
	expect(t, len(saved(t, s, draws)), 45)
	expect(t, s.Unfinished("all", draws, count), []int{3})
	expect(t, s.Unfinished("all", 2, count), []int{})
	expect(t, s.Unfinished("other", 2, count), []int{1, 2})
}

func TestLocks(t *testing.T) {
	for _, c := range []struct {
		first, second Shard
		want          string
	}{
		{Shard{}, Shard{}, "another run is writing"},
		{Shard{1, 2}, Shard{}, "another run is writing"},
		{Shard{}, Shard{1, 2}, "a whole run or a merge is writing"},
		{Shard{1, 2}, Shard{1, 2}, "another run of shard 1/2 is writing"},
	} {
		dir := t.TempDir()
		first := open(t, dir, c.first)
		_, err := Open(dir, fingerprint, c.second)
		expectFault(t, err, c.want)
		check(t, first.Close())
		open(t, dir, c.second)
	}
}

func TestOtherWorkIsNeverOverwritten(t *testing.T) {
	dir := t.TempDir()
	running := open(t, dir, Shard{1, 2})
	_, err := Open(dir, otherFingerprint, Shard{2, 2})
	expectFault(t, err, "holds a different study")
	check(t, running.Put("all", 0, valueOf(0)))
	check(t, running.Close())
	_, err = Open(dir, otherFingerprint, Shard{})
	expectFault(t, err, `plugins[0] is "ab" there and "cd" here; study.seed is 1 there and 2 here`, "choose another --out")
	expect(t, saved(t, open(t, dir, Shard{}), 1), []int{0})

	unrelated := filepath.Join(t.TempDir(), "results.json")
	check(t, os.WriteFile(unrelated, nil, 0o600))
	_, err = Open(filepath.Dir(unrelated), fingerprint, Shard{})
	expectFault(t, err, "holds a results.json but no checkpoint")
	_, err = Open(unrelated, fingerprint, Shard{})
	expectFault(t, err, "cannot be used as a folder")
}

func TestFolderWithNoWorkPassesToAnotherStudy(t *testing.T) {
	dir := t.TempDir()
	failed, err := Open(dir, otherFingerprint, Shard{1, 2})
	check(t, err)
	check(t, failed.Close())
	s := open(t, dir, Shard{})
	check(t, s.WriteFile("results.json", func(io.Writer) error { return nil }))
	check(t, s.Close())
	_, err = Open(dir, otherFingerprint, Shard{})
	expectFault(t, err, "holds a different study")
}

func TestImport(t *testing.T) {
	into, second, third, foreign, empty := t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()
	check(t, open(t, into, Shard{1, 3}, 0, 3).Close())
	check(t, open(t, second, Shard{2, 3}, 1).Close())
	check(t, open(t, third, Shard{2, 3}, 1, 4).Close())
	other, err := Open(foreign, otherFingerprint, Shard{3, 3})
	check(t, errors.Join(err, other.Put("all", 2, 0), other.Close()))

	s := open(t, into, Shard{})
	expectFault(t, s.Import(second, foreign, empty), foreign+": holds a different study", empty+": holds no checkpoint")
	expect(t, saved(t, s, 6), []int{0, 3})
	check(t, s.Import(into, second, third))
	check(t, s.SaveStudy(json.RawMessage(`{"draws":6}`)))
	check(t, s.Close())

	contents, err := Inspect(into)
	check(t, err)
	expect(t, contents.Shards, []Shard{{1, 3}, {2, 3}})
	expect(t, string(contents.Study), `{"draws":6}`)
	s = open(t, into, Shard{})
	expect(t, saved(t, s, 6), []int{0, 1, 3, 4})
	check(t, s.Close())

	check(t, os.Rename(other.journal(Shard{3, 3}), s.journal(Shard{3, 3})))
	_, err = Open(into, fingerprint, Shard{})
	expectFault(t, err, "shard-3-of-3.journal: holds the draws of another study")
}

// The fixture was written by another program from the documented format. Never edit it.
func TestVersion1Checkpoint(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/version1")))
	contents, err := Inspect(dir)
	check(t, err)
	expect(t, contents.Shards, []Shard{{2, 2}})
	s, err := Open(dir, contents.Fingerprint, Shard{})
	check(t, errors.Join(err, s.Close()))

	s = open(t, dir, Shard{})
	for draw, want := range [][]float64{{0, 0.1}, {1, 0.1}, nil, nil} {
		var value []float64
		_, err := s.Get("all", draw, &value)
		check(t, err)
		expect(t, value, want)
	}
	check(t, os.WriteFile(filepath.Join(s.folder, manifestName), []byte(`{"format": 2}`), 0o600))
	_, err = Inspect(dir)
	expectFault(t, err, "version 2, and this program reads version 1")
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "figures", "a.svg")
	write := func(text string, failure error) error {
		return WriteFile(path, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, failure)
		})
	}
	check(t, write("old", nil))
	expect(t, errors.Is(write(strings.Repeat("new", 1e5), syscall.ENOSPC), syscall.ENOSPC), true)
	text, err := os.ReadFile(path)
	check(t, err)
	expect(t, string(text), "old")
	entries, err := os.ReadDir(filepath.Dir(path))
	check(t, err)
	expect(t, len(entries), 1)
	expect(t, open(t, dir, Shard{}).WriteFile("../outside", nil) != nil, true)
}

func TestParseShard(t *testing.T) {
	for text, want := range map[string]Shard{"": {}, "1/1": {1, 1}, "3/10": {3, 10}} {
		got, err := ParseShard(text)
		check(t, err)
		expect(t, got, want)
		expect(t, got.String(), text)
	}
	for _, text := range []string{"0/3", "4/3", "3", "1/0", "a/b", "1/2/3", "-1/-1", "1/10001"} {
		_, err := ParseShard(text)
		expectFault(t, err, "I from 1 to N")
	}
}

func TestOversizedFilesAreRefused(t *testing.T) {
	for _, name := range []string{manifestName, Shard{}.journalName()} {
		dir := t.TempDir()
		check(t, open(t, dir, Shard{}, 0).Close())
		check(t, os.Truncate(filepath.Join(dir, checkpointName, name), 1<<36))
		_, err := Open(dir, fingerprint, Shard{})
		expectFault(t, err, name, "limit of 64 MiB")
	}
}

func TestTheInheritedDrawIsTheLowestInWhateverOrderTheyFinished(t *testing.T) {
	dir := t.TempDir()
	check(t, open(t, dir, Shard{}, 2, 1, 3).Close())
	expect(t, open(t, dir, Shard{}, 0).Inherited("all"), []int{1})
}
