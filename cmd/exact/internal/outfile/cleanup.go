package outfile

import "sync"

// pending holds the cleanups that are still due, as keys of type *func().
var pending sync.Map

// cleanup returns a function that calls undo, unless [Abandon] or an earlier call has.
func cleanup(undo func()) func() {
	once := sync.OnceFunc(undo)
	pending.Store(&once, true)
	return func() {
		once()
		pending.Delete(&once)
	}
}

// Abandon removes the temporary files and the locks of a program that is about to exit.
// It leaves what [Resume] can continue.
func Abandon() {
	for undo := range pending.Range {
		(*undo.(*func()))()
	}
}
