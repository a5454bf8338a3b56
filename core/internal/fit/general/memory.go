package general

import (
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/numeric/memory"
	"github.com/visibias/visibias/internal/fault"
)

// sizes is the orders of the matrices of one half, which decide memory and time.
type sizes struct {
	class  [2]float64 // amplitudes of I, and of Q or U
	coarse float64
	split  bool // the even half is two sectors
}

func (z sizes) whole() float64 { return z.class[intensity] + 2*z.class[polarization] }

// squares returns the words in a matrix for each sector, given the order of a half.
func (z sizes) squares(order float64) float64 {
	if z.split {
		return 1.5 * order * order
	}
	return 2 * order * order
}

// roughSizes costs nothing and errs on the low side: it counts the modes within
// three beam sigmas, where the kept ones reach four or five.
func (s *Solver) roughSizes() (z sizes) {
	// Channels may share their modes, so only the one with most counts.
	counts, next := make([]float64, len(s.problem.Channels)), make([]float64, len(s.problem.Channels))
	for _, r := range s.coverage.rings() {
		if radius := 3 * s.problem.Channels[r.channel].Beam.Sigma(); r.radius >= next[r.channel] && s.seesBands(r) {
			counts[r.channel] += 2 * math.Pi * r.radius * radius
			next[r.channel] = r.radius + 2/(math.Pi*radius)
		}
	}
	z.class[intensity], z.split = slices.Max(counts), true
	if s.fields > 1 {
		z.class[polarization] = z.class[intensity]
	}
	return z
}

func (s *Solver) exactSizes(b basis, split bool) sizes {
	z := sizes{split: split}
	for class := range z.class {
		z.class[class] = float64(max(b.count(class, 0), b.count(class, 1)))
	}
	z.coarse = float64(b.above(coarse.modes).size(0))
	return z
}

const wordBytes = 8

// fitBytes is the working memory of one fit: C for both halves and for the coarse
// one, and the vectors of conjugate gradients.
func (s *Solver) fitBytes(z sizes) float64 {
	const vectors, tracing = 20, 2500 // for each band-power; for the columns of C^-1 and the products of one block
	n := z.whole()
	return wordBytes * (z.squares(n) + z.coarse*z.coarse + n*(vectors*float64(s.model.Amplitudes())+tracing))
}

// heldBytes is the memory of the solver itself: the samples, the kernels while
// the modes are found, the noise with its factors at full rank, and C^-1 at one set of band-powers.
// With fitted foregrounds it adds C^-1 for two other models: those of the draws and of r.
func (s *Solver) heldBytes(z sizes) float64 {
	const pointWords = 5
	words := pointWords * float64(len(s.problem.Samples))
	for _, r := range s.coverage.rings() {
		_, count := s.rule.Nearby(r.channel, r.radius)
		words += float64(count*len(s.rule.Sources)) * float64(s.problem.Channels[r.channel].Beam.Harmonics(r.radius))
	}
	for _, n := range z.class {
		words += 2*z.squares(n) + 2*n*float64(len(s.coverage.radii)+len(s.rule.Nodes)*len(s.rule.Sources))
	}
	if s.problem.Parameters() != nil {
		words += 2 * z.squares(z.whole())
	}
	return wordBytes * (words + z.squares(z.whole()) + z.coarse*z.coarse/2)
}

// Batch returns how many sets of visibilities to compress and score at once. They and the work on them take at most about 200 MB.
func (s *Solver) Batch() int {
	const most, room, sampleWords, vectors = 128, 200e6, 6, 8
	words := sampleWords*len(s.problem.Samples) + s.fields*s.top*len(s.coverage.radii) + vectors*s.odd()[0].size
	return max(1, min(most, room/(wordBytes*words)))
}

// checkMemory returns a fault if the solver and one fit do not fit in the problem's memory.
func (s *Solver) checkMemory(z sizes) error {
	need := s.heldBytes(z) + s.fitBytes(z)
	if s.problem.Memory <= 0 || need <= float64(s.problem.Memory) {
		return nil
	}
	amount := "about"
	if z != s.sizes {
		amount = "over"
	}
	return fault.Field("simulation.memory", "the general solver needs %s %s for %.0f modes and has %s; lower the last of "+
		"bands.edges (memory grows as its fourth power) or raise simulation.memory",
		amount, memory.Format(int64(min(need, math.MaxInt64/2))), 2*z.whole(), memory.Format(s.problem.Memory))
}

// Memory returns the bytes that the solver holds, with its Score and Line, and the most that each
// concurrent Fit, Refit or Objective adds to them.
func (s *Solver) Memory() (held, eachFit int64) {
	held = int64(s.heldBytes(s.sizes)) + s.kept.Load()
	if s.scored.Load() != nil {
		held += int64(wordBytes * s.sizes.squares(s.sizes.whole()))
	}
	return held, int64(s.fitBytes(s.sizes))
}
