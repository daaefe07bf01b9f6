// Package steps holds the step matrix of a method, in its forms.
package steps

import "math/big"

// A Form says how the steps are given. The zero value means that none was stated, and is read as Incremental.
type Form string

const (
	// Incremental rows give x_k = x_{k−1} − (1/L)·Σ_i h_{k,i}·∇f(x_i).
	Incremental Form = "incremental"
	// Cumulative rows give x_k = x_0 − (1/L)·Σ_i h_{k,i}·∇f(x_i).
	Cumulative Form = "cumulative"
	// Schedule is a row or a column of step sizes for gradient descent.
	Schedule Form = "schedule"
	// Coordinates has x_k's coefficients of x₀, g₀, g₁, … in row k, from k = 0.
	Coordinates Form = "coordinates"
)

// Forms lists the names of the forms. A Matrix is in one of the first two.
var Forms = []string{string(Incremental), string(Cumulative), string(Schedule), string(Coordinates)}

// A Matrix holds the steps of a method with N calls: h_{k,i} is at [k−1][i], for
// 0 ≤ i < k ≤ N. A missing entry is nil.
type Matrix [][]*big.Rat

// Entries returns the number of entries of a whole matrix with n rows.
func Entries(n int) int64 { return int64(n) * int64(n+1) / 2 }

// Missing counts the entries that are nil.
func (h Matrix) Missing() (count int) {
	for _, row := range h {
		for _, entry := range row {
			if entry == nil {
				count++
			}
		}
	}
	return count
}

// Convert returns a copy of h, which is whole and in the form from, in the form to. A cumulative
// row is the sum of the incremental rows so far.
func (h Matrix) Convert(from, to Form) Matrix {
	out := make(Matrix, len(h))
	for j, row := range h {
		out[j] = make([]*big.Rat, len(row))
		for i, entry := range row {
			switch out[j][i] = new(big.Rat).Set(entry); {
			case from == to || i == j:
			case to == Cumulative:
				out[j][i].Add(entry, out[j-1][i])
			default:
				out[j][i].Sub(entry, h[j-1][i])
			}
		}
	}
	return out
}
