package bigrec_test

import (
	"context"
	"fmt"
	"log"
	"math/big"
	"sync"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/progress"
)

func ExampleWithProgress() {
	ctx := bigrec.WithProgress(context.Background(), func(stage string, done, total int) {
		fmt.Printf("%s: %d of %d\n", stage, done, total)
	})
	p, err := bigrec.ParseProblem(4, "0.1", "f")
	if err != nil {
		log.Fatal(err)
	}
	if _, err := bigrec.Residual(ctx, p, interval.Prec(64).Rat(big.NewRat(1, 20)), 64); err != nil {
		log.Fatal(err)
	}
	// Output:
	// recurrence: 0 of 4
	// recurrence: 1 of 4
	// recurrence: 2 of 4
}

func TestAHookNeedsNoLockAndCanBeMuted(t *testing.T) {
	const workers, reports = 4, 20_000
	calls := 0
	heard := bigrec.WithProgress(t.Context(), func(string, int, int) { calls++ })
	muted := bigrec.WithProgress(heard, nil)
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := range reports {
				_, _ = progress.Report(heard, "stage", i, reports), progress.Report(muted, "stage", i, reports)
			}
		})
	}
	group.Wait()
	if calls != workers*reports {
		t.Errorf("the hook counted %d calls", calls)
	}
}
