package plugin

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/visibias/visibias/internal/fault"
)

var interpreter = regexp.MustCompile(`^(python|pypy|uv|sh|bash|dash|zsh|env|go|julia|Rscript|node|perl|ruby|java)[0-9.]*$`)

// codeFiles returns the files that make up a plugin: its program, and each
// argument that names a file. An interpreter is left out, so that a script has
// one checksum on every machine. There are none for "python3 -m module".
func codeFiles(found Found, dir string) []string {
	if found.Bundled {
		return found.Command[:1]
	}
	var files []string
	for i, word := range found.Command {
		if path := from(dir, word); isFile(path) && (i > 0 && !isProgram(path) || !interpreter.MatchString(filepath.Base(word))) {
			files = append(files, path)
		}
	}
	return files
}

// FileChecksum returns the SHA-256 of a file, in hexadecimal.
func FileChecksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// checksum returns the SHA-256 of one file. For several it is the SHA-256 of
// their checksums, each followed by a newline.
func checksum(files []string) (string, error) {
	var sums []string
	for _, path := range files {
		sum, err := FileChecksum(path)
		if err != nil {
			return "", err
		}
		sums = append(sums, sum)
	}
	if len(sums) == 1 {
		return sums[0], nil
	}
	sum := sha256.Sum256([]byte(strings.Join(sums, "\n") + "\n"))
	return hex.EncodeToString(sum[:]), nil
}

// programs holds the checksums of those that serve bundled plugins, by path, size and time of change.
var programs sync.Map

// checksum is that of a plugin's files. The program that all bundled plugins share is read once.
func (f Found) checksum(files []string) (string, error) {
	info, err := os.Stat(files[0])
	if err != nil || !f.Bundled {
		return checksum(files)
	}
	once, _ := programs.LoadOrStore([3]any{files[0], info.Size(), info.ModTime().UnixNano()}, sync.OnceValues(func() (string, error) { return checksum(files) }))
	return once.(func() (string, error))()
}

// pinnedChecksum returns a plugin's checksum, and holds it to the spec's pin.
func pinnedChecksum(found Found, spec Spec) (string, error) {
	files := codeFiles(found, spec.Dir)
	if files == nil {
		if spec.SHA256 != "" {
			return "", fault.Field(spec.field("sha256"), "the command names only an interpreter, so there is no code to check; name the script in it, or pin the version")
		}
		files = found.Command[:1]
	}
	sum, err := found.checksum(files)
	if err != nil {
		return "", fault.Field(spec.field("plugin"), "%v", err)
	}
	if spec.SHA256 != "" && !strings.EqualFold(spec.SHA256, sum) {
		return "", fault.Field(spec.field("sha256"), "the study pins %s, but the checksum of %s is %s, so it was not run; restore the plugin or change the pin",
			spec.SHA256, strings.Join(files, " and "), sum)
	}
	return sum, nil
}
