package compare

import (
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/tables/internal/scalars"
)

// The value columns that File knows, in the order of its report. Those of scalarNames
// follow from η* alone; upper is a bound on the worst case of some method.
var (
	scalarNames = []string{"eta", "theta", "risk", "upper"}
	valueNames  = slices.Concat(scalarNames, scalars.Names, []string{"h"})
)

const valueColumnsHint = "eta, theta or risk; a, b, c or d with k; or h with k and i"

// ownNames are the other columns that exact itself writes. None of them states a parameter, so
// the verdict does not list them as not understood.
var ownNames = strings.Fields("lower upper excess prec note target previous ratio calls ok trace float64 float64_hex float64_note row rows grid")

// worstNames are treated like ownNames, but only in rows of worst cases. In other files they may mean anything.
var worstNames = strings.Fields("eta risk method checksum optimal step momentum steps")

// measureOf returns the measure of a row of worst cases, or "" for any other row.
func measureOf(record records.Record) string {
	_, hasUpper := record.Cells["upper"]
	if measure := record.Cells["measure"]; hasUpper && slices.Contains([]string{"x", "f", "g"}, measure) {
		return measure
	}
	return ""
}

// applies reports whether a value column means here what its name says. Without the
// indices, a column named a or h may mean anything. In a row of worst cases, only upper
// is the method's value in the units of η*.
func applies(column string, record records.Record) bool {
	_, hasK := record.Cells["k"]
	_, hasI := record.Cells["i"]
	if isWorstCase := measureOf(record) != ""; isWorstCase || column == "upper" {
		return isWorstCase && column == "upper"
	}
	return slices.Contains(scalarNames, column) || hasK && (column != "h" || hasI)
}
