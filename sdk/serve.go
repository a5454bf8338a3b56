package sdk

// Serve runs a plugin for the host that started this process, and returns when
// the host is done with it.
func Serve(newPlugin func() Plugin) {}
