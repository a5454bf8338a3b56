package sdk

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Grid is a square of samples centred on an antenna's axis, in the instrument's
// frame. A plane holds them row by row, x running fastest, from the corner at
// negative x and y.
type Grid struct {
	Size    int     // samples on a side; odd
	Spacing float64 // rad
}

// Points returns the number of samples in a plane.
func (g Grid) Points() int { return g.Size * g.Size }

// Point returns where the sample i of a plane lies, in radians.
func (g Grid) Point(i int) (x, y float64) {
	return float64(i%g.Size-g.Size/2) * g.Spacing, float64(i/g.Size-g.Size/2) * g.Spacing
}

// Form says which elements of a 2x2 pattern are stored. Its value is their
// count. The basis is the instrument's linear x, y whatever the feeds; rows are
// outputs, and columns the components of the incoming field.
type Form int

// The forms, from the cheapest.
const (
	Scalar   Form = 1 // one plane, times the identity
	Diagonal Form = 2 // xx, yy
	Full     Form = 4 // xx, xy, yx, yy
)

// plane returns which plane holds an element, or -1 if the element is zero.
func (f Form) plane(row, col int) int {
	switch {
	case f == Full:
		return 2*row + col
	case row != col:
		return -1
	case f == Diagonal:
		return row
	}
	return 0
}

// Planes is the 2x2 field pattern of one antenna.
type Planes struct {
	Grid Grid
	Form Form
	Real []float64 // one plane after another
	Imag []float64 // like Real; nil if the pattern is real
}

// SamplePlanes evaluates a pattern on a grid, and stores it in the cheapest
// form that holds it exactly.
func SamplePlanes(grid Grid, pattern func(x, y float64) Matrix) Planes {
	n := grid.Points()
	values := make([]Matrix, n)
	p := Planes{Grid: grid, Form: Scalar}
	isComplex := false
	for i := range values {
		m := pattern(grid.Point(i))
		values[i] = m
		if m[0][1] != 0 || m[1][0] != 0 {
			p.Form = Full
		} else if m[0][0] != m[1][1] {
			p.Form = max(p.Form, Diagonal)
		}
		isComplex = isComplex || imag(m[0][0]) != 0 || imag(m[0][1]) != 0 || imag(m[1][0]) != 0 || imag(m[1][1]) != 0
	}
	p.Real = make([]float64, int(p.Form)*n)
	if isComplex {
		p.Imag = make([]float64, len(p.Real))
	}
	for e := range 4 {
		re, im := p.Element(e/2, e%2)
		for i := range re {
			re[i] = real(values[i][e/2][e%2])
		}
		for i := range im {
			im[i] = imag(values[i][e/2][e%2])
		}
	}
	return p
}

// Element returns the planes of one element of the matrix, without copying.
// A part that the form does not store, because it is zero, is nil.
func (p Planes) Element(row, col int) (re, im []float64) {
	k, n := p.Form.plane(row, col), p.Grid.Points()
	if k < 0 {
		return nil, nil
	}
	if p.Imag != nil {
		im = p.Imag[k*n : (k+1)*n]
	}
	return p.Real[k*n : (k+1)*n], im
}

// At returns the matrix at the sample i of the grid.
func (p Planes) At(i int) Matrix {
	var m Matrix
	for e := range 4 {
		switch re, im := p.Element(e/2, e%2); {
		case im != nil:
			m[e/2][e%2] = complex(re[i], im[i])
		case re != nil:
			m[e/2][e%2] = complex(re[i], 0)
		}
	}
	return m
}

// Pattern holds the field patterns of all antennas as a number of terms, each
// laid out like [Planes]. With Coefficients,
//
//	G_j = sum over p of Coefficients[j*terms+p] term_p.
//
// Without them there is one term for each antenna, or one that all share.
type Pattern struct {
	Grid         Grid
	Form         Form
	Real         []float64 // one term after another
	Imag         []float64 // like Real; nil if the terms are real
	Coefficients []complex128
}

// NewPattern joins terms on one grid, in the cheapest form that holds them all.
// Pass the planes of each antenna, those that all share, or a basis whose
// Coefficients you then set. It panics if there are no terms.
func NewPattern(terms ...Planes) *Pattern {
	p := &Pattern{Grid: terms[0].Grid}
	for _, term := range terms {
		p.Form = max(p.Form, term.Form)
	}
	p.Real = make([]float64, len(terms)*p.termLength())
	if slices.ContainsFunc(terms, func(term Planes) bool { return term.Imag != nil }) {
		p.Imag = make([]float64, len(p.Real))
	}
	for k, term := range terms {
		for e := range 4 {
			toRe, toIm := p.Term(k).Element(e/2, e%2)
			re, im := term.Element(e/2, e%2)
			copy(toRe, re)
			copy(toIm, im)
		}
	}
	return p
}

func (p *Pattern) termLength() int { return int(p.Form) * p.Grid.Points() }

// Terms returns the number of terms.
func (p *Pattern) Terms() int { return len(p.Real) / p.termLength() }

// Term returns the term k, without copying.
func (p *Pattern) Term(k int) Planes {
	n := p.termLength()
	term := Planes{Grid: p.Grid, Form: p.Form, Real: p.Real[k*n : (k+1)*n : (k+1)*n]}
	if p.Imag != nil {
		term.Imag = p.Imag[k*n : (k+1)*n : (k+1)*n]
	}
	return term
}

// Antenna returns the pattern of antenna j, whatever the encoding. The result
// may share memory with p and with other antennas, so it is only for reading.
func (p *Pattern) Antenna(j int) Planes {
	terms := p.Terms()
	if p.Coefficients == nil {
		if terms == 1 {
			j = 0
		}
		return p.Term(j)
	}
	coefficients := p.Coefficients[j*terms : (j+1)*terms]
	sum := Planes{Grid: p.Grid, Form: p.Form, Real: make([]float64, p.termLength())}
	if p.Imag != nil || slices.ContainsFunc(coefficients, func(c complex128) bool { return imag(c) != 0 }) {
		sum.Imag = make([]float64, len(sum.Real))
	}
	add := func(to []float64, factor float64, from []float64) {
		if factor != 0 && from != nil {
			floats.AddScaled(to, factor, from)
		}
	}
	for k, c := range coefficients {
		term := p.Term(k)
		add(sum.Real, real(c), term.Real)
		add(sum.Real, -imag(c), term.Imag)
		add(sum.Imag, real(c), term.Imag)
		add(sum.Imag, imag(c), term.Real)
	}
	return sum
}
