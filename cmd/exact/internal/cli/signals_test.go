package cli

import (
	"os"
	"testing"
	"time"
)

func TestALaterInterruptGivesUp(t *testing.T) {
	var h signalHandler
	signals, ended := make(chan os.Signal), make(chan struct{})
	stop := h.soften(func() {})
	go func() {
		h.await(signals)
		close(ended)
	}()
	signals <- os.Interrupt
	<-stop
	signals <- os.Interrupt // too soon to count
	time.Sleep(echoTime + 100*time.Millisecond)
	select {
	case signals <- os.Interrupt:
		<-ended
	case <-ended:
		t.Error("an interrupt that was passed on counted as a second")
	}
}
