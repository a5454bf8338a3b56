package measure

import (
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/numeric/interpolate"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// asymmetry returns the relative rms of the part of the patterns' products that is not round. A round
// plane is its middle row, interpolated to each sample's radius.
func (p *patterns) asymmetry() float64 {
	size, middle, points := p.grid.Size, p.grid.Size/2, p.grid.Points()
	toRadius := linalg.New(size, points)
	for i := range points {
		interpolate.Sinc(toRadius.Data[i:], size, points, float64(middle)+math.Hypot(float64(i/size-middle), float64(i%size-middle)))
	}
	const batch = 12 // planes that stay in the cache
	rows, round := linalg.New(batch, size), linalg.New(batch, points)
	power, rest := make([]float64, points), make([]float64, points) // summed over all planes
	for _, planes := range p.planes {
		for own := range slices.Chunk(planes, batch) {
			for i, plane := range own {
				copy(rows.Row(i), plane[middle*size:])
			}
			linalg.Mul(round, 1, rows, toRadius, 0)
			for i, plane := range own {
				linalg.Axpy(round.Row(i), -1, plane)
				linalg.MulAddTo(rest, round.Row(i), round.Row(i))
				linalg.MulAddTo(power, plane, plane)
			}
		}
	}
	return math.Sqrt(2 * linalg.Dot(rest, power) / max(linalg.Dot(power, power), math.SmallestNonzeroFloat64))
}

// turnsWithInstrument reports whether the beams would differ on the sky if the instrument turned.
func (e *errorDraw) turnsWithInstrument() bool {
	// Patterns that no offset on the sky meets are steady in the instrument's frame, round or not.
	return e.onInstrument != nil || e.patterns != nil && (e.onSky == nil || e.patterns.asymmetry() > e.channel.options.Accuracy/4)
}
