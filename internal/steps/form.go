// Package steps holds what readers and writers of step matrices share.
package steps

// A Form says what row k of a step matrix describes.
type Form int

const (
	// Incremental rows give x_k = x_{k−1} − (1/L)·Σ_i h_{k,i}·∇f(x_i).
	Incremental Form = iota
	// Cumulative rows give x_k = x_0 − (1/L)·Σ_i h_{k,i}·∇f(x_i).
	Cumulative
)
