package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/design"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
	"github.com/exactrisk/exact/tables/compare"
)

// This file declares the flags that tell worst which method is meant.

var aboutNames = "NAME is one of\n  " + strings.Join(methodName.words, ", ")

// A worstMethod is a named method at any N, or the method of a file.
type worstMethod struct {
	name     string                              // in sentences
	label    string                              // in the column "method" of a table
	given    func(calls int) (pep.Method, error) // before --prox is applied
	file     *stepfile.File                      // nil for a named method
	tuning   pep.Tuning                          // of a method that has parameters, with the default step if none was given
	proximal bool
	isTuned  bool // by --step or --momentum
}

// withCalls returns the method with n calls.
func (m worstMethod) withCalls(n int) (pep.Method, error) {
	method, err := m.given(n)
	if err != nil || !m.proximal {
		return method, err
	}
	return method.WithProx()
}

// stated returns the steps that n calls use, and the momentum, or "" if it is not a parameter.
func (m worstMethod) stated(n int) (step []string, momentum string) {
	for _, h := range m.tuning.Step[:min(n, len(m.tuning.Step))] {
		step = append(step, number.Format(h))
	}
	if m.tuning.Momentum != nil {
		momentum = number.Format(m.tuning.Momentum)
	}
	return step, momentum
}

// A methodFinder finds the method once the flags are parsed. Without --N, it sets calls to the number of steps
// given. If a file of steps states part of the problem, such as q, it stores that in v.
type methodFinder func(calls *tables.Axis, v *bigrec.Parameters) (worstMethod, error)

// worstMethod declares the flags of the method.
func (f *flags) worstMethod() methodFinder {
	var path, proxPath string
	var prox bool
	f.offerFiles(single(f, &path, "steps FILE", "the step matrix of your method, in place of a NAME; - is standard input", verbatim))
	f.boolean(&prox, "prox", "minimise f + h, with every iterate of the method a proximal point")
	f.offerFiles(single(f, &proxPath, "prox-steps FILE", "minimise f + h, with this matrix for the proximal points and --steps for the queries", verbatim))
	f.exclusive("prox", "prox-steps")
	var form string
	options := stepfile.Options{MaxN: proof.MaxN}
	f.form(&form, steps.Forms)
	f.reading(&options.Columns, &options.Take)
	tuning := f.tuning()
	f.exclusive("steps", "step")
	f.exclusive("steps", "momentum")

	return func(calls *tables.Axis, v *bigrec.Parameters) (worstMethod, error) {
		var none worstMethod
		switch named := len(f.operands) == 1; {
		case named && f.given("steps"):
			return none, errors.New("give the NAME of a method or --steps, not both")
		case named && (f.given("form") || f.given("columns") || f.given("take")):
			return none, errors.New("--form, --columns and --take say how to read --steps, and a named method has no file")
		case f.given("prox-steps") && !f.given("steps"):
			return none, errors.New("--prox-steps goes with --steps, which has the matrix of the queries")
		case path == "-" && proxPath == "-":
			return none, errors.New("only one of --steps and --prox-steps can read standard input")
		case named:
			return f.namedMethod(strings.ToLower(f.operands[0]), *tuning, prox, calls)
		case !f.given("steps"):
			return none, fmt.Errorf("give --steps FILE or the NAME of a method: %s", strings.Join(pep.Names(), ", "))
		case f.isList("N"):
			return none, errors.New("--N: a range needs a named method; a step matrix has one N")
		}
		options.Form, options.Defaults = steps.Form(form), *v
		proxOptions := options
		if options.SpareLastRow = f.given("prox-steps"); options.SpareLastRow {
			if first, second, both := strings.Cut(options.Take, ","); both {
				options.Take, proxOptions.Take = first, second
			} else if path == proxPath && first != "" {
				return none, errors.New("--take: both matrices are in one file, so name both, as in --take steps,prox_steps")
			}
		}
		file, err := readSteps(path, options)
		if err != nil && fault.Parameter(err) == "" {
			return none, fmt.Errorf("--steps: %w", err)
		} else if err != nil {
			return none, err
		}
		*v = file.Parameters
		n := big.NewRat(int64(v.N), 1)
		if f.given("N") && calls.At(0).Cmp(n) != 0 {
			return none, fmt.Errorf("--N is %s, and the step matrix has %s", number.Brief(calls.At(0)), plural(v.N, "row"))
		}
		*calls = tables.NewAxis(n)
		h := file.Steps.Convert(file.Form, steps.Incremental)
		method, err := pep.FromSteps(h)
		label := labelOf("steps", h...)
		switch {
		case err == nil && prox:
			_, err = method.WithProx()
			label = labelOf("prox-steps", slices.Concat(h, h)...)
		case err == nil && f.given("prox-steps"):
			var second [][]*big.Rat
			if second, err = readProxSteps(proxPath, proxOptions, file); err != nil {
				return none, fmt.Errorf("--prox-steps: %w", err)
			}
			method, err = pep.FromProxSteps(h, second)
			label = labelOf("prox-steps", slices.Concat(h, second)...)
		}
		given := func(int) (pep.Method, error) { return method, nil }
		return worstMethod{name: "the method", label: label, given: given, file: file, proximal: prox || method.Proximal()}, err
	}
}

// readProxSteps returns the incremental matrix that goes with the file of --steps, and adds its caveats to that one.
func readProxSteps(path string, options stepfile.Options, first *stepfile.File) ([][]*big.Rat, error) {
	options.Defaults = first.Parameters
	options.Defaults.N = 0
	file, err := readSteps(path, options)
	if err != nil {
		return nil, err
	}
	stated := func(v bigrec.Parameters) string {
		s, scale, err := settingOf(v, proof.G)
		return fmt.Sprint(s.Q, s.W.Strings(), scale.L, scale.R2, v.HasRadius(), err)
	}
	if stated(file.Parameters) != stated(first.Parameters) {
		return nil, errors.New("the file states another q, w, L or radius than --steps and the flags do")
	}
	for _, warning := range file.Warnings {
		first.Warnings = append(first.Warnings, "--prox-steps: "+warning)
	}
	for _, note := range file.Notes {
		first.Notes = append(first.Notes, "--prox-steps: "+note)
	}
	return file.Steps.Convert(file.Form, steps.Incremental), nil
}

func (f *flags) namedMethod(name string, tuning pep.Tuning, prox bool, calls *tables.Axis) (worstMethod, error) {
	m := worstMethod{name: name, label: name, given: func(n int) (pep.Method, error) { return pep.Named(name, n, tuning) }}
	first, err := m.withCalls(1)
	if err != nil {
		return m, err
	}
	if m.proximal = prox || first.Proximal(); prox && !first.Proximal() {
		m.label = name + "-prox"
	}
	if m.tuning = tuning; tuning.Step == nil && design.IsFamily(name) {
		m.tuning.Step = []*big.Rat{big.NewRat(1, 1)}
	}
	if m.isTuned = f.given("step") || f.given("momentum"); m.isTuned {
		m.label = labelOf(m.label, tuning.Step, []*big.Rat{tuning.Momentum})
	}
	if (name == "gd" || name == "ista") && f.given("step") && !f.given("N") {
		*calls = tables.NewAxis(big.NewRat(int64(len(tuning.Step)), 1))
	} else if err := f.missing("N"); err != nil {
		return m, err
	}
	largest, most := 0, proof.MaxN
	if m.proximal {
		most = proof.MaxProxN
	}
	for i := range min(calls.Len(), tables.MaxRows) {
		n, err := number.Whole(calls.At(i), 1, most)
		if err != nil {
			return m, fmt.Errorf("--N: %w", err)
		}
		largest = max(largest, n)
	}
	f.warnOfUnusedSteps(tuning, largest)
	return m, nil
}

// labelOf adds to a name a hash of the exact numbers that make the method, so that its rows are
// never resumed or merged with those of another.
func labelOf(name string, numbers ...[]*big.Rat) string {
	hash := sha256.New()
	for _, list := range numbers {
		fmt.Fprintln(hash, list)
	}
	return fmt.Sprintf("%s-%.8x", name, hash.Sum(nil))
}

// tuning declares the parameters of named methods.
func (f *flags) tuning() *pep.Tuning {
	t := new(pep.Tuning)
	var lists [][]*big.Rat
	list(f, &lists, "step LIST", "the step h for gd, heavy-ball, nesterov, ista and fista, in units of 1/L\n(default 1); gd and ista cycle through a list", parseSteps)
	f.rat(&t.Momentum, "momentum BETA", "the momentum β for heavy-ball, nesterov and fista")
	f.afterParsing(func() error {
		t.Step = slices.Concat(lists...)
		return nil
	})
	return t
}

func parseSteps(text string) ([]*big.Rat, error) {
	parts := number.SplitList(text)
	if h, err := number.Typed.Rat(text); err == nil || len(parts) == 0 { // "1 / 2" is one step, and "[]" is an error
		return []*big.Rat{h}, err
	}
	var sizes []*big.Rat
	for _, part := range parts {
		h, err := number.Typed.Rat(part)
		if err != nil {
			return nil, err
		}
		sizes = append(sizes, h)
	}
	return sizes, nil
}

// warnOfUnusedSteps warns if --step lists more steps than the largest N.
func (f *flags) warnOfUnusedSteps(t pep.Tuning, calls int) {
	if len(t.Step) > calls {
		f.console.warn(fmt.Sprintf("--step has %d steps and N is at most %d, which leaves %s unused", len(t.Step), calls, plural(len(t.Step)-calls, "step")))
	}
}

func readSteps(path string, options stepfile.Options) (*stepfile.File, error) {
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return stepfile.Read(file, options)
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

// caveats returns the warnings and notes about the method; see [worstAnswer].
func (q worstQuery) caveats(ctx context.Context) (warnings, notes []string) {
	m := q.method
	surprise := map[string]string{
		"silver": "silver is the schedule for q = 0; the one for q > 0 is silver-strong",
		"fista":  "at q > 0 fista has the constant momentum (1 − √q)/(1 + √q), which Beck and Teboulle's method has not",
	}[m.name]
	for i := 0; surprise != "" && m.tuning.Momentum == nil && i < min(q.table.Q.Len(), tables.MaxRows); i++ {
		if q.table.Q.At(i).Sign() > 0 {
			return []string{surprise}, nil
		}
	}
	if m.file == nil {
		return nil, nil
	}
	if m.proximal {
		return m.file.Warnings, m.file.Notes
	}
	return append(m.file.Warnings, knownMistake(ctx, m.file)...), m.file.Notes
}

// checkDefined refuses a setting in which the method is not defined, such as q = 0 for triple
// momentum. That does not depend on N, so one step is enough to tell.
func (m worstMethod) checkDefined(ctx context.Context, s proof.Setting) error {
	if err := s.CheckProximal(); m.proximal && err != nil {
		return err
	}
	if m.file != nil {
		return nil
	}
	method, err := m.withCalls(1)
	if err == nil {
		_, err = method.Steps(ctx, s, 64)
	}
	if errors.Is(err, fault.Invalid) {
		return err
	}
	return nil // any other failure is reported in the row that meets it
}
