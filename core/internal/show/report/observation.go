package report

import (
	"math"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/chart"
)

var stokesNames = [3]string{"I", "Q", "U"}

// plane has square axes about a centre.
func plane(title, xLabel, yLabel string, x, y, halfWidth float64, field *chart.Field) chart.Panel {
	return chart.Panel{
		Title: title, Field: field,
		X: chart.Axis{Label: xLabel, Min: x - halfWidth, Max: x + halfWidth}, Y: chart.Axis{Label: yLabel, Min: y - halfWidth, Max: y + halfWidth},
	}
}

// uvPanel shows the samples and their mirror images, coloured by values if those are not nil, and circles of some radii.
func uvPanel(title string, c *results.Coverage, values results.Values, rings []float64) chart.Panel {
	field := &chart.Field{X: c.U, Y: c.V, Mirrored: true, Values: values, Scale: chart.Logarithmic, Rings: rings}
	reach := slices.Max(append([]float64{0}, rings...))
	for i := range c.U {
		if radius := math.Hypot(c.U[i], c.V[i]); radius > reach {
			reach = radius
		}
	}
	if values != nil {
		field.Radius = reach / 60
	}
	return plane(title, "u (wavelengths)", "v (wavelengths)", 0, 0, 1.06*reach, field)
}

func hasCoverage(d *results.Details) bool {
	c := d.Coverage
	return c != nil && len(c.U) > 0 && sized(len(c.U), c.V)
}

func skyFigure(d *results.Details) figure {
	f := figure{Name: "sky", Title: "Visibilities"}
	if m := d.Maps; m != nil && m.Size > 0 && sized(m.Size*m.Size, m.Stokes[:]...) {
		f.Title = "The sky and its visibilities"
		f.Caption = "The maps are the simulated CMB out to three widths of the beam, before the beam weights it. East is to the right, and Q is positive along it. "
		for i, name := range stokesNames {
			field := &chart.Field{Values: m.Stokes[i], Scale: chart.Signed, Size: m.Size}
			f.chart.Panels = append(f.chart.Panels, plane("Stokes "+name+" (μK)", "x, east (deg)", "y, north (deg)", 0, 0, m.Pixel*float64(m.Size)/2, field))
		}
	}
	if hasCoverage(d) {
		f.Caption += "Each dot in the uv plane is the magnitude of a fitted visibility, noise included, on a logarithmic scale. Its distance from the centre is ℓ/2π."
		for i, name := range stokesNames {
			if values := d.Coverage.Magnitudes[i]; len(values) == len(d.Coverage.U) && slices.ContainsFunc(values, positive) {
				f.chart.Panels = append(f.chart.Panels, uvPanel("Visibility of "+name+" (μK sr)", d.Coverage, values, nil))
			}
		}
	}
	return f
}

func positive(x float64) bool { return x > 0 }

// array is the antennas' places, and the square that holds them.
type array struct {
	x, y             []float64
	centreX, centreY float64
	halfWidth        float64
	spacing          float64 // the median distance to the nearest neighbour
}

func newArray(antennas []results.Antenna) (a array) {
	for _, antenna := range antennas {
		a.x, a.y = append(a.x, antenna.X), append(a.y, antenna.Y)
	}
	var nearest []float64
	for i := 0; i < len(a.x); i += len(a.x)/100 + 1 { // a hundred are enough for a median
		square := math.Inf(1)
		for j := range a.x {
			if dx, dy := a.x[j]-a.x[i], a.y[j]-a.y[i]; j != i {
				square = min(square, dx*dx+dy*dy)
			}
		}
		nearest = append(nearest, math.Sqrt(square))
	}
	slices.Sort(nearest)
	a.spacing = nearest[len(nearest)/2]
	west, east, south, north := slices.Min(a.x), slices.Max(a.x), slices.Min(a.y), slices.Max(a.y)
	a.centreX, a.centreY, a.halfWidth = (west+east)/2, (south+north)/2, 0.52*max(east-west, north-south)+a.spacing
	return a
}

func (a array) panel(title string, field *chart.Field) chart.Panel {
	field.X, field.Y, field.Radius = a.x, a.y, 0.42*a.spacing
	if field.DX != nil {
		a.halfWidth += (longestArrow - 1) * a.spacing
	}
	return plane(title, "x (m)", "y (m)", a.centreX, a.centreY, a.halfWidth, field)
}

func arrayFigure(d *results.Details, bands []results.Band) figure {
	f := figure{Name: "array", Title: "Coverage of the uv plane"}
	if len(d.Antennas) > 1 {
		f.Title, f.Caption = "Layout and uv coverage", "The antennas are in the instrument's frame; the dots are not their apertures. "
		f.chart.Panels = append(f.chart.Panels, newArray(d.Antennas).panel("Antennas", &chart.Field{}))
	}
	if hasCoverage(d) {
		f.Caption += "The coverage is the fitted samples and their mirror images, thinned if they are many. " +
			"Dashed circles are the edges of the bands, at a radius of ℓ/2π. A band with few tracks has large errors."
		f.chart.Panels = append(f.chart.Panels, uvPanel("Samples and band edges", d.Coverage, nil, edgeRadii(bands)))
	}
	return f
}

// edgeRadii returns those of the bands in the uv plane.
func edgeRadii(bands []results.Band) []float64 {
	var edges []float64
	for b, band := range bands {
		if b == 0 {
			edges = []float64{float64(band.LMin) / (2 * math.Pi)}
		}
		edges = append(edges, float64(band.LMax)/(2*math.Pi))
	}
	return edges
}

func previewFigure(d *results.Details) figure {
	f := figure{
		Name: "systematics", Title: "One draw of each systematic",
		Caption: "The first draw at the first time, with a dot for each antenna. Look here to see that a model does what you meant.",
	}
	if len(d.Antennas) < 2 {
		return f
	}
	a := newArray(d.Antennas)
	explained := map[string]bool{}
	add := func(name, quantity, meaning string, field *chart.Field) {
		if len(field.Values) != len(a.x) || !slices.ContainsFunc(field.Values, positive) {
			return
		}
		f.chart.Panels = append(f.chart.Panels, a.panel(name+": "+quantity, field))
		if !explained[quantity] {
			f.Caption, explained[quantity] = f.Caption+" "+meaning, true
		}
	}
	for _, p := range d.Previews {
		add(p.Name, "offset (deg)", "The offset is that of the first feed's beam; where there is room, arrows give its direction.", offsetField(p, a.spacing))
		add(p.Name, "gain error", "The gain error is the rms of |J − 1| on the diagonal of the Jones matrix.", &chart.Field{Values: p.Gain})
		add(p.Name, "leakage", "Leakage is the rms of |J| off the diagonal of the Jones matrix.", &chart.Field{Values: p.Leakage})
		add(p.Name, "pattern change", "The pattern change is rms, relative to the nominal field pattern.", &chart.Field{Values: p.Pattern})
		add(p.Name, "visibility change", "The visibility change is rms over the antenna's pairs, relative to their visibilities.", &chart.Field{Values: p.Visibility})
	}
	return f
}

// longestArrow is the length of the largest offset, in spacings of the antennas.
const longestArrow = 1.7

func offsetField(p results.Preview, spacing float64) *chart.Field {
	field := &chart.Field{}
	if len(p.OffsetX) == 0 || len(p.OffsetX) != len(p.OffsetY) {
		return field
	}
	for i, x := range p.OffsetX {
		field.Values = append(field.Values, math.Hypot(x, p.OffsetY[i]))
	}
	scale := longestArrow * spacing / slices.Max(field.Values)
	for i, x := range p.OffsetX {
		field.DX, field.DY = append(field.DX, scale*x), append(field.DY, scale*p.OffsetY[i])
	}
	return field
}
