package instrument

import (
	"math"

	"github.com/visibias/visibias/core/internal/spectrum"
)

// PairWeights returns, for each group, 1/<|n|^2> of one Stokes visibility of
// one of its pairs in one time sample, in (uK sr)^-2.
func (o *Observation) PairWeights(groups []Group) []float64 {
	if o.noise.Kind == "per_cell" {
		return o.cellWeights(groups)
	}
	weights := make([]float64, len(groups))
	for g := range weights {
		weights[g] = o.noise.Time / float64(len(o.Times)) / (o.sensitivity() * o.sensitivity())
	}
	return weights
}

// sensitivity returns the rms noise of one pair in one second, in uK sr:
// Omega NET, or the paper's lambda^2 T_sys/(eta A sqrt(bandwidth)).
func (o *Observation) sensitivity() float64 {
	n := o.noise
	if n.Kind == "net" {
		return o.Beam.SolidAngle() * n.NET
	}
	const speedOfLight = 299792458
	kelvin := n.Tsys * spectrum.Thermodynamic(speedOfLight/o.Wavelength)
	return 1e6 * kelvin * o.Wavelength * o.Wavelength / (n.ApertureEfficiency * n.ApertureArea * math.Sqrt(n.Bandwidth))
}

// cellWeights gives each cell of the half plane that a ring crosses the noise
// Omega per_cell. Rings that cross one cell share its weight equally, and a
// ring's total is spread evenly over its pairs and over 12 h.
func (o *Observation) cellWeights(groups []Group) []float64 {
	const halfDay = 12 * 3600
	type ring struct{ radius, pairs, cells float64 }
	rings, ringOf := []ring{}, make([]int, len(groups))
	for g, group := range groups {
		radius := math.Hypot(group.Baseline[0], group.Baseline[1]) / o.noise.Cell
		if last := len(rings) - 1; last < 0 || math.Abs(radius-rings[last].radius) > 1e-5 {
			rings = append(rings, ring{radius: radius})
		}
		ringOf[g] = len(rings) - 1
		rings[ringOf[g]].pairs += float64(len(group.Pairs))
	}
	sharers := map[[2]int]float64{}
	for _, r := range rings {
		eachCell(r.radius, func(cell [2]int, _ float64) { sharers[cell]++ })
	}
	for i := range rings {
		eachCell(rings[i].radius, func(cell [2]int, copies float64) { rings[i].cells += copies / 2 / sharers[cell] })
	}
	rms := o.Beam.SolidAngle() * o.noise.PerCell
	weights := make([]float64, len(groups))
	for g, r := range ringOf {
		weights[g] = rings[r].cells / (rms * rms) / rings[r].pairs * o.Step / halfDay
	}
	return weights
}

// eachCell visits the unit cells, centred on whole numbers, that a circle
// crosses in the first quadrant, with the number of their mirror images.
func eachCell(radius float64, visit func(cell [2]int, copies float64)) {
	height := func(x float64) int { return int(math.Sqrt(max(radius*radius-x*x, 0)) + 0.5) }
	for i := 0; float64(i)-0.5 < radius; i++ {
		for j := height(float64(i) + 0.5); j <= height(max(float64(i)-0.5, 0)); j++ {
			visit([2]int{i, j}, float64((min(i, 1)+1)*(min(j, 1)+1)))
		}
	}
}
