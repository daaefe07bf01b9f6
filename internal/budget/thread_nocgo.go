//go:build linux && !cgo

package budget

// threadSpace is the address space of a thread outside the Go heap.
const threadSpace = 0
