package measure

import (
	"math"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// chooseRule returns one that serves every node, given the time and the rotation at which a node's offsets are to be taken.
func (d *dayDraw) chooseRule(when func(*errorDraw) (t int, rotation float64)) *rule {
	nodes, at := d.nodes, ruleOf(0)
	if !d.chromaticBeams {
		nodes = nodes[len(nodes)-1:] // which has the largest offsets
	}
	for _, e := range nodes {
		if own := d.chooseOrder(e, e.patterns, e.offsets(when(e))); own.size > at.size {
			at = own
		}
	}
	return at
}

// chooseOrder returns the lowest order whose rule expands the products of these
// patterns to the accuracy asked for. The sky is close to white across the
// beam's transform, so the error of the visibilities is that of the expansion.
func (d *dayDraw) chooseOrder(e *errorDraw, p *patterns, offsets [][2]sdk.Offset) *rule {
	const margin = 4 // orders that a probe needs beyond those that it judges
	probe := d.beamOrder + 8 + margin
	if p != nil {
		// The probe must reach a sidelobe anywhere in the grid where the product is large.
		edge := min(0.75*float64(p.grid.Size/2)*p.grid.Spacing, p.extent(d.options.Accuracy/10)) / d.obs.Beam.Scale()
		probe = max(probe, int(edge*edge/2)+margin)
	}
	for ; ; probe += probe / 2 {
		probe = min(probe, maxOrder+margin)
		tails := e.tails(ruleOf(probe), p, offsets)
		for order := d.beamOrder; order <= probe-margin; order++ {
			// The rule's aliasing adds about as much again, and the sample of pairs is not all of them.
			if tail := 3 * tails[order]; tail <= d.options.Accuracy || order == maxOrder {
				d.tail = max(d.tail, tail)
				return ruleOf(order)
			}
		}
	}
}

// samplePairs visits the planes of a sample of pairs that holds every antenna and each of its planes.
func (r *responses) samplePairs(visit func(j int32, l int, k int32, m int)) {
	const fewestPairs = 100
	antennas := int32(r.planes.Rows / len(r.matrices))
	for pair := range antennas * min(fewestPairs/antennas+1, antennas-1) {
		j, k := pair%antennas, (pair+pair/antennas+1)%antennas
		// The partner's strongest plane stands for all of its planes.
		partner := 0
		for l := 1; l < len(r.matrices); l++ {
			if plane, strongest := r.plane(k, l), r.plane(k, partner); linalg.Dot(plane, plane) > linalg.Dot(strongest, strongest) {
				partner = l
			}
		}
		for l := range r.matrices {
			visit(j, l, k, partner)
		}
	}
}

// tails returns, for each order, the relative rms of the terms beyond it, over a sample of pairs.
func (e *errorDraw) tails(at *rule, p *patterns, offsets [][2]sdk.Offset) []float64 {
	var r responses
	var scratch projector
	r.evaluate(e, at, p, offsets)
	product, squares := make([]float64, at.stride), make([]float64, at.size*at.size)
	r.samplePairs(func(j int32, l int, k int32, m int) {
		linalg.MulTo(product, r.plane(j, l), r.plane(k, m))
		scratch.analyse(at, product)
		linalg.MulAddTo(squares, scratch.tensor.Data[:len(squares)], scratch.tensor.Data[:len(squares)])
	})
	powers := make([]float64, 2*at.size)
	for i, square := range squares {
		powers[i/at.size+i%at.size] += square
	}
	return toTails(powers)
}

// toTails replaces the power of each term of a series by the relative rms of the terms beyond it.
func toTails(powers []float64) []float64 {
	total := 0.0
	for i := len(powers) - 1; i >= 0; i-- {
		powers[i], total = total, total+powers[i]
	}
	for i := range powers {
		powers[i] = math.Sqrt(powers[i] / max(total, math.SmallestNonzeroFloat64))
	}
	return powers
}

// chooseNodes returns how many frequencies interpolate the products of patterns whose offsets keep their angle.
func (e *errorDraw) chooseNodes() int {
	const fewest, most = 5, 40 // nodes of a probe
	at, offsets := ruleOf(min(e.channel.beamOrder+4, maxOrder)), e.offsets(e.widest())
	for probe := fewest; ; probe *= 2 {
		for degree, tail := range e.degreeTails(at, e.channel.quadrature(probe), offsets)[:probe-1] {
			if 3*tail <= max(e.channel.options.Accuracy, rounding) || degree+2 == most {
				return degree + 1
			}
		}
	}
}

// rounding is the relative size under which the terms of a series in frequency are lost in it.
const rounding = 1e-13

// degreeTails is tails for the degrees of a series in frequency.
func (e *errorDraw) degreeTails(at *rule, band *quadrature, offsets [][2]sdk.Offset) []float64 {
	nodes := len(band.frequencies)
	r := make([]responses, nodes)
	for i, frequency := range band.frequencies {
		r[i].evaluate(e.at(frequency), at, e.patterns, offsets)
	}
	products, degrees, squares := linalg.New(nodes, at.stride), linalg.New(nodes, at.stride), linalg.New(nodes, at.stride)
	r[0].samplePairs(func(j int32, l int, k int32, m int) {
		for i := range r {
			linalg.MulTo(products.Row(i), r[i].plane(j, l), r[i].plane(k, m))
		}
		linalg.Mul(degrees, 1, band.analysis, products, 0)
		linalg.MulAddTo(squares.Data, degrees.Data, degrees.Data)
	})
	powers := make([]float64, nodes)
	for degree := range powers {
		for row, width := range at.widths {
			powers[degree] += width * linalg.Dot(at.widths, squares.Row(degree)[row*at.size:])
		}
	}
	return toTails(powers)
}

// widest returns the time at which the offsets have most weight in the high orders, and its rotation.
func (e *errorDraw) widest() (best int, rotation float64) {
	times, largest := e.channel.obs.Times, 0.0
	for t := range max(len(e.onSky), len(e.onInstrument)) {
		weight := 0.0
		for _, feeds := range e.offsets(t, times[t].Rotation) {
			for _, d := range feeds {
				square := d.X*d.X + d.Y*d.Y
				weight += square * square * square * square
			}
		}
		if weight > largest {
			best, largest = t, weight
		}
	}
	return best, times[best].Rotation
}
