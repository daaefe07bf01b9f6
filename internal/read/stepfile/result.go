package stepfile

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"slices"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/certfile"
	"github.com/exactrisk/exact/internal/steps"
)

// This file reads back a result: the certificate of a worst case, or the JSON answer of a design. Its measure and its
// proximal steps are as much part of the problem as its steps are.

// findings are the fields of a result that say nothing more of its method or its problem.
var findings = []string{
	"format", "method", "lower", "upper", "eta", "excess", "risk", "optimal", "step", "momentum", "note", "notes", "warnings",
	"multipliers", "prox_multipliers", "witness", "chain",
}

// Read reads a matrix in any form, the columns k, i and h, or a result. Decimals, fractions and binary floats are all taken exactly.
func Read(r io.Reader, options Options) (*File, error) {
	var seen bytes.Buffer
	result, err := certfile.Read(io.TeeReader(r, &seen))
	if err == nil && isResult(result.Top) {
		name := "steps"
		if options.IsProx && result.Top["prox_steps"] != nil {
			name = "prox_steps"
		}
		if result.Top[name] != nil && (options.Take == "" || options.Take == name) {
			return readResult(result.Top, name, options)
		} else if options.Take == "" && options.Form != steps.Schedule {
			return nil, fault.Invalid.Errorf("this answer holds no step matrix; give the certificate, which --out writes")
		}
	}
	return readMatrix(io.MultiReader(&seen, r), options)
}

// isResult leaves out a row of a table, known by its note, since that does not say whether its method is proximal.
func isResult(o certfile.Object) bool {
	return o["measure"] != nil && o["lower"] != nil && o["upper"] != nil && !slices.Contains([]string{`""`, `"short"`}, string(o["note"]))
}

// readResult takes the named matrix for the steps.
func readResult(result certfile.Object, name string, options Options) (*File, error) {
	var measure string
	if json.Unmarshal(result["measure"], &measure) != nil || !slices.Contains([]string{"x", "f", "g"}, measure) {
		return nil, fault.Invalid.Errorf(`"measure" is not one of x, f and g`)
	}
	isProximal := result["prox_steps"] != nil || result["prox_multipliers"] != nil || string(result["proximal"]) == "true"
	if isProximal && result["prox_steps"] == nil {
		return nil, fault.Invalid.Errorf(`the method is proximal, and the file has no "prox_steps"; give the certificate, which --out writes`)
	}
	// The rest is read as any file is, so its parameters meet the flags by the same rules, and an unknown field is named.
	matrix := func(name string) (*File, error) {
		rest := certfile.Object{"form": []byte(`"incremental"`)}
		maps.Copy(rest, result)
		for _, field := range append([]string{"measure", "proximal", "steps", "prox_steps"}, findings...) {
			delete(rest, field)
		}
		rest[name], options.Take, options.isResult = result[name], name, true
		text, _ := json.Marshal(rest) // each value has been parsed
		return readMatrix(bytes.NewReader(text), options)
	}
	f, err := matrix(name)
	if err != nil {
		return nil, err
	}
	if f.Measure = measure; isProximal {
		second, err := matrix("prox_steps")
		if err != nil {
			return nil, err
		}
		f.ProxSteps = second.Steps.Convert(second.Form, steps.Incremental)
	}
	return f, nil
}
