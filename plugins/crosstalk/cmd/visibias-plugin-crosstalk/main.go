// Command visibias-plugin-crosstalk is the crosstalk plugin as a program of its own.
package main

import (
	"github.com/visibias/visibias/plugins/crosstalk"
	"github.com/visibias/visibias/sdk"
)

func main() { sdk.Serve(crosstalk.New) }
