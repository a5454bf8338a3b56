package measure

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/visibias/visibias/sdk"
)

// caller is a systematic in one channel and one draw.
type caller struct {
	Configured
	name string
	draw sdk.Draw
}

// channelDraw is one draw of every systematic across a channel, over the season.
type channelDraw struct {
	*channel
	season      Season
	callers     []caller
	frequencies int // at which chromatic models are called
	// chromaticBeams says that a model gives patterns or offsets for each frequency.
	chromaticBeams bool
	// The baseline and visibility stages form one chain. leading is its baseline stages before any visibility
	// stage, which move no visibilities. eachFrequency is the rest up to its last chromatic model, and onMean the remainder.
	leading, eachFrequency, onMean []caller
	calibrator                     *calibrator // nil for none
	calibrating                    bool        // a calibration sees these errors

	// What is the same on every day is asked for once.
	first      *dayDraw
	answers    map[[2]int]antennaErrors // by caller and node
	pairErrors map[*sdk.Pair][]sdk.BaselineResponse

	tail      float64 // the largest estimated error of an expansion
	excursion float64
	opposite  *dayDraw    // the day that measures the excursion, until its partner is drawn
	residuals []Residuals // of each day so far
}

func (c *channel) newDraw(errors *Errors, number int) *channelDraw {
	errors = cmp.Or(errors, &Errors{})
	d := &channelDraw{
		channel: c, season: errors.Season, frequencies: 1, answers: map[[2]int]antennaErrors{}, pairErrors: map[*sdk.Pair][]sdk.BaselineResponse{},
	}
	for _, sys := range errors.Systematics {
		d.add(caller{sys.Channels[min(c.index, len(sys.Channels)-1)], sys.Name, sys.draw(number)})
	}
	if errors.Calibration != nil {
		d.calibrator = d.newCalibrator(errors, number)
	}
	return d
}

func (d *channelDraw) add(m caller) {
	m.Setup = cmp.Or(m.Setup, d.setup)
	if m.Needs.Chromatic = m.Needs.Chromatic && m.Needs.Stages != 0 && d.wide(); m.Needs.Chromatic {
		d.frequencies = m.Frequencies
		d.chromaticBeams = d.chromaticBeams || m.Needs.Stages&(sdk.StagePattern|sdk.StagePointing) != 0
	}
	d.callers = append(d.callers, m)
	if m.Needs.Stages.Has(sdk.StageBaseline) && len(d.visibility()) == 0 {
		d.leading = append(d.leading, m)
		m.Needs.Stages &^= sdk.StageBaseline
	}
	if m.Needs.Stages&(sdk.StageBaseline|sdk.StageVisibility) != 0 {
		if d.onMean = append(d.onMean, m); m.Needs.Chromatic {
			d.eachFrequency, d.onMean = append(d.eachFrequency, d.onMean...), nil
		}
	}
}

// blame names the channel in a model's error, if there are several.
func (c *channel) blame(err error) error {
	if len(c.channels) == 1 {
		return err
	}
	return fmt.Errorf("at %.4g GHz, %w", c.obs.Channel.Centre/1e9, err)
}

func (d *channelDraw) visibility() []caller { return slices.Concat(d.eachFrequency, d.onMean) }

func (d *channelDraw) shortfall() float64 {
	if d.tail > d.options.Accuracy {
		return d.tail
	}
	return 0
}

// means returns the fitted groups' means over the season, with noise, and their mean weights if any differs from 1.
func (d *channelDraw) means(ctx context.Context) (total []sdk.Matrix, weights []float64, err error) {
	total, days := d.noise, d.season.Simulated()
	for day := range days {
		errors, err := d.day(ctx, day)
		if err != nil {
			return nil, nil, err
		}
		means, err := errors.groupMeans(ctx)
		if err != nil {
			return nil, nil, err
		}
		if means == nil {
			return d.pairMeans(ctx)
		}
		rescale(means, 1/float64(days))
		for i := range means {
			add(&means[i], &total[i])
		}
		total = means
	}
	return total, nil, nil
}
