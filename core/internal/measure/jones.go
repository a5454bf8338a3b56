package measure

import (
	"math/cmplx"
	"slices"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// jonesMeans is the path for nominal beams: <J_j V J_k^H> is the group's mean
// Mueller matrix times the error-free Stokes visibilities, summed over the degrees in frequency.
// It adds to the means at some times. later has one element for each node.
func (d *dayDraw) jonesMeans(means []sdk.Matrix, later []afterJones, span sdk.Span) error {
	times, degrees, run := len(d.obs.Times), d.fitted.degrees(d.beamOrder), span.Count // of times with the same matrices
	if d.some((*errorDraw).varying) {
		run = 1
	}
	antennas, atNodes := make([]jonesAverager, len(d.nodes)), make([]mueller, len(d.nodes))
	var nominal [][][6]float64 // by degree
	var response []mueller
	for t := span.First; t < span.First+span.Count; t += run {
		for i, e := range d.nodes {
			antennas[i].set(d.channel, e.jones.at(t), &later[i])
		}
		first := 0 // of the group's pairs
		for g, group := range d.fitted.groups {
			for i := range atNodes {
				atNodes[i] = antennas[i].mean(group, first)
			}
			response, first = d.muellerDegrees(response[:0], atNodes, degrees), first+len(group.Pairs)
			for k := range response {
				if k == len(nominal) {
					l, err := d.fitted.degree(k, d.beamOrder)
					if err != nil {
						return err
					}
					nominal = append(nominal, l.nominal())
				}
				for i := g*times + t; i < g*times+t+run; i++ {
					response[k].addApplied(&means[i], &nominal[k][i])
				}
			}
		}
	}
	return nil
}

// jonesAverager takes the mean Mueller matrices of groups whose beams are nominal.
type jonesAverager struct {
	basis sdk.Matrix
	later *afterJones
	// One of these holds the antennas: as antennaMatrices, or, if no feed sees the other, as corrected gains. Neither does without errors.
	matrices []sdk.Matrix
	gains    [][2]complex128

	first, second, sums linalg.Matrix
}

func (a *jonesAverager) set(c *channel, jones []sdk.Matrix, later *afterJones) {
	a.basis, a.later, a.matrices, a.gains = c.feeds.basis, later, nil, a.gains[:0]
	couples := func(m sdk.Matrix) bool { return m[0][1] != 0 || m[1][0] != 0 }
	if jones == nil && later.Factors == nil && later.corrections == nil {
		return
	}
	if slices.ContainsFunc(jones, couples) || slices.ContainsFunc(later.corrections, couples) {
		a.matrices = later.antennaMatrices(len(c.obs.Positions), jones, []sdk.Matrix{a.basis})
		return
	}
	for j := range c.obs.Positions {
		g := [2]complex128{1, 1}
		if jones != nil {
			g = [2]complex128{jones[j][0][0], jones[j][1][1]}
		}
		if later.corrections != nil {
			g = [2]complex128{g[0] * later.corrections[j][0][0], g[1] * later.corrections[j][1][1]}
		}
		a.gains = append(a.gains, g)
	}
}

// mean returns that of a group, given the index of its first pair.
func (a *jonesAverager) mean(group instrument.Group, first int) (m mueller) {
	weight := 1 / float64(len(group.Pairs))
	switch {
	case a.matrices != nil && a.later.Factors == nil:
		return a.meanOfMatrices(group.Pairs)
	case a.matrices != nil:
		for i, p := range group.Pairs {
			a.later.add(&m, weight, first+i, p, &a.matrices[p.J], &a.matrices[p.K])
		}
	case len(a.gains) > 0:
		sum := a.sumProducts(group.Pairs, first)
		m.addTimes(weight, &sum, &a.basis, &a.basis)
	default:
		m.add(1, &a.basis, &a.basis)
	}
	return m
}

// meanOfMatrices takes all products of the two antennas' elements, summed over the pairs, as one product of real matrices.
func (a *jonesAverager) meanOfMatrices(pairs []instrument.Pair) (m mueller) {
	a.first.Resize(len(pairs), productParts)
	a.second.Resize(len(pairs), productParts)
	a.sums.Resize(productParts, productParts)
	for i, p := range pairs {
		storeParts(a.first.Data[productParts*i:], &a.matrices[p.J])
		storeParts(a.second.Data[productParts*i:], &a.matrices[p.K])
	}
	linalg.MulTN(a.sums, 1/float64(len(pairs)), a.first, a.second, 0)
	for r := range 2 {
		for c := range 2 {
			mean := func(x, y int) complex128 { // of first[r][x] conj(second[c][y])
				re, im := a.sums.Row(4*r + 2*x)[4*c+2*y:], a.sums.Row(4*r + 2*x + 1)[4*c+2*y:]
				return complex(re[0]+im[1], im[0]-re[1])
			}
			m[0][r][c], m[1][r][c], m[2][r][c] = mean(0, 0)+mean(1, 1), mean(0, 0)-mean(1, 1), mean(0, 1)+mean(1, 0)
		}
	}
	return m
}

func storeParts(dst []float64, m *sdk.Matrix) {
	*(*[productParts]float64)(dst) = [productParts]float64{
		real(m[0][0]), imag(m[0][0]), real(m[0][1]), imag(m[0][1]), real(m[1][0]), imag(m[1][0]), real(m[1][1]), imag(m[1][1]),
	}
}

// sumProducts returns the sum over some pairs of the factor on each product of their feeds.
func (a *jonesAverager) sumProducts(pairs []instrument.Pair, first int) sdk.Matrix {
	var s00, s01, s10, s11 complex128
	for i, p := range pairs {
		j, k := &a.gains[p.J], &a.gains[p.K]
		k0, k1 := cmplx.Conj(k[0]), cmplx.Conj(k[1])
		g00, g01, g10, g11 := j[0]*k0, j[0]*k1, j[1]*k0, j[1]*k1
		if a.later.Factors != nil {
			f := a.later.Factors[first+i]
			if p.J > p.K {
				f = f.H()
			}
			g00, g01, g10, g11 = g00*f[0][0], g01*f[0][1], g10*f[1][0], g11*f[1][1]
		}
		s00, s01, s10, s11 = s00+g00, s01+g01, s10+g10, s11+g11
	}
	return sdk.Matrix{{s00, s01}, {s10, s11}}
}
