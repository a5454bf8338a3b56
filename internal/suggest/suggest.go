// Package suggest helps a user who has misspelt a name.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Remedy lists the known names, after the nearest if one is within a typing
// slip of name:
//
//	did you mean "rms"? The choices are rms, mode, frame
func Remedy(name string, known []string) string {
	name = strings.ToLower(strings.TrimSpace(name))
	choices := "choices are " + strings.Join(known, ", ")
	nearest, least := "", max(2, len(name)/3)+1
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(name, strings.ToLower(candidate)); d < least {
			nearest, least = candidate, d
		}
	}
	if nearest == "" {
		return "the " + choices
	}
	return fmt.Sprintf("did you mean %q? The %s", nearest, choices)
}
