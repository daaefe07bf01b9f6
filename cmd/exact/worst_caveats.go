package main

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/tables"
	"github.com/exactrisk/exact/tables/compare"
)

// This file warns of methods that may not be the ones that the user meant.

// caveats returns the warnings and notes about the methods; see [worstAnswer].
func (q worstQuery) caveats(ctx context.Context) (warnings, notes []string) {
	hasPositiveQ := slices.ContainsFunc(q.table.Q.Parts(), func(part tables.Axis) bool { return part.At(0).Sign() > 0 || part.At(part.Len()-1).Sign() > 0 })
	for _, m := range q.methods {
		if text := surprises[m.name]; text != "" && m.tuning.Momentum == nil && hasPositiveQ {
			warnings = append(warnings, text)
		}
		if m.file != nil {
			warnings, notes = append(warnings, m.file.Warnings...), m.file.Notes
		}
		if m.file != nil && !m.proximal {
			warnings = append(warnings, knownMistake(ctx, m.file)...)
		}
	}
	if slices.ContainsFunc(q.methods, func(m worstMethod) bool { return m.proximal != q.method.proximal }) {
		warnings = append(warnings, "the proximal methods minimise f + h and the others f alone; --prox makes them all proximal")
	}
	return warnings, notes
}

// surprises are the names that mean something else at q > 0 than a user may think.
var surprises = map[string]string{
	"silver": "silver is the schedule for q = 0; the one for q > 0 is silver-strong",
	"fista":  "at q > 0 fista has the constant momentum (1 − √q)/(1 + √q), which Beck and Teboulle's method has not",
}

// knownMistake returns a warning if the steps are those of ITEM-w apart from a mistake that
// compare can diagnose.
func knownMistake(ctx context.Context, file *stepfile.File) []string {
	const mostRows = 50 // compare diagnoses no larger matrix
	var text strings.Builder
	for _, row := range file.Steps {
		for _, h := range row {
			value, _ := h.Float64()
			fmt.Fprint(&text, value, " ")
		}
		text.WriteString("\n")
		if len(row) > mostRows {
			return nil
		}
	}
	report, err := compare.File(ctx, strings.NewReader(text.String()),
		compare.Options{Defaults: file.Parameters, Form: string(file.Form), Tolerance: compare.Relative(big.NewRat(1, 1000))})
	if err != nil { // for instance with q = 0 and w_x = 0, where there is no ITEM-w
		return nil
	}
	if mistake, ok := strings.CutPrefix(report.Columns[0].Explanation, "the matrix fits, except"); ok {
		return []string{"the matrix is that of the optimal method, except" + mistake}
	}
	return nil
}
