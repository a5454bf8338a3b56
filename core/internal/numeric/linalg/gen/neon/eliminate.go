package main

import "fmt"

// The layout of a complex panel, in bytes: a row is eight real parts and then eight imaginary parts.
const (
	panelRow  = 128
	panelImag = 64
	pivotRows = 4
)

// quad is four complex numbers in four registers: two of real parts and two of imaginary parts.
type quad struct{ re, im vector }

func quadAt(i int) quad { return quad{vector(4 * i), vector(4*i + 2)} }

func (w *writer) loadQuad(q quad, base register, offset int) {
	w.load(q.re, base, offset, 4)
	w.load(q.im, base, offset+panelImag, 4)
}

// subtractReal and then subtractImag take conj(a) x from dst, given the parts of a.
func (w *writer) subtractReal(dst, x quad, re element) {
	for j := range 2 {
		w.subScaled(dst.re.plus(j), x.re.plus(j), re)
		w.subScaled(dst.im.plus(j), x.im.plus(j), re)
	}
}

func (w *writer) subtractImag(dst, x quad, im element) {
	for j := range 2 {
		w.subScaled(dst.re.plus(j), x.im.plus(j), im)
		w.addScaled(dst.im.plus(j), x.re.plus(j), im)
	}
}

// eliminate writes the kernel that linalg's eliminatePortable defines, four columns at
// a time. The four rows of the tile stay in registers through the sum and the substitution.
func (w *writer) eliminate() {
	w.function("eliminate", "func(tile, a, b *float64, k int, pivot *[4][4]complex128)")
	tile, pivot, ofA, ofB := w.arg("tile"), w.arg("pivot"), quadAt(pivotRows), quadAt(pivotRows+1)
	for column := 0; column < panelImag; column += 32 {
		label := func(name string) string { return fmt.Sprint(name, column/8) }
		for i := range pivotRows {
			w.loadQuad(quadAt(i), tile, i*panelRow+column)
		}
		a, b, k := w.arg("a"), w.arg("b"), w.arg("k")
		w.do("CBZ", k, label("solve"))
		w.label(label("sum"))
		w.loadQuad(ofA, a, 0)
		w.loadQuad(ofB, b, column)
		for i := range pivotRows {
			w.subtractReal(quadAt(i), ofB, element{ofA.re.plus(i / 2), uint32(i % 2)})
		}
		for i := range pivotRows {
			w.subtractImag(quadAt(i), ofB, element{ofA.im.plus(i / 2), uint32(i % 2)})
		}
		w.do("ADD", panelRow, a)
		w.do("ADD", panelRow, b)
		w.countDown(k, 1, label("sum"))

		w.label(label("solve"))
		w.do("CBZ", pivot, label("write"))
		w.substitute(pivot, ofA.re)

		w.label(label("write"))
		for i := range pivotRows {
			w.store(quadAt(i).re, tile, i*panelRow+column, 4)
			w.store(quadAt(i).im, tile, i*panelRow+column+panelImag, 4)
		}
	}
	w.do("RET")
}

// substitute multiplies the tile by U^-H. The pivot's diagonal is real, and inverted.
func (w *writer) substitute(pivot register, spare vector) {
	re, im := element{spare, 0}, element{spare, 1}
	for p := range pivotRows {
		w.load(spare, pivot, 16*(p*pivotRows+p), 1)
		for j := range 4 {
			w.scale(quadAt(p).re.plus(j), quadAt(p).re.plus(j), re)
		}
		for i := p + 1; i < pivotRows; i++ {
			w.load(spare, pivot, 16*(p*pivotRows+i), 2)
			w.subtractReal(quadAt(i), quadAt(p), re)
			w.subtractImag(quadAt(i), quadAt(p), im)
		}
	}
}
