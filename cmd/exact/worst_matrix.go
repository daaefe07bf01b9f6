package main

import (
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

// matrixFlags are the flags that give a method as one or two step matrices.
type matrixFlags struct {
	path, proxPath  string
	prox, hasSecond bool // whether --prox and --prox-steps are given
	form            string
	options         stepfile.Options
}

func newMatrixFlags(f *cli.Flags) *matrixFlags {
	m := &matrixFlags{options: stepfile.Options{MaxN: proof.MaxN}}
	f.OfferFiles(cli.Single(f, &m.path, "steps FILE", "the step matrix of your method, in place of a NAME; - is standard input", cli.Verbatim))
	f.Boolean(&m.prox, "prox", "minimise f + h, with every iterate of the method a proximal point")
	f.OfferFiles(cli.Single(f, &m.proxPath, "prox-steps FILE", "minimise f + h, with this matrix for the proximal points and --steps for the queries", cli.Verbatim))
	f.Exclusive("prox", "prox-steps")
	formFlag(f, &m.form, steps.Forms)
	readingFlags(f, &m.options.Columns, &m.options.Take)
	f.AfterParsing(func() error {
		m.hasSecond = f.Given("prox-steps")
		return nil
	})
	return m
}

// read returns the method of the files. It stores in v what they state of the problem. If calls
// is empty it becomes the N of the matrix, and otherwise it must hold that N.
func (m *matrixFlags) read(calls *tables.Axis, v *bigrec.Parameters) (none worstMethod, _ error) {
	if m.path == "-" && m.proxPath == "-" {
		return none, errors.New("only one of --steps and --prox-steps can read standard input")
	}
	options := m.options
	options.Form, options.Defaults = steps.Form(m.form), *v
	proxOptions := options
	proxOptions.IsProx = true
	if options.SpareLastRow = m.hasSecond; m.hasSecond {
		if first, second, both := strings.Cut(options.Take, ","); both {
			options.Take, proxOptions.Take = first, second
		} else if m.path == m.proxPath && first != "" {
			return none, errors.New("--take: both matrices are in one file, so name both, as in --take steps,prox_steps")
		}
	}
	file, err := readSteps(m.path, options)
	if err != nil && fault.Parameter(err) == "" {
		return none, fmt.Errorf("--steps: %w", err)
	} else if err != nil {
		return none, err
	}
	*v = file.Parameters
	if err := includeN(calls, v.N); err != nil {
		return none, err
	}
	h := file.Steps.Convert(file.Form, steps.Incremental)
	second, err := m.proxSteps(h, file, proxOptions)
	if err != nil {
		return none, fmt.Errorf("--prox-steps: %w", err)
	}
	method, err := pep.FromSteps(h)
	id := idOf("steps", h...)
	if err == nil && second != nil {
		if id = idOf("prox-steps", slices.Concat(h, second)...); sameSteps(h, second) { // it stays smooth until it is run, so a schedule can start from it
			_, err = method.WithProx()
		} else {
			method, err = pep.FromProxSteps(h, second)
		}
	}
	heading := ""
	if m.path != "-" {
		heading = strings.TrimSuffix(filepath.Base(m.path), filepath.Ext(m.path))
	}
	given := func(int) (pep.Method, error) { return method, nil }
	return worstMethod{name: "the method", id: id, heading: heading, given: given, file: file, proximal: second != nil}, err
}

// proxSteps returns the incremental matrix of the proximal points that go with the steps h of a file, or nil for a smooth method.
func (m *matrixFlags) proxSteps(h steps.Matrix, file *stepfile.File, options stepfile.Options) (steps.Matrix, error) {
	switch own := file.ProxSteps; {
	case m.hasSecond:
		second, err := readProxSteps(m.proxPath, options, file)
		if own != nil && !sameSteps(own, second) {
			file.Warnings = append(file.Warnings, "--prox-steps replaces the other proximal steps that the file of --steps has")
		}
		return second, err
	case m.prox && own == nil:
		return h, nil
	case m.prox && !sameSteps(own, h):
		file.Warnings = append(file.Warnings, "the file's proximal steps differ from those of --prox, and take precedence")
	}
	return file.ProxSteps, nil
}

func sameSteps(a, b steps.Matrix) bool { return idOf("", a...) == idOf("", b...) }

// includeN makes an empty axis hold the N of a matrix, and refuses any other axis that lacks it.
func includeN(calls *tables.Axis, rows int) error {
	n := big.NewRat(int64(rows), 1)
	if calls.Len() == 0 {
		*calls = tables.NewAxis(n)
	}
	for i := range min(calls.Len(), tables.MaxRows) {
		if calls.At(i).Cmp(n) == 0 {
			return nil
		}
	}
	if calls.Len() > 1 {
		return fmt.Errorf("--N does not include %d, which is the N of the step matrix", rows)
	}
	return fmt.Errorf("--N is %s, and the step matrix has %s", number.Brief(calls.At(0)), plural(rows, "row"))
}

// readProxSteps returns the incremental matrix of --prox-steps. It adds its warnings and notes to first, the file of --steps.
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
	if file.Measure != "" && file.Measure != first.Measure {
		file.Warnings = append(file.Warnings, "its measure "+file.Measure+" is not read; only --measure and the file of --steps set that")
	}
	for _, warning := range file.Warnings {
		first.Warnings = append(first.Warnings, "--prox-steps: "+warning)
	}
	for _, note := range file.Notes {
		first.Notes = append(first.Notes, "--prox-steps: "+note)
	}
	return file.Steps.Convert(file.Form, steps.Incremental), nil
}

func readSteps(path string, options stepfile.Options) (*stepfile.File, error) {
	file, err := cli.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return stepfile.Read(file, options)
}
