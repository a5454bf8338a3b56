package report

import (
	"math"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
)

// bandPanel spans the bands, and shades those that were not fitted.
func bandPanel(title string, bands []results.Band, y chart.Axis) chart.Panel {
	p := chart.Panel{Title: title, X: chart.Axis{Label: "multipole ℓ", Min: float64(bands[0].LMin), Max: float64(bands[len(bands)-1].LMax)}, Y: y}
	label := "not fitted"
	for _, band := range bands {
		if band.Unconstrained {
			p.Rules, label = append(p.Rules, chart.Rule{Label: label, Vertical: true, Low: float64(band.LMin), High: float64(band.LMax)}), ""
		}
	}
	return p
}

// perBand returns a value for each band, with bars if errors is not nil. It stands aside
// from the centre by a fraction of the band's width, so that series do not hide each other.
// A band that was not fitted has no point.
func perBand(label string, style chart.Style, bands []results.Band, aside float64, values, errors results.Values) chart.Series {
	s := chart.Series{Label: label, Style: style}
	for b, value := range values {
		band := bands[b]
		if band.Unconstrained {
			value = math.NaN()
		}
		s.X, s.Y = append(s.X, float64(band.LMin)+(0.5+aside)*float64(band.LMax-band.LMin)), append(s.Y, value)
		if errors != nil {
			s.Low, s.High = append(s.Low, value-errors[b]), append(s.High, value+errors[b])
		}
	}
	return s
}

// eachBand gathers a value and its error from each band.
func eachBand(bands []results.Band, of func(band int) (float64, float64)) (values, errors results.Values) {
	values, errors = make(results.Values, len(bands)), make(results.Values, len(bands))
	for b := range bands {
		values[b], errors[b] = of(b)
	}
	return values, errors
}

// acrossBands returns a level line over each band.
func acrossBands(label string, style chart.Style, bands []results.Band, values results.Values) chart.Series {
	s := chart.Series{Label: label, Style: style}
	for b, value := range values {
		s.X, s.Y = append(s.X, float64(bands[b].LMin), float64(bands[b].LMax), math.NaN()), append(s.Y, value, value, math.NaN())
	}
	return s
}

// curve returns a line through scale times the value at each multipole from lmin on. A long one is thinned.
func curve(label string, style chart.Style, lmin int, values results.Values, scale float64) chart.Series {
	s, stride := chart.Series{Label: label, Style: style}, len(values)/200+1
	for i, value := range values {
		if i%stride == 0 || i == len(values)-1 {
			s.X, s.Y = append(s.X, float64(lmin+i)), append(s.Y, scale*value)
		}
	}
	return s
}

// spread returns where series i of n stands aside from the centre of a band.
func spread(i, n int) float64 { return (float64(i) - float64(n-1)/2) * min(0.05, 0.3/float64(n)) }
