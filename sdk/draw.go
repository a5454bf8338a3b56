package sdk

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Draw is one realization of the errors.
type Draw struct {
	Number int    // counted from 0
	Seed   uint64 // the same in every call of a draw, whatever the parameters
}

// Rand returns a new generator that depends only on the seed and the labels.
// Every call of a draw therefore sees the same numbers, and a constant error
// stays constant from block to block.
//
// Different labels give independent streams. Give each kind of error its own,
// so that turning one on does not change the others, and put the index of a
// time sample in a label where values must not depend on the span asked for.
func (d Draw) Rand(labels ...string) *rand.Rand {
	key := binary.LittleEndian.AppendUint64(nil, d.Seed)
	for _, label := range labels {
		key = binary.LittleEndian.AppendUint64(key, uint64(len(label)))
		key = append(key, label...)
	}
	sum := sha256.Sum256(key)
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}
