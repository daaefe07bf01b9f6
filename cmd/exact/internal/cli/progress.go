package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/exactrisk/exact/bigrec"
)

const (
	quietTime   = time.Second // shorter work shows no progress
	redrawEvery = 200 * time.Millisecond
	barWidth    = 20
)

// finalStages are the stages after which a command is done, so that their share is that of the
// whole work. Any other stage, such as one sweep of a solve, gets no bar and no estimate of time.
var finalStages = []string{"rows", "checks"}

// A meter keeps one line of progress on a terminal.
type meter struct {
	mu       sync.Mutex
	terminal io.Writer
	columns  func() int // the width of the terminal now
	start    time.Time
	shown    int // characters on the line
	hidden   bool
	midLine  bool // output stopped inside a line, which drawing would overwrite

	stage       string
	detail      string // the part of a report after "; ", such as the row being computed
	done, total int
	pace        pace
}

// showProgress shows the progress reported through the returned context, if standard
// error is a terminal and the work passes a second. Output through the console
// first clears the line.
func showProgress(ctx context.Context) (_ context.Context, _ *Console, hide func()) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return ctx, &Console{Out: os.Stdout, Err: os.Stderr}, func() {}
	}
	m := &meter{terminal: os.Stderr, columns: terminalWidth, start: time.Now()}
	go func() {
		time.Sleep(quietTime)
		for now := range time.Tick(redrawEvery) {
			m.draw(now)
		}
	}()
	c := &Console{Out: os.Stdout, Err: clearingWriter{m, os.Stderr}}
	if term.IsTerminal(int(os.Stdout.Fd())) {
		c.Out = clearingWriter{m, os.Stdout}
	}
	return bigrec.WithProgress(ctx, m.update), c, m.hide
}

func terminalWidth() int {
	const usual = 80
	width, _, _ := term.GetSize(int(os.Stderr.Fd())) // 0 if it is not known
	return cmp.Or(max(width, 0), usual)
}

func (m *meter) update(stage string, done, total int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	stage, m.detail, _ = strings.Cut(stage, "; ")
	if stage != m.stage || done < m.done {
		m.pace = nil
	}
	m.stage, m.done, m.total = stage, done, total
}

// draw shows the latest report. Before the first there is nothing to show: the program
// may be waiting for the user to type.
func (m *meter) draw(now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.hidden || m.midLine || m.stage == "" {
		return
	}
	text, bar := fmt.Sprintf("%v  %s", now.Sub(m.start).Round(time.Second), m.stage), ""
	if m.total > 0 {
		text += fmt.Sprintf(": %d of %d", m.done, m.total)
	} else if m.done > 0 {
		text += fmt.Sprintf(": %d", m.done)
	}
	if m.done < m.total && slices.Contains(finalStages, m.stage) {
		share := float64(m.done) / float64(m.total)
		bar = fmt.Sprintf("%3d%% |%-*s|  ", int(100*share), barWidth, strings.Repeat("█", int(barWidth*share)))
		m.pace = append(m.pace, sample{now, m.done})
		if left, ok := m.pace.left(m.total); ok {
			text += fmt.Sprintf(", about %v left", left)
		}
	}
	if m.detail != "" {
		text += "; " + m.detail
	}
	// A line that wraps cannot be redrawn. To fit, drop the bar, and then cut the text.
	line, room := []rune(bar+text), max(m.columns()-len("^C")-1, 0)
	if len(line) > room {
		line = []rune(text)
		line = line[:min(len(line), room)]
	}
	m.shown = max(min(m.shown, room), len(line))
	fmt.Fprintf(m.terminal, "\r%-*s", m.shown, string(line)) // a terminal that cannot be written to is no reason to stop the work
}

// clearLine blanks the line, with the ^C that the terminal may have echoed after it.
func (m *meter) clearLine() {
	if m.shown > 0 {
		fmt.Fprint(m.terminal, "\r"+strings.Repeat(" ", m.shown+len("^C"))+"\r")
		m.shown = 0
	}
}

func (m *meter) hide() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.clearLine()
	m.hidden = true
}

// A pace records how many units of a stage were done at each redraw.
type pace []sample

type sample struct {
	at   time.Time
	done int
}

// left estimates the time until total units are done. The rows of a table can differ
// in cost a thousandfold, so there is an estimate only while the pace is steady: the
// rates in the first half of the time so far, the second half and the last quarter are close.
func (p pace) left(total int) (left time.Duration, ok bool) {
	const (
		leastSamples = 10  // two seconds
		leastUnits   = 10  // with fewer, the counts are too coarse to compare
		steady       = 1.3 // the largest ratio of two rates
		longest      = 1e9 // seconds; this many still fit in a Duration
	)
	last := len(p) - 1
	if len(p) < leastSamples || p[last].done-p[0].done < leastUnits {
		return 0, false
	}
	rate := func(from, to int) float64 {
		return float64(p[to].done-p[from].done) / p[to].at.Sub(p[from].at).Seconds()
	}
	rates := []float64{rate(0, last/2), rate(last/2, last), rate(last*3/4, last)}
	if slices.Max(rates) > steady*slices.Min(rates) {
		return 0, false
	}
	seconds := float64(total-p[last].done) / rate(last/2, last)
	return time.Duration(min(seconds, longest)+1) * time.Second, true
}

// A clearingWriter clears the progress line before it writes to the same terminal.
type clearingWriter struct {
	meter *meter
	w     io.Writer
}

func (w clearingWriter) Write(text []byte) (int, error) {
	w.meter.mu.Lock()
	defer w.meter.mu.Unlock()
	w.meter.clearLine()
	w.meter.midLine = len(text) > 0 && text[len(text)-1] != '\n'
	return w.w.Write(text)
}
