package decimal

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	long := strings.Repeat("9081726354000000", 1500)
	for _, c := range []struct {
		text, m string
		e       int
		err     error
	}{
		{"-1.50", "-150", -2, nil}, {"+.5E+3", "5", 2, nil}, {"010e-99", "10", -99, nil}, {long, long, 0, nil},
		{"1e100", "<nil>", 0, ErrRange}, {"1e-100", "<nil>", 0, ErrRange}, {"1e" + long, "<nil>", 0, ErrRange},
		{"", "<nil>", 0, ErrSyntax}, {"1e", "<nil>", 0, ErrSyntax}, {"0x1", "<nil>", 0, ErrSyntax}, {" 1", "<nil>", 0, ErrSyntax},
	} {
		if m, e, err := Parse(c.text, 99); m.String() != c.m || e != c.e || err != c.err {
			t.Errorf("%.20q: got %.20s, %d, %v", c.text, m.String(), e, err)
		}
	}
}
