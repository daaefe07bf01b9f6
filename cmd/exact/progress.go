package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/exactrisk/exact/internal/progress"
)

// A meter keeps one line of progress on a terminal.
type meter struct {
	mu          sync.Mutex
	terminal    io.Writer
	shown       int // characters on the line
	hidden      bool
	midLine     bool // output stopped inside a line, which drawing would overwrite
	stage       string
	done, total int
	since       time.Time // the start of the stage
}

// showProgress shows the progress reported through the returned context, if standard
// error is a terminal and the work passes a second. Output through the console
// first wipes the line.
func showProgress(ctx context.Context) (_ context.Context, _ *console, hide func()) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return ctx, &console{out: os.Stdout, err: os.Stderr}, func() {}
	}
	m := &meter{terminal: os.Stderr, stage: "working"}
	go func() {
		start := time.Now()
		for time.Sleep(time.Second); ; time.Sleep(200 * time.Millisecond) {
			m.draw(start, time.Now())
		}
	}()
	c := &console{out: os.Stdout, err: wiping{m, os.Stderr}}
	if term.IsTerminal(int(os.Stdout.Fd())) {
		c.out = wiping{m, os.Stdout}
	}
	return progress.With(ctx, m.hear), c, m.hide
}

func (m *meter) hear(stage string, done, total int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if stage != m.stage || done < m.done {
		m.since = time.Now()
	}
	m.stage, m.done, m.total = stage, done, total
}

func (m *meter) draw(start, now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.hidden || m.midLine {
		return
	}
	line := fmt.Sprintf("%v  %s", now.Sub(start).Round(time.Second), m.stage)
	if m.done > 0 {
		line += fmt.Sprintf(": %d", m.done)
	}
	if m.done > 0 && m.total > 0 {
		left := min(now.Sub(m.since).Seconds()*float64(m.total-m.done)/float64(m.done), 1e9)
		line += fmt.Sprintf(" of %d, about %v left", m.total, time.Duration(left+1)*time.Second)
	}
	fmt.Fprintf(m.terminal, "\r%-*s", m.shown, line)
	m.shown = max(m.shown, len(line))
}

func (m *meter) wipe() {
	if m.shown > 0 {
		fmt.Fprint(m.terminal, "\r"+strings.Repeat(" ", m.shown)+"\r")
		m.shown = 0
	}
}

func (m *meter) hide() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.wipe()
	m.hidden = true
}

// wiping writes to the terminal that a meter draws on.
type wiping struct {
	meter *meter
	w     io.Writer
}

func (w wiping) Write(text []byte) (int, error) {
	w.meter.mu.Lock()
	defer w.meter.mu.Unlock()
	w.meter.wipe()
	w.meter.midLine = len(text) > 0 && text[len(text)-1] != '\n'
	return w.w.Write(text)
}
