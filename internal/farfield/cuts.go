package farfield

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/internal/grasp"
)

// ChooseSet returns the index of a set of cuts: the only one, the one numbered from 1,
// or if number is 0 the one whose title states the frequency, in Hz. An error asks
// for the named setting.
func ChooseSet(file string, sets [][]grasp.Cut, number int, frequency float64, setting string) (int, error) {
	if number < 0 || number > len(sets) {
		return 0, fault.At(file, 0, "has no set of cuts numbered %d; set %s from 1 to %d", number, setting, len(sets))
	}
	if number > 0 || len(sets) == 1 {
		return max(number-1, 0), nil
	}
	matches := func(set []grasp.Cut) bool { return math.Abs(set[0].Frequency-frequency) < 1e-3*frequency }
	if at := slices.IndexFunc(sets, matches); at >= 0 && !slices.ContainsFunc(sets[at+1:], matches) {
		return at, nil
	}
	return 0, fault.At(file, 0, "holds %d sets of cuts, and does not say which is at the instrument's frequency; "+
		"set %s from 1 to %[1]d (inspect lists their widths)", len(sets), setting)
}

// FromCuts returns the pattern of one set of GRASP cuts. For a circularly polarized
// feed in circular components, co is the stronger hand and cross the other.
func FromCuts(file string, cuts []grasp.Cut) (*Pattern, error) {
	var samples []sample
	var notes []string
	hand := dominantHand(cuts)
	if hand >= 0 {
		notes = append(notes, "the feed is circularly polarized; its stronger hand is taken as co-polar")
	}
	for _, cut := range cuts {
		for _, point := range cut.Points {
			f := field(point.Field)
			switch {
			case cut.Components == grasp.ThetaPhi: // GRASP carries the unit vectors through the axis to negative theta
				sin, cos := math.Sincos(point.Phi)
				s, c := complex(sin, 0), complex(cos, 0)
				f = field{c*f[0] - s*f[1], s*f[0] + c*f[1]}
			case cut.Components == grasp.Circular && hand >= 0:
				f = field{f[hand], f[1-hand]}
			case cut.Components == grasp.Circular: // right, left = (co +- i cross)/sqrt 2
				f = field{(f[0] + f[1]) / math.Sqrt2, -1i * (f[0] - f[1]) / math.Sqrt2}
			case cut.Components != grasp.Ludwig3:
				return nil, fault.At(file, cut.Line, "ICOMP = %d does not give the complex field; export the cuts with ICOMP 1, 2 or 3",
					cut.Components)
			}
			samples = append(samples, sample{point.Theta, point.Phi, f, point.Line})
		}
	}
	p, err := newPattern(file, samples)
	if err != nil {
		return nil, err
	}
	p.Notes = append(notes, p.Notes...)
	return p, nil
}

// dominantHand returns the circular component that has 10 times the power of the
// other on the axis, or -1.
func dominantHand(cuts []grasp.Cut) int {
	for _, cut := range cuts {
		for _, point := range cut.Points {
			if cut.Components == grasp.Circular && math.Abs(point.Theta) < sameAngle {
				return slices.IndexFunc([]int{1, 0}, func(other int) bool {
					return cmplx.Abs(point.Field[1-other]) > math.Sqrt(10)*cmplx.Abs(point.Field[other])
				})
			}
		}
	}
	return -1
}
