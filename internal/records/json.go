package records

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// jsonState is the position between the objects of JSON Lines or of a JSON list.
type jsonState struct {
	rest     string // of the current line
	inList   bool
	byColumn *columnTable // the rows that are left of an object of columns
}

func (r *Reader) nextObject() (Record, error) {
	s := r.json
	for {
		if s.byColumn != nil {
			if record, ok := s.byColumn.next(); ok {
				return record, nil
			}
			s.byColumn = nil
		}
		s.rest = strings.TrimLeft(s.rest, " \t,")
		if s.rest == "" {
			line, err := r.lines.next()
			if errors.Is(err, io.EOF) && s.inList {
				return Record{}, fault.Invalid.Errorf("the JSON list is cut off")
			} else if err != nil {
				return Record{}, err
			}
			if _, commented := r.cutComment(line); commented {
				r.skip(r.lines.number)
			} else {
				s.rest = line
			}
			continue
		}
		switch c := s.rest[0]; {
		case c == '[' && !s.inList, c == ']' && s.inList:
			s.rest, s.inList = s.rest[1:], !s.inList
		case c == '{':
			record := Record{Place: Place{Line: r.lines.number}, Cells: map[string]string{}}
			text, err := r.objectText()
			if err == nil {
				err = r.decode(text, &record, "")
			}
			if err == nil {
				s.byColumn, err = r.asColumns(record)
			}
			if s.byColumn == nil {
				flatten(record.Cells)
				return record, err
			}
		default:
			return Record{}, fault.Invalid.Errorf("%s is not a JSON object", fault.Quote(s.rest))
		}
	}
}

// objectText cuts one object from the input. It puts quotes around the NaN and
// Infinity that Python writes, which are not JSON.
func (r *Reader) objectText() ([]byte, error) {
	var text []byte
	s, depth, quoted := r.json, 0, false
	for len(text) <= MaxLine {
		if s.rest == "" {
			line, err := r.lines.next()
			if errors.Is(err, io.EOF) || quoted {
				return nil, fault.Invalid.Errorf("the JSON object is cut off")
			} else if err != nil {
				return nil, err
			}
			s.rest = " " + line
		}
		token, quote := s.rest[:1], ""
		switch c := token[0]; {
		case quoted && c == '\\':
			token = s.rest[:min(2, len(s.rest))]
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{':
			depth++
		case c == '}':
			depth--
		default:
			for _, word := range []string{"NaN", "Infinity", "-Infinity"} {
				if strings.HasPrefix(s.rest, word) {
					token, quote = word, `"`
				}
			}
		}
		text = append(append(append(text, quote...), token...), quote...)
		s.rest = s.rest[len(token):]
		if depth == 0 {
			return text, nil
		}
	}
	return nil, ErrLongLine
}

// A member is one field of a JSON object.
type member struct {
	key   string
	value json.RawMessage
}

// members returns the fields of an object in order, repeated ones included.
func members(object []byte) (all []member, err error) {
	d := json.NewDecoder(bytes.NewReader(object))
	_, err = d.Token()
	for err == nil && d.More() {
		var key json.Token
		var value json.RawMessage
		key, err = d.Token()
		if err == nil {
			err = d.Decode(&value)
			all = append(all, member{fmt.Sprint(key), value})
		}
	}
	if err == nil {
		_, err = d.Token()
	}
	if err != nil {
		return nil, fault.Invalid.Errorf("the JSON is malformed: %w", err)
	}
	return all, nil
}

// Parameters are looked for this deep in an object, as each level reads its text again, and
// along paths of this many bytes, as each field copies its own.
const maxDepth, maxPath = 8, 200

// decode stores the known fields of an object in record, as JSON. The prefix is the path
// of an inner object, such as "params.".
func (r *Reader) decode(object []byte, record *Record, prefix string) error {
	all, err := members(object)
	if err != nil {
		return err
	}
	for _, m := range all {
		path := prefix + m.key
		renamed := r.columns.find(path) != nil
		name, role := r.column(m.key)
		switch {
		case prefix == "" || renamed:
			err = r.claim(record.Cells, path, string(m.value))
		case role == Parameter:
			record.addNested(Field{path, name, respell(cellText(string(m.value)))})
		}
		if !renamed && (role == Ignored || prefix != "" && role == Value) && holdsNumbers().Match(m.value) {
			record.Numeric = path
			if prefix != "" && isSimple(m.key) { // a row label, so the column is the object around it
				record.Numeric = strings.TrimSuffix(prefix, ".")
			}
		}
		isNear := strings.Count(path, ".") < maxDepth && len(path) < maxPath
		if err == nil && m.value[0] == '{' && role == Ignored && !renamed && isNear {
			err = r.decode(m.value, record, path+".")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addNested keeps the first two different cells of each name, which show if there is a conflict.
func (record *Record) addNested(field Field) {
	others := 0
	for _, kept := range record.Nested {
		if kept.Name != field.Name {
			continue
		}
		others++
		if kept.Cell == field.Cell || others == 2 {
			return
		}
	}
	record.Nested = append(record.Nested, field)
}

var holdsNumbers = pattern(`^\[?\s*"?-?\d`)

// flatten turns JSON values into cells.
func flatten(cells map[string]string) {
	for name, value := range cells {
		cells[name] = cellText(value)
	}
}

// cellText turns a valid JSON value into a cell. A list of three, as the weights are,
// becomes its entries joined by commas.
func cellText(value string) string {
	cell := value
	switch value[0] {
	case '"', 'n':
		cell = ""
		_ = json.Unmarshal([]byte(value), &cell) // a string or null always fits
	case '[':
		if strings.Count(cell, ",") == 2 {
			cell = strings.ReplaceAll(cell[1:len(cell)-1], `"`, "")
		}
	}
	return strings.TrimSpace(cell)
}
