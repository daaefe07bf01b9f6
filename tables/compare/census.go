package compare

import (
	"cmp"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/steps"
)

// A matrixID tells apart the step matrices of one file.
type matrixID struct {
	n      int
	family string
}

// A word is the place of 64 neighbours in a row of a matrix.
type word struct {
	matrix, k, i int // the matrix is counted from 0, and i is divided by 64
}

// sampleSize is how many entries are kept to find the cause of a failure: the first 50 rows.
const sampleSize = 1275

// A census follows the entries of step matrices as they go by. It needs about a bit for each.
type census struct {
	numbers          map[matrixID]int
	seen             map[word]uint64
	entries, present int64
	hollow           map[matrixID]bool // the matrices of which only entries above the diagonal have come

	// These describe the latest matrix until one fails, and then that one.
	suspect    matrixID
	sample     []*cell
	failures   int
	firstWrong int // the least k of a failure
}

func (c *census) add(x *cell) {
	id := matrixID{x.asked.problem.N(), x.asked.family}
	if c.numbers == nil {
		c.numbers, c.seen, c.hollow = map[matrixID]int{}, map[word]uint64{}, map[matrixID]bool{}
	}
	number, known := c.numbers[id]
	if !known {
		number = len(c.numbers)
		c.numbers[id], c.entries = number, c.entries+steps.Entries(id.n)
		c.hollow[id] = true
	}
	at, bit := word{number, x.asked.k, x.asked.i / 64}, uint64(1)<<(x.asked.i%64)
	if !x.asked.isAboveDiagonal() && c.seen[at]&bit == 0 {
		c.seen[at] |= bit
		c.present++
		delete(c.hollow, id)
	}

	if id != c.suspect {
		if c.failures > 0 {
			return
		}
		c.suspect, c.sample = id, nil
	}
	if len(c.sample) < sampleSize || x.failed && c.failures < sampleSize {
		c.sample = append(c.sample, x)
	}
	if x.failed {
		c.firstWrong = min(cmp.Or(c.firstWrong, x.asked.k), x.asked.k)
		c.failures++
	}
}

// errHollow is the error for a matrix of which nothing could be compared.
func (c *census) errHollow() error {
	n := bigrec.MaxN
	for id := range c.hollow {
		n = min(n, id.n)
	}
	return fault.Invalid.Errorf("the step matrix for N = %d has no entry with i < k, only zeros above the diagonal; does i count from 1?", n)
}
