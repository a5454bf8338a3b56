package measure

import (
	"context"
	"math"

	"github.com/visibias/visibias/sdk"
)

// Preview is what one systematic does to each antenna. Stages that it does not use are nil.
type Preview struct {
	Name string
	// OffsetX and OffsetY are the first feed's pointing offset, in degrees.
	OffsetX, OffsetY []float64
	// Gain and Leakage are the rms over the feeds of |J - 1| on the diagonal, and of |J| off it.
	Gain, Leakage []float64
	// Pattern and Visibility are the rms changes of the field pattern and of the antenna's visibilities, relative to their rms.
	Pattern, Visibility []float64
}

// Changes reports whether the systematic does anything.
func (p Preview) Changes() bool {
	return p.OffsetX != nil || p.Gain != nil || p.Pattern != nil || p.Visibility != nil
}

// Preview returns what one systematic does to each antenna in draw 0, at the first time, in the
// first channel that it changes. Offsets are means over that channel, and the rest are rms values.
func (s *Scene) Preview(ctx context.Context, sys Systematic) (p Preview, err error) {
	for _, c := range s.channels {
		if p, err = c.preview(ctx, sys); err != nil || p.Changes() {
			break
		}
	}
	return p, err
}

func (c *channel) preview(ctx context.Context, sys Systematic) (Preview, error) {
	p := Preview{Name: sys.Name}
	d, err := c.newDraw(&Errors{Systematics: []Systematic{sys}}, 0).day(ctx, 0)
	if err != nil {
		return p, err
	}
	for node, e := range d.nodes {
		add := func(mean *[]float64, antenna int, value float64) {
			if *mean == nil {
				*mean = make([]float64, len(c.setup.Antennas))
			}
			(*mean)[antenna] += d.band.weights[node] * value
		}
		for j, offset := range e.offsets(0, 0) {
			add(&p.OffsetX, j, offset[0].X*180/math.Pi)
			add(&p.OffsetY, j, offset[0].Y*180/math.Pi)
		}
		for j, m := range e.jones.at(0) {
			add(&p.Gain, j, (square(m[0][0]-1)+square(m[1][1]-1))/2)
			add(&p.Leakage, j, (square(m[0][1])+square(m[1][0]))/2)
		}
		for j, c := range e.patternChanges() {
			add(&p.Pattern, j, c.difference/c.before)
		}
	}
	for _, squares := range [][]float64{p.Gain, p.Leakage, p.Pattern} {
		for j := range squares {
			squares[j] = math.Sqrt(squares[j])
		}
	}
	if len(d.leading)+len(d.visibility()) > 0 {
		p.Visibility, err = d.visibilityChanges(ctx)
	}
	return p, err
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// change adds up squared differences, to compare with the squares of what was there before.
type change struct{ difference, before float64 }

func (c *change) add(before, after sdk.Matrix) {
	for i := range 4 {
		c.difference += square(after[i/2][i%2] - before[i/2][i%2])
		c.before += square(before[i/2][i%2])
	}
}

func relative(changes []change) (values []float64) {
	for _, c := range changes {
		values = append(values, math.Sqrt(c.difference/c.before))
	}
	return values
}

func (e *errorDraw) patternChanges() []change {
	if e.patterns == nil {
		return nil
	}
	nominal, changes := e.channel.setup.Beam.Planes(e.grid), make([]change, len(e.channel.setup.Antennas))
	for j := range changes {
		for i := range e.grid.Points() {
			var g sdk.Matrix
			for l := range e.patterns.matrices {
				addScaled(&g, e.patterns.planes[l].each()[j][i], &e.patterns.matrices[l])
			}
			changes[j].add(nominal.At(i), g)
		}
	}
	return changes
}

// visibilityChanges shows the baseline and visibility stages alone, on nominal antennas.
func (d *dayDraw) visibilityChanges(ctx context.Context) ([]float64, error) {
	nodes := 1
	if d.frequencies > 1 {
		nodes = len(d.nodes)
	}
	d.spread(&errorDraw{channel: d.channel}, nodes)
	st, err := d.newStream(false)
	if err != nil {
		return nil, err
	}
	first := func() ([]sdk.Matrix, error) {
		st.begin(d, sdk.Span{Count: 1}, 1, false)
		values, _, err := st.next(ctx, 0)
		return values, err
	}
	after, err := first()
	if err != nil {
		return nil, err
	}
	d.leading, d.eachFrequency, d.onMean = nil, nil, nil
	clear(d.pairErrors)
	d.spread(d.nodes[0], 1)
	before, err := first()
	if err != nil {
		return nil, err
	}
	changes := make([]change, len(d.setup.Antennas))
	for i, pair := range st.pairs {
		changes[pair.J].add(before[i], after[i])
		changes[pair.K].add(before[i], after[i])
	}
	return relative(changes), nil
}
