"""The messages of visibias.plugin.v1. `make generate` writes them."""
