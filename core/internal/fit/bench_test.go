package fit_test

import (
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"github.com/visibias/visibias/core/internal/instrument"
)

// BenchmarkQuadratic times the parts of the quadratic estimator and of the likelihood of r, on the default study.
func BenchmarkQuadratic(b *testing.B) {
	for name, set := range map[string][]string{
		"rings":     nil,
		"general":   {"estimator.solver=general", "observation.duration=6 h"},
		"two bands": {twoBands, dust, allOfDust, "noise={net: 100 uK sqrt(s), time: 365 d}"},
	} {
		b.Run(name, func(b *testing.B) {
			workers := runtime.GOMAXPROCS(0)
			start := processorTime(b)
			x, e := prepare(b, set...)
			b.Logf("the set-up took %.2f core-s", processorTime(b)-start)
			data := observeSky(b, x, 0)
			measure := func(name string, task func()) {
				b.Run(name, func(b *testing.B) {
					b.ReportAllocs()
					start := processorTime(b)
					for b.Loop() {
						task()
					}
					b.ReportMetric((processorTime(b)-start)/float64(b.N), "core-s/op")
				})
			}
			measure("likelihood of r", func() {
				e.WithTensor(x.Tensor, x.Study.Sky.R)
				e.RLikelihood(workers).Fit(data, workers)
			})
			q := mustQuadratic(b, e, workers)
			q.Estimate(data)
			measure("estimate", func() { q.Estimate(data) })
			batch := slices.Repeat([][]instrument.Stokes{data}, q.Batch())
			measure(fmt.Sprint("batch of ", len(batch)), func() { q.EstimateAll(batch) })
			measure("slopes", func() { q.SigmaSlopes(workers) })
			measure("maximum", func() { e.Fit(data, workers) })
		})
	}
}

// processorTime returns the seconds that the process has used on all cores together.
func processorTime(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
