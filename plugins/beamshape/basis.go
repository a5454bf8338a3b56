package beamshape

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/sdk"
)

// basis holds the patterns of all antennas as sums of terms. Each step of the
// model works on the terms, which are usually far fewer than the antennas.
type basis struct {
	grid    sdk.Grid
	terms   []sdk.Planes // never changed in place: they may be the request's
	sums    [][]share    // for each antenna
	nominal *sdk.Beam    // terms[0] is this beam; nil if it is not
}

// share is a term's part in the pattern of one antenna.
type share struct {
	term        int
	coefficient complex128
}

// received returns the patterns that a request brings.
func received(request *sdk.PatternRequest) *basis {
	pattern := request.Pattern
	b := &basis{grid: request.Grid, sums: make([][]share, len(request.Setup.Antennas))}
	if request.Nominal {
		b.nominal = &request.Setup.Beam
	}
	terms := pattern.Terms()
	for k := range terms {
		b.terms = append(b.terms, pattern.Term(k))
	}
	for j := range b.sums {
		if pattern.Coefficients == nil {
			b.sums[j] = []share{{j % terms, 1}}
			continue
		}
		for k, c := range pattern.Coefficients[j*terms:][:terms] {
			if c != 0 {
				b.sums[j] = append(b.sums[j], share{k, c})
			}
		}
	}
	return b
}

// add adds factors[j] times one pattern to each antenna.
func (b *basis) add(factors []float64, sample func(sdk.Grid) sdk.Planes) {
	if isZero(factors) {
		return
	}
	for j, factor := range factors {
		if factor != 0 {
			b.sums[j] = append(b.sums[j], share{len(b.terms), complex(factor, 0)})
		}
	}
	b.terms = append(b.terms, sample(b.grid))
}

// addProducts adds factors[j] f(G_j) to each pattern G_j, for a linear f.
func (b *basis) addProducts(factors []float64, f func(sdk.Planes) sdk.Planes) {
	images := make([]int, len(b.terms)) // where f of each term is; 0 until it is needed
	for j, factor := range factors {
		if factor == 0 {
			continue
		}
		for _, s := range b.sums[j] {
			if images[s.term] == 0 {
				images[s.term] = len(b.terms)
				b.terms = append(b.terms, f(b.terms[s.term]))
			}
			b.sums[j] = append(b.sums[j], share{images[s.term], s.coefficient * complex(factor, 0)})
		}
	}
}

// flatten gives each antenna a single term.
func (b *basis) flatten() {
	terms := make([]sdk.Planes, len(b.sums))
	for j, sum := range b.sums {
		terms[j], b.sums[j] = b.evaluate(sum), []share{{j, 1}}
	}
	b.terms, b.nominal = terms, nil
}

// evaluate returns a sum of terms, in the cheapest form that holds them.
func (b *basis) evaluate(sum []share) sdk.Planes {
	if len(sum) == 1 && sum[0].coefficient == 1 {
		return b.terms[sum[0].term]
	}
	form, isComplex := sdk.Scalar, false
	for _, s := range sum {
		form = max(form, b.terms[s.term].Form)
		isComplex = isComplex || b.terms[s.term].Imag != nil || imag(s.coefficient) != 0
	}
	total := zeroPlanes(b.grid, form, isComplex)
	for _, s := range sum {
		for _, e := range storedElements[form] {
			addScaled(parts(total, e[0], e[1]), s.coefficient, parts(b.terms[s.term], e[0], e[1]))
		}
	}
	return total
}

// encode returns the patterns in the smallest of the contract's encodings.
func (b *basis) encode() *sdk.Pattern {
	if !slices.ContainsFunc(b.sums, func(sum []share) bool { return !slices.Equal(sum, b.sums[0]) }) {
		return sdk.NewPattern(b.evaluate(b.sums[0]))
	}
	var used []sdk.Planes
	column := make([]int, len(b.terms)) // each term's place in used, counted from 1
	for _, sum := range b.sums {
		for _, s := range sum {
			if column[s.term] == 0 {
				used = append(used, b.terms[s.term])
				column[s.term] = len(used)
			}
		}
	}
	if len(used) >= len(b.sums) {
		b.flatten()
		return sdk.NewPattern(b.terms...)
	}
	pattern := sdk.NewPattern(used...)
	pattern.Coefficients = make([]complex128, len(b.sums)*len(used))
	for j, sum := range b.sums {
		for _, s := range sum {
			pattern.Coefficients[j*len(used)+column[s.term]-1] += s.coefficient
		}
	}
	return pattern
}

// storedElements lists the row and column of each plane of a form.
var storedElements = map[sdk.Form][][2]int{
	sdk.Scalar:   {{0, 0}},
	sdk.Diagonal: {{0, 0}, {1, 1}},
	sdk.Full:     {{0, 0}, {0, 1}, {1, 0}, {1, 1}},
}

func zeroPlanes(grid sdk.Grid, form sdk.Form, isComplex bool) sdk.Planes {
	p := sdk.Planes{Grid: grid, Form: form, Real: make([]float64, int(form)*grid.Points())}
	if isComplex {
		p.Imag = make([]float64, len(p.Real))
	}
	return p
}

// parts returns the real and imaginary planes of an element; nil stands for zero.
func parts(p sdk.Planes, row, col int) [2][]float64 {
	re, im := p.Element(row, col)
	return [2][]float64{re, im}
}

// addScaled adds c times one element to another.
func addScaled(to [2][]float64, c complex128, from [2][]float64) {
	product := [2][2]float64{{real(c), -imag(c)}, {imag(c), real(c)}}
	for i, row := range product {
		for k, factor := range row {
			if factor != 0 && from[k] != nil {
				floats.AddScaled(to[i], factor, from[k])
			}
		}
	}
}

func isZero(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != 0 })
}
