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
	parts := make([]likelihood.LinePart, len(s.sectors))
	unit := s.everyNode()
	var c linalg.Matrix
	for i, h := range s.sectors {
		covariance := h.covariance(&c, h.blocks, func(n int, square linalg.Matrix) {
			for _, component := range sky {
				s.addComponent(square, &h.harmonics[n], component)
			}
		}, workers)
		roots, rank := h.rootsOfBB(s.fields, unit, scaled)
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

// rootsOfBB returns R for the template's BB, phase by phase of each harmonic, and its number of columns. Those are ranked by the
// noise of evenly weighted rings. The weakest, which count only in second order, are left out.
func (h *sector) rootsOfBB(fields int, unit linalg.Matrix, template likelihood.Template) (roots []part, rank int) {
	const weak, saturated = 1e-5, 10 // of the largest ratio of signal to noise power, which counts up to so much
	var noises [][]float64
	largest := 0.0
	for _, own := range h.harmonics {
		var noise []float64
		for _, f := range own.families[1:] {
			for _, signalToNoise := range f.signalToNoise {
				noise = append(noise, 1/math.Sqrt(signalToNoise))
			}
		}
		for _, parts := range own.respond(fields, unit) {
			response := parts[2]
			for i, rms := range noise {
				floats.Scale(1/rms, response.Row(i))
			}
			rootT := template.Root(spectrum.BB, response.Matrix)
			if rootT.Rows > 0 {
				largest = max(largest, linalg.Dot(rootT.Row(0), rootT.Row(0)))
			}
			roots, noises = append(roots, part{own.first + response.first, rootT}), append(noises, noise)
		}
	}
	for n, rootT := range roots {
		count := rootT.Rows
		for count > 0 && linalg.Dot(rootT.Row(count-1), rootT.Row(count-1)) < weak*min(largest, saturated) {
			count--
		}
		roots[n].Matrix, rank = linalg.New(rootT.Cols, count), rank+count
		linalg.Transpose(roots[n].Matrix, rows(rootT.Matrix, 0, count))
		for i, rms := range noises[n] {
			floats.Scale(rms, roots[n].Row(i))
		}
	}
	return roots, rank
}
