package bigrec

import (
	"encoding/json"
	"fmt"
	"math/big"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// problemJSON has the fields that begin the JSON objects of the command line.
type problemJSON struct {
	N int      `json:"N,omitempty"`
	Q string   `json:"q,omitempty"`
	W []string `json:"w,omitempty"`
}

// MarshalJSON writes p exactly, as in {"N":5,"q":"0.1","w":["1/3","0","2/3"]}.
// The zero Problem is {}.
func (p Problem) MarshalJSON() ([]byte, error) {
	if p.Err() != nil {
		return []byte("{}"), nil
	}
	w := p.W().Strings()
	return json.Marshal(problemJSON{p.n, number.Format(&p.q), w[:]})
}

// UnmarshalJSON reads what MarshalJSON writes, and checks it as [NewProblem] does.
// Other fields are ignored, so it also reads the problem from the JSON of a command.
func (p *Problem) UnmarshalJSON(data []byte) error {
	var fields *problemJSON
	if err := json.Unmarshal(data, &fields); err != nil {
		return fault.Invalid.Errorf("a problem is an object with an integer N, a string q and three strings w: %w", err)
	}
	switch {
	case fields == nil: // null changes nothing, as elsewhere in package json
		return nil
	case fields.N == 0 && fields.Q == "" && fields.W == nil:
		*p = Problem{}
		return nil
	case len(fields.W) != 3:
		return fault.Invalid.Errorf("w must be a list of three numbers")
	}
	q, err := number.Stored.Rat(fields.Q)
	if err != nil {
		return fmt.Errorf("q: %w", err)
	}
	var w [3]*big.Rat
	for i, text := range fields.W {
		if w[i], err = number.Stored.Rat(text); err != nil {
			return fmt.Errorf("w: %w", err)
		}
	}
	read, err := NewProblem(fields.N, q, Weights{w[0], w[1], w[2]})
	if err == nil {
		*p = read
	}
	return err
}
