package core

import (
	"context"
	"io"

	"github.com/visibias/visibias/core/internal/plugin"
	"github.com/visibias/visibias/core/internal/plugin/scaffold"
)

// ListPlugins writes the plugins that can be found by name.
func ListPlugins(ctx context.Context, w io.Writer, o Options) error {
	return o.finder().WriteList(ctx, w, o.JSON)
}

// DescribePlugin writes a plugin's stages and parameters, or with schema the JSON
// Schema of its parameters. The plugin is given by its name or by its command line.
func DescribePlugin(ctx context.Context, w io.Writer, words []string, schema bool, o Options) error {
	if schema {
		return o.finder().WriteSchema(ctx, w, plugin.SpecFor(words))
	}
	return o.finder().WriteDescription(ctx, w, plugin.SpecFor(words))
}

// CheckPlugin holds a plugin, given as for DescribePlugin, to the contract. It
// writes the result of each check, and returns an error if any fails.
func CheckPlugin(ctx context.Context, w io.Writer, words []string, o Options) error {
	return o.finder().WriteCheck(ctx, w, plugin.SpecFor(words), o.JSON)
}

// NewPlugin writes a working plugin in "go" or "python" to a new folder of its
// name in parent. It returns the commands that build, check and use it there.
func NewPlugin(parent, name, language string) (steps []string, err error) {
	return scaffold.New(parent, name, language)
}
