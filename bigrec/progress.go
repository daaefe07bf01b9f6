package bigrec

import (
	"context"
	"sync"

	"github.com/exactrisk/exact/internal/progress"
)

// WithProgress returns a context under which long calls of this module, such as a
// solve or a table, tell hook that done of total units of a stage are finished. A total
// of 0 is unknown. A nil hook mutes the one that ctx has.
//
// A call may pass through many stages, and through one of them many times, so their
// counts do not predict when it ends. The names of stages are for people, and may
// change. The hook may run on any goroutine, but one call of it at a time; the work
// waits for it.
func WithProgress(ctx context.Context, hook func(stage string, done, total int)) context.Context {
	if hook == nil {
		return progress.With(ctx, nil)
	}
	var mu sync.Mutex
	return progress.With(ctx, func(stage string, done, total int) {
		mu.Lock()
		defer mu.Unlock()
		hook(stage, done, total)
	})
}
