package budget

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// runtimeReserve is address space kept for the runtime: it maps the heap 64 MiB at a time, and
// each new thread may take a stack and, from the C library, an arena of its own.
const runtimeReserve = 192 << 20

// processRoom returns the bytes that the limits on address space and on data still allow.
func processRoom() float64 {
	var size, data, other float64 // in pages; they stay 0 if /proc is not there
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		fmt.Sscan(string(text), &size, &other, &other, &other, &other, &data)
	}
	room := math.Inf(1)
	for resource, pages := range map[int]float64{syscall.RLIMIT_AS: size, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			room = min(room, float64(limit.Cur)-pages*float64(os.Getpagesize())-runtimeReserve)
		}
	}
	return room
}
