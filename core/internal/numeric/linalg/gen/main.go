// Command gen writes the amd64 assembly of package linalg and its Go declarations.
// Run it with "go generate" in the parent folder. It is a module of its own so
// that plugin authors do not inherit avo.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is a set of vector instructions.
type isa struct {
	name  string
	lanes int // float64s in a register
}

var (
	avx2   = isa{"AVX2", 4}
	avx512 = isa{"AVX512", 8}
)

func main() {
	ConstraintExpr("amd64")
	masks := maskTable()
	for _, set := range []isa{avx2, avx512} {
		strip(set, masks)
		eliminate(set)
		tripleDots(set)
	}
	// These are bound by memory, and gain nothing from wider registers.
	copyBlock()
	transposeBlock()
	dot()
	axpy()
	mulTo()
	mulAddTo()
	Generate()
}

// maskTable is eight lanes of ones and eight of zeros: a load that starts n
// lanes before the middle gives the mask of the first n lanes.
func maskTable() Mem {
	table := GLOBL("masks", RODATA|NOPTR)
	for i := range 8 {
		DATA(8*i, I64(-1))
	}
	for i := range 8 {
		DATA(64+8*i, I64(0))
	}
	return table
}

// function starts a function that keeps none of its pointer arguments.
func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// finish returns from a function that used the wide registers.
func finish() {
	VZEROUPPER()
	RET()
}

// vec returns the first lanes of vector register i. The kernels fill the
// register file, so they place their vectors themselves.
func vec(i, lanes int) reg.Register {
	spec := map[int]reg.Spec{2: reg.S128, 4: reg.S256, 8: reg.S512}[lanes]
	return reg.Vector.Lookup(reg.Index(i), spec)
}

func zero(r reg.Register) { VXORPD(r, r, r) }

// arg loads an integer or pointer argument.
func arg(name string) reg.Register { return Load(Param(name), GP64()) }

// strideArg loads an argument that counts float64s, as bytes.
func strideArg(name string) reg.Register {
	r := arg(name)
	SHLQ(U8(3), r)
	return r
}

// argAddress returns where an argument is in the frame.
func argAddress(name string) Mem {
	basic, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func clone(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }

func indexed(base, index reg.Register, scale uint8) Mem {
	return Mem{Base: base, Index: index, Scale: scale}
}
