package general

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// harmonic is the amplitudes that respond to harmonic m of the sky. With
// Q + iU = sum_k (a_k + i b_k) exp(i k phi), and c and s for the parts of a
// field that go with the cosine and the sine, they are, in this order,
//
//	I_c = T_c,  a_{2+m} = (E_c + B_s)/sqrt(2),  b_{2+m} = (B_c - E_s)/sqrt(2),
//	I_s = T_s,  a_{2-m} = (E_c - B_s)/sqrt(2),  b_{2-m} = (B_c + E_s)/sqrt(2),
//
// column by column, each through the radial modes of its own harmonic m or |k|.
// At m = 0 they are I_c = T_c, a_2 = E_c and b_2 = B_c.
type harmonic struct {
	block
	m        int
	families []family
	segments []segment
	fixed    linalg.Matrix // the covariance of the model's fixed skies
}

// family is the radial modes of I at m, or of Q + iU at k = 2+m or 2-m.
type family struct {
	modes
	class, k int
}

// segment is a run of amplitudes that differ only in their radial mode.
type segment struct {
	family
	first int // in the harmonic
	terms []term
}

// term is a multiple of the amplitudes of one Stokes parameter with a cosine or a sine.
type term struct {
	stokes, phase int
	coefficient   float64
}

func (f family) order() int { return max(f.k, -f.k) }

// terms expresses I_c or a_k (which = 0), or I_s or b_k (which = 1), in the waves of I, Q and U.
func (f family) terms(which int) []term {
	const q, u = 1, 2
	c := math.Sqrt2 / 2
	signed := math.Copysign(c, float64(f.k))
	switch {
	case f.class == intensity:
		return []term{{0, which, 1}}
	case f.k == 0:
		return []term{{q + which, cosine, 1}}
	case which == 0:
		return []term{{q, cosine, c}, {u, sine, signed}}
	}
	return []term{{q, sine, -signed}, {u, cosine, c}}
}

// newHarmonic factorizes each band's template, dropping what has a ratio of
// signal to noise power under cut. Rows are counted from zero until it is placed.
func (s *Solver) newHarmonic(b basis, m int, cut float64) harmonic {
	h := harmonic{m: m, families: []family{{b.at(intensity, m), intensity, m}}}
	for _, k := range []int{2 + m, 2 - m}[:phases(m)] {
		h.families = append(h.families, family{b.at(polarization, max(k, -k)), polarization, k})
	}
	add := func(f family, which int) {
		if len(f.signalToNoise) > 0 {
			h.segments = append(h.segments, segment{f, h.size, f.terms(which)})
			h.size += len(f.signalToNoise)
		}
	}
	for phase := range phases(m) {
		add(h.families[0], phase)
	}
	for which := range 2 {
		for _, f := range h.families[1:] {
			add(f, which)
		}
	}
	if h.size == 0 {
		return h
	}
	var combinations []float64
	for band, g := range s.model.Groups {
		own := g.Law.Spread(s.bandCombinations(h.families, g, cut))
		combinations, h.band = append(combinations, own.Data...), append(h.band, slices.Repeat([]int{band}, own.Rows)...)
	}
	h.parts = h.respond(s.fields, linalg.View(len(h.band), len(s.rule.Nodes)*len(s.rule.Sources), combinations))
	h.fixed = linalg.New(h.size, h.size)
	for _, component := range s.model.Fixed {
		s.addComponent(h.fixed, &h, component)
	}
	return h
}

// addSky adds the covariance of the fixed skies and the groups to at least the lower triangle of c, which spans the harmonic.
func (h *harmonic) addSky(c linalg.Matrix, power []spectra) {
	addMatrix(c, h.fixed)
	h.addSignal(c, power)
}

// addComponent adds the covariance of a sky to at least the lower triangle of c, which spans the harmonic.
func (s *Solver) addComponent(c linalg.Matrix, h *harmonic, component likelihood.Component) {
	nodes := block{size: h.size}
	for i, shares := range component.Sky {
		if shares != (spectra{}) {
			nodes.band = append(nodes.band, i)
		}
	}
	nodes.parts = h.respond(s.fields, component.Law.Spread(selection(nodes.band, len(component.Sky))))
	nodes.addSignal(c, component.Sky)
}

// selection returns the given rows of the unit matrix of order n.
func selection(picked []int, n int) linalg.Matrix {
	a := linalg.New(len(picked), n)
	for row, i := range picked {
		a.Set(row, i, 1)
	}
	return a
}

// bandCombinations returns as rows the independent sky modes of a group, as far as
// the families see them. Each has the nodes across, and unit variance for a unit amplitude.
func (s *Solver) bandCombinations(families []family, g likelihood.Group, cut float64) linalg.Matrix {
	// A mode that is stronger than this is limited by the sky's variance and not
	// by the noise, also in BB.
	const saturated = 1e3
	gram, seen := linalg.New(len(g.Nodes), len(g.Nodes)), make([]float64, len(g.Nodes))
	for _, f := range families {
		if f.class == intensity && g.Polarized {
			continue
		}
		response, peak := g.Law.Combine(f.response), s.fiducials[f.class].Peak(g)
		for j, signalToNoise := range f.signalToNoise {
			for i, node := range g.Nodes {
				seen[i] = response.At(j, node) * g.Roots[i]
			}
			for i, v := range seen {
				linalg.Axpy(gram.Row(i), min(signalToNoise, saturated)*peak*v, seen)
			}
		}
	}
	_, vectors := linalg.LeadingEigen(gram, cut)
	combinations := linalg.New(vectors.Rows, len(s.rule.Nodes))
	for row := range vectors.Rows {
		for i, node := range g.Nodes {
			combinations.Set(row, node, vectors.At(row, i)*g.Roots[i])
		}
	}
	return combinations
}

// sineSigns takes a field's response in the first phase to that in the second, family by family.
var sineSigns = [3][]float64{{1}, {-1, 1}, {1, -1}}

// signs returns sineSigns row by row.
func (h *harmonic) signs() (signs [3][]float64) {
	for x, families := range [3][]family{h.families[:1], h.families[1:], h.families[1:]} {
		for i, f := range families {
			signs[x] = append(signs[x], slices.Repeat(sineSigns[x][i:i+1], len(f.signalToNoise))...)
		}
	}
	return signs
}

// respond returns the responses to the combinations of sources and nodes that are the rows of sky, by phase and field.
func (h *harmonic) respond(fields int, sky linalg.Matrix) [][]part {
	stack := func(families []family, signs ...float64) linalg.Matrix {
		stacked := linalg.Matrix{Cols: sky.Rows, Stride: sky.Rows}
		for i, f := range families {
			if n := len(f.signalToNoise); n > 0 {
				response := linalg.New(n, sky.Rows)
				linalg.MulNT(response, 1, f.response, sky, 0)
				floats.Scale(signs[i]/math.Sqrt(float64(len(families))), response.Data)
				stacked.Rows, stacked.Data = stacked.Rows+n, append(stacked.Data, response.Data...)
			}
		}
		return stacked
	}
	scalar, spins := stack(h.families[:1], 1), h.families[1:]
	even := stack(spins, 1, 1)
	a := phases(h.m) * scalar.Rows
	b := a + even.Rows
	parts := [][]part{[]part{{0, scalar}, {a, even}, {b, even}}[:fields]}
	if h.m > 0 {
		parts = append(parts, []part{{scalar.Rows, scalar}, {b, stack(spins, sineSigns[1]...)}, {a, stack(spins, sineSigns[2]...)}}[:fields])
	}
	return parts
}
