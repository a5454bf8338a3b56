// Package beam describes the nominal round beam, which the simulation and the
// estimator share.
package beam

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// FWHMPerSigma is the ratio of a Gaussian's full width at half maximum to its sigma.
var FWHMPerSigma = math.Sqrt(8 * math.Ln2)

// Round is an azimuthally symmetric beam. Its field pattern is a short
// Gauss-Laguerre series,
//
//	G(r) = exp(-t/2) sum_n c_n L_n(t),  t = r^2/(2 scale^2),
//
// so that the power pattern A = G^2 and its Fourier transform have closed forms.
// A Gaussian is the series of one term.
type Round struct {
	kind          string
	scale         float64   // radians
	sigma         float64   // radians
	field         []float64 // c_n
	power         []float64 // A(r) = exp(-s/2) sum_n power[n] L_n(s), s = r^2/scale^2
	radius, reach float64
}

// Gaussian returns the beam whose power pattern is exp(-r^2/2 sigma^2).
func Gaussian(sigma float64) *Round {
	return &Round{
		kind: "gaussian", scale: sigma, sigma: sigma, field: []float64{1}, power: []float64{1},
		radius: gaussianRadius * sigma, reach: gaussianReach / (2 * math.Pi * sigma),
	}
}

// A beam ends where a Gaussian would at these many sigmas: 1.5e-8 of its peak
// on the sky and 1e-10 in the uv plane.
const (
	gaussianRadius = 6
	gaussianReach  = 6.8
)

// fromSeries returns the beam with the given field coefficients.
func fromSeries(kind string, scale, sigma float64, field []float64) *Round {
	b := &Round{kind: kind, scale: scale, sigma: sigma, field: field, power: make([]float64, 2*len(field)-1)}
	end := math.Sqrt(4*float64(len(b.power))) + 8 // in units of scale, well past the last turning point
	for n := range b.power {
		unit := make([]float64, n+1)
		unit[n] = 1
		b.power[n] = quad.Fixed(func(q float64) float64 {
			return 2 * q * b.Power(q*scale) * laguerre(unit, q*q)
		}, 0, end, 200, nil, 0)
	}
	b.radius = lastAbove(b.Power, end*scale, math.Exp(-gaussianRadius*gaussianRadius/2))
	b.reach = lastAbove(b.Transform, end/(2*math.Pi*scale), b.Transform(0)*math.Exp(-gaussianReach*gaussianReach/2))
	return b
}

// lastAbove returns the largest x <= end at which |f| exceeds level.
func lastAbove(f func(float64) float64, end, level float64) float64 {
	const steps = 400
	i := steps
	for i > 1 && math.Abs(f(end*float64(i)/steps)) <= level {
		i--
	}
	return end * float64(i) / steps
}

// laguerre returns exp(-t/2) sum_n c[n] L_n(t).
func laguerre(c []float64, t float64) float64 {
	sum, previous, current := 0.0, 0.0, math.Exp(-t/2)
	for i, coefficient := range c {
		sum += coefficient * current
		n := float64(i)
		previous, current = current, ((2*n+1-t)*current-n*previous)/(n+1)
	}
	return sum
}

// Scaled returns the beam that is wider by a factor.
func (b *Round) Scaled(factor float64) *Round {
	scaled := *b
	scaled.scale, scaled.sigma, scaled.radius, scaled.reach = factor*b.scale, factor*b.sigma, factor*b.radius, b.reach/factor
	return &scaled
}

// Kind returns "gaussian", "airy" or "table".
func (b *Round) Kind() string { return b.kind }

// Sigma returns the sigma of the Gaussian power pattern with the same full width at half maximum.
func (b *Round) Sigma() float64 { return b.sigma }

// Scale returns the width of the Gaussian in the series. Expansions of A in
// Gauss-Hermite functions of this width end at order Order.
func (b *Round) Scale() float64 { return b.scale }

// Order returns the degree of the polynomial that multiplies the Gaussian in A.
func (b *Round) Order() int { return 2 * (len(b.power) - 1) }

// Field returns G at r radians from the axis, with G(0) = 1.
func (b *Round) Field(r float64) float64 { return laguerre(b.field, r*r/(2*b.scale*b.scale)) }

// Power returns A = G^2.
func (b *Round) Power(r float64) float64 {
	g := b.Field(r)
	return g * g
}

// Transform returns INT d2x A(x) exp(-2 pi i k.x), in sr, at |k| = k wavelengths.
func (b *Round) Transform(k float64) float64 {
	q := 2 * math.Pi * b.scale * k
	t := q * q
	// The Laguerre functions are eigenfunctions of the transform, with eigenvalue (-1)^n.
	sum, previous, current := 0.0, 0.0, math.Exp(-t/2)
	for i, coefficient := range b.power {
		sum += coefficient * current
		n := float64(i)
		previous, current = current, -((2*n+1-t)*current+n*previous)/(n+1)
	}
	return 2 * math.Pi * b.scale * b.scale * sum
}

// SolidAngle returns Omega = INT d2x A, in sr.
func (b *Round) SolidAngle() float64 { return b.Transform(0) }

// Radius returns the angle past which A is negligible.
func (b *Round) Radius() float64 { return b.radius }

// Reach returns the distance in wavelengths past which Transform is negligible.
func (b *Round) Reach() float64 { return b.reach }

// Harmonics returns the highest azimuthal harmonic that the sky leaves in the
// visibilities of a ring of radius u. J_m(2 pi u r) cuts off at m = 2 pi u r,
// over a width that grows as the cube root; what lies beyond is under 1e-6 in amplitude.
func (b *Round) Harmonics(u float64) int {
	edge := 2 * math.Pi * u * b.radius
	return int(0.9*edge+2*math.Cbrt(edge)) + 4
}

// Kernels sets dst[m] to the response of a ring of radius u to sky modes of radius w,
//
//	K_m(u, w) = 1/(2 pi) INT dphi Transform(|u - w|) cos(m phi).
//
// For a Gaussian this is Omega exp(-s (u-w)^2) exp(-a) I_m(a), with s = 2 pi^2 sigma^2
// and a = 2 s u w. The trapezoid rule converges exponentially here, and only
// some twenty of its points lie within Reach.
func (b *Round) Kernels(dst []float64, u, w float64) {
	clear(dst)
	top := min(len(dst), 2*b.Harmonics(min(u, w)))
	half := (top+2*b.Harmonics(min(u, w)))/2 + 1
	for i := 0; i <= half; i++ {
		phi := math.Pi * float64(i) / float64(half)
		sine := math.Sin(phi / 2)
		k := math.Sqrt((u-w)*(u-w) + 4*u*w*sine*sine)
		if k > 1.2*b.reach {
			break
		}
		term := b.Transform(k) / float64(half)
		if i == 0 || i == half {
			term /= 2
		}
		turn, value := complex(math.Cos(phi), math.Sin(phi)), complex(term, 0)
		for m := range dst[:top] {
			dst[m] += real(value)
			value *= turn
		}
	}
}
