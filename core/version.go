package core

import (
	"io/fs"
	"regexp"
	"sync"

	_ "github.com/visibias/visibias" // fills sdksource.Tree
	"github.com/visibias/visibias/internal/sdksource"
)

var version = sync.OnceValue(func() string {
	source, _ := fs.ReadFile(sdksource.Tree, "sdk/python/src/visibias/_version.py") // it is embedded
	return string(regexp.MustCompile(`__version__ = "(.+)"`).FindSubmatch(source)[1])
})

// Version returns the version of visibias, which the program and its Python package share.
func Version() string { return version() }
