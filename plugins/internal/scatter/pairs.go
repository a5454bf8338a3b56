package scatter

import (
	"slices"
	"sync"

	"github.com/visibias/visibias/sdk"
)

// Pairs returns a constant error for each pair, each of whose four elements is
// complex with the given rms. They are independent, or equal if alike is set.
// An autocorrelation has none, and nor has a pair of two antennas not chosen.
//
// An uncorrelated error belongs to the two names: the reversed pair gets its
// Hermitian conjugate. The result is shared, and only for reading. An Array
// serves one kind of such error, with one rms.
func (e Errors) Pairs(kind string, rms float64, alike bool, pairs []sdk.Pair) []sdk.Matrix {
	if errors := e.array.recent.find(e.draw.Seed, pairs); errors != nil {
		return errors
	}
	errors := make([]sdk.Matrix, len(pairs))
	s := newStream(e.draw, kind)
	for p, pair := range pairs {
		if pair.J == pair.K || !e.chosen[pair.J] && !e.chosen[pair.K] {
			continue
		}
		j, k := e.array.ids[pair.J], e.array.ids[pair.K]
		id := mix(min(j, k)) + max(j, k)
		first := scale(rms, e.constant(s, id, 0))
		m := sdk.Matrix{{first, first}, {first, first}}
		for element := uint64(1); element < 4 && !alike; element++ {
			m[element/2][element%2] = scale(rms, e.constant(s, id, element))
		}
		if j > k && !e.array.Shared() {
			m = m.H()
		}
		errors[p] = m
	}
	e.array.recent.add(pairErrors{e.draw.Seed, slices.Clone(pairs), errors})
	return errors
}

// The cache holds this many draws, or fewer if they have more than this many
// pairs (80 MB) together, but always the last.
const (
	cachedDraws = 16
	cachedPairs = 1 << 20
)

// pairCache keeps the errors of the draws under way. Every block of a draw needs
// them, and drawing them costs twenty times as much as applying them to one slice.
type pairCache struct {
	mutex sync.Mutex
	draws []pairErrors
}

type pairErrors struct {
	seed   uint64
	pairs  []sdk.Pair
	errors []sdk.Matrix
}

func (c *pairCache) find(seed uint64, pairs []sdk.Pair) []sdk.Matrix {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, draw := range c.draws {
		if draw.seed == seed && slices.Equal(draw.pairs, pairs) {
			return draw.errors
		}
	}
	return nil
}

func (c *pairCache) add(draw pairErrors) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	room := min(cachedDraws, cachedPairs/(1+len(draw.pairs)))
	c.draws = slices.Insert(c.draws, 0, draw)
	c.draws = slices.Delete(c.draws, min(max(room, 1), len(c.draws)), len(c.draws))
}
