package main

import "fmt"

const moveSignature = "func(rows, cols int, scale float64, dst *float64, dstRow int, src *float64, srcRow int)"

// copyBlock writes dst = scale src, for at least one row.
func (w *writer) copyBlock() {
	w.function("copy", moveSignature)
	rows, dst, dstRow, src, srcRow := w.arg("rows"), w.arg("dst"), w.strideArg("dstRow"), w.arg("src"), w.strideArg("srcRow")
	scale, from, to := w.scalarArg("scale", factor), w.take(), w.take()
	w.label("row")
	w.do("MOVD", src, from)
	w.do("MOVD", dst, to)
	w.sweep(w.arg("cols"), map[vector]register{first: from}, func(j int) { w.scale(third.plus(j), first.plus(j), scale) }, to)
	w.do("ADD", srcRow, src)
	w.do("ADD", dstRow, dst)
	w.countDown(rows, 1, "row")
	w.do("RET")
}

// byFours runs body with i = 0, 4, 8 and so on, and lastly with i = n - 4, so
// the last step may overlap the one before. The argument n is at least 4.
func (w *writer) byFours(n string, body func(i register)) {
	i, last := w.take(), w.arg(n)
	w.do("SUB", 4, last)
	w.do("MOVD", "ZR", i)
	w.label(n + "Loop")
	body(i)
	w.do("CMP", last, i)
	w.do("BEQ", n+"Done")
	w.do("ADD", 4, i)
	w.do("CMP", last, i)
	w.do("CSEL", "LT", i, last, i)
	w.do("B", n+"Loop")
	w.label(n + "Done")
}

// transposeBlock writes dst = scale src^T, for a src of at least four rows and columns.
func (w *writer) transposeBlock() {
	w.function("transpose", moveSignature)
	dst, dstRow, src, srcRow := w.arg("dst"), w.strideArg("dstRow"), w.arg("src"), w.strideArg("srcRow")
	const block, turned vector = 0, 8 // each has two registers for each row
	scale, at := w.scalarArg("scale", 16), w.take()
	corner := func(base, stride, row, column register) {
		w.do("MADD", stride, base, row, at)
		w.do("ADD", fmt.Sprint(column, "<<3"), at)
	}
	w.byFours("rows", func(i register) {
		w.byFours("cols", func(j register) {
			corner(src, srcRow, i, j)
			for r := range 4 {
				w.load(block.plus(2*r), at, 0, 4)
				w.do("ADD", srcRow, at)
			}
			for v := block; v < turned; v++ {
				w.scale(v, v, scale)
			}
			corner(dst, dstRow, j, i)
			for c := range 4 {
				for half := range 2 { // column c of two rows
					upper := block.plus(4*half + c/2)
					w.do(fmt.Sprint("VZIP", c%2+1), upper+2, upper, turned.plus(2*c+half))
				}
				w.store(turned.plus(2*c), at, 0, 4)
				w.do("ADD", dstRow, at)
			}
		})
	})
	w.do("RET")
}
