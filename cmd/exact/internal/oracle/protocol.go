package oracle

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/resist"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

const protocol = "exact-oracle/1"

type greeting struct {
	Protocol string           `json:"protocol"`
	N        int              `json:"N"`
	Dim      int              `json:"dim"`
	L        string           `json:"L"`
	Mu       string           `json:"mu"`
	Q        string           `json:"q"`
	W        [3]string        `json:"w"`
	R2       string           `json:"R2"`
	Eta      interval.Decimal `json:"eta"`
	MaxLine  int              `json:"max_line"`
	Digits   int              `json:"answer_digits,omitempty"`
	Note     string           `json:"note,omitempty"`
}

type answer[T float64 | interval.Decimal] struct {
	F T   `json:"f"`
	G []T `json:"g"`
}

type outcome struct {
	Ratio interval.Decimal `json:"ratio"`
	Eta   interval.Decimal `json:"eta"`
	Calls int              `json:"calls"`
	Note  string           `json:"note,omitempty"`
}

type refusal struct {
	Error string `json:"error"`
}

// Serve greets the client, and replies to each line with one line, until a result is accepted.
func (g *Game) Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	encoder := json.NewEncoder(out) // it does not buffer, so the client gets each reply at once
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(g.greeting()); err != nil {
		return err
	}
	lines := lineReader{reader: bufio.NewReaderSize(in, g.maxLine())}
	for {
		line, err := lines.next()
		finished := false
		if err == nil {
			finished, err = g.reply(ctx, line, encoder)
		}
		switch {
		case errors.Is(err, io.EOF):
			return fault.Invalid.Errorf(`the input ended without a result; the last line must be {"result": […]}`)
		case errors.Is(err, resist.ErrNoCallsLeft):
			err = encoder.Encode(refusal{fmt.Sprintf("no calls are left of N = %d; send the result", g.oracle.Calls())})
		case errors.Is(err, fault.Invalid), errors.Is(err, fault.Limit), errors.Is(err, fault.Undecided):
			err = encoder.Encode(refusal{err.Error()})
		}
		if err != nil || finished {
			return err
		}
	}
}

// maxLine is the most bytes in a line, including the line break. It allows each coordinate
// twice the digits of an answer plus 64 bytes, and adds 1 MiB for spaces or longer numbers.
func (g *Game) maxLine() int { return 1<<20 + g.oracle.Dim()*(2*g.answerDigits+64) }

func (g *Game) greeting() greeting {
	p := g.solution.Problem
	return greeting{
		Protocol: protocol, N: p.N(), Dim: g.oracle.Dim(),
		L: number.Format(g.scale.L), Mu: number.Format(new(big.Rat).Mul(p.Q(), g.scale.L)),
		Q: number.Format(p.Q()), W: p.W().Strings(), R2: number.Format(g.scale.R2),
		Eta: g.solution.Eta, MaxLine: g.maxLine(), Digits: g.answerDigits, Note: g.Warning,
	}
}

// reply answers a query or judges a result. It writes nothing if it refuses the line.
func (g *Game) reply(ctx context.Context, line []byte, encoder *json.Encoder) (finished bool, err error) {
	entries, isResult, err := parseLine(line, g.oracle.Dim())
	if err != nil {
		return false, err
	}
	x, err := parsePoint(entries, g.answerDigits == 0)
	if err != nil {
		return false, err
	}
	switch {
	case isResult:
		o, err := g.judge(ctx, x)
		if err != nil {
			return false, err
		}
		return true, encoder.Encode(o)
	case g.answerDigits == 0:
		return false, g.answer64(ctx, x, encoder)
	}
	return false, g.answerInDecimals(ctx, x, encoder)
}

func (g *Game) answer64(ctx context.Context, x []*big.Rat, encoder *json.Encoder) error {
	point, a := make([]float64, len(x)), answer[float64]{G: make([]float64, len(x))}
	for i := range x {
		point[i], _ = x[i].Float64() // parsePoint has made this exact
	}
	var err error
	a.F, err = g.oracle.Eval64(ctx, point, a.G)
	if err != nil {
		return err
	}
	return encoder.Encode(a)
}

func (g *Game) answerInDecimals(ctx context.Context, x []*big.Rat, encoder *json.Encoder) error {
	value, grad, err := g.oracle.Eval(ctx, x)
	if err != nil {
		return err
	}
	round := func(t *big.Float) interval.Decimal {
		d, _ := interval.Point(t).Round(g.answerDigits) // on a tie, either neighbour will do
		return d
	}
	a := answer[interval.Decimal]{F: round(value)}
	for _, t := range grad {
		a.G = append(a.G, round(t))
	}
	return encoder.Encode(a)
}

func (g *Game) judge(ctx context.Context, result []*big.Rat) (outcome, error) {
	ratio, tie, err := g.ratio(ctx, result)
	var notes []string
	if g.Warning != "" {
		notes = append(notes, g.Warning+".")
	}
	const isTie = " is a rounding tie, as far as more precision can tell; the lower neighbour is printed."
	if tie {
		notes = append(notes, "ratio"+isTie)
	}
	if g.solution.Tie {
		notes = append(notes, "eta"+isTie)
	}
	return outcome{ratio, g.solution.Eta, g.oracle.Calls(), strings.Join(notes, " ")}, err
}
