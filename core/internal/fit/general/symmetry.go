package general

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// residue picks the harmonics of the sky from first on, in steps.
type residue struct{ first, step int }

// lowest returns the first harmonic of a class that these reach: Q and U have theirs at m + 2 and |m - 2|.
func (r residue) lowest(class int) int { return (r.first + 2*class) % r.step }

// residues returns the sets of harmonics that the weights do not couple, with the odd ones last. As V(-u) = V(u)*, the real parts
// of the visibilities hold the even half of the harmonics, and the imaginary parts the odd half. If a quarter turn leaves the weights
// as they are, as it does those of a square array on a platform, they couple m only to 4 k + m and 4 k - m. That splits the even half.
func (c *coverage) residues(weights moments) []residue {
	const rounding = 1e-12 // of a panel's total weight
	for _, p := range c.panels {
		own := moments{columns(weights.Matrix, p.first, p.count)}
		allowed := rounding * floats.Sum(own.at(0, cosine))
		for m := 2; m < own.Rows; m += 4 {
			if !(max(floats.Norm(own.at(m, cosine), math.Inf(1)), floats.Norm(own.at(m, sine), math.Inf(1))) <= allowed) {
				return []residue{{0, 2}, {1, 2}}
			}
		}
	}
	return []residue{{0, 4}, {2, 4}, {1, 2}}
}

// sectors is those of one half, or of both.
type sectors []*sector

func (s *Solver) even() sectors { return s.sectors[:len(s.sectors)-1] }
func (s *Solver) odd() sectors  { return s.sectors[len(s.sectors)-1:] }

func (list sectors) systems() (systems []system) {
	for _, h := range list {
		systems = append(systems, h)
	}
	return systems
}
