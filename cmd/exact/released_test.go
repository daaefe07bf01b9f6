package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	ref "github.com/exactrisk/exact/internal/reference"
)

var record = flag.String("record", "", "the absolute path of a released binary, to record the outputs of its own archive anew")

// Fields of JSON that keep their type but not their value: words for people, and
// enclosures and witnesses that any correct computation may choose differently.
var freeFields = []string{"note", "notes", "warnings", "error", "failure", "tolerance", "explanation", "digits", "left", "right", "chain"}

// TestReleasedCommandLines checks that the command lines of each release still give what they gave then.
func TestReleasedCommandLines(t *testing.T) {
	for _, version := range []string{"0.1.0", "0.2.0"} {
		t.Run(version, func(t *testing.T) {
			path := "testdata/released/" + version + ".txtar"
			archive, dir := ref.Must(txtar.ParseFile(path))(t), t.TempDir()
			program, recording := "exact", *record != "" && string(ref.Must(exec.Command(*record, "version").Output())(t)) == "exact "+version+"\n"
			if recording {
				program = *record
			}
			for i, section := range archive.Files {
				args, isCommand := strings.CutPrefix(section.Name+" ", "exact ")
				if !isCommand {
					if err := os.WriteFile(filepath.Join(dir, section.Name), section.Data, 0o666); err != nil {
						t.Fatal(err)
					}
				} else if got := runLine(t, dir, program, args); recording {
					archive.Files[i].Data = []byte(got)
				} else if difference := outcomeDifference(string(section.Data), got); difference != "" {
					t.Errorf("%s: %s", section.Name, difference)
				}
			}
			if recording {
				if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// runLine runs the program in dir and returns its outcome. The arguments may end in "< FILE".
func runLine(t *testing.T, dir, program, args string) string {
	args, input, hasInput := strings.Cut(args, " < ")
	words := strings.Fields(args)
	cmd := exec.CommandContext(t.Context(), program, words...)
	if cmd.Dir = dir; hasInput {
		cmd.Stdin = bytes.NewReader(ref.Must(os.ReadFile(filepath.Join(dir, strings.TrimSpace(input))))(t))
	}
	out, _ := cmd.Output()
	if j := slices.Index(words, "--out"); j >= 0 && strings.HasSuffix(words[j+1], ".csv") {
		out, _ = os.ReadFile(filepath.Join(dir, words[j+1]))
	}
	if strings.HasPrefix(args, "oracle ") && len(out) > 0 { // its lines of JSON become a list
		out = fmt.Appendf(nil, "[%s]", bytes.ReplaceAll(bytes.TrimSpace(out), []byte("\n"), []byte(",")))
	}
	if strings.HasPrefix(args, "worst ") || strings.Contains(args, "fresh") {
		out = withoutSpareDigits(out)
	}
	return outcome(cmd.ProcessState.ExitCode(), out, strings.Contains(args, "csv") && !slices.Contains(words, "compare"))
}

var (
	longDecimal = regexp.MustCompile(`\b\d+\.\d{6,}(e-?\d+)?\b`)
	rowChecksum = regexp.MustCompile(`\bc[0-9a-f]{8}\b`)
)

// withoutSpareDigits rounds the results of a search to four digits, and blanks the checksums over them.
// Their last digits depend on the processor.
func withoutSpareDigits(out []byte) []byte {
	return longDecimal.ReplaceAllFunc(rowChecksum.ReplaceAll(out, []byte("c…")), func(decimal []byte) []byte {
		x, _ := strconv.ParseFloat(string(decimal), 64) // the pattern has matched
		return fmt.Appendf(nil, "%.4g…", x)
	})
}

// outcome keeps what a program may rely on: the status, JSON, CSV and the word of a verdict.
func outcome(status int, out []byte, isCSV bool) string {
	kept := new(bytes.Buffer)
	switch {
	case json.Compact(kept, out) == nil:
		kept.WriteByte('\n')
	case isCSV:
		kept.Write(out)
	case bytes.HasPrefix(out, []byte("PASS:")) || bytes.HasPrefix(out, []byte("FAIL:")):
		fmt.Fprintf(kept, "%.5s\n", out)
	}
	return fmt.Sprintf("status %d\n%s", status, kept)
}

func outcomeDifference(want, got string) string {
	wantStatus, wantOut, _ := strings.Cut(want, "\n")
	gotStatus, gotOut, _ := strings.Cut(got, "\n")
	if wantStatus == gotStatus && json.Valid([]byte(wantOut)) && json.Valid([]byte(gotOut)) {
		return jsonDifference("", []byte(strings.TrimSpace(wantOut)), []byte(strings.TrimSpace(gotOut)), false)
	}
	if want != got {
		return fmt.Sprintf("got\n%swant\n%s", got, want)
	}
	return ""
}

// jsonDifference names a part of want that got lacks or has changed. Added fields are no
// difference. Both are compact, so the first byte tells the type.
func jsonDifference(path string, want, got json.RawMessage, free bool) string {
	var wantFields, gotFields map[string]json.RawMessage
	var wantItems, gotItems []json.RawMessage
	switch {
	case got == nil:
		return path + " is missing"
	case want[0] == '{' && json.Unmarshal(want, &wantFields) == nil && json.Unmarshal(got, &gotFields) == nil:
		for name, field := range wantFields {
			if d := jsonDifference(path+"."+name, field, gotFields[name], free || slices.Contains(freeFields, name)); d != "" {
				return d
			}
		}
		return ""
	case path == ".checks" && json.Unmarshal(want, &wantItems) == nil && json.Unmarshal(got, &gotItems) == nil: // more may be added
		for _, item := range wantItems {
			if !slices.ContainsFunc(gotItems, func(other json.RawMessage) bool { return jsonDifference("", item, other, free) == "" }) {
				return fmt.Sprintf("the check %s is missing", item)
			}
		}
		return ""
	case want[0] == '[' && json.Unmarshal(want, &wantItems) == nil && json.Unmarshal(got, &gotItems) == nil && len(wantItems) == len(gotItems):
		for i, item := range wantItems {
			if d := jsonDifference(path+"."+strconv.Itoa(i), item, gotItems[i], free); d != "" {
				return d
			}
		}
		return ""
	case bytes.Equal(want, got), free && want[0] == '"' && got[0] == '"', free && isNumber(want) && isNumber(got):
		return ""
	}
	return fmt.Sprintf("%s is %s, and was %s", path, got, want)
}

func isNumber(value json.RawMessage) bool {
	_, err := strconv.ParseFloat(string(value), 64)
	return err == nil
}

func TestOutcomeDifference(t *testing.T) {
	const want = "status 0\n" + `{"N":1,"w":["1","0"],"note":"a tie","digits":5,"checks":[{"name":"ogm"}]}`
	for change, differs := range map[[2]string]bool{
		{`"N":1`, `"added":2,"N":1`}: false, {"a tie", "other words"}: false, {"5", "6"}: false,
		{"status 0", "status 1"}: true, {`"N":1`, `"N":"1"`}: true, {`"N"`, `"n"`}: true, {`"0"`, `"0.0"`}: true,
		{`"0"`, `"0","0"`}: true, {`"a tie"`, "7"}: true, {"}", ""}: true,
		{`[{`, `[{"name":"added"},{`}: false, {"ogm", "other"}: true,
	} {
		if d := outcomeDifference(want, strings.Replace(want, change[0], change[1], 1)); (d != "") != differs {
			t.Errorf("%q gives %q", change, d)
		}
	}
}
