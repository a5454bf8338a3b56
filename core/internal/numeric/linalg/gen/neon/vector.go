package main

import "fmt"

// A sweep loads its vectors' elements at these registers, in turn. A factor may follow them.
const (
	first vector = 4 * iota
	second
	third
	factor
)

// sweep runs over n elements of some vectors: eight at a time, then two, then one. It loads them,
// calls compute for each register's place j, and stores the registers from third on to dst, if there is one.
func (w *writer) sweep(n register, inputs map[vector]register, compute func(j int), dst ...register) {
	for _, size := range []int{8, 2, 1} {
		loop, done := fmt.Sprint("by", size), fmt.Sprint("after", size)
		w.do("CMP", size, n)
		w.do("BLT", done)
		w.label(loop)
		for _, v := range []vector{first, second, third} {
			if base, ok := inputs[v]; ok {
				w.load(v, base, 0, size)
				w.do("ADD", 8*size, base)
			}
		}
		for j := range registers(size) {
			compute(j)
		}
		for _, base := range dst {
			w.store(third, base, 0, size)
			w.do("ADD", 8*size, base)
		}
		w.do("SUB", size, n)
		w.do("CMP", size, n)
		w.do("BGE", loop)
		w.label(done)
	}
}

// addProducts is the step of a sweep that adds first times second to third.
func (w *writer) addProducts(j int) { w.fma(third.plus(j), first.plus(j), second.plus(j)) }

func (w *writer) dot() {
	w.function("dot", "func(a, b *float64, n int) float64")
	w.zero(third, 4)
	w.sweep(w.arg("n"), map[vector]register{first: w.arg("a"), second: w.arg("b")}, w.addProducts)
	w.add(third, third, third+1)
	w.add(third+2, third+2, third+3)
	w.add(third, third, third+2)
	w.addLanes(third, third, third)
	w.do("FMOVD", third.f(), w.address("ret"))
	w.do("RET")
}

func (w *writer) axpy() {
	w.function("axpy", "func(dst *float64, alpha float64, x *float64, n int)")
	alpha := w.scalarArg("alpha", factor)
	w.sweep(w.arg("n"), map[vector]register{first: w.arg("x"), third: w.arg("dst")},
		func(j int) { w.addScaled(third.plus(j), first.plus(j), alpha) }, w.arg("dst"))
	w.do("RET")
}

func (w *writer) mulTo() {
	w.function("mulTo", "func(dst, a, b *float64, n int)")
	w.sweep(w.arg("n"), map[vector]register{first: w.arg("a"), second: w.arg("b")},
		func(j int) { w.mul(third.plus(j), first.plus(j), second.plus(j)) }, w.arg("dst"))
	w.do("RET")
}

func (w *writer) mulAddTo() {
	w.function("mulAddTo", "func(dst, a, b *float64, n int)")
	w.sweep(w.arg("n"), map[vector]register{first: w.arg("a"), second: w.arg("b"), third: w.arg("dst")}, w.addProducts, w.arg("dst"))
	w.do("RET")
}

// tripleDots writes out[s] = sum of a[i] b[i] y[s][i], for n a positive multiple of 8. Each sum has two registers.
func (w *writer) tripleDots() {
	w.function("tripleDots", "func(out *[6]float64, a, b, y *float64, yRow, n int)")
	const sums, weights, values vector = 0, 12, 14
	a, b, n, rows := w.arg("a"), w.arg("b"), w.arg("n"), w.takeMany(6)
	w.rows(rows, w.arg("y"), w.strideArg("yRow"))
	w.zero(sums, 2*len(rows))
	w.label("loop")
	w.do("FLDPQ.P", a.at(32), pair(weights))
	w.do("FLDPQ.P", b.at(32), pair(values))
	w.mul(weights, weights, values)
	w.mul(weights+1, weights+1, values+1)
	for s, row := range rows {
		y := values.plus(2 + 2*s)
		w.do("FLDPQ.P", row.at(32), pair(y))
		w.fma(sums.plus(2*s), weights, y)
		w.fma(sums.plus(2*s+1), weights+1, y+1)
	}
	w.countDown(n, 4, "loop")
	for s := range rows {
		w.add(sums.plus(s), sums.plus(2*s), sums.plus(2*s+1))
	}
	for s := range len(rows) / 2 {
		w.addLanes(sums.plus(s), sums.plus(2*s), sums.plus(2*s+1))
	}
	w.store(sums, w.arg("out"), 0, len(rows))
	w.do("RET")
}
