package measure

import (
	"math/cmplx"
	"sort"
	"sync"

	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// polarLayer is a layer's Gauss-Laguerre moments, as series on rings.
type polarLayer struct {
	*layer
	rings  *rings
	sky    func() *polarSky
	shells map[sdk.Frame][]*polarShell
}

// polarShell is the moments of harmonic 0, or of 1 and 2, or of 3 and 4, and so on. Like a shell, it does not depend on the others.
type polarShell struct {
	terms []polarTerm
	// moments returns a matrix for each ring, with rows like those of a shell and the terms across.
	moments func() []linalg.Matrix
}

// onRings returns the layer's moments on some rings, or nil for none.
func (l *layer) onRings(r *rings) *polarLayer {
	if r == nil {
		return nil
	}
	p := &polarLayer{layer: l, rings: r, shells: map[sdk.Frame][]*polarShell{}}
	p.sky = sync.OnceValue(func() *polarSky { return l.newPolarSky(r) })
	for _, frame := range []sdk.Frame{sdk.SkyFrame, sdk.InstrumentFrame} {
		for last := 0; last <= r.order; last += 2 {
			sh := &polarShell{terms: polarTerms(max(last-1, 0), last, r.order)}
			sh.moments = sync.OnceValue(func() []linalg.Matrix { return p.fill(sh, frame) })
			p.shells[frame] = append(p.shells[frame], sh)
		}
	}
	return p
}

// upTo returns the shells that hold the moments up to a harmonic, and how many those are for each sample.
func (p *polarLayer) upTo(frame sdk.Frame, n int) (shells []*polarShell, size float64) {
	shells = p.shells[frame][:(n+1)/2+1]
	for _, sh := range shells {
		size += p.rings.share * float64(len(sh.terms))
	}
	return shells, size
}

func (p *polarLayer) fill(sh *polarShell, frame sdk.Frame) []linalg.Matrix {
	var radii []float64
	for _, r := range p.sky().radii {
		radii = append(radii, r/p.channel.obs.Beam.Scale())
	}
	var sets []radialSet
	for column, t := range sh.terms {
		i := t.n - sh.terms[0].n
		if i == len(sets) {
			sets = append(sets, radialSet{n: t.n, values: laguerre(t.n, p.rings.order, radii)})
		}
		sets[i].columns[t.sine] = append(sets[i].columns[t.sine], column)
	}
	series := p.sky().series(frame, sets, len(sh.terms), p.channel.options.Workers)
	for _, m := range series {
		p.channel.bytes.Add(8 * int64(len(m.Data)))
	}
	return series
}

// polarResponse is a group's response in the Gauss-Laguerre basis, with the terms down.
type polarResponse struct {
	order               int
	hermite, all, shell linalg.Matrix
}

// set converts a response, and returns the harmonic past which its power is negligible.
func (r *polarResponse) set(term responseTerm, negligible float64) (last int) {
	r.order = term.order
	r.hermite.Resize(terms(r.order), term.Rows)
	r.all.Resize(terms(r.order), term.Rows)
	linalg.Transpose(r.hermite, term.Slice(0, term.Rows, 0, terms(r.order)))
	var powers [maxOrder + 1]float64
	for order, matrix := range toPolar()[:r.order+1] {
		from, to := terms(order-1), terms(order)
		linalg.Mul(r.all.Slice(from, to, 0, term.Rows), 1, matrix, r.hermite.Slice(from, to, 0, term.Rows), 0)
		for n := order % 2; n <= order; n += 2 {
			first := polarTerm{order, n, 0}.index()
			own := r.all.Data[first*term.Rows : (first+angulars(n))*term.Rows]
			powers[n] += linalg.Dot(own, own)
		}
	}
	last = r.order
	for tail := powers[last]; last > 0 && tail <= negligible; tail += powers[last] {
		last--
	}
	return last
}

// onRing returns the rows for a shell's terms, up to the response's order, on the axes of a ring:
// the group is at an angle to the instrument's x. The next call reuses their memory.
func (r *polarResponse) onRing(sh *polarShell, frame sdk.Frame, angle float64) linalg.Matrix {
	list := sh.terms[:sort.Search(len(sh.terms), func(i int) bool { return sh.terms[i].order > r.order })]
	r.shell.Resize(len(list), r.all.Cols)
	first := sh.terms[0].n
	turns := [2]complex128{cmplx.Rect(1, float64(first)*angle), cmplx.Rect(1, float64(first+1)*angle)}
	width, spin := r.all.Cols/skyStokes, cmplx.Rect(1, 2*angle)
	for i, t := range list {
		row := r.shell.Row(i)
		copy(row, r.all.Row(t.index()))
		if turn(row[width:2*width], row[2*width:], spin); frame == sdk.SkyFrame {
			continue
		}
		for part := 0; part < len(row); part += 2 { // the phase that the moments lack
			z := phaseOf(t.n) * complex(row[part], row[part+1])
			row[part], row[part+1] = real(z), imag(z)
		}
		if t.sine == 1 {
			turn(r.shell.Row(i-1), row, turns[t.n-first])
		}
	}
	return r.shell
}

// applyOnRings is apply for moments on rings.
func (p *steadyPath) applyOnRings(products linalg.Matrix, response []responseTerm, g int) error {
	ring, negligible, kept := p.rings.of[g], p.negligible(linalg.Dot(response[0].Data, response[0].Data)), 0.0
	p.onRing.Resize(2*p.rings.sizes[ring], products.Cols)
	for _, term := range response {
		l, err := p.fitted.degree(term.degree, p.at.size-1)
		if err != nil {
			return err
		}
		shells, size := l.polar(p.at.size-1).upTo(p.frame, p.polar.set(term, negligible))
		if err := p.reserve(term.degree, size); err != nil {
			return err
		}
		for _, sh := range shells {
			byTerm := p.polar.onRing(sh, p.frame, p.rings.angles[g])
			for stokes := range skyStokes {
				moments := stokesRows(sh.moments()[ring], stokes).Slice(0, p.onRing.Rows, 0, byTerm.Rows)
				linalg.Mul(p.onRing, 1, moments, byTerm.Slice(0, byTerm.Rows, stokes*products.Cols, (stokes+1)*products.Cols), kept)
				kept = 1
			}
		}
	}
	p.rings.toTimes(products, p.onRing, g)
	return nil
}
