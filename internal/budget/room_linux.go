package budget

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"syscall"
)

const (
	// heapArena is how much address space the Go runtime maps at a time.
	heapArena = 64 << 20
	// serviceThreads is about how many threads the runtime starts besides one for each core:
	// for its monitor, for signals, and for goroutines that are in a system call.
	serviceThreads = 5
)

// processRoom returns the bytes that the limits on address space and on data still allow.
func processRoom() float64 {
	var size, data, other float64 // in pages; they stay 0 if /proc is not there
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		fmt.Sscan(string(text), &size, &other, &other, &other, &other, &data)
	}
	threads, _ := os.ReadDir("/proc/self/task")
	toCome := max(runtime.GOMAXPROCS(0)+serviceThreads-len(threads), 0)
	room, reserve := math.Inf(1), heapArena+threadSpace*float64(toCome)
	for resource, pages := range map[int]float64{syscall.RLIMIT_AS: size, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			room = min(room, float64(limit.Cur)-pages*float64(os.Getpagesize())-reserve)
		}
	}
	return room
}
