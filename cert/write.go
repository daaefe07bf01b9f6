package cert

import (
	"encoding/json"
	"io"
	"math/big"

	"github.com/exactrisk/exact/internal/number"
)

// Format names the version of the file that Write writes.
const Format = "exact-certificate/1"

// Write writes c as JSON, with every number exact.
func (c *Certificate) Write(w io.Writer) error {
	if err := c.checkComplete(); err != nil {
		return err
	}
	texts := func(list []*big.Rat) []string {
		out := make([]string, len(list))
		for i, r := range list {
			out[i] = number.Format(r)
		}
		return out
	}
	type chain struct {
		D     []string `json:"D"`
		Gamma []string `json:"gamma"`
		Delta []string `json:"delta"`
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(struct {
		Format string    `json:"format"`
		N      int       `json:"N"`
		Q      string    `json:"q"`
		W      [3]string `json:"w"`
		Lower  string    `json:"lower"`
		Upper  string    `json:"upper"`
		Chain  chain     `json:"chain"`
	}{
		Format, c.Problem.N(), number.Format(c.Problem.Q()), c.Problem.W().Strings(),
		number.Format(c.Lower), number.Format(c.Upper),
		chain{texts(c.Chain.D), texts(c.Chain.Gamma), texts(c.Chain.Delta)},
	})
}
