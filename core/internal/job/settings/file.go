package settings

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/visibias/visibias/core/internal/files/study"
	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/internal/suggest"
	"github.com/visibias/visibias/internal/textfile"
)

// reader checks a file while its lines are known, since viper would pass over a misspelt key.
type reader struct {
	path  string
	given []Setting
	lines map[string]int // of each key so far
}

func readFile(path string) ([]Setting, error) {
	text, err := textfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	text = strings.ReplaceAll(text, "\u00a0", " ") // as pasted from a page
	r := reader{path: path, lines: map[string]int{}}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return r.given, nil
		} else if err != nil {
			return nil, study.YAMLFault(path, text, err)
		}
		if err := r.group("", document.Content[0]); err != nil {
			return nil, err
		}
	}
}

func (r *reader) fault(n *yaml.Node, name, format string, args ...any) error {
	return &fault.Input{File: r.path, Line: n.Line, Field: name, Message: fmt.Sprintf(format, args...)}
}

func isNull(n *yaml.Node) bool { return n.ShortTag() == "!!null" }

// group reads the keys of the file, or with the prefix "slurm." those of that group.
func (r *reader) group(prefix string, n *yaml.Node) error {
	if isNull(n) {
		return nil
	} else if n.Kind != yaml.MappingNode {
		return r.fault(n, strings.TrimSuffix(prefix, "."), `must hold lines of the form "key: value", with a space after the colon`)
	}
	for pair := range slices.Chunk(n.Content, 2) {
		name := prefix + strings.ReplaceAll(strings.ToLower(strings.TrimSpace(pair[0].Value)), "-", "_")
		if line, twice := r.lines[name]; twice {
			return r.fault(pair[0], name, "is given on line %d too; keep one", line)
		}
		r.lines[name] = pair[0].Line
		var err error
		if i := slices.IndexFunc(keys, func(k key) bool { return k.name == name }); i >= 0 {
			err = r.setting(keys[i], pair[0].Line, pair[1])
		} else if name == "slurm" {
			err = r.group("slurm.", pair[1])
		} else {
			err = r.fault(pair[0], "", "unknown key %.60q; %s", prefix+pair[0].Value, remedy(name))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func remedy(name string) string {
	var names []string
	for _, k := range keys {
		switch names = append(names, k.name); {
		case k.name == "slurm."+name:
			return `indent it under a line "slurm:"`
		case name == "slurm."+k.name:
			return `it does not belong under "slurm:", so remove its indent`
		}
	}
	return suggest.Remedy(name, names)
}

// setting reads a value. One left blank is not given, but "" and [] undo that of the site.
func (r *reader) setting(k key, line int, n *yaml.Node) error {
	if isNull(n) {
		return nil
	}
	s, items := Setting{Name: k.name, From: fmt.Sprintf("%s:%d", r.path, line)}, []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode && k.split != nil {
		items = n.Content
	}
	for _, item := range items {
		if item.Kind == yaml.AliasNode {
			item = item.Alias
		}
		values := []string{strings.TrimSpace(item.Value)}
		switch {
		case item.Kind != yaml.ScalarNode:
			return r.fault(item, k.name, "must be a plain value, not a list or a group of keys")
		case isNull(item) || values[0] == "":
			continue
		case item == n && k.split != nil:
			values = k.split(values[0])
		}
		for _, value := range values {
			err := k.check(value)
			if k.name == pluginPath {
				value, err = r.folder(value)
			}
			if err != nil {
				return r.fault(item, k.name, "%v", err)
			}
			s.Values = append(s.Values, value)
		}
	}
	r.given = append(r.given, s)
	return nil
}

// folder makes a path absolute, from the user's home or from the file's own folder.
func (r *reader) folder(path string) (string, error) {
	switch rest, atHome := strings.CutPrefix(path+"/", "~/"); {
	case atHome:
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	case strings.HasPrefix(path, "~") || strings.Contains(path, "$"):
		return "", fmt.Errorf("no shell expands %.80q; write the path in full, or start it with ~/", path)
	case filepath.IsAbs(path):
		return path, nil
	}
	return filepath.Abs(filepath.Join(filepath.Dir(r.path), path))
}
