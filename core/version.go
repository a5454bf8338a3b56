package core

import "runtime/debug"

// version is set by the linker in `make install` and `make dist`.
var version string

// Version returns the version of visibias.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "github.com/visibias/visibias" && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
