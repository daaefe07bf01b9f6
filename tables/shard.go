package tables

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// This file reads a shard that a spreadsheet or a script may have saved again, and restores its cells.

// A source is a shard that is being read, with its current row.
type source struct {
	ShardFile
	next      func() (records.Record, error, bool)
	stop      func()
	line, row int
	cells     []string
}

func (s *source) errorf(format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %w", strconv.Quote(s.Name), max(s.line, 1), fault.Invalid.Errorf(format, args...))
}

// shardSchema knows the columns that a shard can have, and no others.
func shardSchema(folded string) (string, records.Role) {
	for _, c := range slices.Concat(optimumLayout{risk: true, float64: true}.columns(), worstLayout{eta: true, designs: OfParameters}.columns(), shardColumns) {
		if folded == strings.ToLower(strings.ReplaceAll(c.Name, "_", "")) {
			return c.Name, records.Value
		}
	}
	return "", records.Ignored
}

// layoutOf infers the layout from the columns that a row of a shard has, for results of prec bits.
func layoutOf(cells map[string]string, prec uint) layout {
	has := func(name string) bool {
		_, ok := cells[name]
		return ok
	}
	if has("measure") {
		return worstLayout{prec: prec, measure: proof.Measure(cells["measure"]), eta: has("eta"), risk: has("risk"), designs: designsOf(has)}
	}
	return optimumLayout{prec: prec, risk: has("risk"), float64: has("float64")}
}

var errStopped = errors.New("no more rows are wanted")

func openShard(shard ShardFile) (*source, error) {
	s := &source{ShardFile: shard}
	if shard.ReadSeeker == nil {
		return nil, s.errorf("there is no file")
	}
	if _, err := shard.Seek(0, io.SeekStart); err != nil {
		return nil, s.errorf("a shard is read twice, so it must be a regular file")
	}
	in, err := records.Open(shard, records.Options{Schema: shardSchema})
	if err != nil {
		return nil, s.errorf("%w", err)
	}
	s.next, s.stop = iter.Pull2(func(yield func(records.Record, error) bool) {
		err := in.Each(func(record records.Record) error {
			switch {
			case in.Ignored != nil:
				return fault.Invalid.Errorf("a shard has no column %s", records.QuoteAll(in.Ignored))
			case !yield(record, nil):
				return errStopped
			}
			return nil
		})
		if err == nil && !in.HasHeader {
			err = fault.Invalid.Errorf("the shard is empty, or has no header; finish it with --resume")
		} else if err == nil && in.Unread > 0 {
			err = fault.Invalid.Errorf("%s", strings.Join(in.Warnings, "; "))
		}
		if err != nil && !errors.Is(err, errStopped) {
			yield(records.Record{}, err)
		}
	})
	return s, nil
}

func isShardRow(record records.Record) bool {
	return slices.ContainsFunc(shardColumns, func(c sheet.Column) bool { _, ok := record.Cells[c.Name]; return ok })
}

// isTorn reports whether the file ends inside a line, as it does when a run is killed.
func (s *source) isTorn() bool {
	var last [1]byte
	if _, err := s.Seek(-1, io.SeekEnd); err != nil {
		return false
	}
	_, err := s.Read(last[:])
	return err == nil && last[0] != '\n'
}

// restoreParameters writes exact numbers as Write did.
func restoreParameters(cells []string) {
	for i, cell := range cells {
		if r, err := number.Stored.Rat(cell); err == nil {
			cells[i] = number.Format(r)
		}
	}
}

// withDigits pads or trims the trailing zeros of a decimal to the given digits. If that is not enough, it returns the cell as it is.
func withDigits(cell string, digits int) string {
	d, err := number.Computed.Decimal(cell)
	written := d.Mantissa().String()
	kept := strings.TrimRight(written, "0")
	if err != nil || len(kept) > digits || kept == "" {
		return cell
	}
	m := d.Mantissa()
	if len(written) != digits {
		m, _ = new(big.Int).SetString(kept+strings.Repeat("0", digits-len(kept)), 10)
	}
	return interval.NewDecimal(m, d.Exponent()+len(written)-digits).String()
}

// isRounded reports whether the cells of two neighbouring rows differ only as a spreadsheet rounds, to 15 digits.
func isRounded(a, b string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	mantissa, _, _ := strings.Cut(a, "e")
	return len(a) < len(b) && errX == nil && errY == nil && math.Abs(x-y) < 1e-14*x && len(strings.Trim(mantissa, "0.")) >= 12
}
