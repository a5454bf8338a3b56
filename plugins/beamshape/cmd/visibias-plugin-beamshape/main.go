// Command visibias-plugin-beamshape is the beamshape plugin as a program of its own.
package main

import (
	"github.com/visibias/visibias/plugins/beamshape"
	"github.com/visibias/visibias/sdk"
)

func main() { sdk.Serve(beamshape.New) }
