package proof

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// Format names the version of the file that Write writes.
const Format = "exact-worst-case/1"

// Write writes c as JSON, with every number exact and a line for each vector. It refuses
// to write more than Read accepts.
func (c *Certificate) Write(w io.Writer) error { return c.write(w, MaxFileSize) }

func (c *Certificate) write(w io.Writer, most int) error {
	if err := cmp.Or(c.checkLower(nil), c.checkUpper(nil)); err != nil {
		return err
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "{\n \"format\": %q,\n \"N\": %d,\n \"q\": %s,\n \"w\": %s,\n \"measure\": %q,\n \"lower\": %s,\n \"upper\": %s,\n",
		Format, c.N(), quoted(c.Q), listed([]*big.Rat{c.W.X, c.W.F, c.W.G}), c.Measure, quoted(c.Lower), quoted(c.Upper))
	fmt.Fprintf(&out, " \"steps\": %s,\n \"multipliers\": %s,\n", lines(" ", c.Steps, listed), lines(" ", c.Multipliers, Multiplier.json))
	if c.Witness != nil {
		fmt.Fprintf(&out, " \"witness\": {\n  \"x0\": %s,\n  \"g\": %s,\n  \"f\": %s\n }\n}\n",
			listed(c.Witness.X0), lines("  ", c.Witness.G, listed), listed(c.Witness.F))
	} else {
		fmt.Fprintf(&out, " \"chain\": {\n  \"D\": %s,\n  \"gamma\": %s,\n  \"delta\": %s\n }\n}\n",
			listed(c.Chain.D), listed(c.Chain.Gamma), listed(c.Chain.Delta))
	}
	if out.Len() > most {
		return fault.Limit.Errorf("the certificate would take %d MiB, past the limit of %d MiB", out.Len()>>20, most>>20)
	}
	_, err := out.WriteTo(w)
	return err
}

func (m Multiplier) json() string {
	index := func(i int) string { return strings.Replace(indexName(i), "*", `"*"`, 1) }
	return fmt.Sprintf(`{"i": %s, "j": %s, "lambda": %s}`, index(m.I), index(m.J), quoted(m.Lambda))
}

func quoted(r *big.Rat) string { return `"` + number.Format(r) + `"` }

func listed(list []*big.Rat) string { return "[" + joined(list, quoted, ", ") + "]" }

// lines writes a list with an entry on each line.
func lines[T any](indent string, list []T, text func(T) string) string {
	return "[\n " + indent + joined(list, text, ",\n "+indent) + "\n" + indent + "]"
}

func joined[T any](list []T, text func(T) string, separator string) string {
	texts := make([]string, len(list))
	for i, entry := range list {
		texts[i] = text(entry)
	}
	return strings.Join(texts, separator)
}
