package main

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"
)

func (d desk) sameFile(name, folder, other string) {
	d.Helper()
	if !reflect.DeepEqual(read[any](d, folder, name), read[any](d, other, name)) {
		d.Errorf("%s differs between %s and %s", name, folder, other)
	}
}

func TestARunKilledTwentyTimesGivesTheSameNumbers(t *testing.T) {
	d := newDesk(t)
	args := []string{"run", "study.yaml", "--set", "draws=300", "--workers", "1", "--out"}
	d.exits(0, append(args, "unbroken")...)
	saved := func() int {
		journal, _ := os.ReadFile(filepath.Join(d.dir, "broken", "checkpoint", "whole.journal"))
		return bytes.Count(journal, []byte("\n"))
	}
	source := rand.New(rand.NewPCG(1, 1))
	for kill := range 20 {
		c, goal, ended := d.command(append(args, "broken")...), saved()+source.IntN(8), make(chan error)
		if err := c.Start(); err != nil {
			t.Fatal(err)
		}
		go func() { ended <- c.Wait() }()
		// Some kills land in the start-up, and the rest among the draws.
		for time.Sleep(time.Duration(source.IntN(40)) * time.Millisecond); saved() < goal; {
			select {
			case err := <-ended:
				t.Fatalf("the run ended before kill %d: %v", kill, err)
			case <-time.After(time.Duration(source.IntN(2000)) * time.Microsecond):
			}
		}
		_ = c.Process.Signal([]os.Signal{syscall.SIGKILL, syscall.SIGKILL, os.Interrupt}[kill%3])
		if err := <-ended; err == nil {
			t.Fatalf("kill %d came too late", kill)
		}
	}
	if _, log := d.exits(0, append(args, "broken")...); !strings.Contains(log, "draws already") {
		t.Errorf("nothing was resumed: %s", log)
	}
	d.sameFile("results.json", "broken", "unbroken")
}

func TestMoreDrawsReuseThoseDone(t *testing.T) {
	d := newDesk(t)
	d.run("grown")
	if _, log := d.exits(0, "run", "study.yaml", "--out", "grown", "--set", "draws=7"); !strings.Contains(log, "holds 4 of the 7 draws") {
		t.Error(log)
	}
	d.run("direct", "draws=7")
	d.sameFile("results.json", "grown", "direct")
	d.refuses("seed", "run", "study.yaml", "--out", "grown", "--set", "seed=2")
	d.sameFile("results.json", "grown", "direct")
}

func TestShardsMergeToTheWholeJob(t *testing.T) {
	d := newDesk(t)
	for command, file := range map[string]string{"run": "results.json", "tolerance": "tolerance.json"} {
		job := func(out string, more ...string) {
			d.exits(0, append([]string{command, "study.yaml", "--out", command + out, "--set", several, "--set", "shares=true"}, more...)...)
		}
		job("whole")
		job("a", "--shard", "1/3")
		job("a", "--shard", "3/3")
		d.refuses("[2/3] are missing", "merge", command+"a")
		job("foreign", "--shard", "2/3", "--set", "seed=2")
		d.refuses(command+"foreign", "merge", command+"a", command+"foreign")
		job("b", "--shard", "2/3")
		d.exits(0, "merge", command+"a", command+"b", "--out", command+"joined")
		d.sameFile(file, command+"joined", command+"whole")
	}
}
