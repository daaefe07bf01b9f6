package records

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// A jsonParser reads JSON a line at a time. Unlike encoding/json it knows its line, keeps the order of
// fields and repeated ones, and takes the NaN and Infinity that Python writes.
type jsonParser struct {
	*cursor
	rest string // of the current line
	from int    // the number of the line on which the current object opens
	size int    // bytes that it has taken from later lines
}

var errLongObject = fault.Limit.Errorf("the JSON object is past the limit of %d MiB; write an object for each row, or CSV", MaxLine>>20)

// objects yields the rows in the objects of JSON Lines or of a JSON list.
func (r *Reader) objects(lines *cursor) format {
	r.isJSON = true
	return func(yield func(row) error) error {
		p, inList := &jsonParser{cursor: lines}, false
		for {
			p.rest, p.from, p.size = strings.TrimLeft(p.rest, " \t,"), p.number, 0
			var err error
			switch {
			case p.rest == "":
				p.rest, err = p.next()
				if err == io.EOF && inList {
					return p.errorf(fault.Invalid, "the JSON list is cut off")
				} else if err == io.EOF {
					return nil
				} else if isComment(p.rest) {
					p.rest, err = "", r.passOver(line{p.number, p.rest}, false)
				}
			case p.rest[0] == '[' && !inList, p.rest[0] == ']' && inList:
				p.rest, inList = p.rest[1:], !inList
			case p.rest[0] == '{':
				at := row{Place: Place{Line: p.number}}
				var object node
				if object, err = p.value(0); err == nil {
					err = r.expand(object, at, r.options.Take, yield)
				}
			default:
				err = p.errorf(fault.Invalid, "%s is not a JSON object", fault.Quote(p.rest))
			}
			if err != nil {
				return err
			}
		}
	}
}

// peek returns the next byte that is not white space.
func (p *jsonParser) peek() (c byte, err error) {
	for p.rest = strings.TrimLeft(p.rest, " \t"); p.rest == ""; p.rest = strings.TrimLeft(p.rest, " \t") {
		p.rest, err = p.next()
		switch p.size += len(p.rest) + 1; {
		case err == io.EOF:
			return 0, p.errorf(fault.Invalid, "the JSON object is cut off")
		case err != nil:
			return 0, err
		case p.size > MaxLine:
			return 0, Place{Line: p.from}.Locate(errLongObject)
		}
	}
	return p.rest[0], nil
}

// expect takes the next byte, which must be one of those given.
func (p *jsonParser) expect(oneOf string) (byte, error) {
	c, err := p.peek()
	if err == nil && strings.IndexByte(oneOf, c) < 0 {
		err = p.errorf(fault.Invalid, "the JSON is malformed at %s", fault.Quote(p.rest))
	}
	p.rest = p.rest[min(1, len(p.rest)):]
	return c, err
}

func (p *jsonParser) value(depth int) (node, error) {
	const maxNesting = 1000
	c, err := p.peek()
	switch {
	case err != nil:
		return node{}, err
	case c != '{' && c != '[':
		return p.scalar()
	case depth == maxNesting:
		return node{}, p.errorf(fault.Limit, "the JSON is past the limit of %d levels", maxNesting)
	}
	var keys []string
	var items slots
	isObject, ends := c == '{', ",]"
	if p.rest = p.rest[1:]; isObject {
		keys, ends = make([]string, 0, 4), ",}"
	}
	if c, err = p.peek(); c == ends[1] {
		p.rest = p.rest[1:]
	}
	for err == nil && c != ends[1] {
		var key, item node
		if isObject {
			if c, err = p.peek(); c != '"' && err == nil {
				_, err = p.expect(`"`)
			}
			if err == nil {
				key, err = p.scalar()
			}
			if keys = append(keys, key.text); err == nil {
				_, err = p.expect(":")
			}
		}
		if err == nil {
			item, err = p.value(depth + 1)
		}
		if items.add(item); err == nil {
			c, err = p.expect(ends)
		}
	}
	return node{keys: keys, size: len(items), item: items.at}, err
}

// slots hold the items of a list or an object. Most are scalars, which take a quarter of the memory of a node here.
type slots []slot

type slot struct {
	text  string
	inner *node // nil for a scalar
}

func (s *slots) add(n node) {
	if n.isScalar() {
		*s = append(*s, slot{text: n.text})
	} else {
		*s = append(*s, slot{inner: new(n)})
	}
}

func (s slots) at(i int) node {
	if s[i].inner != nil {
		return *s[i].inner
	}
	return node{text: s[i].text}
}

// scalar reads a string, a number or a word. Null is a blank cell.
func (p *jsonParser) scalar() (node, error) {
	end := 1
	if p.rest[0] == '"' {
		for ; end < len(p.rest) && p.rest[end] != '"'; end++ {
			if p.rest[end] == '\\' {
				end++
			}
		}
		if end++; end > len(p.rest) {
			return node{}, p.errorf(fault.Invalid, "the JSON object is cut off inside a string")
		}
	} else if end = strings.IndexAny(p.rest, ",]} \t"); end < 0 {
		end = len(p.rest)
	}
	text := p.rest[:end]
	switch {
	case text == "null":
		text = ""
	case strings.HasPrefix(text, `"`) && !strings.Contains(text, `\`):
		text = text[1 : end-1]
	case strings.HasPrefix(text, `"`) && json.Valid([]byte(text)):
		var decoded string
		_ = json.Unmarshal([]byte(text), &decoded) // a valid string fits
		text = decoded
	case !isSimple(text) && !jsonWord().MatchString(text):
		return node{}, p.errorf(fault.Invalid, "the JSON is malformed at %s", fault.Quote(p.rest))
	}
	p.rest = p.rest[end:]
	return node{text: strings.TrimSpace(text)}, nil
}

var jsonWord = pattern(`^(?:true|false|NaN|-?Infinity|-?[\d.]+E[-+]?\d+)$`)
