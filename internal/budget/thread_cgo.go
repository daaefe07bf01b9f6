//go:build linux && cgo

package budget

// threadSpace is the address space of a thread that the C library starts: a stack of 8 MiB
// and an arena of 64 MiB.
const threadSpace = (8 + 64) << 20
