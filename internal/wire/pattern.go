package wire

import (
	"cmp"

	pluginv1 "github.com/visibias/visibias/sdk/proto/visibias/plugin/v1"
)

// PackPattern wraps the arrays of a pattern, without copying.
func PackPattern(form int, re, im []float64, coefficients []complex128) *pluginv1.Pattern {
	return &pluginv1.Pattern{Form: pluginv1.Form(form), Real: Bytes(re), Imag: Bytes(im), Coefficients: Bytes(coefficients)}
}

// ReadPattern copies out the arrays of a pattern. Those not sent are nil.
func ReadPattern(p *pluginv1.Pattern, re, im *[]float64, coefficients *[]complex128) error {
	var errRe, errIm, errCoefficients error
	*re, errRe = Array[float64](p.GetReal())
	*im, errIm = Array[float64](p.GetImag())
	*coefficients, errCoefficients = Array[complex128](p.GetCoefficients())
	return cmp.Or(errRe, errIm, errCoefficients)
}
