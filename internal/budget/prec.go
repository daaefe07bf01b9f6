package budget

import "github.com/exactrisk/exact/internal/fault"

// The range of precisions, in bits. MinPrec gives one digit.
const (
	MinPrec = 4
	MaxPrec = 1 << 22
)

// CheckPrec refuses a precision outside [MinPrec, most].
func CheckPrec(prec, most uint) error {
	switch {
	case prec < MinPrec:
		return fault.Invalid.Blame("prec", "the precision must be at least %d bits, which is one digit", MinPrec)
	case prec > most:
		return fault.Limit.Blame("prec", "the precision is past the limit of %d bits", MaxPrec)
	}
	return nil
}
