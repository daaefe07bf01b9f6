// Package methodid says what can be told from the cell "method" of a row of worst cases. The command line
// writes there words with hyphens between them, and then a hash if numbers are part of the method:
// gd, gd-prox, heavy-ball-9f86d081884c7d65, steps-60303ae22b998861, design-family-fista.
package methodid

import (
	"slices"
	"strings"
)

const hashLength = 16

// cutHash returns the words of id, and its hash or "".
func cutHash(id string) (words, hash string) {
	at := strings.LastIndex(id, "-")
	if hash = id[at+1:]; at < 0 || len(hash) != hashLength || strings.Trim(hash, "0123456789abcdef") != "" {
		return id, ""
	}
	return id[:at], hash
}

// Brief returns id with only the start of its hash, for people.
func Brief(id string) string {
	if words, hash := cutHash(id); hash != "" {
		return words + "-" + hash[:4]
	}
	return id
}

// Name returns what a table calls a method that has no label.
func Name(id string) string {
	words, _ := cutHash(id)
	shape, start, hasStart := strings.Cut(strings.TrimPrefix(words, "design-"), "-")
	switch {
	case !strings.HasPrefix(words, "design-"):
	case shape == "family" && hasStart:
		return start + ", tuned"
	case shape == "matrix" && hasStart:
		return "designed from " + start
	case shape == "matrix":
		return "designed"
	case shape == "schedule":
		return strings.TrimSuffix("designed schedule, "+start, ", ")
	}
	return Brief(id)
}

// AnyN returns the id that a method has at every N. A step matrix has one N, so the same
// loop has another hash at each, and that hash is left out.
func AnyN(id string) string {
	if words, _ := cutHash(id); words == "steps" || words == "prox-steps" {
		return words
	}
	return id
}

// IsProximal reports whether the method minimises f + h, and not f alone.
func IsProximal(id string) bool {
	return slices.ContainsFunc(strings.Split(id, "-"), func(word string) bool {
		return slices.Contains([]string{"prox", "ista", "fista", "pogm", "optista"}, word)
	})
}
