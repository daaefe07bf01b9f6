package tables

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// This file reads the text of an axis.

// ParseAxis reads a comma-separated list of numbers and ranges, such as
// "1:10,20:100:10,1e3:1e6:log4". There are three kinds of range:
//
//   - a:b has steps of 1, which must land on b.
//   - a:b:step includes b if a step lands on it.
//   - a:b:logK has K values from a to b, evenly spaced in the logarithm. Those between
//     the ends are rounded to three digits (but see [Axis.Whole]), and repeats are dropped.
//     K is from 2 to 10,000.
//
// An axis may have 2·10⁹ values, although a [Table] has at most [MaxRows].
func ParseAxis(text string) (Axis, error) { return parseList(text, parseItem) }

// ParseKappaAxis reads condition numbers L/μ as [ParseAxis] would, and returns the axis
// of their reciprocals q. The word "inf" stands for q = 0.
func ParseKappaAxis(text string) (Axis, error) { return parseList(text, parseKappaItem) }

func parseList(text string, parse func(item string) (Axis, error)) (Axis, error) {
	var a Axis
	for item := range strings.SplitSeq(text, ",") {
		part, err := parse(item)
		if err != nil {
			return Axis{}, err
		}
		if max(part.Len(), part.Whole().Len()) > maxAxis-max(a.Len(), a.Whole().Len()) {
			return Axis{}, errLongAxis
		}
		a.runs, a.whole = appendRuns(a.runs, part.runs), appendRuns(a.whole, part.Whole().runs)
		a.warnings = append(a.warnings, part.warnings...)
	}
	return a, nil
}

var errLongAxis = fault.Limit.Errorf("the list is past the limit of %d values", maxAxis)

func appendRuns(runs, more []run) []run {
	offset := Axis{runs: runs}.Len()
	for _, r := range more {
		r.start, r.end = r.start+offset, r.end+offset
		runs = append(runs, r)
	}
	return runs
}

// parseItem reads one number or range.
func parseItem(item string) (Axis, error) {
	texts := strings.Split(item, ":")
	if len(texts) > 3 {
		return Axis{}, fault.Invalid.Errorf("%s is not a range a:b, a:b:step or a:b:logK", fault.Quote(item))
	}
	if len(texts) == 3 && strings.HasPrefix(strings.ToLower(strings.TrimSpace(texts[1])), "log") {
		return Axis{}, fault.Invalid.Errorf("in the range %s the count comes last: write a:b:logK", fault.Quote(item))
	}
	count, isLog := "", false
	if len(texts) == 3 {
		count, isLog = strings.CutPrefix(strings.ToLower(strings.TrimSpace(texts[2])), "log")
	}
	if isLog {
		texts = texts[:2]
	}
	numbers := make([]*big.Rat, len(texts))
	for i, text := range texts {
		var err error
		if numbers[i], err = number.Typed.Rat(text); err != nil {
			return Axis{}, err
		}
	}
	switch {
	case len(numbers) == 1:
		return NewAxis(numbers[0]), nil
	case isLog:
		return logRange(item, numbers[0], numbers[1], count)
	case len(numbers) == 3:
		return steppedRange(item, numbers[0], numbers[1], numbers[2])
	}
	if span := new(big.Rat).Sub(numbers[1], numbers[0]); span.Sign() > 0 && !span.IsInt() {
		return Axis{}, fault.Invalid.Errorf("steps of 1 miss the end of the range %s: write a:b:step", fault.Quote(item))
	}
	return steppedRange(item, numbers[0], numbers[1], big.NewRat(1, 1))
}

func steppedRange(item string, from, to, step *big.Rat) (Axis, error) {
	// MATLAB and Julia write from:step:to. Read their way, does the range have a second value?
	advice := ""
	if strings.Count(item, ":") == 2 && to.Sign() > 0 && new(big.Rat).Add(from, to).Cmp(step) <= 0 {
		advice = fmt.Sprintf("; the step comes last, so for steps of %[3]s up to %[2]s write %[1]s:%[2]s:%[3]s",
			number.Brief(from), number.Brief(step), number.Brief(to))
	}
	if strings.Count(item, ":") == 2 && to.Sign() < 0 && step.Cmp(from) < 0 {
		advice = "; the step comes last, and such a range only rises"
	}
	if step.Sign() <= 0 || to.Cmp(from) < 0 {
		return Axis{}, fault.Invalid.Errorf("the range %s is empty: a:b:step needs a ≤ b and step > 0%s", fault.Quote(item), advice)
	}
	steps := new(big.Rat).Sub(to, from)
	steps.Quo(steps, step)
	if steps.Cmp(big.NewRat(maxAxis, 1)) >= 0 {
		return Axis{}, errLongAxis
	}
	a := Axis{runs: []run{{from: from, step: step, end: int(floor(steps).Int64()) + 1}}}
	if a.Len() == 1 && advice != "" {
		a.warnings = []string{fmt.Sprintf("the range %s holds only %s%s", fault.Quote(item), number.Brief(from), advice)}
	}
	return a, nil
}

func floor(r *big.Rat) *big.Int { return new(big.Int).Div(r.Num(), r.Denom()) }

func parseKappaItem(item string) (Axis, error) {
	if number.IsInfinity(item) {
		return NewAxis(nil), nil
	}
	a, err := parseItem(item)
	if err != nil {
		return Axis{}, err
	}
	for i, r := range a.runs {
		if _, err := number.QOfKappa(r.from); err != nil { // a run rises, so this is its least value
			return Axis{}, err
		}
		a.runs[i].reciprocal = true
	}
	a.whole = nil
	return a, nil
}
