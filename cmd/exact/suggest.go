package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/exactrisk/exact/internal/fault"
)

// This file guesses what a mistyped command, flag or word was meant to be.

const (
	maxTypos       = 2 // in a word that still gets a suggestion
	lettersPerTypo = 3 // or else every short word would resemble every other
)

// similarCommands returns the best of cobra's suggestions, or all if none stands out.
func similarCommands(root *cobra.Command, typed string) []string {
	if typed == "" {
		return nil
	}
	suggestions := root.SuggestionsFor(typed)
	if best := similar(typed, suggestions); len(best) > 0 {
		return best
	}
	return suggestions
}

// similar returns the words nearest to typed, if any is near. A word that is cut short
// or drawn out, as "precision" is for "prec", counts as one typo.
func similar(typed string, words []string) []string {
	typed = strings.ToLower(typed)
	var best []string
	fewest := min(len(typed)/lettersPerTypo, maxTypos)
	for _, word := range words {
		lower := strings.ToLower(word)
		count := typos(typed, lower)
		if min(len(typed), len(lower)) >= lettersPerTypo && (strings.HasPrefix(typed, lower) || strings.HasPrefix(lower, typed)) {
			count = min(count, 1)
		}
		if count < fewest {
			best, fewest = nil, count
		}
		if count == fewest {
			best = append(best, word)
		}
	}
	return best
}

// typos counts the bytes to add, drop or change, and the neighbours to swap, that turn a into b.
func typos(a, b string) int {
	// Entry j of a row is the count from a[:i] to b[:j]. The rows are those of i − 2, i − 1 and i.
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = 1 + min(old[j], row[j-1], old[j-1])
			if a[i-1] == b[j-1] {
				row[j] = old[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], 1+older[j-2])
			}
		}
	}
	return row[len(b)]
}

// didYouMean returns "" if there is nothing to suggest.
func didYouMean(words []string) string {
	if len(words) == 0 {
		return ""
	}
	return "did you mean " + strings.Join(words, " or ") + "?"
}

// notOneOf is the error for text that had to be one of words.
func notOneOf(text string, words []string) error {
	return fmt.Errorf("%s is not one of %s", fault.Quote(text), strings.Join(words, ", "))
}

// isCommand reports whether word names a command.
func isCommand(word string) bool {
	return slices.ContainsFunc(commands(), func(cmd command) bool { return cmd.name == word })
}
