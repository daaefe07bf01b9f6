//go:build race

package kernel

// The race detector empties math/big's pools at random, which shows as allocation.
func init() { raceDetector = true }
