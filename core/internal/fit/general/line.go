package general

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/visibias/visibias/core/internal/fit/likelihood"
	"github.com/visibias/visibias/core/internal/numeric/linalg"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
)

// Line implements likelihood.Solver. It takes about as long as one evaluation
// with derivatives and the memory of one fit, of which it keeps half.
func (s *Solver) Line(sky []likelihood.Component, scaled likelihood.Template, workers int) (*likelihood.Line, bool) {
	workers = max(workers, 1)
	parts := make([]likelihood.LinePart, len(s.halves))
	unit := s.everyNode()
	var c linalg.Matrix
	for i, h := range s.halves {
		covariance := h.covariance(&c, h.blocks, func(n int, square linalg.Matrix) {
			for _, component := range sky {
				s.addComponent(square, &h.harmonics[n], component)
			}
		}, workers)
		var roots []part
		rank := 0
		for _, own := range h.harmonics {
			for _, fields := range own.respond(s.fields, unit) {
				root := own.rootOfBB(fields[2], scaled)
				roots, rank = append(roots, part{own.first + fields[2].first, root}), rank+root.Cols
			}
		}
		rootT, row := linalg.New(rank, h.size), 0
		for _, root := range roots {
			linalg.Transpose(root.across(rows(rootT, row, root.Cols)), root.Matrix)
			row += root.Cols
		}
		var ok bool
		if parts[i], ok = likelihood.NewLinePart(1, covariance, h.reduce(rootT), workers); !ok {
			return nil, false
		}
		s.kept.Add(wordBytes * int64(rank) * int64(rank+h.size))
	}
	return likelihood.NewLine(parts), true
}

// rootOfBB returns R for the template's BB, given the response of one phase to
// the nodes' B. It ranks the columns by the noise of evenly weighted rings, and destroys the response.
func (h *harmonic) rootOfBB(response part, template likelihood.Template) linalg.Matrix {
	var noise []float64
	for _, f := range h.families[1:] {
		for _, signalToNoise := range f.signalToNoise {
			floats.Scale(math.Sqrt(signalToNoise), response.Row(len(noise)))
			noise = append(noise, 1/math.Sqrt(signalToNoise))
		}
	}
	rootT := template.Root(spectrum.BB, response.Matrix)
	root := linalg.New(rootT.Cols, rootT.Rows)
	linalg.Transpose(root, rootT)
	for i, rms := range noise {
		floats.Scale(rms, root.Row(i))
	}
	return root
}
