package cli

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// screen is the line of a terminal that the cursor is on.
type screen struct {
	line   []rune
	cursor int
}

func (s *screen) Write(text []byte) (int, error) {
	for _, r := range string(text) {
		switch {
		case r == '\r':
			s.cursor = 0
			continue
		case s.cursor == len(s.line):
			s.line = append(s.line, r)
		default:
			s.line[s.cursor] = r
		}
		s.cursor++
	}
	return len(text), nil
}

func (s *screen) String() string { return strings.TrimSpace(string(s.line)) }

// watch draws a stage of 1000 units once a second, and returns the meter after 20 s.
func watch(stage string, done func(second int) int) (*meter, *screen) {
	terminal := new(screen)
	m := &meter{terminal: terminal, columns: func() int { return 90 }, start: time.Now()}
	for second := 1; second <= 20; second++ {
		m.update(stage, done(second), 1000)
		m.draw(m.start.Add(time.Duration(second) * time.Second))
	}
	return m, terminal
}

func TestMeterEstimatesOnlyASteadyWholeJob(t *testing.T) {
	steady := func(second int) int { return 10 * second }
	for _, c := range []struct {
		stage string
		done  func(second int) int
		want  string
	}{
		{"rows", steady, "20% |████                |  20s  rows: 200 of 1000, about 1m21s left"},
		{"rows", func(s int) int { return s * (40 - s) }, "40% |████████            |  20s  rows: 400 of 1000"},
		{"rows", func(s int) int { return 10 * min(s, 18) }, "18% |███                 |  20s  rows: 180 of 1000"},
		{"rows", func(s int) int { return s / 4 }, "0% |                    |  20s  rows: 5 of 1000"},
		{"rows; at N = 7", steady, "20% |████                |  20s  rows: 200 of 1000, about 1m21s left; at N = 7"},
		{"sweep", steady, "20s  sweep: 200 of 1000"},
	} {
		if _, terminal := watch(c.stage, c.done); terminal.String() != c.want {
			t.Errorf("got  %s\nwant %s", terminal, c.want)
		}
	}
}

func TestMeterFitsTheTerminal(t *testing.T) {
	for columns := 16; columns < 90; columns++ {
		terminal := new(screen)
		m := &meter{terminal: terminal, columns: func() int { return columns }, start: time.Now()}
		for second := 1; second <= 12; second++ {
			m.update("rows", 10*second, 1000)
			m.draw(m.start.Add(time.Duration(second) * time.Second))
		}
		if len(terminal.line) >= columns || !strings.Contains(terminal.String(), "12") {
			t.Errorf("%d columns show %q", columns, string(terminal.line))
		}
	}
}

func TestMeterMakesWayForOutput(t *testing.T) {
	m, terminal := watch("rows", func(second int) int { return second })
	fmt.Fprint(clearingWriter{m, terminal}, "half a line")
	m.draw(time.Now())
	if terminal.String() != "half a line" {
		t.Errorf("the line is %q", terminal)
	}

	m, terminal = watch("sweep", func(second int) int { return second })
	fmt.Fprint(terminal, "^C")
	m.hide()
	m.draw(time.Now())
	if terminal.String() != "" {
		t.Errorf("a hidden meter leaves %q", terminal)
	}
}
