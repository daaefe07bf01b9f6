//go:build !purego

package kernel

// addReversed is addReversedPortable, for an x that is not empty. Every amd64 processor has its instructions.
//
//go:noescape
func addReversed(sum *[3]uint, x, y []signedWord)
