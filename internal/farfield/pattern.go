// Package farfield turns a measured or computed antenna pattern, given on cuts,
// into a field that can be evaluated in any direction.
package farfield

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"github.com/visibias/visibias/internal/fault"
)

const (
	degree = math.Pi / 180
	// sameAngle is the difference, in radians, within which two angles of a file are one.
	sameAngle = 1e-5
	maxCuts   = 4000
)

// field is the co- and cross-polar parts in Ludwig's third definition.
type field [2]complex128

func (f field) power() float64 {
	return real(f[0]*cmplx.Conj(f[0]) + f[1]*cmplx.Conj(f[1]))
}

func (f field) plus(weight complex128, g field) field {
	return field{f[0] + weight*g[0], f[1] + weight*g[1]}
}

// A sample is the field in one direction. A negative theta lies at phi + pi.
type sample struct {
	theta, phi float64
	field      field
	line       int
}

// A ray is the field along one phi, from the axis outwards.
type ray struct {
	phi   float64
	theta []float64
	field []field
}

// Pattern is the far field of a feed that is polarized along x.
type Pattern struct {
	PeakPower float64 // on the axis, in the file's units
	MaxTheta  float64 // the largest angle that every cut reaches
	Notes     []string

	rays []ray // by phi, around the whole circle
}

// newPattern normalizes the samples on the axis and completes them by symmetry.
func newPattern(file string, samples []sample) (*Pattern, error) {
	rays, err := gather(file, samples)
	if err != nil {
		return nil, err
	}
	p := &Pattern{MaxTheta: math.Pi, rays: rays}
	axis, peak := rays[0].field[0], 0.0
	for _, r := range rays {
		p.MaxTheta = min(p.MaxTheta, r.theta[len(r.theta)-1])
		for _, f := range r.field {
			peak = max(peak, f.power())
		}
	}
	if p.PeakPower = axis.power(); !(p.PeakPower > 0.01*peak) || peak > 1e200 || peak < 1e-200 {
		return nil, fault.At(file, 0, "the pattern has no main lobe at theta = 0; give it in the antenna's own frame")
	}
	if cmplx.Abs(axis[1]) > cmplx.Abs(axis[0]) {
		p.Notes = append(p.Notes, "the feed is polarized along y, so its pattern is turned by -90 deg")
		for i, r := range rays {
			rays[i].phi = wrap(r.phi - math.Pi/2)
			for j, f := range r.field {
				r.field[j] = field{f[1], -f[0]}
			}
		}
	}
	norm := 1 / rays[0].field[0][0]
	for _, r := range rays {
		for j, f := range r.field {
			r.field[j] = field{}.plus(norm, f)
		}
	}
	p.complete()
	return p, nil
}

// wrap brings an azimuth into [0, 2 pi), with those just under 2 pi at 0.
func wrap(phi float64) float64 {
	phi -= 2 * math.Pi * math.Floor(phi/(2*math.Pi))
	if phi > 2*math.Pi-sameAngle || phi < 0 {
		return 0
	}
	return phi
}

// gather sorts samples into rays. All rays share the axis, which the file needs only once.
func gather(file string, samples []sample) ([]ray, error) {
	var axis, rest []sample
	for _, s := range samples {
		if !(math.Abs(s.theta) <= math.Pi+sameAngle && math.Abs(s.phi) <= 4*math.Pi) {
			return nil, fault.At(file, s.line, "theta = %.6g deg, phi = %.6g deg is out of range", s.theta/degree, s.phi/degree)
		}
		if s.theta < 0 {
			s.theta, s.phi = -s.theta, s.phi+math.Pi
		}
		if s.phi = wrap(s.phi); s.theta < sameAngle {
			axis = append(axis, s)
		} else {
			rest = append(rest, s)
		}
	}
	if len(axis) == 0 || len(rest) == 0 {
		return nil, fault.At(file, 0, "the pattern needs values on the axis, at theta = 0, and off it")
	}
	slices.SortStableFunc(rest, func(a, b sample) int { return cmp.Compare(a.phi, b.phi) })
	var rays []ray
	for len(rest) > 0 {
		n := sort.Search(len(rest), func(i int) bool { return rest[i].phi > rest[0].phi+sameAngle })
		r, err := newRay(file, axis[0].field, rest[:n])
		if err != nil {
			return nil, err
		}
		if rays, rest = append(rays, r), rest[n:]; len(rays) > maxCuts {
			return nil, fault.At(file, 0, "has more than the limit of %d values of phi", maxCuts)
		}
	}
	return rays, nil
}

func newRay(file string, axis field, samples []sample) (ray, error) {
	r := ray{phi: samples[0].phi, theta: []float64{0}, field: []field{axis}}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.theta, b.theta) })
	for _, s := range samples {
		last := len(r.theta) - 1
		if s.theta > r.theta[last]+sameAngle {
			r.theta, r.field = append(r.theta, s.theta), append(r.field, s.field)
		} else if s.field.plus(-1, r.field[last]).power() > 0.01*axis.power() { // cuts at phi and phi + 180 deg may overlap
			return r, fault.At(file, s.line, "the direction theta = %.6g deg, phi = %.6g deg comes again with another value; "+
				"keep one frequency in the file", s.theta/degree, s.phi/degree)
		}
	}
	if len(r.theta) < 3 {
		return r, fault.At(file, samples[0].line, "phi = %.6g deg has fewer than 3 values of theta; give the pattern on cuts of constant phi",
			r.phi/degree)
	}
	return r, nil
}

// widestGap returns the largest range of phi that holds no ray.
func (p *Pattern) widestGap() float64 {
	slices.SortFunc(p.rays, func(a, b ray) int { return cmp.Compare(a.phi, b.phi) })
	gap := p.rays[0].phi + 2*math.Pi - p.rays[len(p.rays)-1].phi
	for i := 1; i < len(p.rays); i++ {
		gap = max(gap, p.rays[i].phi-p.rays[i-1].phi)
	}
	return gap
}

func (p *Pattern) hasRay(phi float64) bool {
	return slices.ContainsFunc(p.rays, func(r ray) bool { return math.Abs(math.Remainder(r.phi-phi, 2*math.Pi)) < 2*sameAngle })
}

// complete fills the circle from the symmetry of a feed with two mirror planes: co is
// even about both, and cross is odd. A ray that the file has is never replaced.
func (p *Pattern) complete() {
	given := len(p.rays)
	halfTurn := func(phi float64) float64 { return phi + math.Pi }
	if p.widestGap() > 1.5*math.Pi-sameAngle {
		p.addImages(halfTurn, 1)
	}
	if p.widestGap() > 0.5*math.Pi-sameAngle {
		p.addImages(func(phi float64) float64 { return -phi }, -1)
	}
	if p.widestGap() > 0.5*math.Pi+sameAngle {
		p.addImages(halfTurn, 1)
	}
	if p.widestGap(); len(p.rays) == 4 && p.hasRay(0) && p.hasRay(math.Pi/2) && p.hasRay(math.Pi) && p.hasRay(1.5*math.Pi) {
		p.addDiagonals()
	}
	if p.widestGap(); len(p.rays) > given {
		p.Notes = append(p.Notes, "the cuts do not go round the axis; the rest follows from symmetry about the E and H planes")
	}
}

func (p *Pattern) addImages(image func(phi float64) float64, crossSign complex128) {
	for _, r := range p.rays {
		if phi := wrap(image(r.phi)); !p.hasRay(phi) {
			fields := make([]field, len(r.field))
			for j, f := range r.field {
				fields[j] = field{f[0], crossSign * f[1]}
			}
			p.rays = append(p.rays, ray{phi, r.theta, fields})
		}
	}
}

// addDiagonals adds the rays between the E and H planes of a round horn, for which
// co = E cos^2 phi + H sin^2 phi and cross = (E - H) sin phi cos phi.
func (p *Pattern) addDiagonals() {
	for i, a := range p.rays {
		b := p.rays[(i+1)%4]
		r := ray{phi: a.phi + math.Pi/4, theta: a.theta}
		for j, theta := range a.theta {
			f, g := a.field[j], b.at(min(theta, p.MaxTheta))
			r.field = append(r.field, field{(f[0] + g[0]) / 2, (f[1] + g[1] + f[0] - g[0]) / 2})
		}
		p.rays = append(p.rays, r)
	}
}

// at interpolates by the cubic through the four nearest samples, or the parabola through three.
func (r ray) at(theta float64) (f field) {
	n := min(4, len(r.theta))
	first := min(max(sort.SearchFloat64s(r.theta, theta)-2, 0), len(r.theta)-n)
	nodes := r.theta[first : first+n]
	for i, node := range nodes {
		weight := 1.0
		for j, other := range nodes {
			if j != i {
				weight *= (theta - other) / (node - other)
			}
		}
		f = f.plus(complex(weight, 0), r.field[first+i])
	}
	return f
}

// At returns the field at theta from the axis and phi from x towards y. co is 1 on
// the axis, and both parts are 0 beyond MaxTheta. Between rays it uses the barycentric
// formula of trigonometric interpolation, which on evenly spaced rays is exact for the
// harmonics that they resolve. The cost is proportional to the number of rays.
func (p *Pattern) At(theta, phi float64) (co, cross complex128) {
	if theta < 0 {
		theta, phi = -theta, phi+math.Pi
	}
	if !(theta <= p.MaxTheta+1e-12) {
		return 0, 0
	}
	var sum field
	total, sign := 0.0, 1.0
	for _, r := range p.rays {
		sin, cos := math.Sincos((phi - r.phi) / 2)
		if math.Abs(sin) < 1e-12 {
			f := r.at(theta)
			return f[0], f[1]
		}
		weight := sign / sin
		if len(p.rays)%2 == 0 {
			weight *= cos
		}
		sum, total, sign = sum.plus(complex(weight, 0), r.at(theta)), total+weight, -sign
	}
	return sum[0] / complex(total, 0), sum[1] / complex(total, 0)
}

// Profile returns the mean over phi of |co|^2 + |cross|^2, which is the response to an
// unpolarized sky, at the angles of one cut. It is 1 on the axis.
func (p *Pattern) Profile() (theta, power []float64) {
	theta = p.rays[0].theta[:sort.SearchFloat64s(p.rays[0].theta, p.MaxTheta+sameAngle)]
	power = make([]float64, len(theta))
	n := len(p.rays)
	for i, r := range p.rays {
		share := 1.0 // of the circle, by the trapezoid rule
		if n > 2 {
			share = wrap(p.rays[(i+1)%n].phi-p.rays[(i+n-1)%n].phi) / 2
		}
		for j := range theta {
			power[j] += share * r.at(theta[j]).power()
		}
	}
	for j := len(power) - 1; j >= 0; j-- {
		power[j] /= power[0]
	}
	return theta, power
}
