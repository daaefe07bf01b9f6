package records

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/exactrisk/exact/internal/fault"
)

// This file reads the numeric part of MATLAB's Level 5 format, which versions 5 to 7 write. After the header
// comes an element for each variable: a type, a size and data, which for a matrix is more elements.

const (
	matHeader     = 128 // bytes
	matMatrix     = 14  // the type of a variable
	matCompressed = 15  // the type of a variable under zlib

	matChar, matDouble, matUint64 = 4, 6, 15 // classes of a variable; those from double to uint64 are numeric
	matComplex                    = 0x800    // a flag beside the class
)

// matNumbers gives the kind and width for each type of numeric element.
var matNumbers = map[uint32]array{
	1: {kind: 'i', width: 1}, 2: {kind: 'u', width: 1}, 3: {kind: 'i', width: 2}, 4: {kind: 'u', width: 2}, 5: {kind: 'i', width: 4},
	6: {kind: 'u', width: 4}, 7: {kind: 'f', width: 4}, 9: {kind: 'f', width: 8}, 12: {kind: 'i', width: 8}, 13: {kind: 'u', width: 8},
}

// A matReader yields elements. After an error, which it keeps, they are empty.
type matReader struct {
	order binary.ByteOrder
	rest  []byte
	err   error
}

func (m *matReader) element() (kind uint32, data []byte) {
	const tag = 8 // bytes
	if len(m.rest) < tag {
		m.rest, m.err = nil, io.ErrUnexpectedEOF
		return 0, nil
	}
	kind, size, from := m.order.Uint32(m.rest), m.order.Uint32(m.rest[4:]), tag
	if kind>>16 != 0 { // up to four bytes share the tag
		kind, size, from = kind&0xffff, min(kind>>16, 4), tag/2
	}
	if int64(size) > int64(len(m.rest)-from) {
		m.rest, m.err = nil, io.ErrUnexpectedEOF
		return 0, nil
	}
	end := from + int(size)
	if data = m.rest[from:end]; kind != matCompressed {
		end = min((end+tag-1)/tag*tag, len(m.rest))
	}
	m.rest = m.rest[end:]
	return kind, data
}

// readMat returns the variables of a file as an object. One that cannot be read matters only if it is taken.
func readMat(file []byte) node {
	m := matReader{order: binary.LittleEndian, rest: file[min(len(file), matHeader):]}
	if len(file) < matHeader {
		m.err = io.ErrUnexpectedEOF
	} else if file[matHeader-2] == 'M' {
		m.order = binary.BigEndian
	}
	keys, items, room := []string{}, []node{}, maxUnpacked
	for len(m.rest) > 0 && m.err == nil {
		var name string
		var item node
		switch kind, data := m.element(); kind {
		case matMatrix:
			name, item, m.err = readVariable(m.order, data, true)
		case matCompressed:
			name, item, m.err = readPacked(m.order, data, &room)
		}
		if name != "" { // MATLAB keeps its own data under no name
			keys, items = append(keys, name), append(items, item)
		}
	}
	if m.err != nil {
		return node{err: damaged(".mat file", m.err)}
	}
	return container(keys, items)
}

// readPacked reads a compressed variable. Of a large one it unpacks only the name and the shape, until its numbers
// are needed. They then count against room.
func readPacked(order binary.ByteOrder, packed []byte, room *int) (string, node, error) {
	const small = 1024 // bytes
	kind, size, data, err := inflate(order, packed, small)
	if err != nil || kind != matMatrix {
		return "", node{}, err
	}
	name, item, err := readVariable(order, data, size <= small)
	if size > small && !item.isScalar() {
		item.unpack = func() node {
			if *room -= size; *room < 0 {
				return node{err: errTooLarge}
			}
			var whole node
			_, _, data, err := inflate(order, packed, size)
			if err == nil {
				_, whole, err = readVariable(order, data, true)
			}
			if err != nil {
				return node{err: damaged(".mat file", err)}
			}
			return whole
		}
	}
	return name, item, err
}

// inflate returns the type of a compressed element, the size that it states, and its data up to most bytes.
func inflate(order binary.ByteOrder, packed []byte, most int) (kind uint32, size int, data []byte, err error) {
	var tag [2]uint32
	in, err := zlib.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = binary.Read(in, order, &tag)
	}
	if err != nil {
		return 0, 0, nil, err
	}
	size = int(min(tag[1], maxUnpacked+1))
	data, err = io.ReadAll(io.LimitReader(in, int64(most)+1)) // zlib verifies its checksum on reaching the end
	if err == nil && len(data) != min(size, most+1) {
		err = errors.New("a variable does not have its stated size")
	}
	return tag[0], size, data, err
}

// readVariable reads the flags, shape and name of a variable, and its numbers if the data is whole.
func readVariable(order binary.ByteOrder, data []byte, isWhole bool) (string, node, error) {
	m := matReader{order: order, rest: data}
	_, flags := m.element()
	shapeKind, shape := m.element()
	written := shape
	if shapeKind != 1 { // type 1 is text: a MATLAB object has no shape, so this element is already the name
		_, written = m.element()
	}
	name, class := ascii(written), uint32(0)
	if len(flags) >= 4 && len(shape) == 8 {
		class = order.Uint32(flags) & (0xff | matComplex)
	}
	if class == matChar && isWhole {
		_, text := m.element()
		return name, node{text: ascii(text)}, m.err
	}
	if class < matDouble || class > matUint64 {
		return name, node{err: fault.Invalid.Errorf("%s is not a full, real matrix; save full(H), or the fields of a struct with -struct", fault.Quote(name))}, m.err
	}
	var a array
	if isWhole {
		kind, numbers := m.element()
		a = matNumbers[kind] // MATLAB stores whole doubles in the narrowest type that holds them
		a.data = numbers
	}
	a.order, a.byColumn = order, true
	a.rows, a.columns = int(order.Uint32(shape)&(1<<31-1)), int(order.Uint32(shape[4:])&(1<<31-1))
	if err := a.checkSize(); err != nil {
		return name, node{err: err}, m.err
	}
	if isWhole && (a.width == 0 || len(a.data) != a.rows*a.columns*a.width) {
		return "", node{}, errors.New("a matrix does not have its stated size")
	}
	return name, a.node(), m.err
}

// isMat4 recognises version 4, which has no magic. It starts with five integers: a type below 5000, the rows, the
// columns, 1 or 0 for complex or real, and the length of the name that follows, with its zero byte.
func isMat4(start []byte) bool {
	const nameAt = 20
	return len(start) > nameAt && slices.ContainsFunc([]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}, func(order binary.ByteOrder) bool {
		length := bytes.IndexByte(start[nameAt:], 0) + 1
		return order.Uint32(start) < 5000 && order.Uint32(start[12:]) <= 1 && length > 1 && order.Uint32(start[16:]) == uint32(length)
	})
}
