package measure

import (
	"math"
	"sync"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/instrument/beam"
	"github.com/visibias/visibias/core/internal/numeric"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// channel is the part of a scene that one observation sees.
type channel struct {
	*Scene
	index int
	obs   *instrument.Observation
	setup *sdk.Setup
	feeds feeds
	// beamOrder ends the expansion of the nominal power pattern.
	beamOrder int

	fitted      *view             // the baselines that the fit uses
	noise       []sdk.Matrix      // of the fitted groups' means
	fittedPairs func() []sdk.Pair // group by group
	quadratures sync.Map          // by their number of nodes
}

func (s *Scene) newChannel(index int, o *instrument.Observation) *channel {
	c := &channel{Scene: s, index: index, obs: o, setup: Setup(o), feeds: newFeeds(o.Circular)}
	c.fittedPairs = sync.OnceValue(func() []sdk.Pair { return listPairs(o.Groups...) })
	c.beamOrder = orderOf(o.Beam, s.options.Accuracy)
	return c
}

func (c *channel) wide() bool { return c.obs.Channel.Width > 0 }

// zoom returns the factor on angles at a frequency.
func (c *channel) zoom(frequency float64) float64 { return frequency / c.obs.Channel.Centre }

// quadrature is a Gauss rule over the passband.
type quadrature struct {
	frequencies, weights []float64
	// analysis[k][i] takes the value at node i to the coefficient of the orthonormal polynomial of degree k.
	analysis linalg.Matrix
}

func (c *channel) quadrature(nodes int) *quadrature {
	if q, ok := c.quadratures.Load(nodes); ok {
		return q.(*quadrature)
	}
	q := &quadrature{analysis: linalg.New(nodes, nodes)}
	q.frequencies, q.weights = c.obs.Channel.Rule(nodes)
	for k, row := range numeric.Analysis(nodes, q.frequencies, q.weights) {
		copy(q.analysis.Row(k), row)
	}
	c.quadratures.Store(nodes, q)
	return q
}

// orderOf returns the order at which the Gauss-Hermite expansion of a power pattern ends.
func orderOf(b *beam.Round, accuracy float64) int {
	r := ruleOf(b.Order())
	plane := make([]float64, r.stride)
	for i, y := range r.nodes {
		for j, x := range r.nodes {
			plane[i*r.size+j] = b.Power(math.Hypot(x, y) * b.Scale())
		}
	}
	var scratch projector
	coefficients := make([]float64, terms(b.Order()))
	scratch.project(coefficients, r, plane)
	allowed := 0.01 * accuracy * accuracy * linalg.Dot(coefficients, coefficients)
	for order := b.Order(); order > 0; order-- {
		if tail := coefficients[terms(order-1):]; linalg.Dot(tail, tail) > allowed {
			return order
		}
	}
	return 0
}

// toSky takes the groups' means to Stokes visibilities in the sky's frame.
func (c *channel) toSky(stokes []instrument.Stokes, v []complex128, means []sdk.Matrix) {
	sin, cos := make([]float64, len(c.obs.Times)), make([]float64, len(c.obs.Times))
	for t, at := range c.obs.Times {
		sin[t], cos[t] = math.Sincos(2 * at.Rotation)
	}
	for i := 0; i < len(means); {
		for t := range sin {
			var q, u complex128
			z := &stokes[i]
			z[0], q, u, v[i] = c.feeds.stokes(&means[i])
			z[1], z[2] = scale(cos[t], q)-scale(sin[t], u), scale(sin[t], q)+scale(cos[t], u)
			i++
		}
	}
}
