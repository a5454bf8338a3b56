package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/show/wording"
)

// compose decides what the page says, and in which order: the answer, then what it rests on.
func compose(in stored) *page {
	p := &page{}
	p.begin("verdict", "")
	sources := p.answer(in)
	for _, point := range in.failed {
		p.Warnings = append(p.Warnings, wording.Failed(in.sweep, point))
	}
	p.Warnings = append(p.Warnings, gather(sources, func(s *results.Provenance) []string { return s.Warnings })...)

	if r := in.results; r != nil && r.Verdict != nil && in.budget != nil {
		p.begin("run", "At the study's own amplitudes")
		p.judged(r, in.details.Theory)
	}
	var bands []results.Band
	if b := in.budget; b != nil {
		bands = b.Bands
		p.begin("budget", "The searches")
		p.figure(amplitudeFigure(b))
		p.alsoWrite(table.Curves(b))
		p.alsoWrite(table.BudgetBModes(b))
	}
	if r := in.results; r != nil {
		bands = r.Bands
		p.shifts(r)
		p.spectra(r, in.details.Theory)
		p.draws = drawsArchive(r, in.details.Draws)
	} else if in.cases != nil {
		bands = in.cases[0].results.Bands
		p.paper(in.cases, in.details.Theory)
	}
	p.begin("observation", "Sky and instrument")
	p.figure(arrayFigure(in.details, bands))
	if sources != nil && in.sweep == nil {
		p.table(table.Channels(sources[0]), "The channels, which are fitted jointly. The beam is the power pattern at each one's centre.")
		p.figure(channelsFigure(in.details, sources[0].Channels, bands))
	}
	p.figure(previewFigure(in.details))
	p.figure(skyFigure(in.details))
	p.alsoWrite(table.Antennas(in.details))
	p.record(in, sources)
	p.dropEmpty()
	return p
}

// answer fills the first section, and returns the jobs that the page shows.
func (p *page) answer(in stored) (sources []*results.Provenance) {
	if r := in.reproduction; r != nil {
		p.Title, p.Version = "Comparison with the paper", r.Version
		p.verdict(r.Summary, "none")
		p.table(table.Comparison(r), "Each number of Zhang et al. 2013 (ApJS 206, 24) beside ours. The paper's sky is not ours, "+
			"so a figure that depends on the sky can agree only within our range over skies. The CSV gives the rule for every row.")
		for _, c := range in.cases {
			sources = append(sources, &c.results.Provenance)
		}
	}
	if r := in.results; r != nil {
		p.openResults(r, in.budget, in.details.Theory)
		sources = append(sources, &r.Provenance)
	}
	if b := in.budget; b != nil {
		p.openBudget(b, in.details.Theory)
		sources = append(sources, &b.Provenance)
	}
	if in.sweep != nil {
		p.openSweep(in.sweep, in.points)
		for _, point := range in.points {
			sources = append(sources, point.Provenance())
		}
	}
	return sources
}

// gather returns the different sentences of some sources, in order.
func gather(sources []*results.Provenance, of func(*results.Provenance) []string) (all []string) {
	for _, source := range sources {
		for _, sentence := range of(source) {
			if !slices.Contains(all, sentence) {
				all = append(all, sentence)
			}
		}
	}
	return all
}

// alsoWrite saves a table that is too long to show, if it has rows.
func (p *page) alsoWrite(t table.Table) {
	if len(t.Rows) > 0 {
		p.unshown = append(p.unshown, t)
	}
}

const (
	likelihoodCaption = "The r to quote: the tensor-to-scalar ratio from the likelihood of the visibilities, " +
		"with all else at the study's spectra but the foregrounds' fitted parameters. " +
		"The estimate is its maximum, and σ the Fisher error at the input. " +
		"The interval, of highest posterior density, and the limit take a flat prior on r\u00a0≥\u00a00."
	ratioCaption = "For comparison, r from the band-powers. The first way is the paper's: all BB in the first band counts as tensors. " +
		"The second fits the tensor template to all bands, with lensing subtracted. " +
		"The paper's r\u00a0+\u00a02σ is no 95% limit: σ shrinks where BB scatters low."
)

// limitsRatio reports whether the criterion is on the shift in r.
func limitsRatio(r *results.Results) bool { return r.Verdict != nil && len(r.Verdict.Spectra) == 0 }

func (p *page) ratio(r *results.Results) {
	first, caption := likelihoodCaption, ratioCaption
	if r.Verdict != nil {
		first += " They are those of the seed's sky, observed without errors."
		caption += " " + table.RatioBasis(r)
	}
	p.table(table.RatioLikelihood(r), first)
	p.table(table.ExpectedRatio(r), "What the errors do to that r, averaged over skies, noise and errors.")
	p.table(table.Ratio(r), caption)
}

func (p *page) openResults(r *results.Results, also *results.Budget, theory *results.Theory) {
	p.Version = cmp.Or(p.Version, r.Version)
	if r.Verdict == nil {
		p.Title = cmp.Or(p.Title, "Band-powers")
		p.verdict(wording.Fit(r), "none")
		p.figure(spectraFigure(r, theory))
		p.bandPowers(r)
		return
	}
	p.Title = cmp.Or(p.Title, "Study of systematic errors")
	tone := "fail"
	if r.Verdict.Tolerable {
		tone = "pass"
	}
	summary := wording.Verdict(r)
	if len(r.Plugins) > 0 && !limitsRatio(r) {
		summary += " " + wording.AlphaAndBeta + "."
	}
	if p.verdict(summary, tone); also == nil {
		p.judged(r, theory)
		return
	}
	p.add(block{Text: fmt.Sprintf("That is the run at the study's own amplitudes. This folder also holds the tolerance search that follows, "+
		"with a limit of %s. Each keeps the criterion and the draws that it was given.", wording.Limit(also.Limit))})
}

// judged shows what the verdict of a run rests on.
func (p *page) judged(r *results.Results, theory *results.Theory) {
	if len(r.Plugins) > 0 {
		spectra, _ := splitSpectra(r)
		p.figure(falseBFigure([]variant{{results: r.Judged()}}, theory))
		p.figure(alphaFigure(r.Judged(), spectra))
	}
	if limitsRatio(r) {
		p.ratio(r)
	}
	p.table(table.Verdict(r), table.Definitions(r)+" Each ± is a Monte Carlo standard error.")
	p.table(table.Calibration(r), "What the calibration finds and leaves: the rms of |J\u00a0−\u00a01| on the diagonal of the Jones matrices, and of |J| off it, "+
		"over antennas, times and draws. Errors of beams and of pairs leak into the solution, and show in the second row alone.")
}

func (p *page) openBudget(b *results.Budget, theory *results.Theory) {
	p.Title, p.Version = cmp.Or(p.Title, "Error budget"), cmp.Or(p.Version, b.Version)
	tone := "none"
	if slices.ContainsFunc(table.Searches(b), func(t results.Tolerance) bool { return t.Status == results.BelowRange }) {
		tone = "fail"
	}
	p.verdict(wording.Budget(b), tone)
	caption := table.Criterion(b) + " A tolerance is the amplitude at which one systematic alone just meets it."
	if len(b.Tolerances) > 1 {
		caption += " “Together” is what each may have when all act at once."
	}
	if b.Yield == 0 {
		caption += " Where the errors are random, many of the arrays built to these amplitudes fail: for a specification, set criterion.yield."
	}
	p.table(table.Tolerances(b), caption)
	p.figure(budgetFigure(b))
	p.figure(budgetFalseBFigure(b, theory))
}

func (p *page) bandPowers(r *results.Results) {
	caption := "Band-powers in μK². The input is weighted by the band-power windows, which is what a correct fit returns on average."
	if r.Verdict != nil {
		caption += " Estimate and sigma are those of the error-free fit. The mean shift is signed, and in sigmas."
	}
	if r.Expected != nil {
		caption += fmt.Sprintf(" The shifts come from refits in %s; the verdict does not rest on them.", table.OwnDraws(r))
	}
	p.table(table.BandPowers(r), caption)
}

// shifts says what the systematics do, band by band.
func (p *page) shifts(r *results.Results) {
	if r.Verdict == nil || len(r.Plugins) == 0 {
		return
	}
	expected := table.Expected(r)
	r = r.Judged()
	judged, others := splitSpectra(r)
	if r.Shares != nil {
		p.begin("shares", "Shares")
		p.table(table.Shares(r), "The worst that each systematic does alone, with the same random numbers.")
		p.figure(sharesFigure(r, judged))
		p.alsoWrite(table.SharesByBand(r))
	}
	p.begin("shifts", "Shifts in each band")
	p.figure(meanShiftFigure(r, append(judged, others...)))
	p.figure(otherAlphaFigure(r, others))
	p.table(table.BModes(r), fmt.Sprintf("False BB is the rms shift of the BB estimate, %s. The Stokes V power is the mean over %s.",
		wording.Skies(r.Verdict.Basis), table.OwnDraws(r)))
	p.table(expected, "Each band, averaged over skies, noise and errors. Sigma is the Fisher error in μK², and the mean shift is signed and in sigmas.")
}

// spectra says what the error-free fit found.
func (p *page) spectra(r *results.Results, theory *results.Theory) {
	p.begin("spectra", "Spectra")
	if r.Verdict != nil {
		p.figure(spectraFigure(r, theory))
	}
	if !limitsRatio(r) {
		p.ratio(r)
	}
	if r.Verdict != nil {
		p.bandPowers(r)
	}
	p.figure(foregroundsFigure(r.Judged(), theory))
	p.table(table.Foregrounds(r), "The foregrounds' parameters, fitted together with r where there is a tensor template. Sigma is the Fisher error, with any prior.")
	p.figure(correlationFigure(r))
	p.figure(stokesVFigure(r))
	p.alsoWrite(table.Covariance(r))
	p.alsoWrite(table.FisherCovariance(r))
}

// paper draws the figures of Zhang et al. from the cases of a reproduction.
func (p *page) paper(cases []paperCase, theory *results.Theory) {
	var modes, noTensors, frames []variant
	for _, c := range cases {
		switch mode := (variant{c.Mode, c.results}); {
		case c.R == 0:
			noTensors = append(noTensors, mode)
		case c.Frame == "sky":
			modes = append(modes, mode)
		}
		if c.R != 0 && c.Mode == "uncorrelated" {
			frames = append(frames, variant{"on the " + c.Frame, c.results})
		}
	}
	p.begin("shifts", "Shifts in each band")
	p.figure(falseBFigure(noTensors, theory))
	p.figure(modesFigure(modes))
	p.figure(framesFigure(frames))
	p.begin("spectra", "Spectra")
	p.figure(spectraFigure(cases[0].results, theory))

	p.begin("cases", "Cases")
	p.add(block{Text: "Each case has a report of its own. The spectra, the sky and the study on this page are those of the first."})
	var links []link
	for _, c := range cases {
		links = append(links, link{c.Name, path.Join(c.Folder, PageFile)})
	}
	p.add(block{Links: links})
}

// record gives what is needed to repeat the job, and the files that no figure or table links to.
func (p *page) record(in stored, sources []*results.Provenance) {
	if sources == nil {
		return
	}
	p.begin("record", "To repeat this")
	source := sources[0]
	if in.sweep != nil && len(sources) == len(in.points) {
		p.add(block{Text: "What follows is of the first point: " + wording.Point(in.sweep, in.points[0]) + "."})
	}
	p.add(block{Text: fmt.Sprintf("%s Why that solver: %s. Optimizer: %s.", table.Scope(source), source.Solver.Reason, source.Solver.Optimizer)})
	if notes := gather(sources, func(s *results.Provenance) []string { return s.Notes }); notes != nil {
		p.add(block{Notes: notes})
	}
	p.table(table.Versions(source), "The program, plugins and files that were used.")
	p.study(source)
	if in.results != nil && in.budget != nil && studyText(in.budget.Study) != studyText(source.Study) {
		p.study(&in.budget.Provenance)
	}
	var links []link
	if p.draws != nil {
		links = append(links, link{drawsFile + ": band-powers and errors by draw, spectrum and band", drawsFile})
	}
	for _, t := range p.unshown {
		links = append(links, link{tablePath(t), tablePath(t)})
	}
	if links != nil {
		p.add(block{Text: "More data lie beside this page:"})
		p.add(block{Links: links})
	}
}

func (p *page) study(source *results.Provenance) {
	p.add(block{Text: fmt.Sprintf("The resolved study of the %s command, with every default filled in. It loads as a YAML study file.", source.Command)})
	p.add(block{Study: studyText(source.Study)})
}
