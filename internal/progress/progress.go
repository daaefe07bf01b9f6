// Package progress carries reports on long work from the library to whoever
// shows them, in a context.
package progress

import (
	"context"
	"io"
)

// A Listener is told the name of a stage of work, and how many of its total units are done.
type Listener func(stage string, done, total int)

type key struct{}

// With returns a context whose reports go to listener. A nil listener mutes them.
func With(ctx context.Context, listener Listener) context.Context {
	return context.WithValue(ctx, key{}, listener)
}

// Report passes on the state of the work and returns ctx.Err(), so one call in a
// loop serves both to report and to stop.
func Report(ctx context.Context, stage string, done, total int) error {
	if listener, _ := ctx.Value(key{}).(Listener); listener != nil {
		listener(stage, done, total)
	}
	return ctx.Err()
}

type traceKey struct{}

// WithTrace returns a context in which a search writes a row to w for each iteration. The rows are for developers.
func WithTrace(ctx context.Context, w io.Writer) context.Context {
	return context.WithValue(ctx, traceKey{}, w)
}

// Trace returns where those rows go, or nil.
func Trace(ctx context.Context) io.Writer {
	w, _ := ctx.Value(traceKey{}).(io.Writer)
	return w
}
