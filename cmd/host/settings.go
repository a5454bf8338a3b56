package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

// applySettings gives the flags that were left out the values of the user and the site, and tells o where the plugins are.
// The flags' own defaults stay as they are, and none is marked as changed.
func applySettings(c *cobra.Command, o *core.Options) error {
	settings, err := core.Settings()
	if err != nil {
		return err
	}
	for _, s := range settings {
		if s.Name == "plugin_path" {
			o.PluginPath = s.Values
		}
		flag := c.Flags().Lookup(strings.TrimPrefix(s.Name, "slurm."))
		if flag == nil || flag.Changed {
			continue
		}
		for _, value := range s.Values {
			if err := flag.Value.Set(value); err != nil {
				return err
			}
		}
	}
	o.Plugins, err = bundledCommands()
	return err
}

func settingsCommand() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "settings",
		Short: "Show the defaults in force, and where each came from",
		Long: `A flag wins over a VISIBIAS_* variable, that over the user's file (config), and that
over the site's (site_config). No setting changes a number.`,
		Example: "  VISIBIAS_SLURM_PARTITION=short visibias settings",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			settings, err := core.Settings()
			if err != nil {
				return err
			}
			if f.json {
				encoder := json.NewEncoder(os.Stdout)
				encoder.SetIndent("", "  ")
				return encoder.Encode(map[string]any{"settings": settings})
			}
			table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			_, _ = fmt.Fprintln(table, "SETTING\tVALUE\tFROM") // Flush reports errors
			for _, s := range settings {
				_, _ = fmt.Fprintf(table, "%s\t%s\t%s\n", s.Name, cmp.Or(strings.Join(s.Values, ", "), "-"), cmp.Or(s.From, "default"))
			}
			return table.Flush()
		},
	}
	f.addJSON(c)
	return c
}
