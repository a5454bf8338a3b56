package sky

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/visibias/visibias/core/internal/numeric/bessel"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

// Disc is the modes of a sky up to some radius in the uv plane, as a real series
// of cos and sin in x and in y. Its four sums at a point give the sky at the point's mirror images too.
type Disc struct {
	// Reach is the radius of the last mode that is not zero, in wavelengths.
	Reach float64

	side  float64
	modes int // on each axis, from 0
	// terms[py] has a row for each mode in y, of cos for py = 0 and of sin for 1. Its columns are given by column.
	terms [2]linalg.Matrix
}

// column returns that of mode 0 in x for a Stokes parameter, of cos for px = 0 and of sin for 1.
func (d *Disc) column(stokes, px int) int { return (2*stokes + px) * d.modes }

// Within returns the modes up to reach wavelengths.
func (s *Sky) Within(reach float64) *Disc {
	half, last := min(s.Half, int(reach*s.Side)), 0
	d := &Disc{side: s.Side, modes: half + 1}
	for py := range d.terms {
		d.terms[py] = linalg.New(d.modes, 6*d.modes)
	}
	for j := range d.modes {
		width := min(half, int(math.Sqrt(max(reach*reach*s.Side*s.Side-float64(j*j), 0))))
		weight, cosY, sinY := float64(min(j+1, 2)), d.terms[0].Row(j), d.terms[1].Row(j) // row j stands for -j too
		for stokes := range 3 {
			re, im := s.Planes[2*stokes].Row(s.Half+j), s.Planes[2*stokes+1].Row(s.Half+j)
			for i := -width; i <= width; i++ {
				a, b, sign := weight*re[s.Half+i], weight*im[s.Half+i], math.Copysign(1, float64(i))
				if a != 0 || b != 0 {
					last = max(last, i*i+j*j)
				}
				// The mode is a cos(X + Y) - b sin(X + Y).
				cosX, sinX := d.column(stokes, 0)+max(i, -i), d.column(stokes, 1)+max(i, -i)
				cosY[cosX] += a
				cosY[sinX] -= sign * b
				sinY[cosX] -= b
				sinY[sinX] -= sign * a
			}
		}
	}
	d.Reach = math.Sqrt(float64(last)) / s.Side
	return d
}

// Harmonics calls visit, for each radius, with the coefficients of exp(i m theta) in I, Q and U on that circle,
// from m = 0 to the last that is not zero. They are valid during the call, and calls may be concurrent.
// A circle costs about 12 m n^2 flops, for n modes on an axis.
func (d *Disc) Harmonics(radii []float64, workers int, visit func(circle int, stokes [3][]complex128)) {
	scratch := make([]circle, max(workers, 1))
	parallel.For(workers, len(radii), func(worker, i int) {
		const multiple = 8 // which keeps the transform's prime factors small
		i = len(radii) - 1 - i
		c, last := &scratch[worker], bessel.LastOrder(2*math.Pi*d.Reach*radii[i])
		c.sample(d, radii[i], (last/2/multiple+1)*multiple)
		visit(i, c.transform(last))
	})
}

// circle is scratch memory for the sky on one.
type circle struct {
	waves     [2]linalg.Matrix // cos and sin of each mode in y, at each point of the first quadrant
	sums      [2]linalg.Matrix // over the modes in y
	values    linalg.Matrix    // I, Q and U at equal steps of theta
	fft       fourier.FFT
	harmonics [3][]complex128
}

// sample takes so many steps in each quadrant. The y of point k is the x of point steps - k.
func (c *circle) sample(d *Disc, radius float64, steps int) {
	for p := range 2 {
		c.waves[p].Resize(steps+1, d.modes)
		c.sums[p].Resize(steps+1, d.terms[p].Cols)
	}
	for k := range steps + 1 {
		cos, sin := c.waves[0].Row(k), c.waves[1].Row(k)
		wave, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*radius*math.Sin(math.Pi/2*float64(k)/float64(steps))/d.side)
		for j := range cos {
			cos[j], sin[j], wave = real(wave), imag(wave), wave*step
		}
	}
	for py := range 2 {
		linalg.Mul(c.sums[py], 1, c.waves[py], d.terms[py], 0)
	}
	c.values.Resize(3, 4*steps)
	for k := range steps + 1 {
		for stokes := range 3 {
			sum := func(px, py int) float64 {
				return linalg.Dot(c.waves[px].Row(steps-k), c.sums[py].Row(k)[d.column(stokes, px):])
			}
			even, oddX, oddY, odd, values := sum(0, 0), sum(1, 0), sum(0, 1), sum(1, 1), c.values.Row(stokes)
			values[k], values[2*steps-k] = even+oddX+oddY+odd, even-oddX+oddY-odd
			values[2*steps+k], values[(4*steps-k)%(4*steps)] = even-oddX-oddY+odd, even+oddX-oddY-odd
		}
	}
}

// transform returns the harmonics of the samples, up to the last.
func (c *circle) transform(last int) (harmonics [3][]complex128) {
	points := c.values.Cols
	c.fft.Reset(points)
	for stokes := range harmonics {
		if len(c.harmonics[stokes]) != points/2+1 {
			c.harmonics[stokes] = make([]complex128, points/2+1)
		}
		harmonics[stokes] = c.fft.Coefficients(c.harmonics[stokes], c.values.Row(stokes))[:last+1]
		for m := range harmonics[stokes] {
			harmonics[stokes][m] *= complex(1/float64(points), 0)
		}
	}
	return harmonics
}
