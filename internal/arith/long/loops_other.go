//go:build !amd64 || purego

package long

const hasVectors = false

var vectorLoops loops
