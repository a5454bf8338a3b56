package sdk_test

import (
	"context"
	"math/cmplx"

	"github.com/visibias/visibias/sdk"
)

// phase gives each antenna a constant, random error of phase.
type phase struct{ rms float64 }

func newPhase() sdk.Plugin { return new(phase) }

func (p *phase) Describe() sdk.Description {
	return sdk.Description{
		Name: "phase", Version: "1.0.0", Summary: "A constant error of phase in each antenna.",
		Parameters: []sdk.Parameter{
			{Name: "rms", Doc: "The rms of the phase.", Value: &p.rms, Unit: "rad", Default: 0, Example: 0.1, Amplitude: true},
		},
	}
}

func (p *phase) Jones(_ context.Context, r *sdk.JonesRequest) (*sdk.JonesResponse, error) {
	random := r.Draw.Rand()
	matrices := make([]sdk.Matrix, len(r.Setup.Antennas))
	for j := range matrices {
		g := cmplx.Rect(1, p.rms*random.NormFloat64())
		matrices[j] = sdk.Matrix{{g, 0}, {0, g}}
	}
	return &sdk.JonesResponse{Matrices: matrices}, nil
}

// This is a whole plugin, with Example as its main function.
func Example() {
	sdk.Serve(newPhase)
}
