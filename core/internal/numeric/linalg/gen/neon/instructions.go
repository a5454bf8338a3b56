package main

import "fmt"

// vector is one of the 32 registers of two float64s.
type vector uint32

func (v vector) String() string { return fmt.Sprintf("V%d.D2", uint32(v)) }

// f returns the name by which loads and stores know the register.
func (v vector) f() string { return fmt.Sprintf("F%d", uint32(v)) }

// plus returns the register so many further on.
func (v vector) plus(n int) vector { return v + vector(n) }

// element is one lane of a vector, as a factor on both lanes of another.
type element struct {
	vector
	lane uint32
}

// registers returns how many hold some float64s.
func registers(count int) int { return (count + 1) / 2 }

// load fills consecutive registers with some float64s. After an odd count the last lane is zero.
func (w *writer) load(first vector, base register, offset, count int) {
	for i := 0; i < count; i += 4 {
		v, memory := first.plus(i/2), base.at(offset+8*i)
		switch count - i {
		case 1:
			w.do("FMOVD", memory, v.f())
		case 2:
			w.do("FMOVQ", memory, v.f())
		case 3:
			w.do("FMOVQ", memory, v.f())
			w.do("FMOVD", base.at(offset+8*i+16), (v + 1).f())
		default:
			w.do("FLDPQ", memory, pair(v))
		}
	}
}

// store is the reverse of load.
func (w *writer) store(first vector, base register, offset, count int) {
	for i := 0; i < count; i += 4 {
		v, memory := first.plus(i/2), base.at(offset+8*i)
		switch count - i {
		case 1:
			w.do("FMOVD", v.f(), memory)
		case 2:
			w.do("FMOVQ", v.f(), memory)
		case 3:
			w.do("FMOVQ", v.f(), memory)
			w.do("FMOVD", (v + 1).f(), base.at(offset+8*i+16))
		default:
			w.do("FSTPQ", pair(v), memory)
		}
	}
}

func pair(v vector) string { return fmt.Sprintf("(%s, %s)", v.f(), (v + 1).f()) }

// scalarArg loads a float64 argument into a register.
func (w *writer) scalarArg(name string, v vector) element {
	w.do("FMOVD", w.address(name), v.f())
	return element{v, 0}
}

// zero clears consecutive registers.
func (w *writer) zero(first vector, count int) {
	for i := range count {
		w.do("VMOVI", 0, fmt.Sprintf("V%d.B16", uint32(first.plus(i))))
	}
}

// fma adds a b to dst.
func (w *writer) fma(dst, a, b vector) { w.do("VFMLA", b, a, dst) }

// Go's assembler lacks the instructions that follow. Each is written as a
// word, with a comment that equals what GNU objdump prints for it.

func (w *writer) mul(dst, a, b vector) { w.byVector("fmul", 0x6e60dc00, dst, a, b) }

func (w *writer) add(dst, a, b vector) { w.byVector("fadd", 0x4e60d400, dst, a, b) }

// addLanes sets dst to the sum of the lanes of a, and that of b.
func (w *writer) addLanes(dst, a, b vector) { w.byVector("faddp", 0x6e60d400, dst, a, b) }

// scale sets dst to a e.
func (w *writer) scale(dst, a vector, e element) { w.byElement("fmul", 0x4fc09000, dst, a, e) }

// addScaled adds a e to dst.
func (w *writer) addScaled(dst, a vector, e element) { w.byElement("fmla", 0x4fc01000, dst, a, e) }

// subScaled takes a e from dst.
func (w *writer) subScaled(dst, a vector, e element) { w.byElement("fmls", 0x4fc05000, dst, a, e) }

func (w *writer) byVector(name string, opcode uint32, dst, a, b vector) {
	w.word(name, opcode, dst, a, b, "2d")
}

func (w *writer) byElement(name string, opcode uint32, dst, a vector, e element) {
	w.word(name, opcode|e.lane<<11, dst, a, e.vector, fmt.Sprintf("d[%d]", e.lane))
}

func (w *writer) word(name string, opcode uint32, d, n, m vector, lanesOfM string) {
	if max(d, n, m) > 31 {
		panic("there are only 32 vector registers")
	}
	w.do(fmt.Sprintf("WORD $0x%08x // %s v%d.2d, v%d.2d, v%d.%s", opcode|uint32(m<<16|n<<5|d), name, uint32(d), uint32(n), uint32(m), lanesOfM))
}
