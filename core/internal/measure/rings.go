package measure

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
)

// rings are the circles of the uv plane that a platform's groups run along. Groups of one length
// share one, so a short Fourier series in its angle phi stands for all their samples.
//
// Moments on a ring have Q and U, and the basis if it is the instrument's, turned by phi. A group
// at the angle phi_g to the instrument's x is at phi = psi + phi_g, so its response is turned back by phi_g.
// The sky is real, and so a moment's real part has only even harmonics, and its imaginary part only odd ones;
// a turned basis function of harmonic n takes a factor i^n to keep it so.
// A series takes the rows of the times: those for each part are cos m phi and sin m phi for each m in turn.
type rings struct {
	order int       // the highest of the patterns that they serve
	radii []float64 // wavelengths
	sizes []int     // the harmonics of each ring, and so the terms of each part's series; even
	share float64   // the harmonics of all rings, over the groups' samples

	of     []int     // each group's ring
	angles []float64 // phi_g
	// synthesis has, for each part, the terms of its series at the rotation of each time.
	synthesis [2]linalg.Matrix
}

// newRings returns those that serve patterns up to an order, or nil if they would not pay.
func (v *view) newRings(order int) *rings {
	const same, mostHarmonics, mostShare = 1e-9, 2048, 1.5
	o, r, known := v.channel.obs, &rings{order: order}, map[float64]int{}
	if o.Ground() {
		return nil
	}
	radius := v.extent(order) * o.Beam.Scale()
	for _, g := range v.groups {
		u := math.Hypot(g.Baseline[0], g.Baseline[1]) / o.Wavelength
		i, ok := known[math.Round(u/same)]
		if !ok {
			// J_m(2 pi u x) ends at m = 2 pi u x. Turning adds the order, and 2 for Q and U.
			size := 2 * ((int(2*math.Pi*u*radius) + order + 4) / 2)
			i, known[math.Round(u/same)] = len(r.radii), len(r.radii)
			r.radii, r.sizes, r.share = append(r.radii, u), append(r.sizes, size), r.share+float64(size)/float64(len(v.groups)*len(o.Times))
		}
		r.of, r.angles = append(r.of, i), append(r.angles, math.Atan2(g.Baseline[1], g.Baseline[0]))
	}
	if r.share > mostShare || slices.Max(r.sizes) > mostHarmonics {
		return nil
	}
	for part := range r.synthesis {
		r.synthesis[part] = linalg.New(len(o.Times), slices.Max(r.sizes))
	}
	for t, at := range o.Times {
		setHarmonics(r.synthesis, t, at.Rotation)
	}
	return r
}

// setHarmonics sets one row of each part's table to cos m phi and sin m phi, for m = part, part + 2, and so on.
func setHarmonics(tables [2]linalg.Matrix, row int, phi float64) {
	even, odd := tables[0].Row(row), tables[1].Row(row)
	z, half, step := complex(1, 0), cmplx.Rect(1, phi), cmplx.Rect(1, 2*phi)
	for i := 0; i < len(even); i += 2 {
		next := z * half
		even[i], even[i+1], odd[i], odd[i+1], z = real(z), imag(z), real(next), imag(next), z*step
	}
}

// partOf returns the even or the odd rows of m.
func partOf(m linalg.Matrix, part int) linalg.Matrix {
	return linalg.Matrix{Rows: m.Rows / 2, Cols: m.Cols, Stride: 2 * m.Stride, Data: m.Data[part*m.Stride:]}
}

// toTimes sets dst to the values of some series at a group's times. It overwrites the series.
func (r *rings) toTimes(dst, series linalg.Matrix, g int) {
	for part, synthesis := range r.synthesis {
		terms := partOf(series, part)
		z, step := cmplx.Rect(1, float64(part)*r.angles[g]), cmplx.Rect(1, 2*r.angles[g])
		for i := 0; i < terms.Rows; i += 2 {
			turn(terms.Row(i), terms.Row(i+1), z)
			z *= step
		}
		linalg.Mul(partOf(dst, part), 1, synthesis.Slice(0, synthesis.Rows, 0, terms.Rows), terms, 0)
	}
}

// turn takes the components x and y to axes that are turned by the angle of z.
func turn(x, y []float64, z complex128) {
	for i := range x {
		x[i], y[i] = real(z)*x[i]+imag(z)*y[i], real(z)*y[i]-imag(z)*x[i]
	}
}
