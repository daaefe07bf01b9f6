package stated

import (
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
)

// This file decides which nested fields are parameters: params.q probably is one, and timing.mu is not.
// If a row has no column for q, and the fields of one parent state a possible q, all the fields of that
// parent are read. Other fields are not, and the verdict names those that might have been parameters.

// Lift moves the nested parameters into the cells of record, where neither it nor the
// defaults give them. It returns the path of the last field that it moved, or "".
func (f *Reader) Lift(record records.Record) (path string, err error) {
	if len(record.Nested) == 0 {
		return "", nil
	}
	in := Cells{Text: record.Cells}
	var parents []string
	if !slices.ContainsFunc(ratioColumns, in.has) {
		parents = parentsOfQ(record.Nested)
	}
	for _, g := range groups {
		if slices.ContainsFunc(g.columns, in.has) {
			continue
		}
		for _, field := range record.Nested {
			if !slices.Contains(g.columns, field.Name) {
				continue
			}
			possible := isPossible(field)
			isParameter := slices.Contains(parents, field.Parent) || field.Name == "N" // N has no default, so a nested one is always read
			switch {
			case !possible && !slices.Contains(ratioColumns, field.Name):
			case g.given(f.Defaults):
				f.warnOnce(field, "is not used, as "+g.name+" is given")
			case !possible || !isParameter:
				f.warnOnce(field, "is not read as "+field.Name)
			case in.has(field.Name) && record.Cells[field.Name] != field.Cell:
				return "", fault.Invalid.Errorf("two fields differ on %s; choose one, as in --columns %s", field.Name, records.ShellWord(field.Path+"="+field.Name))
			default:
				record.Cells[field.Name], path = field.Cell, field.Path
				f.warnOnce(field, "is read as "+field.Name)
				if slices.Contains(f.Ignored, path) {
					addOnce(&f.lifted, path)
				}
			}
		}
	}
	return path, nil
}

// warnOnce says in the verdict whether a field was read, unless it has said the same of another field of that name.
func (f *Reader) warnOnce(field records.Field, outcome string) {
	if key := field.Name + " " + outcome; !slices.Contains(f.warned, key) {
		f.warned = append(f.warned, key)
		f.Warn("the field " + fault.Quote(field.Path) + " " + outcome)
	}
}

// parentsOfQ returns the parents of the fields that state a possible q: as q, as a condition
// number, or as μ with a greater L. A mu alone is as likely to be a mean.
func parentsOfQ(fields []records.Field) (parents []string) {
	for _, field := range fields {
		if !slices.Contains(ratioColumns, field.Name) || !isPossible(field) {
			continue
		}
		isItsL := func(l records.Field) bool {
			return l.Name == "L" && l.Parent == field.Parent && isPossible(l) && numberIn(field).Cmp(numberIn(l)) < 0
		}
		if field.Name != "mu" || slices.ContainsFunc(fields, isItsL) {
			addOnce(&parents, field.Parent)
		}
	}
	return parents
}

// isPossible reports whether a field holds a value that the parameter of its name can have.
func isPossible(field records.Field) bool {
	switch field.Name {
	case "w":
		_, err := bigrec.ParseWeights(field.Cell)
		return err == nil
	case "q", "mu/L", "kappa", "L/mu":
		q, err := parseRatio(field.Name, field.Cell)
		return err == nil && q.Sign() >= 0 && q.Cmp(big.NewRat(1, 1)) < 0
	}
	x := numberIn(field)
	switch {
	case x == nil:
		return false
	case field.Name == "N":
		return x.IsInt() && x.Sign() > 0
	case slices.Contains([]string{"mu", "wx", "wf", "wg"}, field.Name):
		return x.Sign() >= 0
	}
	return x.Sign() > 0
}

// numberIn returns the number in a field, or nil.
func numberIn(field records.Field) *big.Rat {
	x, err := records.Rat(field.Cell, number.Stored)
	if err != nil {
		return nil
	}
	return x
}
