package measure

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/instrument"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// A visibility is linear in its pair's response, so the mean over a group of
// redundant baselines is the mean response, applied to the sky once. The means
// of group g at time t are at g*times + t.

// steadyMeans is the path for errors that do not change with time. The beams
// are then fixed in the sky's frame, or in the instrument's; or, if offsets on
// the sky meet errors on the instrument, they are a short Fourier series in the
// rotation angle. It returns nil if going through the pairs would be cheaper, or if the moments do not fit in memory.
func (d *dayDraw) steadyMeans(later []afterJones) ([]sdk.Matrix, error) {
	path := steadyPath{dayDraw: d, later: later, frame: sdk.InstrumentFrame, at: d.chooseRule(func(*errorDraw) (int, float64) { return 0, 0 })}
	harmonics := 0
	if !d.some((*errorDraw).turnsWithInstrument) {
		path.frame = sdk.SkyFrame
	} else {
		for _, e := range d.nodes {
			harmonics = max(harmonics, e.estimateHarmonics())
		}
	}
	var err error
	if path.rings = d.fitted.rings[patchOf(path.at.size-1)](); path.rings == nil {
		_, err = path.shells(0, path.at.size-1)
	}
	for ; err == nil && (harmonics == 0 || 4*harmonics < len(d.obs.Times)); harmonics += 2 {
		var means []sdk.Matrix
		if means, err = path.means(harmonics); means != nil {
			return means, nil
		}
	}
	if errors.Is(err, errNoRoom) {
		return nil, nil
	}
	return nil, err
}

// turnsWithInstrument reports whether the beams would differ on the sky if the instrument turned.
func (e *errorDraw) turnsWithInstrument() bool {
	// Patterns that no offset on the sky meets are steady in the instrument's frame, round or not.
	return e.onInstrument != nil || e.patterns != nil && (e.onSky == nil || e.patterns.asymmetry() > e.channel.options.Accuracy/4)
}

// estimateHarmonics returns about the last harmonic that matters, from the
// expansion of a Gaussian shifted by the mean offset of two antennas.
func (e *errorDraw) estimateHarmonics() int {
	if e.onSky == nil {
		return 0
	}
	square := 0.0
	for _, feeds := range e.onSky[0] {
		square += (feeds[0].X*feeds[0].X + feeds[0].Y*feeds[0].Y) / float64(len(e.onSky[0]))
	}
	ratio := e.zoom * math.Sqrt(square) / 2 / e.channel.obs.Beam.Scale()
	return max(1, min(maxOrder, int(math.Log(e.channel.options.Accuracy)/math.Log(min(ratio, 0.9)))))
}

// steadyPath is the state of steadyMeans.
type steadyPath struct {
	*dayDraw
	later []afterJones // by node
	frame sdk.Frame
	at    *rule
	rings *rings    // on which the moments are stored, or nil
	sizes []float64 // of each degree's shells that the draw has used

	polar          polarResponse
	byTerm, onRing linalg.Matrix
}

var errNoRoom = errors.New("the moments do not fit in memory")

// shells returns those that hold the moments of one degree up to an order.
func (p *steadyPath) shells(degree, order int) ([]*shell, error) {
	l, err := p.fitted.degree(degree, p.at.size-1)
	if err != nil {
		return nil, err
	}
	shells, size := l.upTo(p.frame, order)
	return shells, p.reserve(degree, size)
}

// reserve returns errNoRoom unless there is memory for so many moments of one degree for each sample, beside those of the others.
func (p *steadyPath) reserve(degree int, size float64) error {
	p.sizes = append(p.sizes, make([]float64, max(degree+1-len(p.sizes), 0))...)
	if p.sizes[degree] = max(p.sizes[degree], size); !p.fitted.holds(floats.Sum(p.sizes)) {
		return errNoRoom
	}
	return nil
}

// averagers returns one for each node, at equal steps of the rotation angle.
func (p *steadyPath) averagers(angles int) ([]averager, error) {
	averagers := make([]averager, len(p.nodes))
	for i, e := range p.nodes {
		a := &averagers[i]
		if a.responses = averagers[0].responses; i == 0 || p.chromaticBeams || e.hasOffsets() {
			if i > 0 && 8*int64(len(a.responses[0].planes.Data)*angles*len(p.nodes)) > p.options.Memory/2 {
				return nil, errNoRoom
			}
			a.responses = make([]responses, angles)
			for k := range a.responses {
				a.responses[k].evaluate(e, p.at, e.patterns, e.offsets(0, 2*math.Pi*float64(k)/float64(angles)))
			}
		}
		a.later = &p.later[i]
		a.matrices = a.later.antennaMatrices(len(p.obs.Positions), e.jones.at(0), a.responses[0].matrices)
	}
	return averagers, nil
}

// means averages the responses at 2 harmonics + 1 angles and interpolates between them:
//
//	<V>(t) = sum over angles k, Stokes parameters s, degrees n and terms q of D(psi_t - psi_k) c_sknq M_snq(t),
//
// where D is the Dirichlet kernel, c the meanResponse and M the sky's moments.
// It returns nil if the last harmonic is too strong for the series to end there.
func (p *steadyPath) means(harmonics int) ([]sdk.Matrix, error) {
	angles, times := 2*harmonics+1, len(p.obs.Times)
	averagers, err := p.averagers(angles)
	if err != nil {
		return nil, err
	}
	dirichlet, means := dirichletKernel(p.obs.Times, harmonics), make([]sdk.Matrix, len(p.fitted.groups)*times)
	products := linalg.New(2*times, productParts*angles)
	atNodes, series := make([]meanResponse, len(averagers)), responseSeries{draw: p.dayDraw, order: p.at.size - 1}
	var last, total float64
	first := 0 // of the group's pairs
	for g, group := range p.fitted.groups {
		for i := range averagers {
			if atNodes[i] = averagers[i].average(group, first); harmonics > 0 {
				last += harmonicPower(atNodes[i], harmonics)
				total += harmonicPower(atNodes[i], 0)
			}
		}
		first += len(group.Pairs)
		if err := p.apply(products, series.expand(atNodes), g); err != nil {
			return nil, err
		}
		for t := range times {
			re, im := products.Row(2*t), products.Row(2*t+1)
			for k, weight := range dirichlet.Row(t) {
				for i := range 4 {
					c := productParts*k + 2*i
					means[g*times+t][i/2][i%2] += complex(weight*(re[c]-im[c+1]), weight*(re[c+1]+im[c]))
				}
			}
		}
	}
	// The harmonics fall by a factor of several each, so those left out are smaller than the last.
	if limit := 2 * p.options.Accuracy; last > limit*limit*total {
		return nil, nil
	}
	return means, nil
}

// apply sets products to a group's moments times its response: a row for each time
// and part of the moments, and a column for each angle and part of the response.
func (p *steadyPath) apply(products linalg.Matrix, response []responseTerm, g int) error {
	if p.rings != nil {
		return p.applyOnRings(products, response, g)
	}
	kept := 0.0
	for _, term := range response {
		shells, err := p.shells(term.degree, term.order)
		if err != nil {
			return err
		}
		p.byTerm.Resize(term.Cols, products.Cols)
		for stokes := range skyStokes {
			linalg.Transpose(p.byTerm, term.toStokes(stokes))
			for _, sh := range shells {
				from, to := terms(sh.first-1), terms(min(sh.last, term.order))
				moments := stokesRows(sh.moments()[g], stokes).Slice(0, products.Rows, 0, to-from)
				linalg.Mul(products, 1, moments, p.byTerm.Slice(from, to, 0, products.Cols), kept)
				kept = 1
			}
		}
	}
	return nil
}

// dirichletKernel interpolates a Fourier series from equal steps to the rotation at each time.
func dirichletKernel(times []instrument.Time, harmonics int) linalg.Matrix {
	angles := 2*harmonics + 1
	kernel := linalg.New(len(times), angles)
	for t, time := range times {
		for k := range angles {
			for n := -harmonics; n <= harmonics; n++ {
				kernel.Row(t)[k] += math.Cos(float64(n)*(time.Rotation-2*math.Pi*float64(k)/float64(angles))) / float64(angles)
			}
		}
	}
	return kernel
}

// harmonicPower returns |sum over k of c_k exp(i n psi_k)|^2, summed over the
// coefficients c_k of the response to I at the angles psi_k = 2 pi k/angles.
func harmonicPower(response meanResponse, n int) float64 {
	size := productParts * response.Cols
	re, im := make([]float64, size), make([]float64, size)
	for k := range response.angles {
		sin, cos := math.Sincos(2 * math.Pi * float64(n*k) / float64(response.angles))
		c := response.products(0, k).Data[:size]
		linalg.Axpy(re, cos, c)
		linalg.Axpy(im, sin, c)
	}
	return linalg.Dot(re, re) + linalg.Dot(im, im)
}
