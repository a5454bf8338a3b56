package measure

import (
	"math"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/numeric/interpolate"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/sdk"
)

// patterns holds each antenna's pattern as a sum of real planes, each times a
// matrix that all antennas share: G_j(x) = sum over l of planes[l]_j(x) matrices[l].
// A draw's cost grows as the square of their number, which is 1 for a scalar beam and at most 8.
type patterns struct {
	grid     sdk.Grid
	planes   []*planeSet
	matrices []sdk.Matrix
	// power returns the sum of the planes' squares at each sample.
	power func() []float64
}

// planeSet is a real plane for each antenna, as the plugin gave it: one term each, or sums of terms that all share.
type planeSet struct {
	terms        [][]float64
	coefficients linalg.Matrix // by antenna and term; empty for one term each
	each         func() [][]float64
}

// splitPatterns finds the fewest planes: none that is zero, and none twice.
func splitPatterns(p *sdk.Pattern, antennas int) *patterns {
	split := &patterns{grid: p.Grid}
	for i := range 8 {
		row, column, part := i/4, i/2%2, i%2
		set := newPlaneSet(p, antennas, row, column, part)
		if i > 0 && !slices.ContainsFunc(set.terms, nonzero) {
			continue
		}
		l := slices.IndexFunc(split.planes, set.equal)
		if l < 0 {
			l, split.planes, split.matrices = len(split.planes), append(split.planes, set), append(split.matrices, sdk.Matrix{})
		}
		split.matrices[l][row][column] += [2]complex128{1, 1i}[part]
	}
	split.power = sync.OnceValue(func() []float64 {
		power := make([]float64, p.Grid.Points())
		for _, set := range split.planes {
			set.addSquares(power, set.terms)
		}
		return power
	})
	return split
}

func nonzero(values []float64) bool {
	return slices.ContainsFunc(values, func(x float64) bool { return x != 0 })
}

// newPlaneSet takes the real part (0) or the imaginary part (1) of one element of the patterns.
func newPlaneSet(p *sdk.Pattern, antennas, row, column, part int) *planeSet {
	set, zero := new(planeSet), make([]float64, p.Grid.Points())
	plane := func(k, part int) []float64 {
		re, im := p.Term(k).Element(row, column)
		if own := [2][]float64{re, im}[part]; own != nil {
			return own
		}
		return zero
	}
	if p.Coefficients == nil && p.Terms() > 1 {
		for j := range antennas {
			set.terms = append(set.terms, plane(j, part))
		}
		set.each = func() [][]float64 { return set.terms }
		return set
	}
	var factors []float64 // by term and antenna
	for k := range p.Terms() {
		for termPart, unit := range [2]complex128{1, 1i} {
			own := make([]float64, antennas)
			for j := range own {
				z := unit
				if p.Coefficients != nil {
					z *= p.Coefficients[j*p.Terms()+k]
				}
				own[j] = [2]float64{real(z), imag(z)}[part]
			}
			if nonzero(own) && nonzero(plane(k, termPart)) {
				set.terms, factors = append(set.terms, plane(k, termPart)), append(factors, own...)
			}
		}
	}
	if set.terms == nil {
		set.terms, factors = [][]float64{zero}, make([]float64, antennas)
	}
	set.coefficients = linalg.New(antennas, len(set.terms))
	linalg.Transpose(set.coefficients, linalg.View(len(set.terms), antennas, factors))
	set.each = sync.OnceValue(func() [][]float64 {
		return slices.Collect(slices.Chunk(combine(set.coefficients, set.terms).Data, len(zero)))
	})
	return set
}

// combine returns the sums of some planes, one for each row of weights.
func combine(weights linalg.Matrix, planes [][]float64) linalg.Matrix {
	sums := linalg.New(weights.Rows, len(planes[0]))
	linalg.Mul(sums, 1, weights, linalg.View(len(planes), sums.Cols, slices.Concat(planes...)), 0)
	return sums
}

func (s *planeSet) equal(other *planeSet) bool {
	same := func(a, b []float64) bool { return &a[0] == &b[0] || slices.Equal(a, b) }
	return slices.Equal(s.coefficients.Data, other.coefficients.Data) && slices.EqualFunc(s.terms, other.terms, same)
}

// addSquares adds the square of each antenna's plane to dst, with other terms in place of its own.
func (s *planeSet) addSquares(dst []float64, terms [][]float64) {
	partners := terms
	if s.coefficients.Rows > 0 {
		gram := linalg.New(len(terms), len(terms))
		linalg.MulTN(gram, 1, s.coefficients, s.coefficients, 0)
		partners = slices.Collect(slices.Chunk(combine(gram, terms).Data, len(dst)))
	}
	for k, term := range terms {
		linalg.MulAddTo(dst, term, partners[k])
	}
}

// radius returns the distance of a sample from the centre, in samples.
func (p *patterns) radius(sample int) float64 {
	return math.Hypot(float64(sample/p.grid.Size-p.grid.Size/2), float64(sample%p.grid.Size-p.grid.Size/2))
}

// extent returns the angle past which the patterns' products hold less than some share of their rms.
func (p *patterns) extent(share float64) float64 {
	powers := make([]float64, p.grid.Size)
	for i, power := range p.power() {
		powers[int(math.Ceil(p.radius(i)))] += power * power
	}
	return p.grid.Spacing * float64(slices.IndexFunc(toTails(powers), func(tail float64) bool { return tail <= share }))
}

// asymmetry returns the relative rms of the part of the patterns' products that is not round. A round
// plane is its middle row, interpolated to each sample's radius.
func (p *patterns) asymmetry() float64 {
	size, middle, points := p.grid.Size, p.grid.Size/2, p.grid.Points()
	toRadius, rest := linalg.New(points, size), make([]float64, points)
	for i := range points {
		interpolate.Sinc(toRadius.Row(i), size, 1, float64(middle)+p.radius(i))
	}
	for _, set := range p.planes {
		terms := linalg.View(len(set.terms), points, slices.Concat(set.terms...))
		rows := linalg.New(terms.Rows, size)
		for k := range terms.Rows {
			copy(rows.Row(k), terms.Row(k)[middle*size:])
		}
		linalg.MulNT(terms, -1, rows, toRadius, 1)
		set.addSquares(rest, slices.Collect(slices.Chunk(terms.Data, points)))
	}
	return math.Sqrt(2 * math.Abs(linalg.Dot(rest, p.power())) / max(linalg.Dot(p.power(), p.power()), math.SmallestNonzeroFloat64))
}
