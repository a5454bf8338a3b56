package report

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/core/internal/show/table"
	"github.com/visibias/visibias/core/internal/sky/spectrum"
	"github.com/visibias/visibias/internal/fault"
)

// stored is what a folder holds. A document that it lacks is nil, but for the details, which are then empty.
type stored struct {
	results        *results.Results
	budget         *results.Budget
	reproduction   *results.Reproduction
	sweep          *results.Sweep
	points, failed []results.SweptPoint // of the sweep
	details        *results.Details
	cases          []paperCase // of the reproduction, those whose results are there
}

// paperCase is one study of a reproduction.
type paperCase struct {
	results.Case
	folder  string
	results *results.Results
}

func load(folder string) (in stored, err error) {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return in, fault.At(folder, 0, "is not a folder; give the one that run, tolerance, sweep, estimate or reproduce wrote")
	}
	var failures [5]error
	var large sync.WaitGroup
	large.Go(func() { in.details, failures[3] = readDetails(folder) })
	in.results, failures[0] = readResults(folder)
	in.budget, failures[1] = results.Read[results.Budget](filepath.Join(folder, results.ToleranceFile))
	in.reproduction, failures[2] = results.Read[results.Reproduction](filepath.Join(folder, results.ReproductionFile))
	failures[4] = in.loadSweep(folder)
	large.Wait()
	if err := errors.Join(failures[:]...); err != nil {
		return in, err
	}
	if in.results == nil && in.budget == nil && in.reproduction == nil && in.sweep == nil {
		return in, fault.At(folder, 0, "holds no %s, %s, %s or %s; finish the job that writes it, or join its shards with `visibias merge`",
			results.ResultsFile, results.ToleranceFile, results.SweepFile, results.ReproductionFile)
	}
	if in.reproduction != nil {
		err = in.loadCases(folder)
	}
	return in, err
}

// loadSweep forgets the folder of a point whose report is not there.
func (in *stored) loadSweep(folder string) (err error) {
	path := filepath.Join(folder, results.SweepFile)
	if in.sweep, err = results.Read[results.Sweep](path); in.sweep == nil {
		return err
	}
	if in.points, in.failed, err = in.sweep.Decode(); err != nil {
		return damaged(path, err.Error())
	}
	for i, p := range in.points {
		if p.Folder != "" && !filepath.IsLocal(p.Folder) {
			return damaged(path, "a point lies outside its folder")
		}
		if p.Results != nil && !wellShaped(p.Results) {
			return damaged(path, "the lists of a point do not match its bands")
		}
		if _, err := os.Stat(filepath.Join(folder, p.Folder, PageFile)); err != nil {
			in.points[i].Folder = ""
		}
	}
	return nil
}

func (in *stored) loadCases(folder string) error {
	for _, c := range in.reproduction.Cases {
		if !filepath.IsLocal(c.Folder) {
			return damaged(filepath.Join(folder, results.ReproductionFile), "a case lies outside its folder")
		}
		each := paperCase{Case: c, folder: filepath.Join(folder, c.Folder)}
		var err error
		if each.results, err = readResults(each.folder); err != nil {
			return err
		}
		if r := each.results; r != nil && r.Verdict != nil && r.Spectra["BB"] != nil {
			in.cases = append(in.cases, each)
		}
	}
	if in.cases == nil || in.results != nil {
		return nil
	}
	var err error
	in.details, err = readDetails(in.cases[0].folder)
	return err
}

func damaged(path, why string) error {
	return fault.At(path, 0, "is damaged (%s); run the command that wrote it again", why)
}

func readResults(folder string) (*results.Results, error) {
	path := filepath.Join(folder, results.ResultsFile)
	r, err := results.Read[results.Results](path)
	if r != nil && !wellShaped(r) {
		return nil, damaged(path, "its lists do not match its bands")
	}
	return r, err
}

func readDetails(folder string) (*results.Details, error) {
	d, err := results.Read[results.Details](filepath.Join(folder, results.DetailsFile))
	return cmp.Or(d, &results.Details{}), err
}

// sized reports whether each list has n values.
func sized(n int, lists ...results.Values) bool {
	return !slices.ContainsFunc(lists, func(v results.Values) bool { return len(v) != n })
}

// wellShaped reports whether every list that the tables and figures index is as long as the bands say.
func wellShaped(r *results.Results) bool {
	n := len(r.Bands)
	optional := func(v results.Values) bool { return v == nil || len(v) == n }
	biased := func(b *results.Bias) bool {
		return b != nil && sized(n, b.Alpha, b.AlphaError, b.Beta, b.BetaError, b.MeanShift, b.MeanShiftError, b.FalsePower) &&
			optional(b.AlphaAtYield) && len(b.BetaAtYield) == len(b.AlphaAtYield)
	}
	square := func(m []results.Values) bool { return len(m) == spectrum.Count*n && sized(spectrum.Count*n, m...) }
	ok := n > 0 && r.Spectra["TT"] != nil && square(r.BandCovariance) && (r.FisherCovariance == nil || square(r.FisherCovariance))
	tt := r.Spectra["TT"]
	for k, s := range table.Spectra(r) {
		ok = ok && sized(n, s.Input, s.Sigma) && optional(s.Realization) && optional(s.AnalyticAlpha) &&
			optional(s.Estimate) && len(s.Estimate) == len(tt.Estimate) && (r.Verdict == nil || biased(&s.Bias))
		for _, share := range r.Shares {
			ok = ok && biased(share.Spectra[k.String()])
		}
		if r.Expected != nil {
			e := r.Expected.Spectra[k.String()]
			ok = ok && e != nil && sized(n, e.Sigma) && biased(&e.Bias)
		}
	}
	if v := r.StokesV; v != nil {
		ok = ok && sized(n, v.ErrorFree, v.Sigma) && optional(v.WithErrors)
	}
	return ok
}
