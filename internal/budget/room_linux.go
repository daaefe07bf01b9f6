package budget

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"syscall"
)

// heapArena is how much address space the Go runtime maps at a time.
const heapArena = 64 << 20

// processRoom returns the bytes that the limits on address space and on data still allow.
func processRoom() float64 {
	var size, data, other float64 // in pages; they stay 0 if /proc is not there
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		fmt.Sscan(string(text), &size, &other, &other, &other, &other, &data)
	}
	room, reserve := math.Inf(1), heapArena+threadSpace*float64(runtime.GOMAXPROCS(0)) // the collector starts a thread for each core
	for resource, pages := range map[int]float64{syscall.RLIMIT_AS: size, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			room = min(room, float64(limit.Cur)-pages*float64(os.Getpagesize())-reserve)
		}
	}
	return room
}
