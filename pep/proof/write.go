package proof

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// The versions of the files that Write writes.
const (
	Format          = "exact-worst-case/1" // for a smooth method
	CompositeFormat = "exact-composite/1"  // for a proximal method
)

// Write writes c as JSON, with every number exact and a line for each vector. It refuses
// to write more than Read accepts.
func (c *Certificate) Write(w io.Writer) error { return c.write(w, MaxFileSize) }

func (c *Certificate) write(w io.Writer, most int) error {
	if err := cmp.Or(c.checkLower(nil), c.checkUpper(nil)); err != nil {
		return err
	}
	format := Format
	if c.ProxSteps != nil {
		format = CompositeFormat
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "{\n \"format\": %q,\n \"N\": %d,\n \"q\": %s,\n \"w\": %s,\n \"measure\": %q,\n \"lower\": %s,\n \"upper\": %s,\n",
		format, c.N(), quoted(c.Q), listed([]*big.Rat{c.W.X, c.W.F, c.W.G}), c.Measure, quoted(c.Lower), quoted(c.Upper))
	if c.Method != "" {
		name, _ := json.Marshal(c.Method) // a string always has an encoding
		fmt.Fprintf(&out, " \"method\": %s,\n", name)
	}
	fmt.Fprintf(&out, " \"steps\": %s,\n \"multipliers\": %s,\n", lines(" ", c.Steps, listed), lines(" ", c.Multipliers, Multiplier.json))
	if c.ProxSteps != nil {
		fmt.Fprintf(&out, " \"prox_steps\": %s,\n \"prox_multipliers\": %s,\n", lines(" ", c.ProxSteps, listed), lines(" ", c.ProxMultipliers, Multiplier.json))
	}
	if w := c.Witness; w != nil {
		fmt.Fprintf(&out, " \"witness\": {\n  \"x0\": %s,\n  \"g\": %s,\n  \"f\": %s", listed(w.X0), lines("  ", w.G, listed), listed(w.F))
		if c.ProxSteps != nil {
			fmt.Fprintf(&out, ",\n  \"s\": %s,\n  \"h\": %s", lines("  ", w.S, listed), listed(w.H))
		}
		out.WriteString("\n }\n}\n")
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
