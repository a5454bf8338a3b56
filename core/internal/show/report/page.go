package report

import (
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/visibias/visibias/core/internal/show/chart"
	"github.com/visibias/visibias/core/internal/show/table"
)

//go:embed page.html page.css
var layout embed.FS

// symbols turns the ASCII of our own phrases and numbers into type.
var symbols = strings.NewReplacer(
	" +- ", "\u00a0±\u00a0", "(uK^2)", "(μK²)", " at l = ", " at ℓ\u00a0=\u00a0",
	" over l = ", " over ℓ\u00a0=\u00a0", " of l, as D_l in uK^2", " of ℓ, in μK²",
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page.html").Funcs(template.FuncMap{
		"heading": heading,
		"src":     func(image chart.Image) template.HTMLAttr { return embedImage("src", image) },
		"srcset":  func(image chart.Image) template.HTMLAttr { return embedImage("srcset", image) },
	}).ParseFS(layout, "page.*"))
})

// embedImage returns the attributes of an image that the page itself holds. Base 64 needs no escapes.
func embedImage(attribute string, image chart.Image) template.HTMLAttr {
	size := fmt.Sprintf(`width="%d" height="%d" `, image.Width, image.Height)
	return template.HTMLAttr(size + attribute + `="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString(image.SVG) + `"`)
}

// page is a report before it is written.
type page struct {
	Title    string
	Version  string
	Sections []*section
	Warnings []string

	unshown []table.Table // written as CSV alone
	draws   func(io.Writer) error
	figured int
}

// section is a heading and what stands under it. The first has a verdict in place of its heading.
type section struct {
	ID, Title string
	Blocks    []block
}

// block has one field set.
type block struct {
	Verdict *verdict
	Text    string
	Notes   []string
	Links   []link
	Study   string
	Table   *shownTable
	Figure  *figure
}

type verdict struct {
	Sentence string
	Basis    string // the sentences that follow it
	Tone     string // a class of page.css: pass, fail or none
}

// verdict shows a summary, whose first sentence stands out.
func (p *page) verdict(summary, tone string) {
	v := &verdict{Sentence: symbols.Replace(summary), Tone: tone}
	for _, start := range []string{" That is for ", " All six spectra ", " TT alone "} {
		if at := strings.LastIndex(v.Sentence, "."+start); at >= 0 {
			v.Sentence, v.Basis = v.Sentence[:at+1], v.Sentence[at+2:]
			break
		}
	}
	p.add(block{Verdict: v})
}

// Long reports whether the sentence would fill a phone's screen in large type.
func (v *verdict) Long() bool { return len(v.Sentence) > 180 }

type link struct{ Text, Path string }

// figure is a chart with the name of its files, and the words that tell how to read it.
type figure struct {
	Name, Title, Caption string
	Number               int
	chart                chart.Figure
	*chart.Rendered
}

// Alt describes panel i to a reader who cannot see it.
func (f *figure) Alt(i int) string {
	p := f.chart.Panels[i]
	return f.Title + ": " + p.Title
}

// begin starts a section. One that stays empty is dropped.
func (p *page) begin(id, title string) {
	p.dropEmpty()
	p.Sections = append(p.Sections, &section{ID: id, Title: title})
}

func (p *page) dropEmpty() {
	p.Sections = slices.DeleteFunc(p.Sections, func(s *section) bool { return s.Blocks == nil })
}

func (p *page) add(b block) {
	s := p.Sections[len(p.Sections)-1]
	s.Blocks = append(s.Blocks, b)
}

// figure shows f, if it has panels.
func (p *page) figure(f figure) {
	if len(f.chart.Panels) > 0 {
		p.figured++
		f.Number = p.figured
		p.add(block{Figure: &f})
	}
}

func (p *page) blocks() (blocks []block) {
	for _, s := range p.Sections {
		blocks = append(blocks, s.Blocks...)
	}
	return blocks
}

func (p *page) figures() (figures []*figure) {
	for _, b := range p.blocks() {
		if b.Figure != nil {
			figures = append(figures, b.Figure)
		}
	}
	return figures
}

func tablePath(t table.Table) string { return "tables/" + t.Name + ".csv" }

// Path is that of the figure's file with an extension.
func (f *figure) Path(extension string) string { return "figures/" + f.Name + "." + extension }

// files returns all that is written beside the page. The figures must have been rendered.
func (p *page) files() files {
	all := files{}
	for _, b := range p.blocks() {
		if f := b.Figure; f != nil {
			all[f.Path("svg")], all[f.Path("pdf")] = verbatim(f.SVG), verbatim(f.PDF)
		} else if b.Table != nil {
			all[b.Table.Path()] = b.Table.WriteCSV
		}
	}
	for _, t := range p.unshown {
		all[tablePath(t)] = t.WriteCSV
	}
	if p.draws != nil {
		all[drawsFile] = p.draws
	}
	return all
}
