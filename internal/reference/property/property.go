// Package property gives all random tests their seed and their number of cases.
//
// A run can be repeated, since the seed is fixed. The environment variable EXACT_SEED picks another, and
// EXACT_DEPTH multiplies every number of cases. Both are positive whole numbers, and 1 by default.
// python/tests/chance.py does the same for Python.
package property

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Cases returns how many cases a test should try that tries so many by default.
func Cases(usual int) int { return usual * setting("EXACT_DEPTH") }

// Random returns a source of random numbers. The sources of different streams are unrelated.
func Random(stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(setting("EXACT_SEED")), stream))
}

// Check tests the property on Cases(usual) cases. It sets rapid's flags, so
// tests that call it must not run in parallel.
func Check(t *testing.T, usual int, property func(*rapid.T)) {
	t.Helper()
	for name, value := range map[string]string{
		"rapid.seed":       strconv.Itoa(setting("EXACT_SEED")),
		"rapid.checks":     strconv.Itoa(Cases(usual)),
		"rapid.nofailfile": "true",
	} {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// setting reads a variable, and ends the run if its value is bad, so that the complaint comes once.
// It must not run at start-up: the cache of `go test` notices only the variables that are read during a test.
func setting(name string) int {
	text := cmp.Or(os.Getenv(name), "1")
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil || n == 0 {
		fmt.Fprintf(os.Stderr, "%s is %q, but must be a whole number from 1 to 2147483647\n", name, text)
		os.Exit(2)
	}
	return int(n)
}
