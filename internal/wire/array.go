// Arrays are sent as they lie in memory, which is right only on little-endian machines.
//go:build !(mips || mips64 || ppc64 || s390x)

package wire

import (
	"fmt"
	"unsafe"
)

// Bytes returns the memory of an array, without copying. T must hold no pointers.
func Bytes[T any](array []T) []byte { return view[byte](array) }

// Array copies bytes into a new array, which is nil if there are none.
func Array[T any](data []byte) ([]T, error) {
	size := sizeOf[T]()
	if len(data)%size != 0 {
		return nil, fmt.Errorf("%d bytes are not a whole number of %d-byte items", len(data), size)
	}
	if len(data) == 0 {
		return nil, nil
	}
	array := make([]T, len(data)/size)
	copy(Bytes(array), data)
	return array, nil
}

// Floats returns the numbers of an array whose items consist of float64s,
// without copying.
func Floats[T any](array []T) []float64 { return view[float64](array) }

// FirstNotFinite returns the index of the first item that holds a NaN or an
// infinity, or -1. T must consist of float64s.
func FirstNotFinite[T any](array []T) int {
	// Adding 1 to an exponent carries into the sign bit only if it is all ones.
	const exponent, one, sign = 0x7ff << 52, 1 << 52, 1 << 63
	bits, start := view[uint64](array), 0
	for ; start+4 <= len(bits); start += 4 {
		b := (*[4]uint64)(bits[start:])
		if ((b[0]&exponent+one)|(b[1]&exponent+one)|(b[2]&exponent+one)|(b[3]&exponent+one))&sign != 0 {
			break
		}
	}
	for i := start; i < len(bits); i++ {
		if bits[i]&exponent == exponent {
			return i * 8 / sizeOf[T]()
		}
	}
	return -1
}

func sizeOf[T any]() int {
	var item T
	return int(unsafe.Sizeof(item))
}

func view[To, From any](array []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*sizeOf[From]()/sizeOf[To]())
}
