package certfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	ref "github.com/exactrisk/exact/internal/reference"
)

func TestAFieldInTwoLetterCases(t *testing.T) {
	for _, text := range []string{`{"upper": "1", "Upper": "2"}`, `{"steps": 1, "\u017fteps": 2}`} {
		if _, err := Read(strings.NewReader(text)); !errors.Is(err, ErrTwice) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestIsFindsTheKindAndLosesNothing(t *testing.T) {
	for text, want := range map[string]bool{
		`{"format": "kind/1"}`:          true,
		"\ufeff{\"format\": \"kind/7\"": true,
		`{"a": {"format": "other/1"}, "b": "` + strings.Repeat("x", 10_000) + `", "format": "kind/1"}`: true,
		`{"a": {"format": "kind/1"}}`: false,
		`{"format": "kindred/1"}`:     false,
		`{"format": 1}`:               false,
		`["format", "kind/1"]`:        false,
		`{"a": tru`:                   false,
		``:                            false,
	} {
		got, whole := Is(iotest.HalfReader(strings.NewReader(text)), "another/1", "kind/1")
		if got != want || string(ref.Must(io.ReadAll(whole))(t)) != text {
			t.Errorf("%.40q: got %v, or the text is not whole", text, got)
		}
	}
}

func TestDecodedFillsItsBuffer(t *testing.T) {
	const size = 100_000
	n, err := decoded(strings.NewReader(strings.Repeat(" ", 2*size))).Read(make([]byte, size))
	if n != size || err != nil {
		t.Errorf("read %d bytes, with the error %v", n, err)
	}
}
