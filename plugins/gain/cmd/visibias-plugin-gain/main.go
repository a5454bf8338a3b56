// Command visibias-plugin-gain is the gain plugin as a program of its own.
package main

import (
	"github.com/visibias/visibias/plugins/gain"
	"github.com/visibias/visibias/sdk"
)

func main() { sdk.Serve(gain.New) }
