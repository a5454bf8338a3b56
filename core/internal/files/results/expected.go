package results

import "encoding/json"

// The values of Basis.Sky.
const (
	OneSky   = "one"
	AllSkies = "all"
)

// Basis says over what a verdict or a tolerance holds. Files of release 008c9b8 lack it, and hold for one sky.
type Basis struct {
	Sky      string  `json:"sky,omitempty"`
	FreshSky bool    `json:"fresh_sky,omitempty"` // each draw behind Results.Spectra had a sky of its own
	Yield    float64 `json:"yield,omitempty"`     // the share of the arrays that must pass; left out for their rms
	// BetaUnjudged means that the quadratic estimator gave the fits, so that beta is 0 whatever the errors.
	BetaUnjudged bool `json:"beta_unjudged,omitempty"`
}

// complete takes FreshSky from the study, for a file of the release that lacked it.
func (b *Basis) complete(study json.RawMessage) {
	var stored struct {
		FreshSky bool `json:"fresh_sky"`
	}
	if b.Sky == "" && json.Unmarshal(study, &stored) == nil {
		b.FreshSky = stored.FreshSky
	}
}

// Average says how far an average over skies went. It is zero for one sky.
type Average struct {
	Samples int `json:"samples,omitempty"` // pairs of a sky and a draw of the errors
	Skies   int `json:"skies,omitempty"`
	// Precision is the relative half-width of the 95% interval of the largest quantity judged.
	Precision Number `json:"precision,omitempty"`
}

// Expected is what the errors do to the quadratic estimator, averaged over skies, noise and errors.
type Expected struct {
	Average
	Spectra     map[string]*ExpectedSpectrum `json:"spectra"`
	R           *ExpectedR                   `json:"r,omitempty"` // nil without a tensor template
	FailedDraws []FailedDraw                 `json:"failed_draws,omitempty"`
}

// ExpectedSpectrum holds one value for each band.
type ExpectedSpectrum struct {
	Sigma Values `json:"sigma"` // Fisher errors, in uK^2
	Bias
}

// ExpectedR is the shift in the r of the likelihood.
type ExpectedR struct {
	Shift          Number `json:"shift"` // rms
	ShiftError     Number `json:"shift_error"`
	MeanShift      Number `json:"mean_shift"`
	MeanShiftError Number `json:"mean_shift_error"`
}

// Judged returns the results that the verdict rests on. For an average over skies
// that is a copy whose spectra are the expected ones, with no estimates.
func (r *Results) Judged() *Results {
	if r.Expected == nil {
		return r
	}
	judged := *r
	judged.Spectra = map[string]*Spectrum{}
	for name, own := range r.Spectra {
		expected := r.Expected.Spectra[name]
		if own == nil || expected == nil {
			continue
		}
		s := &Spectrum{Input: own.Input, Sigma: expected.Sigma, Bias: expected.Bias}
		for band, alpha := range own.AnalyticAlpha {
			s.AnalyticAlpha = append(s.AnalyticAlpha, alpha*own.Sigma[band]/expected.Sigma[band])
		}
		judged.Spectra[name] = s
	}
	return &judged
}
