package records

import (
	"io"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file lists what may stand around a literal matrix, such as np.array(…). Nothing is evaluated, so
// only calls and types that leave the entries unchanged are accepted.

var (
	constructor = pattern(`^(?:(?:np|numpy|jnp|jax\.numpy|torch|sp|sympy|mp|mpmath|pd|pandas)\.)?` +
		`(?:array|asarray|asanyarray|matrix|asmatrix|tensor|as_tensor|Array|Matrix|Tensor|DataFrame|double)$`)
	// Julia's types, as in Float32[1 0; 2 3]. Another name before a bracket may be a function of Mathematica.
	elementType = pattern(`^(?:Float\d+|BigFloat|Int\d*|BigInt|Rational|Real|Number|Any|Vector|Array)(?:\{.*)?$`)
	// NumPy's and PyTorch's. An integer type cuts off the fractions.
	floatType   = pattern(`^(?:\w+\.)?(?:float\d*|double|single|longdouble|object|f[48])$`)
	integerType = pattern(`^(?:\w+\.)?int\d*$`)

	assignment = pattern(`^\s*(?:const )?[\pL_][\w.]*\s*=`)
	// A line that the next one continues: it ends in an open call, or is an assignment that ends in an operator.
	unfinished = pattern(`\(\s*(?:\.\.\.)?\s*$|^\s*(?:const )?[\pL_][\w.]*\s*=.*(?:[-+*/@\\]|\.\.\.)\s*$`)
	// What may stand after the last bracket, as in ", dtype=float32);". A factor, a shape,
	// an order or a transposing ' may not.
	literalTail = pattern(`^([\s),;]*)(?:dtype\s*=\s*([\w.'"]+)([\s),;]*))?([#%].*)?$`)
)

const plainMatrixHint = "write the matrix itself, in square brackets"

// continued returns a line without its mark of continuation, or "" if the next line does not continue it.
func continued(text string) string {
	if !unfinished().MatchString(shortened(text)) {
		return ""
	}
	return strings.TrimSuffix(strings.TrimSuffix(strings.TrimSpace(text), "..."), `\`)
}

// open checks what stands before the first bracket.
func (l *literal) open(lead string) error {
	names := strings.Split(assignment().ReplaceAllString(lead, ""), "(")
	l.calls = len(names) - 1
	for i, name := range names {
		name = strings.TrimSpace(name)
		isKept := name == "" || i < l.calls && constructor().MatchString(name) || i == l.calls && elementType().MatchString(name)
		if !isKept {
			return l.errChanges(name)
		}
	}
	return nil
}

func (l *literal) errChanges(text string) error {
	return l.lines.errorf(fault.Invalid, "%s may change the entries, and is not evaluated; %s", fault.Quote(text), plainMatrixHint)
}

// checkType refuses a dtype, if there is one, that would change the entries so far by more than a rounding.
func (l *literal) checkType(dtype string) error {
	dtype = strings.Trim(dtype, `'"`)
	if dtype == "" || floatType().MatchString(dtype) || integerType().MatchString(dtype) && !l.hasFractions {
		return nil
	}
	return l.errChanges("dtype=" + dtype)
}

// finish checks that nothing that matters follows the last bracket.
func (l *literal) finish() (err error) {
	for err == nil {
		if !strings.HasPrefix(l.rest, "```") {
			if err := l.close(l.rest); err != nil {
				return err
			}
		}
		l.rest, err = l.lines.next()
	}
	if err != io.EOF {
		return err
	}
	if l.calls > 0 {
		return l.lines.errorf(fault.Invalid, "a parenthesis is never closed")
	}
	return nil
}

// close checks a line, or the end of one, after the last bracket.
func (l *literal) close(text string) error {
	parts := literalTail().FindStringSubmatch(text)
	if parts == nil {
		return l.lines.errorf(fault.Invalid, "%s follows the closing bracket", fault.Quote(strings.TrimSpace(text)))
	}
	l.calls -= strings.Count(parts[1]+parts[3], ")")
	if l.calls < 0 {
		return l.lines.errorf(fault.Invalid, "a parenthesis closes a call from further up, which is not evaluated; %s", plainMatrixHint)
	}
	l.reader.quote(line{l.lines.number, parts[4]}, parts[4])
	return l.checkType(parts[2])
}
