package cli

import (
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	// handlerDelay is how long the program runs before it handles signals. Handling them starts
	// threads, which would slow down a run of a few milliseconds.
	handlerDelay = 100 * time.Millisecond
	// gracePeriod is how long cancelled work may take to stop before the program exits without it.
	// At millions of bits one multiplication takes longer, and a read may never return.
	gracePeriod = 400 * time.Millisecond
	// echoTime is how long after an interrupt another is taken for the same, passed on by a parent that got it too.
	echoTime = time.Second
	// deliveryTime is how long the program waits to be ended by a signal that it has sent to itself.
	deliveryTime = 250 * time.Millisecond
)

// A signalHandler catches the signals that end the program, so that it can clean up first.
type signalHandler struct {
	caught atomic.Pointer[os.Signal]
	soft   atomic.Pointer[func()] // what the first interrupt does, if it is not to end the program
}

// soften makes the first interrupt call announce and close the channel. The program must then end by itself.
func (h *signalHandler) soften(announce func()) <-chan struct{} {
	stop := make(chan struct{})
	h.soft.Store(new(func() {
		announce()
		close(stop)
	}))
	return stop
}

// await returns once a signal has come that ends the program.
func (h *signalHandler) await(signals <-chan os.Signal) {
	s := <-signals
	if soft := h.soft.Load(); soft != nil && s == os.Interrupt {
		h.caught.Store(new(s))
		(*soft)()
		for first := time.Now(); s == os.Interrupt && time.Since(first) < echoTime; {
			s = <-signals
		}
	}
	h.caught.Store(&s)
}

// installSoon starts to handle signals after handlerDelay, or sooner if installNow is called.
// A signal then calls cancel at once, and exit after gracePeriod.
func (h *signalHandler) installSoon(cancel, exit func()) (installNow func()) {
	installNow = sync.OnceFunc(func() {
		signals := make(chan os.Signal, 1)
		signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
		if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
			signal.Notify(signals, syscall.SIGHUP)
		}
		go func() {
			h.await(signals)
			cancel()
			time.Sleep(gracePeriod)
			exit()
		}()
	})
	time.AfterFunc(handlerDelay, installNow)
	return installNow
}

// reraise ends the program by the SIGINT or SIGHUP that was caught, if any. A shell
// stops a loop only if its child died of the interrupt, and not if it exited with 130.
// It returns on Windows, and where the program was started with that signal ignored.
func (h *signalHandler) reraise() {
	caught := h.caught.Load()
	if caught == nil || *caught == syscall.SIGTERM {
		return
	}
	signal.Reset(*caught)
	self, err := os.FindProcess(os.Getpid())
	if err == nil && self.Signal(*caught) == nil {
		time.Sleep(deliveryTime)
	}
}
