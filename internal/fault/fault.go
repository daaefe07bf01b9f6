// Package fault makes errors that read as one plain line and that [errors.Is]
// can sort by kind. The public packages export the kinds.
package fault

import (
	"errors"
	"fmt"
	"strconv"
)

// A Kind is a class of errors.
type Kind string

// The kinds. Their meanings are documented where they are exported.
const (
	Invalid    Kind = "invalid input"
	Limit      Kind = "past a limit"
	Undecided  Kind = "undecided at this precision"
	NotOrdered Kind = "the sequence is not ordered"
	False      Kind = "a claim is false"
)

func (k Kind) Error() string { return string(k) }

type fault struct {
	error
	kind Kind
}

func (f fault) Unwrap() []error { return []error{f.kind, f.error} }

// Errorf returns an error of kind k whose text is the formatted message alone.
func (k Kind) Errorf(format string, args ...any) error {
	return fault{fmt.Errorf(format, args...), k}
}

// Blame is Errorf for an error that one parameter, such as "N" or "q", has caused.
func (k Kind) Blame(parameter, format string, args ...any) error {
	return Blaming(parameter, k.Errorf(format, args...))
}

type blame struct {
	error
	parameter string
}

func (b blame) Unwrap() error { return b.error }

// Blaming marks err, unless it is nil, as caused by a parameter.
func Blaming(parameter string, err error) error {
	if err == nil {
		return nil
	}
	return blame{err, parameter}
}

// Parameter returns the parameter that err blames, or "".
func Parameter(err error) string {
	b, _ := errors.AsType[blame](err)
	return b.parameter
}

// Quote makes text from a user safe to show: quoted, escaped and short.
func Quote(text string) string {
	const most = 40
	count := 0
	for i := range text {
		if count++; count > most {
			return strconv.Quote(text[:i]) + "…"
		}
	}
	return strconv.Quote(text)
}
