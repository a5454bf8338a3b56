// Command host is visibias: flags in, one call to core, output out.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

// Exit codes. A tolerance that is exceeded is a success, unless --strict is given.
const (
	exitFailure  = 1
	exitBadInput = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A long factorization cannot be interrupted, and need not be waited for:
	// finished draws are saved, and plugins end with the host.
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(2 * time.Second)
		os.Exit(interrupted())
	})
	os.Exit(execute(ctx))
}

func interrupted() int {
	fmt.Fprintln(os.Stderr, "\nvisibias: interrupted. Any finished draws are saved; give the same command to go on.")
	return exitFailure
}

// badUsage is a mistake on the command line.
type badUsage struct{ error }

func execute(ctx context.Context) int {
	root, started := rootCommand(), false
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		err := command.ValidateRequiredFlags()
		started = err == nil
		return err
	}
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		return interrupted()
	case !started || errors.As(err, new(badUsage)):
		fmt.Fprintf(os.Stderr, "visibias: %v\nSee '%s --help'.\n", err, command.CommandPath())
		return exitBadInput
	}
	fmt.Fprintln(os.Stderr, "visibias:", err)
	if core.IsBadInput(err) {
		return exitBadInput
	}
	return exitFailure
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "visibias",
		Short: "How large may each instrumental error of a CMB interferometer be?",
		Long: `visibias simulates a CMB polarization interferometer, perturbs it with error models,
fits band-powers by maximum likelihood, and says how large each error may be
before it fakes or hides B-modes.`,
		Example: `  visibias run                      the pointing study of Zhang et al. 2013
  visibias init study.yaml          a study file to edit
  visibias tolerance study.yaml     the largest amplitude allowed for each error`,
		Version: core.Version(), SilenceErrors: true, SilenceUsage: true,
	}
	cobra.EnableCommandSorting = false
	groups := []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Studies:", []*cobra.Command{runCommand(), toleranceCommand(), forecastCommand(), sweepCommand(), reproduceCommand(), initCommand(), reportCommand()}},
		{"Files:", []*cobra.Command{simulateCommand(), estimateCommand(), inspectCommand()}},
		{"Clusters:", []*cobra.Command{submitCommand(), mergeCommand()}},
	}
	for _, group := range groups {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			root.AddCommand(command)
		}
	}
	root.AddCommand(pluginCommand(), settingsCommand(), &cobra.Command{
		Use: "version", Short: "Print the version", Example: "  visibias version", Args: cobra.NoArgs,
		Run: func(*cobra.Command, []string) { fmt.Println("visibias", core.Version()) },
	})
	return root
}
