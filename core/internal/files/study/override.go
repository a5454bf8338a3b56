package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The origins of everything that an override writes.
var setFlag, overFlag = origin{file: "--set"}, origin{file: "--over"}

var bracketIndex = strings.NewReplacer("[", ".", "]", "")

// override applies one "key.path=value" to a document that is not yet checked.
// The value is YAML. It replaces what is there, along with any alternatives to
// it, and null removes a key or a list item.
func override(flag origin, root *node, setting string) error {
	path, written, _ := strings.Cut(setting, "=")
	steps := strings.Split(bracketIndex.Replace(strings.TrimSpace(path)), ".")
	if strings.TrimSpace(written) == "" || slices.Contains(steps, "") || len(steps) > maxDepth || !utf8.ValidString(setting) {
		return flag.fault("", "%s is not of the form key.path=value, as in systematics.0.params.rms=1deg", quote(setting))
	}
	value, err := readYAML(flag.file, written)
	if err != nil {
		if written = strings.TrimSpace(written); strings.ContainsAny(written[:1], `[{"'`) {
			return flag.fault(path, "%s is not a YAML value: check its brackets and quotes", quote(written))
		}
		value = scalarNode(flag, written, written)
	}
	if !value.claim(flag, maxDepth-len(steps)) {
		return flag.fault(path, "is nested more than %d deep", maxDepth)
	}
	return assign(root, studyKeys, "", steps, value)
}

// claim marks n and all below it as written by an override. It reports whether
// they lie within the given depth.
func (n *node) claim(flag origin, depth int) bool {
	n.origin = flag
	return depth >= 0 && !slices.ContainsFunc(n.children, func(c *node) bool { return !c.claim(flag, depth-1) })
}

// assign puts value at steps below parent, whose type is t, or nil if only a
// plugin knows it. Unknown keys are let through for the checks to refuse.
func assign(parent *node, t valueType, path string, steps []string, value *node) error {
	flag := value.origin
	_, isList := t.(list)
	if parent.shape == null || parent.shape == scalar {
		parent.shape, parent.origin, parent.text, parent.value = mapping, flag, "", nil
		if isList || t == nil && steps[0] == "0" {
			parent.shape = sequence
		}
	}

	var at int
	var inner key
	if parent.shape == sequence {
		var err error
		if at, err = strconv.Atoi(steps[0]); err != nil || at < 0 || at > len(parent.children) {
			return flag.fault(path, "is a list of %d, counted from 0: the index must be from 0 to %[1]d, where %[1]d adds an item, not %s",
				len(parent.children), quote(steps[0]))
		}
		if l, ok := t.(list); ok {
			inner.value = l.item
		}
		path = item(path, at)
	} else {
		if g, ok := t.(group); ok {
			if inner, ok = g.find(steps[0]); ok && value.shape != null {
				rivals := g.rivals(inner.name)
				parent.children = slices.DeleteFunc(parent.children, func(c *node) bool { return slices.Contains(rivals, strings.ToLower(c.name)) })
			}
		}
		if at = parent.index(steps[0]); at < 0 {
			at = len(parent.children)
		}
		path = join(path, steps[0])
	}

	exists := at < len(parent.children)
	if !exists {
		parent.children = append(parent.children, &node{origin: flag, name: steps[0]})
	}
	child := parent.children[at]
	switch {
	case len(steps) > 1:
		if items, ok := inner.fallback.([]any); ok && child.shape == null {
			child.shape = sequence
			for _, entry := range items {
				child.children = append(child.children, numberNode(flag, fmt.Sprint(entry)))
			}
		}
		return assign(child, inner.value, path, steps[1:], value)
	case exists && value.shape == null:
		parent.children = slices.Delete(parent.children, at, at+1)
	default:
		value.name, parent.children[at] = child.name, value
	}
	return nil
}
