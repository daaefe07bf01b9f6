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
	rest   string // of the current line
	inList bool
}

func (r *Reader) nextObject() (Record, error) {
	s := r.json
	for {
		if s.rest = strings.TrimLeft(s.rest, " \t,"); s.rest == "" {
			line, err := r.line()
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
			record := Record{Line: r.lines.number, Cells: map[string]string{}}
			text, err := r.objectText()
			if err == nil {
				err = r.decode(text, record.Cells)
			}
			return record, err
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
			line, err := r.line()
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
		if text, s.rest = append(append(append(text, quote...), token...), quote...), s.rest[len(token):]; depth == 0 {
			return text, nil
		}
	}
	return nil, ErrLongLine
}

// decode stores the known fields of an object. A list of three, as the weights are,
// becomes its entries joined by commas.
func (r *Reader) decode(text []byte, cells map[string]string) error {
	d := json.NewDecoder(bytes.NewReader(text))
	_, err := d.Token()
	for err == nil && d.More() {
		var key json.Token
		var raw json.RawMessage
		if key, err = d.Token(); err == nil {
			err = d.Decode(&raw)
		}
		if err != nil {
			break
		}
		cell := string(raw)
		switch raw[0] {
		case '"', 'n':
			cell = ""
			err = json.Unmarshal(raw, &cell)
		case '[':
			if strings.Count(cell, ",") == 2 {
				cell = strings.ReplaceAll(cell[1:len(cell)-1], `"`, "")
			}
		}
		if _, err := r.claim(cells, fmt.Sprint(key), strings.TrimSpace(cell)); err != nil {
			return err
		}
	}
	if err == nil {
		_, err = d.Token()
	}
	if err != nil {
		return fault.Invalid.Errorf("the JSON is malformed: %w", err)
	}
	return nil
}
