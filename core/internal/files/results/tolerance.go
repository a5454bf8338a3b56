package results

// Budget is the outcome of tolerance.
type Budget struct {
	Provenance
	Bands   []Band   `json:"bands"`
	Draws   int      `json:"draws"`
	Summary string   `json:"summary"` // one sentence
	Limit   float64  `json:"limit"`
	Spectra []string `json:"spectra,omitempty"` // that the limit applies to; none if it applies to the shift in r
	Basis
	// SigmaBB is the error of BB in each band that alpha is measured in, in uK^2. Older files lack it.
	SigmaBB Values `json:"sigma_bb,omitempty"`

	Tolerances []Tolerance `json:"tolerances"`
	// Together is the common factor on all tolerances at which the systematics still
	// pass when they act at once. It is at most 1. It is nil if one fails alone at every amplitude.
	Together *Search `json:"together,omitempty"`
	// Calibration is nil without one. The tolerances hold beside the study's own noise in it.
	Calibration *CalibrationNeed `json:"calibration,omitempty"`
}

// Tolerance is the largest amplitude allowed for one systematic. Amplitudes are in Unit.
type Tolerance struct {
	Name      string  `json:"name"`
	Plugin    string  `json:"plugin"`
	Parameter string  `json:"parameter"`
	Unit      string  `json:"unit"`  // as the study wrote it; empty for a pure number
	Given     float64 `json:"given"` // the study's own amplitude
	Search
	Budgeted Number `json:"budgeted"` // the amplitude times the common factor
}

// How a search ended.
const (
	Found      = "found"
	AboveRange = "above_range" // even the top of the range passes
	BelowRange = "below_range" // even the bottom fails
)

// Search is where a criterion is just met.
type Search struct {
	Status string `json:"status"`
	Value  Number `json:"value"` // null unless found
	// Low and High bound the 95% interval, which on one sky leaves out the scatter between skies.
	// Out of range, the one that is known is the range's end.
	Low  Number `json:"low"`
	High Number `json:"high"`
	// LimitedBy is a phrase such as "alpha of BB at l = 328-384", and Limiting the same in parts.
	LimitedBy string     `json:"limited_by"`
	Limiting  Measure    `json:"limiting"`
	Range     [2]float64 `json:"range"`
	Curve     []Point    `json:"curve"` // by rising amplitude
	// AtZero is the worst that the other errors do with this amplitude at zero, if they do anything.
	// UsedUp means that they fail by themselves.
	AtZero *Measure `json:"at_zero,omitempty"`
	UsedUp bool     `json:"used_up,omitempty"`
	// FalseBB is the rms shift of BB in each band at Value, in uK^2, or at the top of the range if even that passes.
	// It is left out if nothing passes, and older files lack it.
	FalseBB      Values `json:"false_bb,omitempty"`
	FalseBBError Values `json:"false_bb_error,omitempty"`
	Average
}

// Point is the criterion at one amplitude. Points far from the limit use fewer draws.
type Point struct {
	Amplitude float64  `json:"amplitude"`
	Draws     int      `json:"draws"`
	Failed    int      `json:"failed,omitempty"` // draws that did not converge
	Worst     Measure  `json:"worst"`
	Warnings  []string `json:"warnings,omitempty"`
	// Alpha and Beta are the largest over the bands, for each spectrum.
	Alpha map[string]float64 `json:"alpha"`
	Beta  map[string]float64 `json:"beta"`
}
