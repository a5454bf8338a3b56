package measure

import (
	"context"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// slicer computes the visibility of every pair of some groups at one node, one time after another.
type slicer struct {
	*stream
	node  int
	store bool // keep the moments for later draws, if they fit

	rule      *rule
	responses responses
	fixed     bool // the responses hold for every time
	mixers    []mueller

	sampler        sampler
	now            instant
	scratch        projector
	moments, nodes linalg.Matrix
}

// slice sets dst to the visibilities at time t, group by group, each with J <= K.
func (c *slicer) slice(ctx context.Context, dst []sdk.Matrix, t int) error {
	e, s := c.draw.nodes[c.node], c.draw.channel
	order := s.beamOrder
	if e.hasBeams() {
		if err := c.respond(ctx, e, t); err != nil {
			return err
		}
		order = c.rule.size - 1
	}
	l, err := c.layer(order)
	if err != nil {
		return err
	}
	shells, size := l.upTo(sdk.InstrumentFrame, order)
	if e.hasBeams() && !(c.store && l.holds(size)) {
		shells = nil
		c.sampler.begin(l, 0, order)
		c.now = c.sampler.instant(sdk.InstrumentFrame, s.obs.Times[t].Rotation)
	}
	jones := e.jones.at(t)
	for _, g := range c.groups {
		pairs := c.view.groups[g].Pairs
		values := dst[:len(pairs)]
		if dst = dst[len(pairs):]; !e.hasBeams() {
			z := &l.nominal()[g*len(s.obs.Times)+t]
			v := s.feeds.products(complex(z[0], z[1]), complex(z[2], z[3]), complex(z[4], z[5]), 0)
			for i := range values {
				values[i] = v
			}
		} else {
			c.weighNodes(shells, g, t)
			c.integrate(values, pairs)
		}
		for i, p := range pairs {
			if jones != nil {
				sandwich(&values[i], &jones[p.J], &jones[p.K])
			}
			if p.J > p.K {
				values[i] = values[i].H()
			}
		}
	}
	return nil
}

// layer returns the sky that the node sees through patterns of some order.
func (c *slicer) layer(order int) (*layer, error) {
	if len(c.draw.nodes) == 1 {
		return c.view.degree(0, order)
	}
	w := byNode
	if len(c.draw.eachFrequency) > 0 {
		w = atNode
	}
	layers, err := c.view.stack(w, len(c.draw.nodes), order)
	if err != nil {
		return nil, err
	}
	return layers[c.node], nil
}

// respond evaluates the antennas' patterns at time t, in the instrument's frame.
func (c *slicer) respond(ctx context.Context, e *errorDraw, t int) (err error) {
	if c.fixed {
		return nil
	}
	p, offsets := e.patterns, e.offsets(t, e.channel.obs.Times[t].Rotation)
	if e.patternsVary {
		if t > 0 {
			if p, err = e.patternsAt(ctx, t); err != nil {
				return e.channel.blame(err)
			}
		}
		c.rule = c.draw.chooseOrder(e, p, offsets)
	}
	c.responses.evaluate(e, c.rule, p, offsets)
	c.fixed = !e.patternsVary && e.onSky == nil && len(e.onInstrument) <= 1
	c.mixers = c.mixers[:0]
	for _, a := range c.responses.matrices {
		for _, b := range c.responses.matrices {
			var m mueller
			m.add(1, &a, &b)
			c.mixers = append(c.mixers, m)
		}
	}
	return nil
}

// weighNodes sets c.nodes so that a pair's Stokes visibilities are the sums over
// the nodes of its rows times the two patterns.
func (c *slicer) weighNodes(shells []*shell, g, t int) {
	if shells == nil {
		c.moments = c.sampler.ofGroup(g, t, &c.now)
	} else {
		c.moments.Resize(6, terms(c.rule.size-1))
		for _, sh := range shells {
			for p := range 6 {
				copy(c.moments.Row(p)[terms(sh.first-1):], sh.moments()[g].Row(momentRow(p, t, len(c.draw.obs.Times))))
			}
		}
	}
	c.nodes.Resize(6, c.rule.stride)
	for p := range 6 {
		clear(c.nodes.Row(p)[c.rule.size*c.rule.size:])
		c.scratch.weights(c.nodes.Row(p), c.rule, c.moments.Row(p))
	}
}

// integrate costs 13 flops for each pair, node and pair of planes.
func (c *slicer) integrate(values []sdk.Matrix, pairs []instrument.Pair) {
	r, feeds := &c.responses, c.draw.feeds
	count := len(r.matrices)
	var z [6]float64
	if count == 1 && r.matrices[0] == feeds.basis {
		for i, p := range pairs {
			linalg.TripleDots(&z, r.plane(p.J, 0), r.plane(p.K, 0), c.nodes)
			values[i] = feeds.products(complex(z[0], z[1]), complex(z[2], z[3]), complex(z[4], z[5]), 0)
		}
		return
	}
	for i, p := range pairs {
		values[i] = sdk.Matrix{}
		for l := range count {
			for m := range count {
				linalg.TripleDots(&z, r.plane(p.J, l), r.plane(p.K, m), c.nodes)
				c.mixers[l*count+m].addApplied(&values[i], &z)
			}
		}
	}
}
