package sdk

import (
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/visibias/visibias/internal/wire"
)

// Serve runs a plugin for the host that started this process, until the host is
// done with it or dies. newPlugin must return a new value each time: every
// configuration gets its own.
//
// A plugin may print to stdout and stderr; the host shows the end of both if it
// fails. It must not read stdin. If the process was not started by a host, or
// the description is invalid, Serve says so and exits with status 1.
func Serve(newPlugin func() Plugin) {
	// go-plugin redirects both streams through gRPC, which loses the last words
	// of a dying process. The host reads the real ones, so they are put back.
	stdout, stderr := os.Stdout, os.Stderr
	restoreOutput := sync.OnceFunc(func() { os.Stdout, os.Stderr = stdout, stderr })

	s, err := newService(newPlugin, restoreOutput)
	if err == nil && os.Getenv(wire.CookieKey) != wire.CookieValue {
		err = fmt.Errorf("this is the visibias plugin %q, which the host starts. Try: visibias plugin check %s",
			s.description.GetName(), os.Args[0])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	go exitWithHost()
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         plugin.PluginSet{wire.Service: wire.Adapter{}},
		GRPCServer:      func([]grpc.ServerOption) *grpc.Server { return s.server() },
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: stderr}),
	})
}

// exitWithHost waits for the end of stdin, a pipe that the host holds open.
func exitWithHost() {
	if info, err := os.Stdin.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}

func init() {
	wire.NewServer = func(newPlugin any) (*grpc.Server, error) {
		s, err := newService(newPlugin.(func() Plugin), func() {})
		if err != nil {
			return nil, err
		}
		return s.server(), nil
	}
}
