// Package sdksource hands the embedded sources of the SDKs from the module's root
// package to the code that writes them out, so that neither is public API.
package sdksource

import "io/fs"

// Tree holds go.mod, go.sum, sdk and internal, laid out as in the repository.
// It is nil unless the root package is imported.
var Tree fs.FS
