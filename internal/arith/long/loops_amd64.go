//go:build !purego

package long

import "golang.org/x/sys/cpu"

var (
	hasVectors  = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	vectorLoops = loops{splitAVX2, joinAVX2, leavesAVX2}
)

//go:noescape
func splitAVX2(a signal, roots []complex128, half int)

//go:noescape
func joinAVX2(a signal, roots []complex128, half int)

//go:noescape
func leavesAVX2(a, b signal, roots []complex128, scratch []float64)
