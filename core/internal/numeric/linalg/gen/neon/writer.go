package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"slices"
	"strings"
)

// register is a general one.
type register int

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }

// at returns the operand for the memory so many bytes on.
func (r register) at(offset int) string { return fmt.Sprintf("%d(%v)", offset, r) }

// usable leaves out R16 and R17 (the linker's), R18 (the platform's), R27 (the assembler's),
// R28 (the goroutine), R29 (the frame pointer) and R30 (the return address).
var usable = []register{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26}

// writer collects functions that have no frame, and whose arguments are each of eight bytes.
type writer struct {
	assembly, stubs bytes.Buffer

	arguments []string
	free      []register
}

// function starts one that keeps none of its pointer arguments. It may have one result, "ret".
func (w *writer) function(name, signature string) {
	parsed, err := parser.ParseExpr(signature)
	if err != nil {
		panic(err)
	}
	w.arguments, w.free = nil, usable
	for _, field := range parsed.(*ast.FuncType).Params.List {
		for _, name := range field.Names {
			w.arguments = append(w.arguments, name.Name)
		}
	}
	if parsed.(*ast.FuncType).Results != nil {
		w.arguments = append(w.arguments, "ret")
	}
	declaration := strings.Replace(signature, "func", "func "+name+"NEON", 1)
	fmt.Fprintf(&w.stubs, "\n//go:noescape\n%s\n", declaration)
	fmt.Fprintf(&w.assembly, "\n// %s\nTEXT ·%sNEON(SB), NOSPLIT, $0-%d\n", declaration, name, 8*len(w.arguments))
}

// do writes an instruction, with its operands in Go's order: the destination last. An int is a constant.
func (w *writer) do(instruction string, operands ...any) {
	var texts []string
	for _, operand := range operands {
		if constant, ok := operand.(int); ok {
			operand = fmt.Sprint("$", constant)
		}
		texts = append(texts, fmt.Sprint(operand))
	}
	fmt.Fprintf(&w.assembly, "\t%s\n", strings.TrimSpace(instruction+" "+strings.Join(texts, ", ")))
}

func (w *writer) label(name string) { fmt.Fprintf(&w.assembly, "\n%s:\n", name) }

// countDown goes back to a label until the counter has fallen to zero.
func (w *writer) countDown(counter register, step int, label string) {
	w.do("SUBS", step, counter)
	w.do("BNE", label)
}

// take returns a register that the function has not used.
func (w *writer) take() register {
	r := w.free[0]
	w.free = w.free[1:]
	return r
}

// address returns where an argument is in the frame.
func (w *writer) address(name string) string {
	return fmt.Sprintf("%s+%d(FP)", name, 8*slices.Index(w.arguments, name))
}

// arg loads an argument.
func (w *writer) arg(name string) register {
	r := w.take()
	w.do("MOVD", w.address(name), r)
	return r
}

// strideArg loads an argument that counts float64s, as bytes.
func (w *writer) strideArg(name string) register {
	r := w.arg(name)
	w.do("LSL", 3, r)
	return r
}

// rows sets some registers to the addresses of consecutive rows.
func (w *writer) rows(rows []register, first, stride register) {
	w.do("MOVD", first, rows[0])
	for i := 1; i < len(rows); i++ {
		w.do("ADD", stride, rows[i-1], rows[i])
	}
}

// takeMany is take for several.
func (w *writer) takeMany(count int) (list []register) {
	for range count {
		list = append(list, w.take())
	}
	return list
}
