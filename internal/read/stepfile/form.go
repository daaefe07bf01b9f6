package stepfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/steps"
)

// FormOf returns the form of a record: that of its column, if it has one, and otherwise f.
func FormOf(f steps.Form, record records.Record, account *records.Account) (steps.Form, error) {
	cell, ok := record.Cells["form"]
	form := steps.Form(strings.ToLower(cell))
	if !ok {
		form = cmp.Or(f, steps.Incremental)
	}
	if !slices.Contains(steps.Forms, string(form)) {
		return "", fault.Invalid.Errorf("form: %s is not one of %s", fault.Quote(string(form)), strings.Join(steps.Forms, ", "))
	}
	if f != "" && form != f {
		account.Warn("the file states the form " + string(form) + ", which takes precedence over the given form")
	}
	if _, isLong := record.Cells["i"]; isLong && record.Numbers == nil && form != steps.Incremental && form != steps.Cumulative {
		return "", fault.Invalid.Errorf("the columns k, i and h are incremental or cumulative, and not in the form %s", form)
	}
	return form, nil
}
