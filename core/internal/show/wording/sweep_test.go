package wording

import (
	"testing"

	"github.com/visibias/visibias/core/internal/files/results"
)

func TestAShortKeyStillSaysWhatIsSwept(t *testing.T) {
	axes := []results.Axis{{Key: "noise.time"}, {Key: "systematics.0"}, {Key: "sky.dust.bb"}, {Key: "sky.synchrotron.bb"}}
	for a, want := range []string{"time", "systematics.0", "sky.dust.bb", "sky.synchrotron.bb"} {
		if got := ShortKey(axes, a); got != want {
			t.Errorf("%s is shortened to %s, want %s", axes[a].Key, got, want)
		}
	}
}
