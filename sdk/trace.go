package sdk

import (
	"cmp"
	"fmt"
	"regexp"
	"runtime"
)

// machinery matches the functions that lie between a plugin and the host.
var machinery = regexp.MustCompile(`^(runtime\.|google\.golang\.org/grpc[./]|github\.com/visibias/visibias/sdk(\.|/proto/))`)

// panicTrace returns the author's frames of a panic that is being recovered,
// innermost first, or all frames if none is the author's.
func panicTrace() string {
	var callers [64]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers[:])])
	var own, all string
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		text := fmt.Sprintf("\n%s\n\t%s:%d", frame.Function, frame.File, frame.Line)
		all += text
		if !machinery.MatchString(frame.Function) {
			own += text
		}
	}
	return cmp.Or(own, all)
}
