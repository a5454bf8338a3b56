package report

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/visibias/visibias/core/internal/files/results"
	"github.com/visibias/visibias/internal/fault"
)

var hostileNames = []string{"<script>alert(1)</script>", "=1+1", "\"a,b\"\x01&amp;\nc"}

// svgText returns the text of a figure, which must be well-formed XML with only the elements of a drawing.
func svgText(t *testing.T, path string) (texts []string) {
	t.Helper()
	decoder := xml.NewDecoder(strings.NewReader(read(t, path)))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "rect", "g", "path", "text", "image"}, token.Name.Local) {
				t.Errorf("%s has a <%s>", path, token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func readCSV(t *testing.T, folder, name string) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(read(t, folder, "tables", name+".csv"))).ReadAll()
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, key := range records[0] {
			row[key] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

var (
	embedded  = regexp.MustCompile(`base64,[^"]*`)
	notFinite = regexp.MustCompile(`NaN|Inf\b|%!`)
	linked    = regexp.MustCompile(`href="([^"#]+)"`)
)

// checkSound holds a report to what is true of all, and returns the names of its figures.
func checkSound(t *testing.T, folder string) (figures []string) {
	t.Helper()
	page := embedded.ReplaceAllString(read(t, folder, PageFile), "")
	if bad := notFinite.FindString(page); bad != "" || strings.Contains(page, "<script") || strings.Contains(page, "http:") || strings.Contains(page, "https:") {
		t.Errorf("the page has a script, an address or %q", bad)
	}
	for _, match := range linked.FindAllStringSubmatch(page, -1) {
		target, _ := url.PathUnescape(match[1])
		if _, err := os.Stat(filepath.Join(folder, target)); err != nil && match[1] != "data:," {
			t.Errorf("a link is broken: %v", err)
		}
	}
	for _, name := range strings.Fields(read(t, folder, listFile)) {
		contents, base := read(t, folder, name), strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
		if !ours.MatchString(name) {
			t.Errorf("%s would never be removed", name)
		}
		switch filepath.Ext(name) {
		case ".svg":
			figures = append(figures, base)
			svgText(t, filepath.Join(folder, name))
		case ".csv":
			readCSV(t, folder, base)
		case ".pdf":
			if !strings.HasPrefix(contents, "%PDF-") || !strings.HasSuffix(contents, "%%EOF\n") {
				t.Errorf("%s is not a whole PDF", name)
			}
			continue
		default:
			continue
		}
		if bad := notFinite.FindString(embedded.ReplaceAllString(contents, "")); bad != "" {
			t.Errorf("%s holds %s", name, bad)
		}
	}
	return figures
}

func fill(x float64, lists ...results.Values) {
	for _, list := range lists {
		for i := range list {
			list[i] = x
		}
	}
}

func (s *sample) estimateOnly() {
	s.eachBias(func(b *results.Bias) { *b = results.Bias{} })
	r := s.results
	r.Verdict, r.Shares, r.StokesV, r.Plugins, r.Draws, s.budget = nil, nil, nil, nil, 0, nil
	s.details = &results.Details{Format: results.Format, Coverage: s.details.Coverage, Theory: s.details.Theory}
}

func TestEachKindOfResultGivesASoundPage(t *testing.T) {
	all := strings.Fields("alpha alpha-other amplitude array budget budget-false-b-modes correlation false-b-modes mean-shift shares sky spectra stokes-v systematics")
	const ofShifts = "alpha alpha-other amplitude budget budget-false-b-modes false-b-modes mean-shift shares systematics"
	for _, c := range []struct {
		name            string
		bands, antennas int
		change          func(*sample)
		without, says   string // figures, and a phrase of the page
	}{
		{"one band", 1, 2, nil, "", "the sky is not flat"},
		{"14 bands and 4000 antennas", 14, 4000, nil, "", "353-378"},
		{"no details", 3, 9, func(s *sample) { s.details = nil }, "array sky systematics", "the first column is l"},
		{"details of another study", 3, 9, func(s *sample) {
			s.details = newSample(2, 4, "gain").details
			s.details.Antennas, s.details.Maps.Size, s.details.Coverage.V = s.details.Antennas[:3], 9, nil
		}, "sky systematics", "Antennas"},
		{"no systematics", 3, 9, func(s *sample) {
			s.results.Plugins, s.results.Shares, s.details.Previews, s.budget = nil, nil, nil, nil
		}, ofShifts, "within the limit"},
		{"zero alpha", 3, 9, func(s *sample) {
			s.eachBias(func(b *results.Bias) { fill(0, b.Alpha, b.AlphaError, b.Beta, b.BetaError, b.FalsePower) })
			p := s.details.Previews[0]
			fill(0, p.OffsetX, p.OffsetY, p.Gain)
		}, "systematics", "within the limit"},
		{"one draw", 3, 9, func(s *sample) {
			s.eachBias(func(b *results.Bias) { fill(math.NaN(), b.AlphaError, b.BetaError, b.MeanShiftError) })
			s.results.Draws, s.budget.Tolerances[0].Low, s.budget.Tolerances[0].High = 1, results.Unknown, results.Unknown
		}, "", "Over 1 draw on the seed"},
		{"an unconstrained band", 3, 9, func(s *sample) {
			s.results.Bands[0].Unconstrained, s.results.R.FirstBand = true, nil
			s.eachBias(func(b *results.Bias) { fill(math.NaN(), b.Alpha[:1], b.Beta[:1], b.FalsePower[:1]) })
			fill(math.NaN(), s.results.Spectra["BB"].Estimate[:1], s.results.Spectra["BB"].Sigma[:1])
			fill(0, s.results.BandCovariance[0])
		}, "", "not constrained"},
		{"no tensor template", 3, 9, func(s *sample) {
			s.results.R, s.details.Theory.LensingBB, s.details.Theory.TensorBB = nil, nil, nil
		}, "", "no tensor template"},
		{"no maximum in r", 3, 9, func(s *sample) { s.results.R.Likelihood.Estimate = new(results.Unknown) }, "", "0.0000 to 0.0190"},
		{"no likelihood of r and no Fisher covariance, as released", 3, 9, func(s *sample) {
			s.results.R.Likelihood, s.results.FisherCovariance = nil, nil
		}, "", "is no 95% limit"},
		{"a criterion on r", 3, 9, func(s *sample) { s.results.Verdict.Spectra, s.budget.Spectra = nil, nil }, "", "The criterion is on r"},
		{"tolerances out of range", 3, 9, func(s *sample) {
			above, below := s.budget.Tolerances[0], s.budget.Tolerances[0]
			above.Status, above.Value, above.Low, above.High = results.AboveRange, results.Unknown, 5, results.Unknown
			below.Status, below.Value, below.Low, below.High = results.BelowRange, results.Unknown, results.Unknown, 0.002
			s.results, s.budget.Tolerances, s.budget.Together = nil, []results.Tolerance{above, below}, nil
		}, "alpha alpha-other correlation false-b-modes mean-shift shares spectra stokes-v", "&lt; 0.002"},
		{"a budget without its false BB, as released", 3, 9, func(s *sample) {
			s.budget.SigmaBB, s.budget.Tolerances[0].FalseBB, s.budget.Together.FalseBB = nil, nil, nil
		}, "budget-false-b-modes", "table-tolerances"},
		{"an estimate", 3, 9, (*sample).estimateOnly, ofShifts + " stokes-v", "All six spectra were fitted in 3 bands"},
		{"an estimate of TT alone", 3, 9, func(s *sample) {
			s.estimateOnly()
			s.results.Spectra, s.results.R = map[string]*results.Spectrum{"TT": s.results.Spectra["TT"]}, nil
			fill(0, s.details.Coverage.Magnitudes[1:]...)
		}, ofShifts + " stokes-v", "TT alone was fitted"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s := newSample(c.bands, c.antennas, "gain")
			if c.change != nil {
				c.change(s)
			}
			folder := s.report(t, t.TempDir())
			got := checkSound(t, folder)
			want := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return slices.Contains(strings.Fields(c.without), name) })
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Errorf("the figures are %v, want %v", got, want)
			}
			if page := read(t, folder, PageFile); !strings.Contains(page, c.says) || len(page) > 3<<20 {
				t.Errorf("the page lacks %q, or is too large at %d bytes", c.says, len(page))
			}
		})
	}
}

func TestNamesStayText(t *testing.T) {
	s := newSample(2, 4, hostileNames...)
	for i, name := range hostileNames {
		s.details.Antennas[i].Name = name
	}
	folder := s.report(t, t.TempDir())
	checkSound(t, folder)
	for _, figure := range []string{"shares", "amplitude"} {
		texts := svgText(t, filepath.Join(folder, "figures", figure+".svg"))
		for _, name := range []string{hostileNames[0], hostileNames[1], `"a,b" &amp; c`} {
			if !slices.Contains(texts, name) {
				t.Errorf("figure %s does not show %q", figure, name)
			}
		}
	}
	want := []string{hostileNames[0], "'=1+1", hostileNames[2]}
	for _, name := range []string{"shares", "shares-by-band", "tolerances", "tolerance-curves", "versions", "antennas"} {
		var got []string
		for _, row := range readCSV(t, folder, name) {
			got = append(got, row["name"])
		}
		if slices.Contains(got, "=1+1") || slices.ContainsFunc(want, func(name string) bool { return !slices.Contains(got, name) }) {
			t.Errorf("table %s has the names %q, want %q", name, slices.Compact(got), want)
		}
	}
}

func TestCSVKeepsEveryBit(t *testing.T) {
	s := newSample(3, 4, "gain")
	rows := readCSV(t, s.report(t, t.TempDir()), "band-powers")
	if len(rows) != 18 {
		t.Fatalf("%d rows, want 6 spectra of 3 bands", len(rows))
	}
	for i, row := range rows {
		each := s.results.Spectra[row["spectrum"]]
		for key, want := range map[string]results.Values{
			"lmin": {28, 53, 78}, "input_uK2": each.Input, "realization_uK2": each.Realization, "estimate_uK2": each.Estimate, "sigma_uK2": each.Sigma,
			"alpha": each.Alpha, "alpha_error": each.AlphaError, "beta": each.Beta, "beta_error": each.BetaError,
			"mean_shift": each.MeanShift, "mean_shift_error": each.MeanShiftError, "false_power_uK2": each.FalsePower,
		} {
			if got, err := strconv.ParseFloat(row[key], 64); err != nil || got != want[i%3] {
				t.Errorf("row %d: %s is %q, want %v", i, key, row[key], want[i%3])
			}
		}
	}
}

func TestVerdictTableMarksOnlyWhatIsJudged(t *testing.T) {
	s := newSample(3, 4, "gain")
	tb := s.results.Spectra["TB"]
	s.results.Spectra["TT"].Alpha[0], tb.Beta[0], tb.Beta[2] = 0.9, math.NaN(), 0.2
	var got []string
	rows := readCSV(t, s.report(t, t.TempDir()), "verdict")
	for _, row := range rows {
		got = append(got, row["spectrum"]+" "+row["remark"])
	}
	want := []string{"BB within the limit", "TB over the limit", "EB within the limit", "TT not judged", "EE not judged", "TE not judged"}
	if !slices.Equal(got, want) || rows[1]["beta"] != "0.2" || rows[1]["beta_lmin"] != "78" {
		t.Errorf("got %q and %v, want %q and a beta of 0.2 from l = 78", got, rows[1], want)
	}
}

func TestOnlyOurStaleFilesAreRemoved(t *testing.T) {
	s := newSample(2, 4, "gain")
	budget := s.budget
	s.budget = nil
	folder := s.report(t, t.TempDir())
	theirs := []string{"figures/mine.svg", "figures/budget.svg", "tables/notes.csv", "notes.txt"}
	for _, name := range theirs {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("mine"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(folder, listFile), []byte(read(t, folder, listFile)+"notes.txt\nfigures/../notes.txt\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	s.results.Shares, s.details = nil, nil
	s.report(t, folder)
	for _, name := range []string{"figures/shares.svg", "figures/sky.pdf", "tables/shares.csv", drawsFile} {
		if _, err := os.Stat(filepath.Join(folder, name)); err == nil {
			t.Errorf("%s is left", name)
		}
	}
	for _, name := range theirs {
		if read(t, folder, name) != "mine" {
			t.Errorf("%s was changed", name)
		}
	}
	s.results, s.budget = nil, budget
	if got := checkSound(t, s.report(t, folder)); !slices.Equal(got, []string{"amplitude", "budget-false-b-modes", "budget"}) {
		t.Errorf("a search alone has the figures %v", got)
	}
}

func TestBadFoldersAreTheUsersFault(t *testing.T) {
	for want, change := range map[string]func(*sample){
		"holds no results.json":    func(s *sample) { s.results, s.budget = nil, nil },
		"results.json: is damaged": func(s *sample) { s.results.Spectra["EB"].Beta = nil },
		"do not match its bands":   func(s *sample) { s.results.Shares[0].Spectra = nil },
		"install a newer one":      func(s *sample) { s.budget.Format++ },
	} {
		s, folder := newSample(2, 4, "gain"), t.TempDir()
		change(s)
		s.save(t, folder)
		if err := Write(folder, 1); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
	if err := Write(filepath.Join(t.TempDir(), "absent"), 1); !fault.IsInput(err) {
		t.Errorf("a missing folder gives %v", err)
	}
}

func TestReproductionOverlaysTheModesAndMarksDisagreement(t *testing.T) {
	folder := t.TempDir()
	r := &results.Reproduction{
		Format: results.Format, Summary: "1 of 2 agree.",
		Rows: []results.Comparison{
			{Case: "first", Quantity: "sigma", Paper: "0.04", Ours: 0.041, Error: results.Unknown, Agrees: true, Rule: "near"},
			{Case: "first", Quantity: "beta", Paper: "0.1", Ours: 0.002, Error: 0.001, Rule: "near"},
		},
		Cases: []results.Case{
			{Folder: "a", Mode: "uncorrelated", Frame: "sky", R: 0.01}, {Folder: "b", Mode: "correlated", Frame: "sky", R: 0.01},
			{Folder: "c", Mode: "uncorrelated", Frame: "sky"}, {Folder: "d", Mode: "correlated", Frame: "sky"},
			{Folder: "e", Mode: "uncorrelated", Frame: "instrument", R: 0.01}, {Folder: "removed"},
		},
	}
	for _, c := range r.Cases[:5] {
		s := newSample(2, 4, "pointing")
		s.budget = nil
		s.report(t, filepath.Join(folder, c.Folder))
	}
	save(t, folder, results.ReproductionFile, r)
	if err := Write(folder, 2); err != nil {
		t.Fatal(err)
	}
	checkSound(t, folder)
	for figure, labels := range map[string][]string{
		"alpha": {"α, uncorrelated", "β, correlated"}, "false-b-modes": {"false BB, uncorrelated", "false BB, correlated", "lensing"},
		"alpha-frames": {"α, on the sky", "α, on the instrument"}, "sky": {"Stokes Q (μK)"}, "spectra": {"this sky"},
	} {
		texts := svgText(t, filepath.Join(folder, "figures", figure+".svg"))
		for _, label := range labels {
			if !slices.Contains(texts, label) {
				t.Errorf("figure %s lacks %q", figure, label)
			}
		}
	}
	flagged := regexp.MustCompile(`<tr class="flagged">.*`).FindAllString(read(t, folder, PageFile), -1)
	if len(flagged) != 1 || !strings.Contains(flagged[0], "beta") || !strings.Contains(flagged[0], "DISAGREES") {
		t.Errorf("the marked rows are %q, want that of beta", flagged)
	}
	r.Cases[0].Folder = "../elsewhere"
	if save(t, folder, results.ReproductionFile, r); !fault.IsInput(Write(folder, 1)) {
		t.Error("a case outside the folder is not refused")
	}
}

func TestStudyTextMeansWhatTheJSONDoes(t *testing.T) {
	document := json.RawMessage(`{"a":{"edges":[28,88],"r":1e-7,"n":"12"},"list":[{"name":"true","params":{"p":"a, b: {c}","q":null}},{"name":"\u003cb\u003e #x"}]}`)
	var got, want any
	if err := errors.Join(yaml.Unmarshal([]byte(studyText(document)), &got), yaml.Unmarshal(document, &want)); err != nil {
		t.Fatal(err)
	}
	if text := studyText(document); !reflect.DeepEqual(got, want) || !strings.Contains(text, "\n  edges: [28, 88]\n") {
		t.Errorf("got\n%s", text)
	}
}

func BenchmarkWrite(b *testing.B) {
	folder := newSample(6, 400, "pointing").report(b, b.TempDir())
	for b.Loop() {
		if err := Write(folder, 1); err != nil {
			b.Fatal(err)
		}
	}
}
