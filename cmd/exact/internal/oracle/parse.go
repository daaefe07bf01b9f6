package oracle

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/certfile"
)

// A lineReader reads lines no longer than its buffer.
type lineReader struct {
	reader   *bufio.Reader
	skipping bool // the rest of a line that was too long is still to come
}

// next returns the next line, which is valid until the next call. If a line is too long, it
// returns a [fault.Limit] as soon as the buffer is full, and the next call skips the rest of it.
func (r *lineReader) next() ([]byte, error) {
	for {
		line, err := r.reader.ReadSlice('\n')
		full, skipped := errors.Is(err, bufio.ErrBufferFull), r.skipping
		r.skipping = full
		switch {
		case skipped && (full || err == nil):
			continue
		case full:
			return nil, fault.Limit.Errorf("the line is longer than the limit of %d bytes", r.reader.Size())
		case !skipped && len(line) > 0 && errors.Is(err, io.EOF): // the last line may lack its line break
			return line, nil
		}
		return line, err
	}
}

// parseLine returns the dim entries of a query or a result.
func parseLine(line []byte, dim int) (entries []json.RawMessage, isResult bool, err error) {
	const shape = `a line must be {"x": […]} or {"result": […]}`
	line = bytes.TrimPrefix(line, []byte("\uFEFF"))
	fields, err := certfile.ReadObject(bytes.NewReader(line))
	if errors.Is(err, certfile.ErrTwice) {
		return nil, false, err
	} else if err != nil {
		if bytes.Contains(line, []byte("NaN")) || bytes.Contains(line, []byte("Inf")) { // as Python and Octave write them
			return nil, false, fault.Invalid.Errorf("the line holds a value that is not finite")
		}
		return nil, false, fault.Invalid.Errorf("the line is not a JSON object; %s", shape)
	}
	list, isQuery := fields["x"]
	result, isResult := fields["result"]
	if isResult {
		list = result
	}
	if isQuery == isResult || json.Unmarshal(list, &entries) != nil {
		return nil, false, fault.Invalid.Errorf("%s", shape)
	}
	if len(entries) != dim {
		return nil, false, fault.Invalid.Errorf("the point has length %d, and dim is %d", len(entries), dim)
	}
	return entries, isResult, nil
}

// parsePoint reads JSON numbers and strings, exactly or as the nearest float64.
func parsePoint(entries []json.RawMessage, asFloat64 bool) ([]*big.Rat, error) {
	x := make([]*big.Rat, len(entries))
	for i, entry := range entries {
		var err error
		x[i], err = parseNumber(entry, asFloat64)
		if err != nil {
			return nil, fmt.Errorf("coordinate %d: %w", i, err)
		}
	}
	return x, nil
}

func parseNumber(entry json.RawMessage, asFloat64 bool) (*big.Rat, error) {
	text := string(entry)
	if entry[0] == '"' {
		_ = json.Unmarshal(entry, &text) // the whole line is valid JSON
	}
	if asFloat64 && entry[0] != '"' {
		// This is the usual case, and much quicker than a big.Rat. ParseFloat refuses every JSON
		// value that is not a number.
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return new(big.Rat).SetFloat64(f), nil
		}
	}
	r, err := number.Typed.Rat(text)
	if err != nil || !asFloat64 {
		return r, err
	}
	f, _ := r.Float64()
	if math.IsInf(f, 0) {
		return nil, fault.Invalid.Errorf("%s is not finite in float64", fault.Quote(text))
	}
	return r.SetFloat64(f), nil
}
