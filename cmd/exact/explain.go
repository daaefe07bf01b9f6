package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"math/big"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/cmd/exact/internal/chart"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/cmd/exact/internal/prose"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var explainCommand = cli.Command{
	Name:     "explain",
	Operands: methodName,
	Summary:  "show a short proof of a worst case, and the function that attains it",
	Details: `It takes one problem as worst does, and makes both halves of the proof as simple as the digits allow.

Give your method with --steps, or a NAME. ` + aboutNames,
	Example: "exact explain gd --N 3",
	Declare: func(f *cli.Flags) cli.Action {
		var t tables.Table
		var format string
		var page chart.Page
		query := queryFlags(f, &t, methodFlags(f), nil)
		for name, help := range map[string]string{
			"N": "the number of gradient calls", "q": "q = μ/L (default 0)", "kappa": "L/μ, in place of --q", "mu": "μ, in place of --q", "w": weightsHelp,
		} {
			f.ShowAsOne(name, help)
		}
		f.Choice(&format, "format text|json|latex", "(default text)", "text", "json", "latex", "tex")
		out, picture := f.Output("write the certificate of the simpler proof to this file"), new(cli.Output)
		f.File(&picture.Path, "plot FILE", "draw the function and the iterates, as svg, png or pdf")
		pageFlags(f, &page)
		return func(ctx context.Context, c *cli.Console) error {
			q, err := query(ctx)
			switch picture.Force = out.Force; {
			case err != nil:
				return err
			case t.N.Len() > 1 || t.Q.Len() > 1 || len(t.W) > 1:
				return errors.New("explain takes one problem; worst gives a table of several")
			case !f.Given("plot") && page != (chart.Page{}):
				return errors.New("--size and --font-size go with --plot")
			case f.Given("plot") && !slices.Contains(chart.Formats, picture.Extension()):
				return errors.New("--plot: the extension is not one of svg, png and pdf")
			case f.Given("plot") && filepath.Clean(picture.Path) == filepath.Clean(out.Path):
				return errors.New("--plot and --out name the same file")
			case out.Extension() != "json" && (rowFormats[out.Extension()] != "" || slices.Contains(chart.Formats, out.Extension())):
				return errors.New("--out takes the certificate, which is JSON; the proof goes to standard output, and the picture to --plot")
			}
			budget.LimitHeapToRoom()
			page.Format = picture.Extension()
			return q.explain(ctx, c, format, out, picture, page)
		}
	},
}

// explain prints the explanation, and writes the files that have a path.
func (q worstQuery) explain(ctx context.Context, c *cli.Console, format string, out, picture *cli.Output, page chart.Page) error {
	var why *pep.Explanation
	q.worst = func(ctx context.Context, m pep.Method, s proof.Setting, digits int) (_ *pep.Result, err error) {
		if why, err = pep.Explain(ctx, m, s, digits); err != nil {
			return nil, err
		}
		return &why.Result, nil
	}
	into := func(o *cli.Output, write func(io.Writer) error) error {
		if o.Path == "" {
			return write(io.Discard)
		}
		return o.Write(c, write)
	}
	// Both files are opened before the search, so that a bad name wastes no work. A picture that fails loses no proof.
	var a *worstAnswer
	err := into(picture, func(canvas io.Writer) error {
		err := into(out, func(w io.Writer) (err error) {
			if a, err = q.answer(ctx); err != nil || out.Path == "" {
				return err
			}
			return a.certificate.Write(w)
		})
		if err != nil {
			return err
		}
		if out.Path == "-" || format == "latex" || format == "tex" {
			for _, text := range slices.Concat(a.Warnings, a.Notes) {
				c.Warn(text)
			}
		}
		tuning := ""
		if q.method.isTuned {
			tuning = a.tuningSentence()
		}
		switch text := prose.Of(why, q.method.name, tuning, q.digits); {
		case out.Path == "-":
		case format == "json":
			err = cli.PrintJSON(c, explanationOf(a, why, q.digits))
		case format == "latex" || format == "tex":
			err = c.Print(text.WriteLaTeX)
		default:
			if err = q.writeText(ctx, c, a, out); err == nil {
				err = c.Print(text.WriteText)
			}
		}
		if err == nil && picture.Path != "" {
			err = chart.WriteFunction(ctx, canvas, why.Function, page)
		}
		return err
	})
	if err == nil && a.Note != "" {
		c.Note(a.Note)
		return cli.ErrReported
	}
	return err
}

// An explanation is the JSON object of explain.
type explanation struct {
	*worstAnswer
	Exact           string             `json:"exact,omitempty"`
	Multipliers     []multiplierFields `json:"multipliers"`
	ProxMultipliers []multiplierFields `json:"prox_multipliers,omitempty"`
	Squares         []squareFields     `json:"squares"`
	Dimension       int                `json:"dimension,omitempty"`
	Points          []pointFields      `json:"points,omitempty"`
	ProxPoints      []proxPointFields  `json:"prox_points,omitempty"`
}

type multiplierFields struct {
	I      json.RawMessage `json:"i"`
	J      json.RawMessage `json:"j"`
	Lambda string          `json:"lambda"`
}

type squareFields struct {
	Weight string   `json:"weight"`
	Vector []string `json:"vector"`
}

type pointFields struct {
	X []string `json:"x"`
	G []string `json:"g"`
	F string   `json:"f"`
}

type proxPointFields struct {
	X []string `json:"y"`
	G []string `json:"s"`
	F string   `json:"h"`
}

// pointDigits is how many digits the points have beyond those of --digits. They need many, because a gradient of the
// function that interpolates them is right to only half as many digits as they are.
const pointDigits = 34

func explanationOf(a *worstAnswer, why *pep.Explanation, digits int) explanation {
	e := explanation{worstAnswer: a}
	text := func(r *big.Rat) string { return number.Format(number.Rounded(r, digits+pointDigits)) }
	if why.Exact != nil {
		e.Exact, text = why.Exact.RatString(), (*big.Rat).RatString
	}
	index := func(i int) json.RawMessage {
		if i == proof.Star {
			return []byte(`"*"`)
		}
		return []byte(strconv.Itoa(i))
	}
	multiplier := func(m proof.Multiplier) multiplierFields {
		return multiplierFields{index(m.I), index(m.J), number.Format(m.Lambda)}
	}
	e.Multipliers, e.ProxMultipliers = each(why.Certificate.Multipliers, multiplier), each(why.Certificate.ProxMultipliers, multiplier)
	e.Squares = each(why.Squares, func(s proof.Square) squareFields { return squareFields{text(s.Weight), each(s.Vector, text)} })
	if fn := why.Function; fn != nil {
		point := func(p pep.Point) pointFields { return pointFields{each(p.X, text), each(p.G, text), text(p.F)} }
		e.Dimension, e.Points = fn.Dimension(), each(fn.Points, point)
		e.ProxPoints = each(fn.ProxPoints, func(p pep.Point) proxPointFields { return proxPointFields(point(p)) })
	}
	a.Notes = append(a.Notes, prose.Shortfalls(why)...)
	return e
}

func each[S, T any](list []S, convert func(S) T) []T {
	out := make([]T, len(list))
	for i, x := range list {
		out[i] = convert(x)
	}
	return out
}
