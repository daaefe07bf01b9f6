package budget

import (
	"errors"
	"math"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/exactrisk/exact/internal/fault"
)

func TestRefusalsNameTheLimit(t *testing.T) {
	const mib = 1 << 20
	for i, c := range []struct {
		err  error
		want string
	}{
		{checkRoom("it", 600*mib, 600*mib), ""},
		{checkRoom("it", 601*mib, 600*mib), "601 MiB, and the memory limit of this process (ulimit) leaves 600 MiB"},
		{checkRoom("it", 20*mib, -mib), "leaves 0 MiB"},
		{CheckMemory("it", mib), ""},
		{CheckMemory("it", 2*Max), "2 GiB, past the limit of 1 GiB"},
		{CheckPrec(MaxPrec+1, MaxPrec), "past the limit of 4194304 bits"},
		{CheckPrec(MinPrec, MaxPrec), ""},
	} {
		if (c.err == nil) != (c.want == "") || c.err != nil && !(errors.Is(c.err, fault.Limit) && strings.Contains(c.err.Error(), c.want)) {
			t.Errorf("case %d: got %v, want %q", i, c.err, c.want)
		}
	}
	if err := CheckPrec(MinPrec-1, MaxPrec); !errors.Is(err, fault.Invalid) {
		t.Errorf("three bits give %v", err)
	}
}

func TestLimitHeapYieldsToTheEnvironment(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	for _, setting := range []string{"off", ""} {
		t.Setenv("GOMEMLIMIT", setting)
		LimitHeap()
		if limit := debug.SetMemoryLimit(-1); (limit < Max) != (setting == "") {
			t.Errorf("with GOMEMLIMIT=%s the limit is %d", setting, limit)
		}
	}
}
