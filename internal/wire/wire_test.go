package wire

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	pluginv1 "github.com/visibias/visibias/sdk/proto/visibias/plugin/v1"
)

func TestArraysAreLittleEndianWithTheRealPartFirst(t *testing.T) {
	ieee := []byte{0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 0, 0, 0, 0, 0, 0, 0, 0xc0}
	if got := Bytes([]complex128{1 - 2i}); !bytes.Equal(got, ieee) {
		t.Errorf("got % x", got)
	}
	if got, err := Array[complex128](ieee); err != nil || !slices.Equal(got, []complex128{1 - 2i}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := Array[complex128](ieee[:15]); err == nil {
		t.Error("15 bytes passed for a complex number")
	}
}

func TestFirstNotFinite(t *testing.T) {
	finite := []complex128{0, complex(math.MaxFloat64, -math.MaxFloat64), -1, 5e-324, 1i}
	if i := FirstNotFinite(finite); i != -1 {
		t.Errorf("item %d is taken for not finite", i)
	}
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		for i := range 2 * len(finite) {
			array := slices.Clone(finite)
			Floats(array)[i] = bad
			if got := FirstNotFinite(array); got != i/2 {
				t.Errorf("%v in item %d was found at %d", bad, i/2, got)
			}
		}
	}
}

func sampleRequest() *pluginv1.VisibilityRequest {
	return &pluginv1.VisibilityRequest{
		Draw: &pluginv1.Draw{Number: 3, Seed: 1 << 63}, Pairs: []byte("pairs"), Values: bytes.Repeat([]byte("v"), 300), Weights: []byte("weights"),
	}
}

func TestTheProtobufLibraryReadsABlock(t *testing.T) {
	want, head, got := sampleRequest(), sampleRequest(), new(pluginv1.VisibilityRequest)
	head.Values = nil
	block, err := NewBlock(head, mem.SliceBuffer(want.GetValues()))
	if err == nil {
		err = proto.Unmarshal(block.data.Materialize(), got)
	}
	if err != nil || !proto.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// FuzzBlock holds Decode to the protobuf library, on data cut into small frames.
func FuzzBlock(f *testing.F) {
	valid, err := proto.Marshal(sampleRequest())
	if err != nil {
		f.Fatal(err)
	}
	// The fields 15 are from a later contract: a varint, a fixed64 and a fixed32.
	extended := append(slices.Clone(valid), 0x78, 0x81, 1, 0x79, 1, 2, 3, 4, 5, 6, 7, 8, 0x7d, 1, 2, 3, 4)
	f.Add(extended)
	f.Add(valid[:100])
	f.Add([]byte{0x22, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1})
	f.Fuzz(func(t *testing.T, data []byte) {
		block, got, want := new(Block), new(pluginv1.VisibilityRequest), new(pluginv1.VisibilityRequest)
		for frame := range slices.Chunk(data, 7) {
			block.data = append(block.data, mem.SliceBuffer(frame))
		}
		var values []byte
		errGot := block.Decode(got, func(size int) []byte { values = make([]byte, size); return values })
		errWant := proto.Unmarshal(data, want)
		if errGot != nil {
			if bytes.Equal(data, extended) { // the library also takes groups, which proto3 lacks
				t.Errorf("a valid message was refused: %v", errGot)
			}
			return
		}
		got.Values = values
		got.ProtoReflect().SetUnknown(want.ProtoReflect().GetUnknown())
		if errWant != nil || !proto.Equal(got, want) {
			t.Errorf("got %v; the library gives %v, %v", got, want, errWant)
		}
	})
}
