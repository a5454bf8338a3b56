package measure

import (
	"math"
	"math/cmplx"

	"github.com/visibias/visibias/core/internal/numeric/bessel"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/sdk"
)

// On a ring of radius u, the moment of psi(r) exp(i n theta) under a field X with harmonics X_k(r) is
//
//	sum over m of (-i)^m exp(i m phi) INT d2x J_m(2 pi u r) psi(r) X_(m-n)(r).
//
// The fields are I, Q + iU and Q - iU, of spins 0, 2 and -2. To turn one by phi
// lowers m by its spin, and to turn the basis lowers m by n.

var spins = [3]int{0, 2, -2}

// polarSky is a sky's harmonics on the circles of a rule that integrates its moments on some rings.
type polarSky struct {
	rings          *rings
	reach          float64 // in wavelengths; a ring beyond it sees nothing
	radii, weights []float64
	// harmonics holds the real and the imaginary part of each field, with k + spread down and the circles across.
	harmonics [len(spins)][2]linalg.Matrix
	spread    int // the most by which k differs from the harmonic of a series
}

func (l *layer) newPolarSky(r *rings) *polarSky {
	scale, extent := l.channel.obs.Beam.Scale(), l.extent(r.order)
	disc, margin := l.sky().Within(l.reach(extent)), extent/(2*math.Pi*scale)
	s := &polarSky{rings: r, reach: disc.Reach + margin, spread: r.order + 2}
	s.radii, s.weights = bessel.Rule(min(l.longest, s.reach)+s.reach, extent*scale)
	top := r.synthesis[0].Cols + s.spread
	for field := range s.harmonics {
		for part := range 2 {
			s.harmonics[field][part] = linalg.New(s.spread+top, len(s.radii))
			l.channel.bytes.Add(8 * int64(len(s.harmonics[field][part].Data)))
		}
	}
	disc.Harmonics(s.radii, l.channel.options.Workers, func(circle int, stokes [3][]complex128) {
		last := len(stokes[0]) - 1
		for k := -min(last, s.spread); k <= min(last, top-1); k++ {
			i, q, u := stokes[0][max(k, -k)], stokes[1][max(k, -k)], stokes[2][max(k, -k)]
			if k < 0 {
				i, q, u = cmplx.Conj(i), cmplx.Conj(q), cmplx.Conj(u)
			}
			for field, x := range [len(spins)]complex128{i, q + 1i*u, q - 1i*u} {
				s.harmonics[field][0].Data[(s.spread+k)*len(s.radii)+circle] = real(x)
				s.harmonics[field][1].Data[(s.spread+k)*len(s.radii)+circle] = imag(x)
			}
		}
	})
	return s
}

// radialSet is some functions of radius that share a harmonic n.
type radialSet struct {
	n       int
	values  linalg.Matrix // on each circle, with the functions across
	columns [2][]int      // in a ring's series, of each function times cos n theta and times sin n theta
}

// series returns, for each ring, that of the moments of some functions. It overwrites their values.
// A function costs 12 flops for each harmonic of a ring and each circle, of which a third are skipped.
func (s *polarSky) series(frame sdk.Frame, sets []radialSet, columns, workers int) []linalg.Matrix {
	mixers := make([]linalg.Matrix, len(sets))
	for i, set := range sets {
		mixers[i] = mixer(frame, set.n)
		for circle, weight := range s.weights {
			for p := range set.values.Cols {
				set.values.Row(circle)[p] *= weight
			}
		}
	}
	scratch, series := make([]hankel, max(workers, 1)), make([]linalg.Matrix, len(s.rings.radii))
	parallel.For(workers, len(series), func(worker, i int) {
		i = len(series) - 1 - i // the largest first, so that the scratch memory need not grow
		h, u, size := &scratch[worker], s.rings.radii[i], s.rings.sizes[i]
		if series[i] = linalg.New(6*size, columns); u > s.reach {
			return
		}
		h.begin(s, frame, u, size, sets[len(sets)-1].n+2)
		for from := 0; from < size; from += hankelBlock {
			for k := range sets {
				h.integrate(&sets[k], mixers[k], from, min(from+hankelBlock, size))
				h.store(series[i], &sets[k], from)
			}
		}
	})
	return series
}

// hankelBlock is the number of harmonics whose integrands stay in the cache.
const hankelBlock = 16

// momentPart numbers the real numbers in one harmonic of the moments of one radial function. Before
// mixing, angular is 0 for exp(i n theta) and 1 for its conjugate. After, it is 0 for the cosine and 1 for the sine, and the fields are I, Q and U.
func momentPart(angular, field, part int) int { return 2*(len(spins)*angular+field) + part }

// mixer returns the matrix that takes integrals of complex functions to those of real ones, with the signs that turning gives.
func mixer(frame sdk.Frame, n int) linalg.Matrix {
	toStokes := [skyStokes][len(spins)]complex128{{1, 0, 0}, {0, -0.5, -0.5}, {0, 0.5i, -0.5i}}
	toReal := [2][2]complex128{{0.5, 0.5}, {-0.5i, 0.5i}}
	if n == 0 {
		toReal[0][0] = 1
	} else if frame == sdk.InstrumentFrame && n%2 == 1 {
		toReal[0][1], toReal[1][1] = -toReal[0][1], -toReal[1][1]
	}
	size := momentPart(angulars(n), 0, 0)
	m := linalg.New(size, size)
	for to := 0; to < size; to += 2 {
		for from := 0; from < size; from += 2 {
			const fields = len(spins)
			z := toReal[to/2/fields][from/2/fields] * toStokes[to/2%fields][from/2%fields]
			copy(m.Row(to)[from:], []float64{real(z), -imag(z)})
			copy(m.Row(to + 1)[from:], []float64{imag(z), real(z)})
		}
	}
	return m
}

// hankel is scratch memory for the series of one ring.
type hankel struct {
	sky    *polarSky
	frame  sdk.Frame
	z      []float64
	bessel bessel.Table
	// moments has a row for each momentPart, which runs over a block's harmonics and then over a set's functions.
	integrands, integrals, moments linalg.Matrix
}

// begin prepares for a series of some size, whose harmonics differ from m by at most spread.
func (h *hankel) begin(s *polarSky, frame sdk.Frame, u float64, size, spread int) {
	h.sky, h.frame, h.z = s, frame, h.z[:0]
	for _, r := range s.radii {
		h.z = append(h.z, 2*math.Pi*u*r)
	}
	h.bessel.Fill(h.z, spread, size+spread)
}

// integrate sets h.moments for a set's harmonics [from, to).
func (h *hankel) integrate(set *radialSet, mixer linalg.Matrix, from, to int) {
	s, count := h.sky, to-from
	first := h.bessel.First(max(from-set.n-2, 0))
	h.integrands.Resize(mixer.Rows*count, len(s.radii)-first)
	for angular := range angulars(set.n) {
		n := set.n * (1 - 2*angular)
		for field, shift := range spins {
			if h.frame == sdk.InstrumentFrame {
				shift += n
			}
			for part, harmonics := range s.harmonics[field] {
				for j := range count {
					m := from + j + shift
					linalg.MulTo(h.integrands.Row(momentPart(angular, field, part)*count+j), h.bessel.At(m)[first:], harmonics.Row(s.spread + m - n)[first:])
				}
			}
		}
	}
	functions := set.values.Cols
	h.integrals.Resize(h.integrands.Rows, functions)
	linalg.Mul(h.integrals, 1, h.integrands, set.values.Slice(first, len(s.radii), 0, functions), 0)
	h.moments.Resize(mixer.Rows, count*functions)
	linalg.Mul(h.moments, 1, mixer, linalg.View(mixer.Rows, count*functions, h.integrals.Data), 0)
}

// store writes h.moments to a series. Harmonic m > 0 with the value Z, and -m, give 2 (-i)^m (Re Z cos m phi - Im Z sin m phi).
func (h *hankel) store(series linalg.Matrix, set *radialSet, from int) {
	functions := set.values.Cols
	for j := range h.moments.Cols / functions {
		m := from + j
		factor := float64(min(m+1, 2)) * (real(phaseOf(m)) + imag(phaseOf(m)))
		for angular, columns := range set.columns[:angulars(set.n)] {
			for stokes := range skyStokes {
				for part, factor := range [2]float64{factor, -factor} {
					dst := series.Row(momentRow(2*stokes+m%2, m/2*2+part, series.Rows/6))
					for p, value := range h.moments.Row(momentPart(angular, stokes, part))[j*functions : (j+1)*functions] {
						dst[columns[p]] = factor * value
					}
				}
			}
		}
	}
}
