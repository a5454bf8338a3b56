package measure

import (
	"math"
	"math/cmplx"

	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/numeric/parallel"
	"github.com/visibias/visibias/sdk"
)

// observeNominal gives the fitted groups of a narrow channel the same numbers in every view.
func (l *layer) observeNominal() [][6]float64 {
	c := l.channel
	nominal := make([][6]float64, len(l.groups)*len(c.obs.Times))
	c.bytes.Add(48 * int64(len(nominal)))
	if p := l.polar(c.beamOrder); p != nil {
		p.nominalOnRings(nominal)
	} else {
		l.nominalAtEachSample(nominal)
	}
	if l.view != c.fitted && !c.wide() {
		if fitted, err := c.fitted.degree(0, c.beamOrder); err == nil { // it needs less memory than l
			copy(nominal, fitted.nominal())
		}
	}
	return nominal
}

// nominalAtEachSample sums the modes near each sample, times the transform of the beam.
func (l *layer) nominalAtEachSample(nominal [][6]float64) {
	type scratch struct {
		grid    beam.Grid
		u, v    []float64
		weights linalg.Matrix
	}
	o, patch, workers := l.channel.obs, l.sky(), make([]scratch, max(l.channel.options.Workers, 1))
	reach := min(window(l.channel.beamOrder), l.limit) / (2 * math.Pi * o.Beam.Scale())
	parallel.For(len(workers), len(l.groups), func(worker, g int) {
		s := &workers[worker]
		for t, at := range o.Times {
			var x, y int
			uvw, z := o.UVW(l.groups[g].Baseline, t), &nominal[g*len(o.Times)+t]
			x, s.u = modesNear(s.u, patch, uvw[0], reach, 1)
			y, s.v = modesNear(s.v, patch, uvw[1], reach, 1)
			if len(s.u) == 0 || len(s.v) == 0 {
				continue
			}
			s.weights.Resize(len(s.v), len(s.u))
			s.grid.Transform(s.weights, o.Beam, s.u, s.v)
			for p, plane := range patch.Planes {
				for i := range s.v {
					z[p] += linalg.Dot(s.weights.Row(i), plane.Row(y + i)[x:])
				}
			}
			turn(z[2:4], z[4:6], cmplx.Rect(1, 2*at.Rotation))
		}
	})
}

// nominalOnRings takes the power pattern for a single function of harmonic 0.
func (p *polarLayer) nominalOnRings(nominal [][6]float64) {
	o, radii := p.channel.obs, p.sky().radii
	power := radialSet{values: linalg.New(len(radii), 1), columns: [2][]int{{0}}}
	for i, r := range radii {
		power.values.Data[i] = o.Beam.Power(r)
	}
	series := p.sky().series(sdk.SkyFrame, []radialSet{power}, 1, p.channel.options.Workers)
	var byStokes linalg.Matrix
	times := len(o.Times)
	values := linalg.New(2*times, skyStokes)
	for g, i := range p.rings.of {
		byStokes.Resize(2*p.rings.sizes[i], skyStokes)
		linalg.Transpose(byStokes, linalg.View(skyStokes, byStokes.Rows, series[i].Data))
		p.rings.toTimes(values, byStokes, g)
		back := cmplx.Rect(1, -2*p.rings.angles[g])
		for t := range times {
			z := &nominal[g*times+t]
			for plane := range z {
				z[plane] = values.At(2*t+plane%2, plane/2)
			}
			turn(z[2:4], z[4:6], back)
		}
	}
}
