//go:build !linux

package budget

// processRoom knows of no limit on this system.
func processRoom() float64 { return Max }
