package draw

import (
	"maps"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/measure"
)

// liveSkies is the most skies that are in use at once. It does not follow the
// workers, because the memory that a sky may take can choose the simulation's path.
// Several channels make a sky several times as large, and then half as many are in use.
const liveSkies = 4

// skies lends the skies of an ensemble to its workers. A sky costs as much as ten
// samples, so those that fit in memory are kept. Each series goes through them
// in the same order, and it is then best to keep the first ones and not the latest.
type skies struct {
	runner *Runner
	most   int   // skies in use at once
	room   int64 // bytes for the skies that are not in use

	mutex   sync.Mutex
	changed sync.Cond
	held    map[int]*heldSky
	live    int // skies in use
	latest  int // the sky last taken, which the next sample may well want
}

type heldSky struct {
	build func() (*measure.Scene, error)
	scene *measure.Scene // once it is built
	users int
}

func newSkies(r *Runner, manySeries bool) *skies {
	s := &skies{runner: r, most: liveSkies, room: 100 << 20, held: map[int]*heldSky{}}
	if len(r.Simulation.Observations) > 1 {
		s.most, s.room = liveSkies/2, 800<<20 // a design that grows comes back to its first skies
	}
	if manySeries {
		s.room += 700 << 20
	}
	s.room, s.changed.L = min(s.room, r.Simulation.Memory/10), &s.mutex
	return s
}

// take returns a sky, which the caller must release even after an error.
func (s *skies) take(number int) (*measure.Scene, error) {
	s.mutex.Lock()
	for s.live == s.most && (s.held[number] == nil || s.held[number].users == 0) {
		s.changed.Wait()
	}
	held := s.held[number]
	if held == nil {
		held = &heldSky{}
		held.build = sync.OnceValues(func() (_ *measure.Scene, err error) {
			held.scene, err = s.runner.Simulation.Scene(number, s.runner.workers, sceneShare/float64(s.most))
			return held.scene, err
		})
		s.held[number] = held
	}
	if held.users++; held.users == 1 {
		s.live++
		s.latest = number
		s.changed.Broadcast()
	}
	s.mutex.Unlock()
	return held.build()
}

// release ends one use of a sky, and drops those that there is no room for.
func (s *skies) release(number int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.held[number].users--; s.held[number].users > 0 {
		return
	}
	s.live--
	s.changed.Broadcast()
	room := s.room
	for _, each := range slices.Sorted(maps.Keys(s.held)) {
		held := s.held[each]
		if held.users > 0 || each == s.latest || held.scene == nil {
			continue
		}
		if room -= held.scene.Bytes(); room < 0 {
			delete(s.held, each)
		}
	}
}
