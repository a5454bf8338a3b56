package sky

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// On a circle, a mode of radius w and angle phi has the harmonics i^m J_m(2 pi w r) exp(-i m phi).
func TestHarmonicsEqualTheSumOverModes(t *testing.T) {
	s, radii := Draw(spectrum.Flat([spectrum.Count]float64{3, 2, 1, 1}, 60), 1.3, 20, 1), []float64{0, 0.01, 0.4, 0.9}
	for _, reach := range []float64{6, 30} {
		s.Within(reach).Harmonics(radii, 2, func(circle int, got [3][]complex128) {
			for stokes, harmonics := range got {
				for m, value := range append(harmonics[:len(harmonics):len(harmonics)], 0) {
					var want complex128
					for k, re := range s.Planes[2*stokes].Data {
						w, phi := cmplx.Polar(complex(float64(k%(2*s.Half+1)-s.Half), float64(k/(2*s.Half+1)-s.Half)))
						if w <= reach*s.Side {
							want += complex(re, s.Planes[2*stokes+1].Data[k]) * cmplx.Rect(math.Jn(m, 2*math.Pi*w/s.Side*radii[circle]), float64(m)*(math.Pi/2-phi))
						}
					}
					if !(cmplx.Abs(value-want) < 1e-13) {
						t.Errorf("reach %g, radius %g, Stokes %d: harmonic %d is %g, want %g", reach, radii[circle], stokes, m, value, want)
					}
				}
			}
		})
	}
}
