package beamshape

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/visibias/visibias/sdk"
)

// No axis of a beam is made narrower or wider than by these factors.
const (
	narrowest = 0.5
	widest    = 2.0
)

// stretch is the symmetric matrix M that turns a pattern G(x) into G(M x).
type stretch struct{ xx, xy, yy float64 }

var unstretched = stretch{xx: 1, yy: 1}

// newStretch widens a beam by w (1 + |e|) along the direction arg(e)/2, and by
// w (1 - |e|) across it.
func newStretch(w float64, e complex128) stretch {
	w, size := limit(w), cmplx.Abs(e)
	if size == 0 {
		return stretch{xx: 1 / w, yy: 1 / w}
	}
	along, across := 1/limit(w*(1+size)), 1/limit(w*(1-size))
	mean, half := (along+across)/2, (along-across)/(2*size)
	return stretch{xx: mean + half*real(e), xy: half * imag(e), yy: mean - half*real(e)}
}

func limit(factor float64) float64 { return min(max(factor, narrowest), widest) }

// roundPlanes samples the round pattern profile(|M x|).
func roundPlanes(grid sdk.Grid, m stretch, profile func(r float64) float64) sdk.Planes {
	p := zeroPlanes(grid, sdk.Scalar, false)
	last := len(p.Real) - 1
	for i := range last/2 + 1 {
		x, y := grid.Point(i)
		u, v := m.xx*x+m.xy*y, m.xy*x+m.yy*y
		p.Real[i] = profile(math.Sqrt(u*u + v*v))
		p.Real[last-i] = p.Real[i]
	}
	return p
}

// stretchedTerm is a term of a basis under a stretch.
type stretchedTerm struct {
	term int
	m    stretch
}

// stretcher makes each stretched term once, and appends it to the basis.
type stretcher struct {
	*basis
	made map[stretchedTerm]int
}

// place returns the index of a term under a stretch. The nominal beam is
// evaluated anew, and any other term is interpolated.
func (s stretcher) place(term int, m stretch) int {
	if m == unstretched {
		return term
	}
	k, ok := s.made[stretchedTerm{term, m}]
	if ok {
		return k
	}
	k = len(s.terms)
	s.made[stretchedTerm{term, m}] = k
	if s.nominal != nil && term == 0 {
		s.terms = append(s.terms, roundPlanes(s.grid, m, s.nominal.At))
	} else {
		s.terms = append(s.terms, s.terms[term].Resample([2][2]float64{{m.xx, m.xy}, {m.xy, m.yy}}, sdk.Offset{}))
	}
	return k
}

// interpolation writes a pattern under each of several stretches as a sum of the
// same pattern under a few: G(M_i x) = sum over n of weights[i][n] G(nodes[n] x).
type interpolation struct {
	nodes   []stretch
	weights [][]float64
}

// stretch gives the feed f of antenna j the pattern G_j(stretches[f][j] x).
func (b *basis) stretch(stretches [2][]stretch, feeds sdk.Feeds) {
	var distinct []stretch
	index := map[stretch]int{}
	for _, m := range slices.Concat(stretches[0], stretches[1]) {
		if _, ok := index[m]; !ok && m != unstretched {
			index[m] = len(distinct)
			distinct = append(distinct, m)
		}
	}
	if len(distinct) == 0 {
		return
	}

	s, terms := stretcher{b, map[stretchedTerm]int{}}, len(b.terms)
	var few *interpolation
	if terms == 1 && b.nominal != nil && b.nominal.Kind == "gaussian" {
		few = skeleton(distinct)
	} else if few = s.chebyshev(distinct); few == nil && terms > 1 && terms*len(distinct) > 2*len(b.sums) {
		b.terms = b.terms[:terms]
		b.flatten()
		clear(s.made)
	}

	var places [][]int // of each term under each node
	if few != nil {
		places = make([][]int, terms)
		for term := range places {
			for _, node := range few.nodes {
				places[term] = append(places[term], s.place(term, node))
			}
		}
	}
	stretched := func(sum []share, m stretch) []share {
		var result []share
		for _, part := range sum {
			if few == nil || m == unstretched {
				result = append(result, share{s.place(part.term, m), part.coefficient})
				continue
			}
			result = slices.Grow(result, len(few.nodes))
			for n, weight := range few.weights[index[m]] {
				if weight != 0 {
					result = append(result, share{places[part.term][n], part.coefficient * complex(weight, 0)})
				}
			}
		}
		return result
	}

	split := splitter{basis: b, feeds: feeds, images: map[int]int{}}
	for j, sum := range b.sums {
		b.sums[j] = stretched(sum, stretches[0][j])
		if stretches[1][j] != stretches[0][j] {
			b.sums[j] = split.join(b.sums[j], stretched(sum, stretches[1][j]))
		}
	}
	b.nominal = nil
}

// splitter builds patterns that differ between the feeds. If feed 1 has the
// pattern A and feed 2 has B, the whole is
//
//	(A + B)/2 + D (A - B)/2,
//
// where D is diag(1, -1) in the feeds' basis. In the linear basis that is
// i [[0, 1], [-1, 0]] for circular feeds. The factor i goes into the
// coefficients, so that real terms stay real.
type splitter struct {
	*basis
	feeds  sdk.Feeds
	images map[int]int // where D times each term is
}

func (s splitter) join(first, second []share) []share {
	factor := complex(0.5, 0)
	if s.feeds == sdk.Circular {
		factor = 0.5i
	}
	sum := make([]share, 0, 2*(len(first)+len(second)))
	for _, feed := range [2][]share{first, second} {
		for _, part := range feed {
			sum = append(sum, share{part.term, part.coefficient / 2}, share{s.image(part.term), part.coefficient * factor})
		}
		factor = -factor
	}
	return sum
}

// image returns the index of D, without its factor i, times a term.
func (s splitter) image(term int) int {
	k, ok := s.images[term]
	if ok {
		return k
	}
	g := s.terms[term]
	form, source := max(g.Form, sdk.Diagonal), [2]int{0, 1}
	if s.feeds == sdk.Circular {
		form, source = sdk.Full, [2]int{1, 0}
	}
	product := zeroPlanes(s.grid, form, g.Imag != nil)
	for _, e := range storedElements[form] {
		row, col := e[0], e[1]
		addScaled(parts(product, row, col), complex(float64(1-2*row), 0), parts(g, source[row], col))
	}
	s.images[term] = len(s.terms)
	s.terms = append(s.terms, product)
	return len(s.terms) - 1
}
