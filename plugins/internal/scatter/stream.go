package scatter

import (
	"math"
	"math/rand/v2"

	"github.com/visibias/visibias/sdk"
)

// stream gives the random numbers of one kind of error in any order, by seeding
// a generator anew for each. That takes nanoseconds, where [sdk.Draw.Rand]
// computes a cryptographic hash.
type stream struct {
	key    [2]uint64
	source rand.PCG
	random *rand.Rand
}

func newStream(draw sdk.Draw, kind string) *stream {
	keys := draw.Rand(kind)
	s := &stream{key: [2]uint64{keys.Uint64(), keys.Uint64()}}
	s.random = rand.New(&s.source)
	return s
}

// normal returns the complex Gaussian number, with <|z|^2> = 1, that belongs to
// an identity and an index.
func (s *stream) normal(id, index uint64) complex128 {
	high := mix(s.key[0] ^ id)
	s.source.Seed(high, mix(s.key[1]+high+index))
	return scale(1/math.Sqrt2, complex(s.random.NormFloat64(), s.random.NormFloat64()))
}

// mix is the finalizer of SplitMix64: one to one, and each bit of x changes
// half the bits of the result.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
