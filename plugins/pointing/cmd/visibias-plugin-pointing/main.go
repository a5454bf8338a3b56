// Command visibias-plugin-pointing is the pointing plugin as a program of its own.
package main

import (
	"github.com/visibias/visibias/plugins/pointing"
	"github.com/visibias/visibias/sdk"
)

func main() { sdk.Serve(pointing.New) }
