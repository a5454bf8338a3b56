package wording

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/measure"
	"github.com/visibias/visibias/core/internal/show/number"
)

// Thinned warns of a season for which a few real days had to stand.
func Thinned(names []string, simulated, days int) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return fmt.Sprintf("%s may vary in time, and cannot answer for days that stand for the season, so %d real days are simulated of the %d. "+
		"Drifts then average down too little, and are overstated. Give observation.days as a number to simulate all, "+
		"or have the plugin say that it is daily or seasonal", strings.Join(quoted, " and "), simulated, days)
}

const excursion = "the errors change from day to day"

// Excursion warns of errors that are too large for the days that stand for the season.
func Excursion(rms float64) string {
	return fmt.Sprintf(excursion+" by an rms of %.2g, which is too much for the days that stand for the season: "+
		"their second order adds false power, and alpha is overstated. Set simulation.all_days: true to simulate every day, "+
		"and for a drift faster than a sample raise observation.samples", rms)
}

// Flagged warns of calibrations that did not see some antennas.
func Flagged(share float64) string {
	return fmt.Sprintf("on average %.2g%% of the antennas are flagged or dead during a calibration, and keep their last correction, if they have one; "+
		"to keep a plugin's flags from the calibration, give its entry calibrated: false", 100*share)
}

// Crowded warns of calibrations that come faster than the samples.
func Crowded(every, step float64) string {
	return fmt.Sprintf("calibration.every is %.4g s, but a sample lasts %.4g s and only one calibration falls before each, so fewer are made than asked for; "+
		"raise observation.samples", every, step)
}

// Undetermined names each mode that a calibration's source leaves free.
func Undetermined(c *measure.Calibration, circular bool) (modes []string) {
	free := c.Freedom(circular)
	if free.Unseen {
		modes = append(modes, "each antenna's response to polarization at right angles to the source's")
	}
	switch {
	case free.Common == 0:
	case !c.Jones && circular:
		modes = append(modes, "the array's mean phase between R and L, which turns E into B")
	case !c.Jones:
		modes = append(modes, "the array's mean phase between X and Y, which mixes U with Stokes V")
	case c.Polarization == 0:
		modes = append(modes, "the array's mean polarization angle, which turns E into B",
			"a mixing of Q with Stokes V that all antennas share", "a mixing of U with Stokes V that all antennas share")
	case free.Common == 1:
		modes = append(modes, "one mixing of linear polarization with Stokes V that all antennas share")
	default:
		modes = append(modes, "three mixings of the Stokes parameters that all antennas share and that leave the source's own unchanged, one of which turns E into B")
	}
	return modes
}

// FreeModes warns of the modes that Undetermined gives.
func FreeModes(modes []string) string {
	return fmt.Sprintf("the calibration's source cannot determine %s. The solution nearest to no correction is taken, so such errors stay. "+
		"A polarized source at three angles determines all: calibration.source: {polarization: 1, angles: [0 deg, 45 deg, 90 deg]}", strings.Join(modes, ", nor "))
}

// SignalToNoise returns what a calibration needs, as if it had been searched for in place of its inverse.
func SignalToNoise(c *results.CalibrationNeed) results.Search {
	status := map[string]string{results.Found: results.Found, results.AboveRange: results.BelowRange, results.BelowRange: results.AboveRange}
	return results.Search{Status: status[c.Noise.Status], Value: c.SignalToNoise, Low: c.Low, High: c.High}
}

// signalToNoise says in a sentence what a calibration needs.
func signalToNoise(c *results.CalibrationNeed) string {
	switch c.Noise.Status {
	case results.Found:
		return fmt.Sprintf("By itself, the calibration needs a signal-to-noise of %s. ", Amount(SignalToNoise(c)))
	case results.AboveRange:
		return fmt.Sprintf("By itself, the calibration passes even at a signal-to-noise of %s. ", number.Short(c.High, 3))
	}
	return fmt.Sprintf("By itself, the calibration fails even at a signal-to-noise of %s. ", number.Short(c.Low, 3))
}
