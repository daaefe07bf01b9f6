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
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert/itemw"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root"
)

func newGame(t testing.TB, p bigrec.Problem, digits int) *Game {
	return ref.Must(New(t.Context(), p, bigrec.Scale{L: big.NewRat(1, 1), R2: big.NewRat(1, 1)}, digits))(t)
}

// A client talks to a game through pipes, so that a reply held back would stop the test.
type client struct {
	t       *testing.T
	queries io.Writer
	replies *json.Decoder
}

type reply struct {
	Dim        int
	G          []json.Number
	Ratio, Eta string
	Error      string
}

func connect(t *testing.T, g *Game) (client, reply) {
	in, queries := io.Pipe()
	replies, out := io.Pipe()
	t.Cleanup(func() { queries.Close() })
	go func() { out.CloseWithError(g.Serve(t.Context(), in, out)) }()
	c := client{t, queries, json.NewDecoder(replies)}
	return c, c.receive()
}

func (c client) receive() (r reply) {
	if err := c.replies.Decode(&r); err != nil {
		c.t.Fatal(err)
	}
	return r
}

func (c client) send(name string, x []*big.Float) reply {
	texts := make([]string, len(x))
	for i := range x {
		texts[i] = x[i].Text('e', -1)
	}
	fmt.Fprintf(c.queries, "{%q: [%s]}\n", name, strings.Join(texts, ","))
	return c.receive()
}

func TestITEMwAttainsEtaAsPrinted(t *testing.T) {
	played := 0
	for _, row := range ref.Rows(t, 10) {
		for _, digits := range []int{0, 1, 30} {
			p := row.Problem
			g := newGame(t, p, digits)
			if digits == 0 && row.Eta.Lo().Cmp(big.NewFloat(1e-12)) < 0 {
				continue
			}
			c, hello := connect(t, g)
			prec := 200 + uint(float64(p.N())*p.Decay()) + p.GuardBits()
			method := ref.Must(itemw.New(t.Context(), p, ref.Must(root.Enclose(t.Context(), p, prec+2*p.GuardBits()))(t), prec))(t)
			start := make([]*big.Float, hello.Dim)
			for i := range start {
				start[i] = new(big.Float)
			}
			z := ref.Must(method.Run(t.Context(), big.NewFloat(1), start, func(x []*big.Float) (grad []*big.Float, err error) {
				for _, text := range c.send("x", x).G {
					grad = append(grad, new(big.Float).SetPrec(prec).SetRat(ref.Rat(text.String())))
				}
				return grad, nil
			}))(t)
			want, proved := row.Eta.Round(g.digits())
			if got := c.send("result", z); proved && (got.Ratio != want.String() || got.Eta != want.String()) {
				t.Errorf("%v, digits = %d: got %+v, want %s", p, digits, got, want)
			}
			played++
		}
	}
	if played < 100 {
		t.Errorf("only %d games were played", played)
	}
}

func TestALongLineIsRefusedBeforeItEnds(t *testing.T) {
	g := newGame(t, ref.Problem(t, 1, "0", "x"), 0)
	c, _ := connect(t, g)
	const query = `{"x": [0, 0, 0, 0]}`
	fmt.Fprint(c.queries, strings.Repeat(" ", g.maxLine()))
	if got := c.receive(); !strings.Contains(got.Error, "longer than the limit of 1048832 bytes") {
		t.Fatalf("got %+v", got)
	}
	// The rest of that line is dropped, and the next one is as long as a line may be.
	fmt.Fprintln(c.queries, strings.Repeat(" ", 2*g.maxLine())+`{"result": [0, 0, 0, 0]}`)
	fmt.Fprintln(c.queries, strings.Repeat(" ", g.maxLine()-len(query)-1)+query)
	if got := c.receive(); len(got.G) != 4 {
		t.Errorf("got %+v", got)
	}
}

// A shortWriter fails once it has taken some lines.
type shortWriter struct{ lines int }

func (w *shortWriter) Write(text []byte) (int, error) {
	if w.lines--; w.lines < 0 {
		return 0, io.ErrShortWrite
	}
	return len(text), nil
}

func TestFailuresEndTheExchange(t *testing.T) {
	const input = "?\n" + `{"x": [0, 0, 0, 0]}` + "\n" + `{"result": [1, 1, 1, 1]}`
	p := ref.Problem(t, 1, "0", "x")
	for lines := range 4 {
		if err := newGame(t, p, 0).Serve(t.Context(), strings.NewReader(input), &shortWriter{lines}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("a failed write of line %d gives %v", lines+1, err)
		}
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if err := newGame(t, p, 0).Serve(stopped, strings.NewReader(`{"result": [1, 1, 1, 1]}`), io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled game gives %v", err)
	}
	if _, err := New(stopped, ref.Problem(t, 100, "0.1", "x"), bigrec.Scale{}, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled start gives %v", err)
	}
}

func TestARatioOnATieIsTheLowerNeighbour(t *testing.T) {
	// With no call made, f(x) = F(0) + q‖x‖²/2. The result is chosen to make that 3/2 over
	// 2, to far more bits than are ever tried.
	const bits = 2000
	g := newGame(t, ref.Problem(t, 1, "0.5", "x"), 1)
	zero := new(big.Rat)
	atZero := ref.Must(g.oracle.Ratio(t.Context(), []*big.Rat{zero, zero, zero, zero}, bits))(t).Mid()
	length := new(big.Float).SetPrec(bits).Sub(big.NewFloat(1.5), atZero)
	x, _ := length.Sqrt(length.Add(length, length)).Rat(nil)
	if got := ref.Must(g.judge(t.Context(), []*big.Rat{x, zero, zero, zero}))(t); got.Ratio.String() != "1" || !strings.HasPrefix(got.Note, "ratio is a rounding tie") {
		t.Errorf("got %+v", got)
	}
}

// FuzzServe requires one line of JSON for each line read, and no ratio below η*.
func FuzzServe(f *testing.F) {
	f.Add(`{"x": [0, 1e-300, 2, "1/3"]}`+"\n"+`{"result": [-0.6, 0, 1e100, 0]}`, false)
	f.Add(`{"x": [0, 0, 0, 0]}`+"\n\n[NaN]\n"+`{"result": ["-0.6", 0, 0, 1e-9999]}`, true)
	p := ref.Problem(f, 1, "0.1", "f")
	f.Fuzz(func(t *testing.T, input string, decimals bool) {
		var out strings.Builder
		err := newGame(t, p, map[bool]int{true: 15}[decimals]).Serve(t.Context(), strings.NewReader(input), &out)
		var last reply
		replies := -1
		for lines := bufio.NewScanner(strings.NewReader(out.String())); lines.Scan(); replies++ {
			if err := json.Unmarshal(lines.Bytes(), &last); err != nil {
				t.Fatal(err)
			}
		}
		read := 0
		for range strings.Lines(input) {
			read++
		}
		if err == nil && ref.Rat(last.Ratio).Cmp(ref.Rat("0.669421487603306")) < 0 { // 81/121
			t.Errorf("the ratio is %s", last.Ratio)
		}
		if err != nil && (!errors.Is(err, bigrec.ErrInvalid) || replies != read) {
			t.Errorf("%d lines got %d replies: %v", read, replies, err)
		}
	})
}
