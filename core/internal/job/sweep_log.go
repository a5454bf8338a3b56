package job

import (
	"bytes"
	"io"
	"sync"
)

// onceLog passes on each message once, since most points have the same notes.
type onceLog struct {
	lock    sync.Mutex
	out     io.Writer
	seen    map[string]bool
	heading string
}

// headWarnings sets the line that is written before the next new warning, if there is one.
func (l *onceLog) headWarnings(heading string) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.heading = heading
}

func (l *onceLog) Write(message []byte) (int, error) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.seen[string(message)] {
		return len(message), nil
	}
	l.seen[string(message)] = true
	text := string(message)
	if bytes.HasPrefix(message, []byte("warning: ")) {
		text, l.heading = l.heading+text, ""
	}
	_, err := io.WriteString(l.out, text)
	return len(message), err
}
