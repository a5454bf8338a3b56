package wire

import (
	"encoding/binary"
	"errors"
	"io"
	"sync"

	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
)

// Block is an encoded visibility request or response. Its values, hundreds of
// megabytes a draw, bypass the protobuf library, which would allocate and copy
// them once more at each end. The bytes on the wire are ordinary protobuf.
type Block struct{ data mem.BufferSlice }

func valuesField(m proto.Message) protowire.Number {
	return m.ProtoReflect().Descriptor().Fields().ByName("values").Number()
}

// NewBlock encodes a message whose values are given apart. They are not copied,
// and are freed once sent.
func NewBlock(m proto.Message, values mem.Buffer) (*Block, error) {
	head, err := proto.Marshal(m)
	if err != nil {
		return nil, err
	}
	head = protowire.AppendTag(head, valuesField(m), protowire.BytesType)
	head = protowire.AppendVarint(head, uint64(values.Len()))
	return &Block{mem.BufferSlice{mem.SliceBuffer(head), values}}, nil
}

var errMalformed = errors.New("the block is not valid protobuf")

// Decode fills m with all but the values, and frees the block. The values are
// copied to what room returns for their size in bytes, or skipped if that is nil.
func (b *Block) Decode(m proto.Message, room func(size int) []byte) error {
	defer b.data.Free()
	r := b.data.Reader()
	defer func() { _ = r.Close() }()
	var rest []byte
	for r.Remaining() > 0 {
		tag, err := binary.ReadUvarint(r)
		if err != nil {
			return errMalformed
		}
		number, kind := protowire.DecodeTag(tag)
		field := protowire.AppendVarint(nil, tag)
		var size uint64
		switch kind {
		case protowire.VarintType, protowire.BytesType:
			n, err := binary.ReadUvarint(r)
			if err != nil {
				return errMalformed
			}
			field = protowire.AppendVarint(field, n)
			if kind == protowire.BytesType {
				size = n
			}
		case protowire.Fixed32Type:
			size = 4
		case protowire.Fixed64Type:
			size = 8
		default:
			return errMalformed
		}
		if size > uint64(r.Remaining()) {
			return errMalformed
		}
		var to []byte
		if number == valuesField(m) && kind == protowire.BytesType {
			to = room(int(size))
		} else {
			rest = append(append(rest, field...), make([]byte, size)...)
			to = rest[len(rest)-int(size):]
		}
		if to == nil {
			_, err = r.Discard(int(size))
		} else {
			_, err = io.ReadFull(r, to)
		}
		if err != nil {
			return err
		}
	}
	return proto.Unmarshal(rest, m)
}

// Codec is gRPC's protobuf codec, except that it passes a Block through.
type Codec struct{ encoding.CodecV2 }

// NewCodec returns the codec of both ends.
func NewCodec() Codec { return Codec{encoding.GetCodecV2(grpcproto.Name)} }

// Marshal implements encoding.CodecV2.
func (c Codec) Marshal(v any) (mem.BufferSlice, error) {
	if block, ok := v.(*Block); ok {
		return block.data, nil
	}
	return c.CodecV2.Marshal(v)
}

// Unmarshal implements encoding.CodecV2.
func (c Codec) Unmarshal(data mem.BufferSlice, v any) error {
	if block, ok := v.(*Block); ok {
		data.Ref()
		block.data = data
		return nil
	}
	return c.CodecV2.Unmarshal(data, v)
}

// Pool is a mem.BufferPool that recycles arrays of T without clearing them.
type Pool[T any] struct{ pool sync.Pool }

// Get returns memory of the given size in bytes, aligned for T.
func (p *Pool[T]) Get(size int) *[]byte {
	if buffer, ok := p.pool.Get().(*[]byte); ok && cap(*buffer) >= size {
		*buffer = (*buffer)[:size]
		return buffer
	}
	buffer := Bytes(make([]T, size/sizeOf[T]()+1))[:size]
	return &buffer
}

// Put takes back what Get returned.
func (p *Pool[T]) Put(buffer *[]byte) { p.pool.Put(buffer) }

// Items returns what Get returned as an array, without copying.
func (*Pool[T]) Items(buffer *[]byte) []T { return view[T](*buffer) }
