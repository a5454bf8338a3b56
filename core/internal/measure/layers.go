package measure

import (
	"math"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/interpolate"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/sky"
)

// view is the sky as a list of groups sees it in one channel.
type view struct {
	channel *channel
	groups  []instrument.Group
	longest float64    // baseline, in wavelengths
	skies   []*sky.Sky // the CMB and then the foregrounds, which all channels share
	samples int        // groups times times, over all channels
	// rings returns those for each of patchOrders, or nil.
	rings [len(patchOrders)]func() *rings

	mutex  sync.Mutex
	stacks map[stackKey][]*layer
}

// newViews draws the skies, and returns each channel's view of some groups.
func (s *Scene) newViews(groups func(*instrument.Observation) []instrument.Group) (views []*view, err error) {
	reach, samples := 0.0, 0
	for _, c := range s.channels {
		v := &view{channel: c, groups: groups(c.obs), stacks: map[stackKey][]*layer{}}
		v.longest = longestOf(c.obs, v.groups)
		for i, order := range patchOrders {
			v.rings[i] = sync.OnceValue(func() *rings { return v.newRings(order) })
		}
		_, high := c.obs.Channel.Range()
		views, reach, samples = append(views, v), max(reach, v.reach(window(maxOrder))*c.zoom(high)), samples+len(v.groups)*len(c.obs.Times)
	}
	skies := make([]*sky.Sky, 1+len(s.foregrounds))
	for i := range skies {
		source := s.cmb
		if i > 0 {
			source = s.foregrounds[i-1].Source
		}
		if skies[i], err = source(reach); err != nil {
			return nil, err
		}
		s.bytes.Add(skyBytes(skies[i].Half))
	}
	s.bytes.Add(64 * int64(samples)) // the noise
	for _, v := range views {
		v.skies, v.samples = skies, samples
	}
	return views, nil
}

func skyBytes(half int) int64 { return 48 * int64(2*half+1) * int64(2*half+1) }

// reach returns the last mode, in wavelengths, that a window sees.
func (v *view) reach(window float64) float64 {
	return v.longest + window/(2*math.Pi*v.channel.obs.Beam.Scale())
}

// weighting says how the layers of a stack weigh the frequencies.
type weighting int

const (
	// byDegree takes w p_k, for the passband's orthonormal polynomials. Layer 0 is the plain mean.
	byDegree weighting = iota
	// byNode takes w l_i/w_i, for the Lagrange polynomials of a Gauss rule's nodes.
	byNode
	// atNode takes the frequency of node i alone.
	atNode
)

// stackKey names layers that are made together.
type stackKey struct {
	weighting
	count int // of the rule's nodes, or of the degrees up to the stack's last
	order int // the highest that their patch serves
}

// stackedDegrees is the number of layers in a stack by degree.
const stackedDegrees = 4

// patchOrders are the highest that each size of patch serves. The cost of a moment goes as the patch's area.
var patchOrders = [...]int{8, 16, 32, 48, maxOrder}

// patchOf returns the index of the least patch that serves an order.
func patchOf(order int) int {
	i, _ := slices.BinarySearch(patchOrders[:], order)
	return i
}

// extent returns where a product of patterns ends, if its expansion ends at an order: on the sky in units of
// the beam's scale, and in the uv plane in those of a window. Hermite functions turn to fall at sqrt(2 order + 1).
func (v *view) extent(order int) float64 {
	nominal := math.Sqrt(-2*math.Log(v.channel.options.Accuracy)) + 0.8 // for a Gaussian
	if b := v.channel.obs.Beam; v.channel.beamOrder > 0 {
		nominal = max(nominal, b.Radius()/b.Scale(), 2*math.Pi*b.Scale()*b.Reach())
	}
	return max(math.Sqrt(float64(2*order+1))+2, nominal)
}

// patch returns the side of the least patch that holds patterns up to an order, and the highest order that it serves.
func (v *view) patch(order int) (side float64, highest int) {
	b, highest := v.channel.obs.Beam, patchOrders[patchOf(order)]
	return 2 * max(b.Radius(), v.extent(highest)*b.Scale()), highest
}

// fringeNodes returns how many frequencies integrate the visibilities of a patch.
func (v *view) fringeNodes(side float64) int {
	o := v.channel.obs
	return o.Channel.Nodes(fringeDelay(o, v.longest, side/2), v.channel.options.Accuracy)
}

// degrees returns the number of polynomials in frequency past which the sky's visibilities have nothing.
func (v *view) degrees(order int) int {
	side, _ := v.patch(order)
	return 2 * v.fringeNodes(side)
}

// degree returns the layer of one polynomial, for patterns up to an order.
func (v *view) degree(k, order int) (*layer, error) {
	layers, err := v.stack(byDegree, (k/stackedDegrees+1)*stackedDegrees, order)
	if err != nil {
		return nil, err
	}
	return layers[k%stackedDegrees], nil
}

// stack returns layers for patterns up to an order. Their skies are made when first used.
// A layer's numbers do not depend on which others have been made, so neither do a draw's.
func (v *view) stack(w weighting, count, order int) ([]*layer, error) {
	side, highest := v.patch(order)
	alike, whole := layer{view: v, limit: v.extent(highest)}, !v.channel.wide() && v.skies[0].Side <= side
	if whole && v.channel.beamOrder == 0 { // a Gaussian's low orders are cheap, and one layer serves all
		highest, alike.limit = maxOrder, math.Inf(1)
	}
	key := stackKey{w, count, highest}
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if v.stacks[key] != nil {
		return v.stacks[key], nil
	}
	size, half := count, int(side*v.reach(v.extent(highest)))+1
	switch {
	case !v.channel.wide():
		size = 1
	case w == byDegree:
		size = stackedDegrees
	}
	skies := sync.OnceValue(func() []*sky.Sky { return []*sky.Sky{v.atCentre()} })
	if !whole {
		if err := affordSky(side, int64(size)*skyBytes(half), v.channel.options.Memory, "take shorter baselines or narrower channels"); err != nil {
			return nil, err
		}
		skies = sync.OnceValue(func() []*sky.Sky { return v.average(key, size, side, half) })
	}
	for i := range size {
		degree := 0
		if w == byDegree {
			degree = count - stackedDegrees + i
		}
		v.stacks[key] = append(v.stacks[key], alike.prepare(func() *sky.Sky { return skies()[i] }, degree, highest))
	}
	return v.stacks[key], nil
}

// atCentre returns the sky at the channel's centre, on its own patch.
func (v *view) atCentre() *sky.Sky {
	if len(v.skies) == 1 {
		return v.skies[0]
	}
	s := v.newSum(v.reach(window(maxOrder)))
	v.sum(s, v.channel.obs.Channel.Centre)
	v.channel.bytes.Add(skyBytes(s.Half))
	return s
}

// newSum returns an empty sky with room for the modes of all skies, up to reach wavelengths.
func (v *view) newSum(reach float64) *sky.Sky {
	side, half := v.skies[0].Side, 0
	for _, s := range v.skies {
		half = max(half, s.Half)
	}
	return sky.New(side, min(half, int(side*reach)))
}

// sum sets dst to the CMB and the foregrounds at a frequency.
func (v *view) sum(dst *sky.Sky, frequency float64) {
	dst.Clear()
	dst.Add(1, v.skies[0])
	for i, f := range v.channel.foregrounds {
		dst.Add(f.Scaling(frequency), v.skies[i+1])
	}
}

// average returns the skies of a stack: sums over frequency of S(x/z).
func (v *view) average(key stackKey, size int, side float64, half int) []*sky.Sky {
	c := v.channel
	frequencies, weights := v.weigh(key, side)
	_, high := c.obs.Channel.Range()
	source, zoomed, zoomer := v.newSum(v.reach(v.extent(key.order))*c.zoom(high)), sky.New(side, half), sky.Zoomer{Workers: c.options.Workers}
	skies := make([]*sky.Sky, size)
	for i := range skies {
		skies[i] = sky.New(side, half)
	}
	for n, frequency := range frequencies {
		v.sum(source, frequency)
		zoomer.Zoom(zoomed, source, c.zoom(frequency))
		for i, s := range skies {
			if weight := weights.At(i, n); weight != 0 {
				s.Add(weight, zoomed)
			}
		}
	}
	c.bytes.Add(int64(size) * skyBytes(half))
	return skies
}

// weigh returns the frequencies of a stack, and their weights with a row for each layer.
func (v *view) weigh(key stackKey, side float64) (frequencies []float64, weights linalg.Matrix) {
	c := v.channel
	if !c.wide() {
		return c.quadrature(1).frequencies, c.quadrature(1).analysis
	}
	// The rule must integrate the fringes times a polynomial, and have more nodes than its degree.
	nodes := max(v.fringeNodes(side)+key.count/2, key.count)
	if key.weighting == atNode {
		nodes = key.count
	}
	fine := c.quadrature(nodes)
	if key.weighting == byDegree {
		return fine.frequencies, fine.analysis.Slice(key.count-stackedDegrees, key.count, 0, nodes)
	}
	coarse, values := c.quadrature(key.count), make([]float64, key.count)
	lagrange := interpolate.NewLagrange(coarse.frequencies)
	weights = linalg.New(key.count, nodes)
	for n, frequency := range fine.frequencies {
		lagrange.At(values, frequency)
		for i, l := range values {
			weights.Set(i, n, l*fine.weights[n]/coarse.weights[i])
		}
	}
	return fine.frequencies, weights
}
