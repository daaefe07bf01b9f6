package cert

import (
	"errors"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

// What a release has accepted must not be refused later.
func TestLargestChainsOfTheRelease(t *testing.T) {
	for q, n := range map[string]int{"0": 550_000, "0.01": 40_000, "0.5": 12_000} {
		if err := CheckSize(ref.Problem(t, n, q, "x"), 256); err != nil {
			t.Errorf("q = %s, N = %d: %v", q, n, err)
		}
		if err := CheckSize(ref.Problem(t, n+n/10, q, "x"), 256); !errors.Is(err, bigrec.ErrLimit) {
			t.Errorf("q = %s, a tenth more: got %v", q, err)
		}
	}
}
