package cert

import (
	"bufio"
	"fmt"
	"io"
	"math/big"

	"github.com/exactrisk/exact/internal/arith/number"
)

// Format names the version of the file that Write writes.
const Format = "exact-certificate/1"

// Write writes c as JSON, with every number exact.
func (c *Certificate) Write(w io.Writer) error {
	if err := c.checkComplete(); err != nil {
		return err
	}
	// The chain can fill most of the memory allowed, so it is written piece by piece and not marshalled. No number
	// needs escaping. The bufio.Writer remembers a failed write, and Flush returns it.
	out := bufio.NewWriter(w)
	list := func(indent, name string, numbers []*big.Rat, after string) {
		fmt.Fprintf(out, "%s%q: [", indent, name)
		separator := ""
		for _, r := range numbers {
			if _, err := fmt.Fprintf(out, "%s\n%s \"%s\"", separator, indent, number.Format(r)); err != nil {
				return
			}
			separator = ","
		}
		fmt.Fprintf(out, "\n%s]%s\n", indent, after)
	}
	weights := c.Problem.W()
	fmt.Fprintf(out, "{\n \"format\": %q,\n \"N\": %d,\n \"q\": %q,\n", Format, c.Problem.N(), number.Format(c.Problem.Q()))
	list(" ", "w", []*big.Rat{weights.X, weights.F, weights.G}, ",")
	fmt.Fprintf(out, " \"lower\": %q,\n \"upper\": %q,\n \"chain\": {\n", number.Format(c.Lower), number.Format(c.Upper))
	list("  ", "D", c.Chain.D, ",")
	list("  ", "gamma", c.Chain.Gamma, ",")
	list("  ", "delta", c.Chain.Delta, "")
	fmt.Fprint(out, " }\n}\n")
	return out.Flush()
}
