package compare

import (
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/records"
	"github.com/exactrisk/exact/tables/internal/scalars"
)

// The value columns that File knows, in the order of its report. Those of scalarNames
// follow from η* alone; upper is a bound on the worst case of some method.
var (
	scalarNames = []string{"eta", "theta", "risk", "upper"}
	valueNames  = slices.Concat(scalarNames, scalars.Names, []string{"h"})
)

const valueColumnsHint = "eta, theta or risk; a, b, c or d with k; or h with k and i"

// ownNames are the other columns that this module writes. None hides a parameter.
var ownNames = strings.Fields("lower upper excess prec note target previous ratio calls ok trace float64 float64_hex float64_note row rows grid")

// schema maps a folded column name to its usual spelling.
func schema(folded string) (string, records.Role) {
	switch folded {
	case "eta", "etastar", "η":
		return "eta", records.Value
	case "theta", "θ":
		return "theta", records.Value
	case "risk":
		return folded, records.Value
	case "a", "b", "c", "d", "momentum", "h", "upper":
		return folded, records.Indexed
	case "oneminusa":
		return "one_minus_a", records.Indexed
	case "coverb":
		return "c_over_b", records.Indexed
	case "k", "i", "measure": // the measure tells a worst case from the upper end of η*
		return folded, records.Index
	case "mu", "μ", "µ":
		return "mu", records.Parameter
	case "mu/l", "μ/l", "µ/l":
		return "mu/L", records.Parameter
	case "l/mu", "l/μ", "l/µ":
		return "L/mu", records.Parameter
	case "kappa", "κ":
		return "kappa", records.Parameter
	case "q", "w", "wx", "wf", "wg":
		return folded, records.Parameter
	case "n", "l", "r", "r2", "rx", "rf", "rg":
		return string(folded[0]-'a'+'A') + folded[1:], records.Parameter
	}
	return "", records.Ignored
}

// measureOf returns the measure of a row of worst cases, or "" for any other row.
func measureOf(record records.Record) string {
	_, hasUpper := record.Cells["upper"]
	if measure := record.Cells["measure"]; hasUpper && slices.Contains([]string{"x", "f", "g"}, measure) {
		return measure
	}
	return ""
}

// applies reports whether a value column means here what its name says. Without the
// indices, a column named a or h is somebody's own. In a row of worst cases, only upper
// is the method's value in the units of η*.
func applies(column string, record records.Record) bool {
	_, hasK := record.Cells["k"]
	_, hasI := record.Cells["i"]
	if isWorstCase := measureOf(record) != ""; isWorstCase || column == "upper" {
		return isWorstCase && column == "upper"
	}
	return slices.Contains(scalarNames, column) || hasK && (column != "h" || hasI)
}
