package general

import (
	"cmp"
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/interpolate"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
)

const (
	// A product of two beam responses is band-limited in |u|. On a panel that is
	// panelPhase/(pi Radius) wide, panelNodes Chebyshev nodes interpolate it to rounding.
	panelNodes = 20
	panelPhase = 3.5
	// sameRadius is the relative difference in |u| that is put down to rounding.
	sameRadius = 1e-12
	// chunk is the number of samples that go into one matrix product.
	chunk = 192
)

// coverage reduces sums over samples to sums over a few hundred radii:
//
//	sum_s v_s f(|u_s|) exp(i m phi_s) = sum_r f(radii[r]) moment[m][r]
//
// for every f that is as smooth as the beam makes it.
type coverage struct {
	radii  []float64 // by channel, and then ascending
	panels []panel
}

// circle is one of the radii, with its channel.
type circle struct {
	channel int
	radius  float64
}

func (c *coverage) rings() (rings []circle) {
	for _, p := range c.panels {
		for _, radius := range c.radii[p.first : p.first+p.count] {
			rings = append(rings, circle{p.channel, radius})
		}
	}
	return rings
}

// point is an unflagged sample in polar form.
type point struct {
	index     int
	radius    float64
	weight    float64 // inverse variance of a real or an imaginary part
	direction complex128
}

// panel is the samples that share a run of radii: Chebyshev nodes, or the one radius of a ring.
type panel struct {
	channel, first, count int
	points                []point
}

// newCoverage sorts the samples into panels. It leaves out those that are
// flagged and those so far out that they see no band.
func newCoverage(p *likelihood.Problem) *coverage {
	c := &coverage{}
	for channel := range p.Channels {
		c.addChannel(p, channel)
	}
	return c
}

func (c *coverage) addChannel(p *likelihood.Problem, channel int) {
	own := p.Channels[channel]
	low, _ := own.Range()
	limit := float64(p.Edges[p.Bands()])/(2*math.Pi)*(own.Centre/low) + 2*own.Beam.Reach()
	points := make([]point, 0, len(p.Samples)/len(p.Channels))
	for i, s := range p.Samples {
		if radius := math.Hypot(s.U, s.V); s.Channel == channel && s.Weight > 0 && radius <= limit {
			direction := complex(1, 0)
			if radius > 0 {
				direction = complex(s.U/radius, s.V/radius)
			}
			points = append(points, point{i, radius, 2 * s.Weight, direction})
		}
	}
	slices.SortFunc(points, func(a, b point) int {
		return cmp.Or(cmp.Compare(a.radius, b.radius), cmp.Compare(a.index, b.index))
	})
	for width := panelPhase / (math.Pi * own.Beam.Radius()); len(points) > 0; {
		n := within(points, width)
		c.add(channel, points[:n])
		points = points[n:]
	}
}

// within counts the leading points that lie no more than width beyond the first.
func within(points []point, width float64) int {
	n := 1
	for n < len(points) && points[n].radius <= points[0].radius+width {
		n++
	}
	return n
}

// add takes in points as rings if they lie on few, and otherwise as one Chebyshev panel.
func (c *coverage) add(channel int, points []point) {
	var rings [][]point
	for rest := points; len(rest) > 0 && len(rings) <= panelNodes; {
		n := within(rest, sameRadius*rest[0].radius)
		rings, rest = append(rings, rest[:n]), rest[n:]
	}
	if len(rings) <= panelNodes {
		for _, ring := range rings {
			c.panels = append(c.panels, panel{channel, len(c.radii), 1, ring})
			c.radii = append(c.radii, ring[0].radius)
		}
		return
	}
	c.panels = append(c.panels, panel{channel, len(c.radii), panelNodes, points})
	lo, hi := points[0].radius, points[len(points)-1].radius
	for i := range panelNodes {
		c.radii = append(c.radii, (hi+lo)/2-(hi-lo)/2*math.Cos(math.Pi*float64(i)/(panelNodes-1)))
	}
}

// moments holds the sums of one quantity for every second harmonic, with the radii across.
type moments struct{ linalg.Matrix }

// The two real harmonics of one m.
const (
	cosine = iota
	sine
)

// at returns the sums with cos(m phi) or sin(m phi). The parity of m must be the one tabulated.
func (s moments) at(m, phase int) []float64 { return s.Row(m/2*2 + phase) }

// moments sums weight times value(sample, k) for each k < count, at the
// harmonics up to top that have the given parity. It costs about
// count*panelNodes*top multiplications a sample.
func (c *coverage) moments(workers, parity, top, count int, value func(sample, k int) float64) []moments {
	sums := make([]moments, count)
	harmonics := top/2*2 + 2
	for k := range sums {
		sums[k].Matrix = linalg.New(harmonics, len(c.radii))
	}
	parallel.For(workers, len(c.panels), func(_, i int) {
		p := c.panels[i]
		total, polynomials := linalg.New(count*p.count, harmonics), make([]float64, p.count)
		lagrange := interpolate.NewLagrange(c.radii[p.first : p.first+p.count])
		var waves, weights, values linalg.Matrix
		own := make([]float64, chunk)
		for points := range slices.Chunk(p.points, chunk) {
			waves.Resize(len(points), harmonics)
			weights.Resize(p.count, len(points))
			values.Resize(total.Rows, len(points))
			for row, s := range points {
				tabulateWaves(waves.Row(row), s.direction, parity)
				lagrange.At(polynomials, s.radius)
				for j, l := range polynomials {
					weights.Set(j, row, s.weight*l)
				}
			}
			for k := range count { // one quantity at a time, whose samples lie together in memory
				for row, s := range points {
					own[row] = value(s.index, k)
				}
				for j := range p.count {
					linalg.MulTo(values.Row(k*p.count+j), weights.Row(j), own)
				}
			}
			linalg.MulEach(true, total, waves, values, 1)
		}
		for k, sum := range sums {
			linalg.Transpose(columns(sum.Matrix, p.first, p.count), rows(total, k*p.count, p.count))
		}
	})
	return sums
}

// tabulateWaves fills dst with cos(m phi) and sin(m phi) for m = parity, parity+2, ...
func tabulateWaves(dst []float64, direction complex128, parity int) {
	wave, turn := complex(1, 0), direction*direction
	if parity == 1 {
		wave = direction
	}
	for i := 0; i+1 < len(dst); i += 2 {
		dst[i], dst[i+1] = real(wave), imag(wave)
		wave *= turn
	}
}
