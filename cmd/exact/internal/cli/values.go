package cli

import (
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/exactrisk/exact/internal/arith/number"
)

// This file holds the kinds of value that a flag can take. The numeric types of pflag
// will not do: they read 010 as octal, accept NaN, and round to float64.

// A value is the [pflag.Value] of a flag of which only the last argument counts.
type value struct {
	placeholder string   // what stands for the argument in the help, such as FILE
	texts       []string // the arguments so far, as typed
	store       func(text string) error
}

func (v *value) Set(text string) error {
	v.texts = append(v.texts, text)
	return v.store(text)
}

func (v *value) Type() string { return v.placeholder }

// showAsOne makes the help ask for one value of an axis.
func (v *value) showAsOne() { v.placeholder = strings.Replace(v.placeholder, "LIST", "NUMBER", 1) }

func (v *value) String() string {
	if len(v.texts) == 0 {
		return ""
	}
	return v.texts[len(v.texts)-1]
}

// A listValue is the [pflag.Value] of a flag whose arguments add up.
type listValue struct{ value }

func (v *listValue) String() string { return strings.Join(v.texts, ",") }

// GetSlice tells cobra that a shell may offer the flag again.
func (v *listValue) GetSlice() []string { return v.texts }

// Single declares a flag whose last argument is parsed into p. Here and below, usage is
// the name and the placeholder, such as "out FILE".
func Single[T any](f *Flags, p *T, usage, help string, parse func(string) (T, error)) *pflag.Flag {
	name, placeholder, _ := strings.Cut(usage, " ")
	return f.add(name, help, &value{placeholder: placeholder, store: func(text string) (err error) {
		*p, err = parse(text)
		return err
	}})
}

// List declares a flag that may be repeated. Each argument is parsed and appended to p.
func List[T any](f *Flags, p *[]T, usage, help string, parse func(string) (T, error)) *pflag.Flag {
	name, placeholder, _ := strings.Cut(usage, " ")
	return f.add(name, help, &listValue{value{placeholder: placeholder, store: func(text string) error {
		item, err := parse(text)
		*p = append(*p, item)
		return err
	}}})
}

// Joined declares a flag that may be repeated. Its arguments are joined with commas and parsed into p.
func Joined[T any](f *Flags, p *T, usage, help string, parse func(string) (T, error)) *pflag.Flag {
	name, placeholder, _ := strings.Cut(usage, " ")
	v := &listValue{value{placeholder: placeholder}}
	v.store = func(string) (err error) {
		*p, err = parse(v.String())
		return err
	}
	return f.add(name, help, v)
}

// Verbatim is the parser of a flag that takes any text.
func Verbatim(text string) (string, error) { return text, nil }

// WholeBetween returns the parser of a whole number from least to most.
func WholeBetween(least, most int) func(string) (int, error) {
	return func(text string) (int, error) { return number.Typed.Int(text, least, most) }
}

// Whole declares a flag that takes a whole number.
func (f *Flags) Whole(p *int, usage, help string, least, most int) {
	Single(f, p, usage, help, WholeBetween(least, most))
}

// Rat declares a flag that takes an exact number.
func (f *Flags) Rat(p **big.Rat, usage, help string) { Single(f, p, usage, help, number.Typed.Rat) }

// Boolean declares a switch.
func (f *Flags) Boolean(p *bool, name, help string) { f.node.Flags().BoolVar(p, name, false, help) }

// Choice declares a flag that takes one of a few words, in any case.
func (f *Flags) Choice(p *string, usage, help string, words ...string) {
	f.Offer(Single(f, p, usage, help, func(text string) (string, error) {
		word := strings.ToLower(strings.TrimSpace(text))
		if !slices.Contains(words, word) {
			return "", notOneOf(text, words)
		}
		return word, nil
	}), words...)
}
