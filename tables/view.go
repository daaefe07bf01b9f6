package tables

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A View says how a table is shown to a reader. It changes nothing that is computed. Rows that are
// written with a view have no checksum, so they cannot be shards, and cannot be resumed or merged.
type View struct {
	// Labels name the methods: one for each, in the order in which they first come, or none.
	// An empty one keeps the default name. In a wide table, methods with the same label share a column.
	Labels []string
	// Digits, if not 0, is the most significant digits of a result. Each is rounded so that
	// it stays true: an upper end up, a lower end down, and η* to the nearest.
	Digits int
	// Note, if not nil, is told by [View.MergeWide] of each design whose search has stopped, as no cell says so,
	// and of each method that is named after a hash.
	Note func(text string)
}

func (v View) isSet() bool { return len(v.Labels) > 0 || v.Digits != 0 }

// Up rounds the positive upper end d up to the digits of v.
func (v View) Up(d interval.Decimal) interval.Decimal {
	return v.round(d, func(dropped string) bool { return dropped != "" })
}

// Down rounds the positive lower end d down to the digits of v.
func (v View) Down(d interval.Decimal) interval.Decimal {
	return v.round(d, func(string) bool { return false })
}

// Nearest rounds the correctly rounded d to the digits of v. If d lies just halfway, it does not
// tell on which side the true value is, and so one more digit is kept.
func (v View) Nearest(d interval.Decimal) interval.Decimal {
	if v.Digits > 0 && len(strings.TrimRight(d.Mantissa().String(), "0")) == v.Digits+1 && d.Mantissa().String()[v.Digits] == '5' {
		v.Digits++
	}
	return v.round(d, func(dropped string) bool { return dropped > "5" })
}

// round drops the last digits of d. It gives them to goesUp without their trailing zeros.
func (v View) round(d interval.Decimal, goesUp func(dropped string) bool) interval.Decimal {
	digits := d.Mantissa().String()
	if v.Digits <= 0 || len(digits) <= v.Digits {
		return d
	}
	kept, _ := new(big.Int).SetString(digits[:v.Digits], 10)
	d = interval.NewDecimal(kept, d.Exponent()+len(digits)-v.Digits)
	if goesUp(strings.TrimRight(digits[v.Digits:], "0")) {
		return v.Down(d.Step(1)) // 0.999 goes to 1.000, of which a zero is spare
	}
	return d
}

// rounder returns a function that rounds the results in a row of l, and leaves its other cells as they are.
func (v View) rounder(l layout) func(cells []string) []string {
	if v.Digits == 0 {
		return func(cells []string) []string { return cells }
	}
	rules := map[string]func(interval.Decimal) interval.Decimal{"lower": v.Down, "upper": v.Up, "excess": v.Up, "eta": v.Nearest, "risk": v.Nearest}
	columns := l.columns()
	if place(columns, "measure") >= 0 { // the risk of a worst case is an upper end, and that of η* is correctly rounded
		rules["risk"] = v.Up
	}
	return func(cells []string) []string {
		cells = slices.Clone(cells)
		for i, c := range columns {
			if rule := rules[c.Name]; rule != nil && cells[i] != "0" {
				if d, err := number.Computed.Decimal(cells[i]); err == nil { // or it is blank or infinite
					cells[i] = rule(d).String()
				}
			}
		}
		return cells
	}
}

// A method is one of those that a table compares.
type method struct {
	id   string // as in the column "method"
	name string // what it is called if it has no label
	run  int    // in a merge, tells apart the loops of two files whose first matrices and names are the same
}

// names returns what each of the methods is called. Only labels can make two of them the same.
func (v View) names(methods []method) ([]string, error) {
	names := make([]string, len(methods))
	for i, m := range methods {
		isShared := slices.ContainsFunc(methods, func(other method) bool { return other != m && other.name == m.name })
		if names[i] = m.name; isShared || sheet.CheckName(m.name) != nil {
			names[i] = m.id
		}
	}
	switch {
	case len(v.Labels) == 0:
		return names, nil
	case len(methods) == 0:
		return nil, fault.Invalid.Blame("label", "a table of η* has no methods to name")
	case len(v.Labels) != len(methods):
		return nil, fault.Invalid.Blame("label", "give one label for each method, in this order: %s (an empty label keeps the name)", strings.Join(names, "; "))
	}
	for i, label := range v.Labels {
		names[i] = cmp.Or(label, names[i])
		if err := sheet.CheckName(names[i]); err != nil {
			return nil, fault.Blaming("label", err)
		}
	}
	return names, nil
}
