package methodid

import (
	"math/big"
	"testing"

	"github.com/exactrisk/exact/pep"
)

func TestDesignsHavePlainNames(t *testing.T) {
	for id, want := range map[string]string{
		"design-family-heavy-ball-0123456789abcdef": "heavy-ball, tuned", "design-matrix": "designed", "design-matrix-ogm-g": "designed from ogm-g",
		"design-schedule": "designed schedule", "design-schedule-ista": "designed schedule, ista",
		"design-of-mine": "design-of-mine", "family-gd": "family-gd", "gd-0123456789abcdef": "gd-0123",
	} {
		if got := Name(id); got != want {
			t.Errorf("%s is called %q", id, got)
		}
	}
}

func TestEveryProximalNameIsKnown(t *testing.T) {
	for _, name := range pep.Names() {
		m, err := pep.Named(name, 1, pep.Tuning{})
		if err != nil {
			m, err = pep.Named(name, 1, pep.Tuning{Momentum: new(big.Rat)})
		}
		if err != nil || IsProximal(name) != m.Proximal() || !IsProximal(name+"-prox") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
