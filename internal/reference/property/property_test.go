package property

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSeedAndDepthReachTheCases(t *testing.T) {
	draws := func(seed, depth string) (checked, plain []uint64) {
		t.Setenv("EXACT_SEED", seed)
		t.Setenv("EXACT_DEPTH", depth)
		Check(t, 10, func(t *rapid.T) { checked = append(checked, rapid.Uint64().Draw(t, "x")) })
		random := Random(0)
		for range Cases(10) {
			plain = append(plain, random.Uint64())
		}
		return checked, plain
	}
	checked, plain := draws("", "")
	if c, p := draws("1", "3"); len(c) != 3*len(checked) || len(p) != 30 || !slices.Equal(c[:len(checked)], checked) || !slices.Equal(p[:10], plain) {
		t.Errorf("depth 3 gives %v and %v, and depth 1 gives %v and %v", c, p, checked, plain)
	}
	if c, p := draws("2", ""); slices.Equal(c, checked) || slices.Equal(p, plain) {
		t.Errorf("seed 2 gives %v and %v, and seed 1 gives %v and %v", c, p, checked, plain)
	}
}

func TestABadValueEndsTheRunWithOneLine(t *testing.T) {
	if os.Getenv("EXACT_CHILD") != "" {
		Check(t, 1, func(*rapid.T) {})
		return
	}
	for _, name := range []string{"EXACT_SEED", "EXACT_DEPTH"} {
		for _, value := range []string{"0", "-1", "1.5", "deep", "2147483648"} {
			child := exec.Command(os.Args[0], "-test.run", t.Name())
			child.Env = append(os.Environ(), "EXACT_CHILD=1", name+"="+value)
			want := fmt.Sprintf("%s is %q, but must be a whole number from 1 to 2147483647\n", name, value)
			if got, err := child.CombinedOutput(); err == nil || string(got) != want {
				t.Errorf("%s=%s: %v, %s", name, value, err, got)
			}
		}
	}
}
