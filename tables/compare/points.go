package compare

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/tables/internal/methodid"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A Point is one row of a file, for drawing. Nothing about it is proved.
type Point struct {
	N int
	Q *big.Rat
	W bigrec.Weights // scaled to sum to 1

	// Eta is the value in the units of η*. It is positive, and good to 64 bits.
	Eta *big.Float
	// Measure is x, f or g for a row of worst cases, and otherwise "".
	Measure string
	// Method is what a row of worst cases or a column of a wide table calls its method, or "".
	Method string
	// Proximal is set if the file says that the method minimises f + h.
	Proximal bool
}

// maxPoints keeps the points within about 500 MB.
const maxPoints = 1_000_000

// Points reads the rows of a file that [File] reads, and solves nothing. Of the options it
// uses Defaults, Columns and Take. The value of a row is the first of eta, theta and risk that it
// has, or upper in a row of worst cases. The notes say what was assumed, and how many rows
// were left out because their value is not a positive number. A file may have 1,000,000 rows.
//
// Points also reads a wide table as package tables writes it, without the column of η* that follows methods.
func Points(r io.Reader, options Options) (points []Point, notes []string, err error) {
	const headBytes = 64 << 10
	in := bufio.NewReaderSize(r, headBytes)
	start, _ := in.Peek(headBytes) // a failed read fails again below
	isWide, source := options.Columns == "" && sheet.IsWide(start), io.Reader(in)
	if isWide {
		source = strings.NewReader("") // f then only applies the defaults and keeps the notes
	}
	f, err := newFile(source, options, maxPoints, withMethod)
	if err != nil {
		return nil, nil, err
	}
	f.in.IsDrawing = true
	leftOut := 0
	add := func(record records.Record, e entry, method string, proximal bool) error {
		point, err := f.point(record, e)
		if point.Measure != "" {
			point.Method, point.Proximal = method, proximal
		}
		switch {
		case err != nil:
		case point.Eta == nil:
			leftOut++
		default:
			points = append(points, point)
		}
		return err
	}
	if isWide {
		err = eachOfWide(in, add)
	} else {
		err = f.each(func(record records.Record, entries []entry) error {
			method := record.Cells["method"]
			if record.Cells["checksum"] == "" { // then it may be a label, whose words tell nothing
				return add(record, entries[0], methodid.AnyN(method), false)
			}
			return add(record, entries[0], methodid.Name(methodid.AnyN(method)), methodid.IsProximal(method))
		})
	}
	switch {
	case err != nil:
		return nil, nil, err
	case f.grid.Rows != nil:
		return nil, nil, errNotEta
	case len(points) == 0:
		return nil, nil, fault.Invalid.Errorf("there are no rows with a positive value")
	}
	var report Report
	f.describe(&report)
	notes = report.caveats()
	if leftOut > 0 {
		notes = append(notes, "rows left out, as their value is not a positive number: "+strconv.Itoa(leftOut))
	}
	return points, notes, nil
}

// withMethod is the schema of a file that is drawn.
func withMethod(folded string) (string, records.Role) {
	if folded == "method" || folded == "checksum" {
		return folded, records.Index
	}
	return records.Known(folded)
}

// eachOfWide passes on each cell of a wide table as the row that it came from.
func eachOfWide(r io.Reader, use func(row records.Record, e entry, method string, proximal bool) error) error {
	const maxBytes = 32 << 20
	text, err := io.ReadAll(io.LimitReader(r, maxBytes))
	if err != nil {
		return err
	} else if len(text) == maxBytes {
		return fault.Limit.Errorf("a wide table is past the limit of 32 MiB")
	}
	cells, err := sheet.ReadWide(text)
	for _, cell := range cells {
		if cell.Holds == "excess" {
			return fault.Invalid.Errorf("this table holds the excess, which is not on the scale of η*; write it without --value")
		} else if cell.Name == sheet.Optimum {
			continue
		}
		row := maps.Clone(cell.Problem)
		row["N"], row["w"], row["upper"] = cell.N, cmp.Or(row["w"], "x"), cell.Value
		row["measure"] = cmp.Or(row["measure"], "f")
		v, err := parseValue(cell.Value)
		if measureOf(records.Record{Cells: row}) == "" {
			return fault.Invalid.Errorf("the measure %s is not one of x, f and g", fault.Quote(row["measure"]))
		}
		if err == nil {
			err = use(records.Record{Cells: row}, entry{cmp.Or(cell.Holds, "upper"), v}, cell.Name, cell.Proximal)
		}
		if err != nil {
			return fmt.Errorf("at N = %s: %w", fault.Quote(cell.N), err)
		}
	}
	return err
}

var errNotEta = fault.Invalid.Errorf("coefficients and steps are not values of η: the file needs eta, theta or risk")

// point converts one value. Its Eta is nil unless the value is a positive number.
func (f *file) point(record records.Record, e entry) (Point, error) {
	if !slices.Contains(scalarNames, e.column) {
		return Point{}, errNotEta
	}
	params, _, err := f.parseQuery(record, e.column)
	if err != nil {
		return Point{}, err
	}
	// A method may have a worst case where η* does not exist: at q = 0 and w_x = 0.
	// The weights are then scaled at a q that allows them.
	point, weighed := Point{N: params.N, Measure: measureOf(record)}, params
	if point.Measure != "" {
		params = bigrec.Parameters{N: params.N, Q: params.Q, Mu: params.Mu, L: params.L}
		weighed.N, weighed.Q, weighed.Mu = 1, big.NewRat(1, 2), nil
	}
	p, _, err := params.Resolve()
	withWeights, scale, errWeights := weighed.Resolve()
	if err := cmp.Or(err, errWeights); err != nil {
		return Point{}, err
	}
	point.Q, point.W = p.Q(), withWeights.W()
	if e.value.notFinite || e.value.decimal.Mantissa().Sign() <= 0 {
		return point, nil
	}
	const m = interval.Prec(80)
	eta := e.value.enclose(m)
	switch e.column {
	case "theta":
		eta = m.Sqr(m.Quo(m.Int(1), eta))
	case "risk":
		eta = m.Quo(eta, m.Rat(scale.RiskFactor()))
	}
	if !eta.IsPositive() {
		return point, fault.Limit.Errorf("%s: as an η, %s is past the range of exponents", e.column, fault.Quote(e.value.text))
	}
	point.Eta = eta.Mid()
	return point, nil
}
