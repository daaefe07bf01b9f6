package methodid

import (
	"math/big"
	"testing"

	"github.com/exactrisk/exact/pep"
)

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
