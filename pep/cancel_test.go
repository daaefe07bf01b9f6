package pep

import (
	"context"
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep/proof"
)

// A countdown is a context that ends once it has been asked a number of times.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

// cancelEverywhere runs work with a context that ends at its first look, then at a later one,
// and so on until the work is done. Work that was cut short must say so, and give no verdict.
func cancelEverywhere(t *testing.T, name string, work func(context.Context) error) {
	const oneByOne = 60 // after that many, the looks between two runs grow
	for looks := int64(0); ; looks += 1 + looks/oneByOne {
		c := new(countdown)
		c.Context, c.cancel = context.WithCancel(t.Context())
		c.left.Store(looks)
		err := work(c)
		ended := c.Context.Err() != nil
		c.cancel()
		if !ended {
			if err != nil || looks == 0 {
				t.Errorf("%s, after %d looks: got %v", name, looks, err)
			}
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled at look %d: got %v", name, looks, err)
		}
	}
}

func TestCancellingAVerification(t *testing.T) {
	paths := ref.Must(filepath.Glob("proof/testdata/*.json"))(t)
	if len(paths) == 0 {
		t.Fatal("there are no certificates in proof/testdata")
	}
	for _, path := range paths {
		file := ref.Must(os.Open(path))(t)
		defer file.Close()
		cancelEverywhere(t, path, ref.Must(proof.Read(file))(t).Verify)
	}
}

func TestCancellingASearch(t *testing.T) {
	setting := proof.Setting{Q: big.NewRat(1, 10), W: proof.X.Weights(), Measure: proof.F}
	for _, name := range []string{"nesterov", "itemw"} {
		method := ref.Must(Named(name, 2, Tuning{}))(t)
		cancelEverywhere(t, name, func(ctx context.Context) error {
			_, err := Worst(ctx, method, setting, 6)
			return err
		})
	}
}
