package records

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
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
			var all []member
			if err == nil {
				all, err = members(text)
			}
			if err == nil {
				err = r.decode(all, &record, "")
			}
			if err == nil {
				s.byColumn, err = r.asColumns(record)
			}
			if s.byColumn == nil {
				flatten(record.Cells)
				record.Nested = spread(record.Nested)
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

// items returns the members of a valid JSON object, or the items of a list under the keys 0, 1 and so on.
func items(value []byte) (all []member) {
	if value[0] == '{' {
		all, _ = members(value)
		return all
	}
	var list []json.RawMessage
	_ = json.Unmarshal(value, &list) // any list fits
	for i, item := range list {
		all = append(all, member{strconv.Itoa(i), item})
	}
	return all
}

// decode stores the known fields of an object in record, as JSON. The prefix is the path
// of an inner object or list, such as "params.".
func (r *Reader) decode(all []member, record *Record, prefix string) error {
	for _, m := range all {
		path := prefix + m.key
		renamed := r.columns.find(path) != nil
		_, role := r.column(m.key)
		if prefix == "" || renamed {
			if err := r.claim(record.Cells, path, string(m.value)); err != nil {
				return err
			}
		}
		if renamed || prefix == "" && role != Ignored && role != Indexed {
			continue
		}
		if field, ok := r.asField(path); ok {
			field.Cell = string(m.value)
			record.addNested(field)
		}
		if (role == Ignored || role == Value) && holdsNumbers().Match(m.value) {
			column := path
			if prefix != "" && isSimple(m.key) { // a row label, so the column is the object around it
				column = strings.TrimSuffix(prefix, ".")
			}
			record.addNumeric(column)
		}
		holdsObject := m.value[0] == '{' || m.value[0] == '[' && bytes.ContainsRune(m.value, '{')
		if holdsObject && strings.Count(path, ".") < maxDepth && len(path) < maxPath {
			if err := r.decode(items(m.value), record, path+"."); err != nil {
				return err
			}
		}
	}
	return nil
}

func (record *Record) addNumeric(path string) {
	if !slices.Contains(record.Numeric, path) {
		record.Numeric = append(record.Numeric[max(len(record.Numeric)+1-listed, 0):], path)
	}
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
