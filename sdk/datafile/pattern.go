package datafile

// PatternOptions settles what a pattern's file leaves open.
type PatternOptions struct {
	// CutSet chooses, from 1, among the sets of cuts of a GRASP file that has several.
	CutSet int
	// Frequency, in Hz, chooses the set if CutSet is 0 and the cuts' titles state frequencies.
	Frequency float64
	// AngleUnit is "deg", "rad" or "arcmin", for a table whose header gives none.
	AngleUnit string
}

// Pattern is the complex far field of a feed polarized along x, in Ludwig's third definition.
type Pattern struct{}

// ReadPattern reads GRASP cuts, or a text table of theta, phi, co and cross.
func ReadPattern(path string, options PatternOptions) (*Pattern, error) { return nil, errPending }

// At returns the co-polar (x) and cross-polar (y) field at theta from the axis and phi
// from x towards y, in radians. co is 1 on the axis; both are 0 beyond MaxTheta.
func (p *Pattern) At(theta, phi float64) (co, cross complex128) { return 0, 0 }

// MaxTheta returns the largest angle from the axis that every cut reaches, in radians.
func (p *Pattern) MaxTheta() float64 { return 0 }
