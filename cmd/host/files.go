package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/visibias/visibias/core"
)

func simulateCommand() *cobra.Command {
	var f flags
	var export core.Export
	c := f.studyJob(&cobra.Command{
		Use:   "simulate [STUDY] --out FILE",
		Short: "Write one observation as UVFITS or .npz",
		Long: `Write the visibilities of every pair and channel in one draw, with errors and noise.
They are the very observation that run fits in that draw.`,
		Example: "  visibias simulate examples/hexagon.yaml --out hexagon.uvfits --draw 3",
	}, func(ctx context.Context, s *core.Study, o core.Options) (*core.Outcome, error) {
		return core.Simulate(ctx, s, export, o)
	})
	c.Flags().StringVarP(&export.Path, "out", "o", "", "the `FILE` to write, ending in .uvfits or .npz")
	c.Flags().IntVar(&export.Draw, "draw", 0, "write draw `N`, counted from 0")
	c.Flags().BoolVar(&export.FittedOnly, "fitted-only", false, "leave out the pairs that never reach the bands")
	c.Flags().BoolVar(&export.NoNoise, "no-noise", false, "add no noise; the weights stay as they are")
	c.Flags().BoolVar(&export.Double, "double", false, "write UVFITS in double precision, which CASA cannot open")
	f.addJSON(c)
	_ = c.MarkFlagRequired("out") // the flag was just defined
	return c
}

func estimateCommand() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "estimate FILE --study STUDY",
		Short: "Fit band-powers to anyone's visibilities",
		Long: `Fit band-powers to a UVFITS or .npz file. The study gives the beam, the bands and
the sky outside them; its keys under data settle what the file leaves open.
The file's channels are fitted jointly, unless data.channel picks one.`,
		Example: `  visibias estimate hexagon.uvfits --study examples/hexagon.yaml --out fit
  visibias estimate field.uvfits --study study.yaml --set data.channel=2`,
		Args: cobra.ExactArgs(1),
		RunE: f.job(func(ctx context.Context, args []string, o core.Options) (*core.Outcome, error) {
			s, err := core.LoadStudy(f.study, f.overrides...)
			if err != nil {
				return nil, err
			}
			return core.Estimate(ctx, args[0], s, o)
		}),
	}
	f.addStudy(c, "the `STUDY` file (default: the built-in study)")
	f.addSet(c)
	f.addWorkers(c)
	f.addOut(c, defaultOut)
	f.addTables(c)
	return c
}

func inspectCommand() *cobra.Command {
	var f flags
	c := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what is understood of a spectrum, layout, beam, passband or visibility file",
		Example: `  visibias inspect lensedCls.dat
  visibias inspect horns.txt --set instrument.layout.unit=mm --json`,
		Args: cobra.ExactArgs(1),
		RunE: f.job(func(ctx context.Context, args []string, _ core.Options) (*core.Outcome, error) {
			return core.Inspect(ctx, args[0], f.study, f.overrides...)
		}),
	}
	f.addStudy(c, "take the settings for reading the file from this `STUDY`")
	f.addSet(c)
	f.addJSON(c)
	return c
}
