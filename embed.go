// Package visibias exports nothing. Studies are run by package core, and plugins
// are written with package sdk.
//
// It carries the sources of both SDKs into the program, for `plugin new` to
// write out. That has to happen here, because a package can embed only files
// below its own folder.
package visibias

import (
	"embed"

	"github.com/visibias/visibias/internal/sdksource"
)

//go:embed go.mod go.sum sdk/*.go sdk/*/*.go sdk/proto internal/*/*.go internal/*/*/*.go
//go:embed sdk/python/src/visibias/*.py sdk/python/src/visibias/py.typed sdk/python/src/visibias/_generated/*.py*
var sources embed.FS

func init() { sdksource.Tree = sources }
