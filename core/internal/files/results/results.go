// Package results defines the files that a job leaves behind. Their JSON is a
// promise: add to it, but never rename, remove or reinterpret. docs/results.md describes it.
package results

import (
	"encoding/json"
	"slices"
)

// Format is the version of every file here.
const Format = 1

// The files of an output folder.
const (
	ResultsFile      = "results.json"
	ToleranceFile    = "tolerance.json"
	ReproductionFile = "reproduction.json"
	SweepFile        = "sweep.json"
	DetailsFile      = "details.json"
)

// Provenance is what is needed to repeat a job.
type Provenance struct {
	Format  int             `json:"format"`
	Command string          `json:"command"` // run, forecast, estimate or tolerance
	Version string          `json:"version"` // of visibias
	Study   json.RawMessage `json:"study"`   // resolved; it loads as a study file
	Plugins []Plugin        `json:"plugins"`
	Inputs  []Input         `json:"inputs,omitempty"`

	Array    Array     `json:"array"`
	Channels []Channel `json:"channels,omitempty"` // left out for one of no width
	Season   *Season   `json:"season,omitempty"`   // left out for one day
	Solver   Solver    `json:"solver"`

	Notes    []string `json:"notes,omitempty"`    // what was assumed
	Warnings []string `json:"warnings,omitempty"` // what makes the numbers less trustworthy
}

// Plugin identifies the code behind one systematic.
type Plugin struct {
	Name    string `json:"name"` // of the study's entry
	Plugin  string `json:"plugin"`
	Version string `json:"version"`
	SHA256  string `json:"sha256"`
}

// Input identifies a file that was read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// Array counts what the fit used. For a file of visibilities only Antennas and Samples are known.
type Array struct {
	Antennas  int `json:"antennas"`
	Pairs     int `json:"pairs,omitempty"`
	Baselines int `json:"distinct_baselines,omitempty"`
	Times     int `json:"times,omitempty"`
	Samples   int `json:"samples"` // points of the uv plane
}

// Channel is one that was fitted.
type Channel struct {
	Frequency float64 `json:"frequency"`      // of its centre, in Hz
	Width     float64 `json:"width"`          // in Hz
	BeamSigma float64 `json:"beam_sigma_deg"` // of the power pattern
	Samples   int     `json:"samples"`
}

// Solver says how the likelihood was maximized.
type Solver struct {
	Name      string `json:"name"`   // rings or general
	Reason    string `json:"reason"` // why that one
	Optimizer string `json:"optimizer"`
}

// Results is the outcome of run, forecast or estimate. What does not apply is left out.
type Results struct {
	Provenance
	Bands []Band `json:"bands"`
	// Draws counts the draws asked for. Those in FailedDraws are in no average.
	Draws       int          `json:"draws"`
	FailedDraws []FailedDraw `json:"failed_draws,omitempty"`

	Spectra  map[string]*Spectrum `json:"spectra"` // keyed TT, EE, BB, TE, TB, EB; TT alone without polarization
	Expected *Expected            `json:"expected,omitempty"`
	Verdict  *Verdict             `json:"verdict,omitempty"`
	R        *R                   `json:"r,omitempty"` // nil without a tensor template
	// Foregrounds holds the parameters that were fitted together with r, by foreground and by name.
	Foregrounds map[string]map[string]Parameter `json:"foregrounds,omitempty"`
	Shares      []Share                         `json:"shares,omitempty"`
	Calibration *CalibratedRun                  `json:"calibration,omitempty"`
	StokesV     *StokesV                        `json:"stokes_v,omitempty"`

	// BandCovariance, in uK^4, is ordered by spectrum (TT, EE, BB, TE, TB, EB) and then by band.
	// Rows of band-powers that were not fitted are zero.
	BandCovariance []Values `json:"band_covariance"`
	// FisherCovariance is the inverse Fisher matrix at the input, ordered alike. Older files lack it.
	FisherCovariance []Values `json:"fisher_covariance,omitempty"`
	Windows          *Windows `json:"windows"`
}

// Band is a range of multipoles.
type Band struct {
	LMin int `json:"lmin"`
	LMax int `json:"lmax"`
	// Unconstrained marks a band that the coverage cannot fit. It is held at the input, and its values are null.
	Unconstrained bool `json:"unconstrained,omitempty"`
}

// Spectrum holds one value for each band. Powers are D_l in uK^2.
type Spectrum struct {
	Input       Values `json:"input"`                 // window-weighted: what a correct fit returns on average
	Realization Values `json:"realization,omitempty"` // mean power of the simulated sky's own modes
	Estimate    Values `json:"estimate,omitempty"`    // of the error-free fit
	Sigma       Values `json:"sigma"`                 // its errors; Fisher errors in a forecast
	Bias
	// AnalyticAlpha is the paper's first-order estimate for independent pointing errors. BB only.
	AnalyticAlpha Values `json:"analytic_alpha,omitempty"`
}

// Bias compares the draws with the error-free fit. Each Error is a Monte Carlo standard error.
type Bias struct {
	Alpha          Values `json:"alpha,omitempty"` // rms shift of the estimate, in sigmas
	AlphaError     Values `json:"alpha_error,omitempty"`
	Beta           Values `json:"beta,omitempty"` // rms change of sigma, relative to it
	BetaError      Values `json:"beta_error,omitempty"`
	MeanShift      Values `json:"mean_shift,omitempty"` // signed, in sigmas
	MeanShiftError Values `json:"mean_shift_error,omitempty"`
	FalsePower     Values `json:"false_power,omitempty"` // rms shift in uK^2
	// With a yield, that share of the arrays stay under these, band by band.
	AlphaAtYield Values `json:"alpha_at_yield,omitempty"`
	BetaAtYield  Values `json:"beta_at_yield,omitempty"`
}

// Judged returns the alpha and beta that a criterion looks at.
func (b *Bias) Judged() (alpha, beta Values) {
	if b.AlphaAtYield != nil {
		return b.AlphaAtYield, b.BetaAtYield
	}
	return b.Alpha, b.Beta
}

// Verdict holds a study against its criterion.
type Verdict struct {
	Tolerable bool     `json:"tolerable"`
	Summary   string   `json:"summary"` // one sentence
	Limit     float64  `json:"limit"`
	Spectra   []string `json:"spectra,omitempty"` // that the limit applies to; none if it applies to the shift in r
	Worst     Measure  `json:"worst"`
	// Marginal means that the limit lies within the 95% interval of Worst.
	Marginal bool `json:"marginal,omitempty"`
	Basis
}

// Exceeded reports whether the limit applies to a spectrum and its alpha or beta passes it in a band. v may be nil.
func (v *Verdict) Exceeded(spectrum string, b Bias, band int) bool {
	alpha, beta := b.Judged()
	return v != nil && slices.Contains(v.Spectra, spectrum) && max(alpha[band], beta[band]) > v.Limit
}

// Measure is the quantity that comes closest to the limit, or passes it furthest.
type Measure struct {
	Quantity string  `json:"quantity"` // alpha, beta or r_shift
	Spectrum string  `json:"spectrum,omitempty"`
	LMin     int     `json:"lmin,omitempty"`
	LMax     int     `json:"lmax,omitempty"`
	Value    float64 `json:"value"`
	Error    Number  `json:"error"`
}

// R is the tensor-to-scalar ratio, found in three ways.
type R struct {
	Input float64 `json:"input"`
	// Likelihood is that of the visibilities themselves. Older files lack it.
	Likelihood *RLikelihood `json:"likelihood,omitempty"`
	// FirstBand is the paper's: all BB in the first band is counted as tensors, lensing included.
	FirstBand *REstimate `json:"first_band,omitempty"`
	// Template fits the tensor template to BB in all bands through the windows, with lensing subtracted.
	Template *REstimate `json:"template,omitempty"`
}

// RLikelihood is what the likelihood of the error-free visibilities says of r. A forecast has Sigma alone.
type RLikelihood struct {
	Estimate *Number `json:"estimate,omitempty"` // the maximum; null if there is none
	Sigma    Number  `json:"sigma"`              // the Fisher error at the input
	// The 68% interval of highest posterior density and the 95% limit, for a flat prior on r >= 0.
	Low        *Number `json:"low,omitempty"`
	High       *Number `json:"high,omitempty"`
	UpperLimit *Number `json:"upper_limit,omitempty"`
}

// REstimate is one estimate of r from band-powers, and what the systematics do to it. What does not apply is null.
type REstimate struct {
	Estimate   Number `json:"estimate"`
	Sigma      Number `json:"sigma"`
	UpperLimit Number `json:"upper_limit"` // estimate + 2 sigma

	Shift               Number `json:"shift"` // rms over the draws
	ShiftError          Number `json:"shift_error"`
	MeanShift           Number `json:"mean_shift"`
	SigmaShift          Number `json:"sigma_shift"`             // rms change of sigma
	UpperLimitWithError Number `json:"upper_limit_with_errors"` // upper limit + shift + 2 sigma shift
}

// Parameter is one of a foreground, with its Fisher error. A forecast has no estimate.
type Parameter struct {
	Input    float64 `json:"input"`
	Estimate *Number `json:"estimate,omitempty"`
	Sigma    Number  `json:"sigma"`
	// Unconstrained marks a free one that the channels cannot fit. It is held at the input.
	Unconstrained bool `json:"unconstrained,omitempty"`
	// FirstOrder marks a beta or alpha that was fitted only to first order about the input.
	FirstOrder bool `json:"first_order,omitempty"`
}

// Share is what one systematic does alone, with the same random numbers. It follows the verdict's Basis.
type Share struct {
	Name        string           `json:"name"`
	Worst       Measure          `json:"worst"`
	Spectra     map[string]*Bias `json:"spectra"`
	FailedDraws []FailedDraw     `json:"failed_draws,omitempty"`
	Average
}

// FailedDraw is a fit that did not converge.
type FailedDraw struct {
	Draw   int    `json:"draw"`
	Reason string `json:"reason"`
}

// StokesV is the power of the Stokes V visibility over that of the noise, for
// the baselines in each band. The sky has no V, so noise alone gives 1 +- Sigma.
type StokesV struct {
	ErrorFree  Values `json:"error_free"`
	WithErrors Values `json:"with_errors,omitempty"` // mean over the draws
	Sigma      Values `json:"sigma"`
}

// Windows gives the mean estimate of spectrum X in band b as the sum over
// spectra Y and multipoles l of Weights[X][Y][b][l - LMin] D_l^Y.
type Windows struct {
	LMin    int                            `json:"lmin"`
	LMax    int                            `json:"lmax"`
	Weights map[string]map[string][]Values `json:"weights"`
}
