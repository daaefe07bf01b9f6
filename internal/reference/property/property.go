// Package property runs property tests from a fixed seed, so that a run can be repeated.
// The environment variable EXACT_SEED picks another.
package property

import (
	"cmp"
	"flag"
	"os"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Check tests the property on the given number of cases. It sets rapid's flags, so
// tests that call it must not run in parallel.
func Check(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	for name, value := range map[string]string{
		"rapid.seed":       cmp.Or(os.Getenv("EXACT_SEED"), "1"),
		"rapid.checks":     strconv.Itoa(cases),
		"rapid.nofailfile": "true",
	} {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}
