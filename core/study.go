package core

import (
	"path/filepath"

	"github.com/visibias/visibias/core/internal/files/study"
)

// Study is a checked study, ready for any job.
type Study struct {
	study *study.Study
	// arguments load it again on the command line, as a job on a cluster must.
	arguments []string
}

// LoadStudy reads a YAML, TOML or JSON study file, or the built-in study if path
// is empty. Each override is "key.path=value", as for the flag --set.
func LoadStudy(path string, overrides ...string) (*Study, error) {
	loaded, err := study.Load(path, overrides...)
	if err != nil {
		return nil, err
	}
	arguments, err := studyArguments(path, overrides)
	if err != nil {
		return nil, err
	}
	return &Study{study: loaded, arguments: arguments}, nil
}

func studyArguments(path string, overrides []string) (arguments []string, err error) {
	if path != "" {
		absolute, err := filepath.Abs(path)
		if err != nil {
			return nil, err
		}
		arguments = append(arguments, absolute)
	}
	for _, override := range overrides {
		arguments = append(arguments, "--set="+override)
	}
	return arguments, nil
}

// StudyTemplate returns the built-in study as a YAML file with comments.
func StudyTemplate() string { return study.Template }

// StudySchema returns the JSON Schema of study files, for editors.
func StudySchema() ([]byte, error) { return study.Schema() }
