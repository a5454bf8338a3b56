package study

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/viper"

	"github.com/visibias/visibias/internal/fault"
	"github.com/visibias/visibias/internal/textfile"
	"github.com/visibias/visibias/internal/workbook"
)

// Template is the built-in study as a commented YAML file.
//
//go:embed template.yaml
var Template string

// builtIn is what the built-in study has beyond the defaults of a file.
const builtIn = `
version: 2
sky: {lmax: 384}
systematics:
  - {plugin: pointing, vary: rms, params: {rms: 0.707 deg, mode: uncorrelated, frame: sky}}
`

// source is what a study was made from, and where each of its keys was written.
type source struct {
	name      string // of the file; empty for the built-in study
	text      string
	dir       string
	overrides []string
	swept     []string // the overrides of a sweep's point, which come last

	origins  map[string]origin
	settings object // resolved
}

// Load reads the study in a YAML, TOML or JSON file, or the built-in study if
// path is empty. It then applies the overrides, each "key.path=value", in order.
// It does not open the files that the study names. What is wrong with a study
// comes back as a fault.Input.
func Load(path string, overrides ...string) (*Study, error) {
	s, err := readSource(path, overrides)
	if err != nil {
		return nil, err
	}
	return s.load()
}

func readSource(path string, overrides []string) (*source, error) {
	if path == "" {
		return newSource("", []byte(builtIn), overrides)
	}
	data, err := textfile.ReadBytes(path)
	if err != nil {
		return nil, err
	}
	return newSource(path, data, overrides)
}

// Parse is Load for a file that has been read, or for a stored Document. The
// name is for messages; its extension gives the format, which is otherwise told
// from the text, and its folder is where relative paths start.
func Parse(name string, data []byte, overrides ...string) (*Study, error) {
	s, err := newSource(name, data, overrides)
	if err != nil {
		return nil, err
	}
	return s.load()
}

func newSource(name string, data []byte, overrides []string) (*source, error) {
	if len(data) > maxFileBytes {
		return nil, fault.At(name, 0, "is over the limit of %d MiB for a study; is it the right file?", maxFileBytes>>20)
	}
	if workbook.IsContainer(data) {
		return nil, fault.At(name, 0, `is a spreadsheet or an archive, not a study; "visibias init" gives a study to start from`)
	}
	text, err := textfile.Decode(name, data)
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(filepath.Dir(name))
	if err != nil {
		return nil, fmt.Errorf("finding the study's folder: %w", err)
	}
	return &source{name: name, text: text, dir: dir, overrides: slices.Clone(overrides)}, nil
}

// BuiltInVersion reports whether the version is that of the built-in study, and so none that the user chose.
func (s *Study) BuiltInVersion() bool {
	at, given := s.source.origins["version"]
	return s.source.name == "" && given && at != setFlag && at != overFlag
}

// With returns the study loaded again with further overrides. Lengths that were
// written in lambda follow a new frequency.
func (s *Study) With(overrides ...string) (*Study, error) {
	next := *s.source
	next.overrides = slices.Concat(next.overrides, overrides)
	return next.load()
}

// Document returns the resolved study as JSON, with every default and override
// filled in and quantities as they were written. Parse gives the same study from
// it in any folder, though with every value counting as given. It does not see
// changes made to the fields of s: make those through With.
//
// The keys at the dotted paths in omit, such as "draws", are left out.
func (s *Study) Document(omit ...string) (json.RawMessage, error) {
	return json.Marshal(without(s.source.settings, "", omit))
}

// without copies settings, less the keys in omit. All items of a list have the
// list's own path, so "systematics.timeout" is the timeout of each.
func without(settings any, path string, omit []string) any {
	switch settings := settings.(type) {
	case object:
		kept := object{}
		for name, value := range settings {
			if field := join(path, name); !slices.Contains(omit, field) {
				kept[name] = without(value, field, omit)
			}
		}
		return kept
	case []any:
		kept := make([]any, len(settings))
		for i, value := range settings {
			kept[i] = without(value, path, omit)
		}
		return kept
	}
	return settings
}

// load checks the document while its lines are still known, and only then hands
// it to viper, which would pass over unknown keys and round or wrap numbers.
func (s *source) load() (*Study, error) {
	root, err := s.document()
	if err != nil {
		return nil, err
	}
	c := checker{origins: map[string]origin{}, defaults: object{}}
	if at := root.index("version"); at >= 0 {
		if c.version, _ = strconv.ParseInt(strings.TrimSpace(root.children[at].text), 10, 64); c.version > formatVersion {
			return nil, root.children[at].fault("version", "this program reads studies up to version %d; version %d needs a newer one", formatVersion, c.version)
		}
	}
	checked, err := c.check(studyKeys, root, "")
	if err != nil {
		return nil, err
	}
	s.origins = c.origins

	layers := viper.New()
	for path, value := range c.defaults {
		if !strings.Contains(path, "[") { // those of a list's items are the resolver's
			layers.SetDefault(path, value)
		}
	}
	given, _ := checked.(object)
	if err := layers.MergeConfigMap(given); err != nil {
		return nil, fmt.Errorf("layering the study: %w", err)
	}
	r := resolver{Viper: layers, keys: studyKeys, defaults: c.defaults, dir: s.dir}
	study := r.study()
	if r.err != nil {
		return nil, s.locate(r.err)
	}
	s.settings, study.source = layers.AllSettings(), s
	return study, nil
}

// document returns the study as it was written and overridden, not yet checked.
func (s *source) document() (*node, error) {
	root, err := s.read()
	if err != nil {
		return nil, err
	}
	for i, setting := range slices.Concat(s.overrides, s.swept) {
		flag := setFlag
		if i >= len(s.overrides) {
			flag = overFlag
		}
		if err := override(flag, root, setting); err != nil {
			return nil, err
		}
	}
	return root, nil
}

// tomlStart matches a text whose first statement is a TOML table or assignment.
var tomlStart = regexp.MustCompile(`\A(\s*#.*\n)*\s*(\[+[\w. ]+\]|[\w."]+\s*=)`)

func (s *source) read() (*node, error) {
	// Text pasted from a page has no-break spaces where the formats need plain ones.
	read, text := readYAML, strings.ReplaceAll(s.text, "\u00a0", " ")
	switch extension := strings.ToLower(filepath.Ext(s.name)); {
	case extension == ".yaml" || extension == ".yml":
	case extension == ".json" || json.Valid([]byte(s.text)):
		read, text = readJSON, s.text
	case extension == ".toml" || tomlStart.MatchString(text):
		read = readTOML
	}
	root, err := read(s.name, text)
	switch {
	case err != nil:
		return nil, err
	case root.shape == null:
		return nil, fault.At(s.name, 0, `holds no settings; "visibias init" gives a study to start from`)
	case root.shape != mapping:
		return nil, root.fault("", `holds %s, not a study's keys; "visibias init" gives a study to start from`, root)
	}
	if at := root.index("$schema"); at >= 0 { // for editors
		root.children = slices.Delete(root.children, at, at+1)
	}
	return root, nil
}
