//go:build !amd64 || purego

package kernel

func addReversed(sum *[3]uint, x, y []signedWord) { addReversedPortable(sum, x, y) }
