package main

import (
	"fmt"
	"maps"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
	"github.com/visibias/visibias/plugins/bandpass"
	"github.com/visibias/visibias/plugins/beamshape"
	"github.com/visibias/visibias/plugins/crosstalk"
	"github.com/visibias/visibias/plugins/gain"
	"github.com/visibias/visibias/plugins/pointing"
	"github.com/visibias/visibias/sdk"
)

// bundled are the plugins in this program. Like any other they run in a process
// of their own, which the host starts as `visibias plugin serve NAME`.
var bundled = map[string]func() sdk.Plugin{
	"pointing": pointing.New, "gain": gain.New, "crosstalk": crosstalk.New, "beamshape": beamshape.New, "bandpass": bandpass.New,
}

func bundledCommands() (map[string][]string, error) {
	self, err := os.Executable()
	commands := map[string][]string{}
	for name := range bundled {
		commands[name] = []string{self, "plugin", "serve", name}
	}
	return commands, err
}

func withPlugins(action func(c *cobra.Command, args []string, o core.Options) error) func(*cobra.Command, []string) error {
	return func(c *cobra.Command, args []string) error {
		var o core.Options
		if err := applySettings(c, &o); err != nil {
			return err
		}
		o.JSON, _ = c.Flags().GetBool("json") // each of these commands has the flag
		return action(c, args, o)
	}
}

func pluginCommand() *cobra.Command {
	names := slices.Sorted(maps.Keys(bundled))
	describe := &cobra.Command{
		Use:     "describe NAME | -- COMMAND...",
		Short:   "Show a plugin's stages and parameters",
		Example: "  visibias plugin describe gain",
		Args:    cobra.MinimumNArgs(1), ValidArgsFunction: cobra.FixedCompletions(names, cobra.ShellCompDirectiveDefault),
		RunE: withPlugins(func(c *cobra.Command, args []string, o core.Options) error {
			return core.DescribePlugin(c.Context(), os.Stdout, args, o.JSON, o)
		}),
	}
	describe.Flags().Bool("json", false, "print the JSON Schema of the parameters")
	c := &cobra.Command{
		Use:     "plugin",
		Short:   "List, describe, write and check error models",
		Long:    "Each systematic is a plugin: a program that runs with your rights. Use only those that you trust.",
		Example: "  visibias plugin list",
		Args:    cobra.NoArgs,
		RunE:    func(c *cobra.Command, _ []string) error { return c.Help() },
	}
	list := &cobra.Command{
		Use:     "list",
		Short:   "List the plugins that can be found by name",
		Example: "  VISIBIAS_PLUGIN_PATH=$HOME/plugins visibias plugin list",
		Args:    cobra.NoArgs,
		RunE: withPlugins(func(c *cobra.Command, _ []string, o core.Options) error {
			return core.ListPlugins(c.Context(), os.Stdout, o)
		}),
	}
	check := &cobra.Command{
		Use:   "check NAME | -- COMMAND...",
		Short: "Hold a plugin to the contract",
		Example: `  visibias plugin check pointing
  visibias plugin check -- python3 my_plugin.py`,
		Args: cobra.MinimumNArgs(1), ValidArgsFunction: cobra.FixedCompletions(names, cobra.ShellCompDirectiveDefault),
		RunE: withPlugins(func(c *cobra.Command, args []string, o core.Options) error {
			o.Log = os.Stderr
			return core.CheckPlugin(c.Context(), os.Stdout, args, o)
		}),
	}
	list.Flags().Bool("json", false, jsonUsage)
	check.Flags().Bool("json", false, jsonUsage)
	c.AddCommand(list, describe, newPluginCommand(), check, &cobra.Command{
		Use:     "serve NAME",
		Short:   "Serve a bundled plugin; the host runs this itself",
		Example: "  visibias plugin check -- visibias plugin serve gain",
		Args:    cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs), ValidArgs: names,
		Run: func(_ *cobra.Command, args []string) {
			signal.Reset(os.Interrupt, syscall.SIGTERM) // as in a plugin's own program
			sdk.Serve(bundled[args[0]])
		},
	})
	return c
}

func newPluginCommand() *cobra.Command {
	var language string
	c := &cobra.Command{
		Use:     "new NAME --lang go|python",
		Short:   "Write a working plugin, with a test and a study, to a new folder",
		Example: "  visibias plugin new drift --lang python",
		Args:    cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			steps, err := core.NewPlugin(".", args[0], language)
			if err != nil {
				return err
			}
			fmt.Printf("Wrote the folder %[1]s. Next:\n\n  cd %[1]s\n", args[0])
			for _, step := range steps {
				fmt.Println(" ", step)
			}
			return nil
		},
	}
	c.Flags().StringVar(&language, "lang", "python", "go or python")
	_ = c.RegisterFlagCompletionFunc("lang", cobra.FixedCompletions([]string{"go", "python"}, cobra.ShellCompDirectiveNoFileComp)) // the flag was just defined
	return c
}
