package main

import "fmt"

// A full tile of C takes 24 registers. A row of B takes four more, and elements of A the last four.
const (
	tileRows = 6
	tileCols = 8

	rowOfB      vector = tileRows * tileCols / 2
	elementsOfA vector = rowOfB + tileCols/2
)

// sums returns the first register of a row of the tile.
func sums(row int) vector { return vector(row * tileCols / 2) }

// stripWriter holds the registers of the strip kernel.
type stripWriter struct {
	*writer
	m, k, a, aRow, aCol, b, bRow, c, cRow, beta register

	rowsOf                 []register // of A during the sum, and then of C
	alongA, alongB, toCome register
}

// strip writes C = alpha A B + beta C for a C that is at most one tile wide. It walks
// down C with a tile of sums in registers. NEON has no masks, so each width has its own code.
func (w *writer) strip() {
	w.function("strip", "func(m, n, k int, alpha, beta float64, a *float64, aRow, aCol int, b *float64, bRow int, c *float64, cRow int)")
	s := stripWriter{
		writer: w, m: w.arg("m"), k: w.arg("k"), a: w.arg("a"), aRow: w.strideArg("aRow"), aCol: w.strideArg("aCol"),
		b: w.arg("b"), bRow: w.strideArg("bRow"), c: w.arg("c"), cRow: w.strideArg("cRow"), beta: w.arg("beta"),
		rowsOf: w.takeMany(tileRows), alongA: w.take(), alongB: w.take(), toCome: w.take(),
	}
	w.do("LSL", 1, s.beta) // drops the sign
	n := w.arg("n")
	for cols := tileCols; cols > 0; cols-- {
		w.do("CMP", cols, n)
		w.do("BEQ", fmt.Sprint("w", cols))
	}
	w.label("done")
	w.do("RET")
	for cols := tileCols; cols > 0; cols-- {
		s.width(cols)
	}
}

// width writes the walk down a strip of so many columns. Seven or eight rows
// go as two tiles of three or four, since a lower tile would wait on loads.
func (s *stripWriter) width(cols int) {
	next, tile := fmt.Sprint("w", cols), func(rows int) string { return fmt.Sprint("w", cols, "r", rows) }
	s.label(next)
	for _, c := range [][2]int{{9, tileRows}, {7, 4}, {6, 6}, {5, 5}, {4, 4}, {3, 3}, {2, 2}, {1, 1}} {
		s.do("CMP", c[0], s.m)
		s.do("BGE", tile(c[1]))
	}
	s.do("B", "done")
	for rows := tileRows; rows > 0; rows-- {
		s.label(tile(rows))
		s.sum(tile(rows)+"sum", rows, cols)
		s.write(tile(rows)+"write", rows, cols)
		s.countDown(s.m, rows, next)
		s.do("RET")
	}
}

// sum leaves a tile of A B in registers, and moves A on to the next tile.
func (s *stripWriter) sum(loop string, rows, cols int) {
	for i := range rows {
		s.zero(sums(i), registers(cols))
	}
	s.rows(s.rowsOf[:rows], s.a, s.aRow)
	s.do("ADD", s.aRow, s.rowsOf[rows-1], s.a)
	s.do("MOVD", "ZR", s.alongA)
	s.do("MOVD", s.b, s.alongB)
	s.do("MOVD", s.k, s.toCome)
	s.label(loop)
	s.load(rowOfB, s.alongB, 0, cols)
	for i := range rows {
		e := element{elementsOfA.plus(i % 4), 0}
		s.do("FMOVD", fmt.Sprintf("(%v)(%v)", s.rowsOf[i], s.alongA), e.f())
		for j := range registers(cols) {
			s.addScaled(sums(i).plus(j), rowOfB.plus(j), e)
		}
	}
	s.do("ADD", s.aCol, s.alongA)
	s.do("ADD", s.bRow, s.alongB)
	s.countDown(s.toCome, 1, loop)
}

// write stores alpha times the sums plus beta C, and moves C on to the next tile.
func (s *stripWriter) write(label string, rows, cols int) {
	alpha := s.scalarArg("alpha", elementsOfA)
	for i := range rows {
		for j := range registers(cols) {
			s.scale(sums(i).plus(j), sums(i).plus(j), alpha)
		}
	}
	s.rows(s.rowsOf[:rows], s.c, s.cRow)
	s.do("ADD", s.cRow, s.rowsOf[rows-1], s.c)
	s.do("CBZ", s.beta, label)
	beta, old := s.scalarArg("beta", elementsOfA), rowOfB
	for i := range rows {
		s.load(old, s.rowsOf[i], 0, cols)
		for j := range registers(cols) {
			s.addScaled(sums(i).plus(j), old.plus(j), beta)
		}
	}
	s.label(label)
	for i := range rows {
		s.store(sums(i), s.rowsOf[i], 0, cols)
	}
}
