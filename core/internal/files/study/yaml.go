package study

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// readYAML reads the one document in text. It returns a null if there is none.
func readYAML(file, text string) (*node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root := &node{origin: origin{file: file}}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, YAMLFault(file, text, err)
		}
		reader := yamlReader{file: file}
		next, err := reader.convert(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case next.shape == null:
		case root.shape != null:
			return nil, next.fault("", `a second study starts here, after "---"; keep one study in a file`)
		default:
			root = next
		}
	}
}

var (
	yamlLine  = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	tabIndent = regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`)
)

// YAMLFault turns the parser's error in a file's text into a fault.Input.
func YAMLFault(file, text string, err error) error {
	at, message := origin{file: file}, err.Error()
	if match := yamlLine.FindStringSubmatch(message); match != nil {
		at.line, _ = strconv.Atoi(match[1]) // 0 if there is none
		message = message[len(match[0]):]
	}
	if tab := tabIndent.FindStringIndex(text); tab != nil {
		at.line = lineStarts(text).at(tab[0])
		message = "this line is indented with a tab; use spaces"
	}
	return at.fault("", "not valid YAML: %s", message)
}

type yamlReader struct {
	file string
	sizeGuard
}

func (r *yamlReader) convert(y *yaml.Node, depth int) (*node, error) {
	at := origin{r.file, y.Line}
	if err := r.admit(at, depth); err != nil {
		return nil, err
	}
	switch y.Kind {
	case yaml.AliasNode:
		return r.convert(y.Alias, depth+1)
	case yaml.MappingNode:
		return r.mapping(y, depth)
	case yaml.SequenceNode:
		list := &node{origin: at, shape: sequence}
		for _, entry := range y.Content {
			child, err := r.convert(entry, depth+1)
			if err != nil {
				return nil, err
			}
			list.children = append(list.children, child)
		}
		return list, nil
	}
	return yamlScalar(at, y), nil
}

// mapping converts a mapping. Its own keys win over those that "<<" brings in.
func (r *yamlReader) mapping(y *yaml.Node, depth int) (*node, error) {
	group := &node{origin: origin{r.file, y.Line}, shape: mapping}
	var merged []*node
	seen := map[string]bool{}
	for i := 0; i+1 < len(y.Content); i += 2 {
		name := y.Content[i]
		child, err := r.convert(y.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		child.name, child.line = name.Value, name.Line
		switch {
		case name.Kind != yaml.ScalarNode:
			return nil, child.fault("", "a key must be a word")
		case name.Tag != "!!merge":
			group.children = append(group.children, child)
			seen[child.name] = true
		case child.shape == sequence:
			merged = append(merged, child.children...)
		default:
			merged = append(merged, child)
		}
	}
	for _, source := range merged {
		if source.shape != mapping {
			return nil, source.fault("", `"<<" needs a group of keys, not %s`, source)
		}
		for _, child := range source.children {
			if !seen[child.name] {
				group.children = append(group.children, child)
				seen[child.name] = true
			}
		}
	}
	return group, nil
}

var leadingZero = regexp.MustCompile(`^[+-]?0\d+$`)

// yamlScalar leaves 010 as text: it may be an antenna's name, and is never octal 8.
func yamlScalar(at origin, y *yaml.Node) *node {
	switch y.ShortTag() {
	case "!!null":
		return scalarNode(at, y.Value, nil)
	case "!!bool":
		return scalarNode(at, y.Value, strings.EqualFold(y.Value, "true"))
	case "!!int", "!!float":
		var f float64
		if y.Decode(&f) != nil || leadingZero.MatchString(y.Value) {
			break
		}
		n := numberNode(at, y.Value)
		if _, isText := n.value.(string); isText { // 0x10, 1_000 or .nan
			n = scalarNode(at, y.Value, f)
		}
		return n
	}
	return scalarNode(at, y.Value, y.Value)
}
