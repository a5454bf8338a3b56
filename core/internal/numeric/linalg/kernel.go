package linalg

import (
	"os"
	"slices"
	"strings"
)

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg linalg
//go:generate go run -C gen ./neon -out ../kernels_arm64.s -stubs ../kernels_arm64.go

// kernel is a family of inner loops.
type kernel int

const (
	portable kernel = iota
	avx2
	avx512
	neon
)

var kernelNames = []string{portable: "portable", avx2: "avx2", avx512: "avx512", neon: "neon"}

// active is the kernel in use. Only tests change it.
var active = capped(availableKernels(), os.Getenv("VISIBIAS_KERNEL"))

// capped returns the kernel named by limit if it is among those available, and otherwise the last of them, which is the best.
func capped(available []kernel, limit string) kernel {
	if named := kernel(slices.Index(kernelNames, strings.ToLower(limit))); slices.Contains(available, named) {
		return named
	}
	return available[len(available)-1]
}

// tileRows is the height of the tile of C that a kernel keeps in registers.
const tileRows = 6

// stripCols returns the width of that tile.
func stripCols() int {
	if active == avx512 {
		return 32
	}
	return 8
}

// blockCols returns how many packed columns of B fill half of the
// second-level cache of the processors that have the kernel.
func blockCols() int {
	if active == avx512 {
		return 256
	}
	return 128
}
