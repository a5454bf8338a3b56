package plugin

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/visibias/visibias/internal/conformance"
	"github.com/visibias/visibias/internal/wire/client"
	"github.com/visibias/visibias/internal/wire/schema"
	"github.com/visibias/visibias/sdk"
)

// listTimeout keeps one broken plugin from holding up the list for long.
const listTimeout = 10 * time.Second

// SpecFor reads the arguments of "plugin describe" and "plugin check": the name
// of a plugin, the path of its program or Python script, or a whole command.
func SpecFor(args []string) Spec {
	switch {
	case len(args) != 1:
		return Spec{Command: args}
	case filepath.Ext(args[0]) == ".py" && isFile(args[0]) && (!isProgram(args[0]) || filepath.Base(args[0]) == args[0]):
		return Spec{Command: []string{"python3", args[0]}}
	case strings.ContainsRune(args[0], filepath.Separator):
		return Spec{Command: args}
	}
	return Spec{Plugin: args[0]}
}

// listed is a plugin in the list.
type listed struct {
	Name    string   `json:"name"`
	Version string   `json:"version,omitempty"`
	Stages  []string `json:"stages,omitempty"`
	Summary string   `json:"summary,omitempty"`
	From    string   `json:"from"`
	Problem string   `json:"problem,omitempty"` // why it cannot be used
}

// WriteList writes the plugins that can be found, as a table or as JSON. It starts
// each to learn its version and stages; one that fails is listed with the cause.
func (f Finder) WriteList(ctx context.Context, w io.Writer, asJSON bool) error {
	f.Output = nil
	plugins := []listed{}
	for _, found := range f.List() {
		entry := listed{Name: found.Name, From: found.origin()}
		if found.Hidden {
			entry.Problem = "not used: an earlier plugin has this name"
		} else if p, err := f.open(ctx, Spec{Plugin: found.Name, Timeout: listTimeout}); err == nil {
			p.Close()
			entry.Version, entry.Stages, entry.Summary = p.Description.Version, stageNames(p.Description), p.Description.Summary
		} else if ctx.Err() != nil {
			return ctx.Err()
		} else {
			entry.Problem = "broken: " + firstLine(err.Error())
		}
		plugins = append(plugins, entry)
	}
	if asJSON {
		return writeJSON(w, map[string]any{"plugins": plugins})
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) } // Flush reports errors
	row("NAME", "VERSION", "STAGES", "FROM", "SUMMARY")
	for _, p := range plugins {
		row(p.Name, cmp.Or(p.Version, "-"), cmp.Or(strings.Join(p.Stages, ", "), "-"), p.From, cmp.Or(p.Problem, firstLine(p.Summary)))
	}
	return table.Flush()
}

func stageNames(d *client.Description) []string { return strings.Split(d.Stages.String(), ", ") }

func writeJSON(w io.Writer, document any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

func (f Found) origin() string {
	if f.Bundled {
		return "bundled"
	}
	return strings.Join(f.Command, " ")
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return printable(line)
}

// WriteDescription writes what a plugin says of itself, for a person.
func (f Finder) WriteDescription(ctx context.Context, w io.Writer, spec Spec) error {
	p, err := f.open(ctx, spec)
	if err != nil {
		return err
	}
	p.Close()
	d := p.Description
	var text strings.Builder
	fmt.Fprintf(&text, "%s %s\n%s\n\nStages:  %s\nFrom:    %s\nSHA-256: %s\n\nParameters:\n", d.Name, d.Version, d.Summary, d.Stages, p.found.origin(), p.Checksum)
	if len(d.Schema.Parameters) == 0 {
		text.WriteString("  none\n")
	}
	for _, parameter := range d.Schema.Parameters {
		fmt.Fprintf(&text, "  %s (%s)\n", parameter.Name, strings.Join(traits(d, parameter), "; "))
		for line := range strings.Lines(parameter.Doc) {
			fmt.Fprintf(&text, "      %s\n", strings.TrimSpace(line))
		}
	}
	_, err = io.WriteString(w, printable(text.String()))
	return err
}

// WriteSchema writes the JSON Schema of a plugin's parameters.
func (f Finder) WriteSchema(ctx context.Context, w io.Writer, spec Spec) error {
	p, err := f.open(ctx, spec)
	if err != nil {
		return err
	}
	p.Close()
	_, err = fmt.Fprintln(w, p.Description.Schema.Text)
	return err
}

// traits lists what there is to know about a parameter, beside its meaning.
func traits(d *client.Description, p *schema.Parameter) []string {
	kind := cmp.Or(p.Type, "any value")
	switch {
	case p.File:
		kind = "file"
	case p.Enum != nil:
		kind = "one of " + strings.Trim(p.Format(p.Enum), "[]")
	case p.Unit == "rad":
		kind = "angle"
	case p.Unit != "":
		kind = "quantity in " + p.Unit
	}
	if p.List {
		kind = "list: " + kind
	}
	list := []string{kind}
	if i := slices.IndexFunc(d.Amplitudes, func(a client.Amplitude) bool { return a.Parameter == p }); i >= 0 {
		list = append(list, "amplitude")
		if a := d.Amplitudes[i]; a.High > 0 {
			list[1] += fmt.Sprintf(", searched from %s to %s", p.Format(a.Low), p.Format(a.High))
		}
	}
	if p.Required {
		list = append(list, "required")
	}
	if p.Min != nil {
		list = append(list, "at least "+p.Format(*p.Min))
	}
	if p.Max != nil {
		list = append(list, "at most "+p.Format(*p.Max))
	}
	if p.Default != nil {
		list = append(list, "default "+p.Format(p.Default))
	}
	if p.Example != nil {
		list = append(list, "example "+p.Format(p.Example))
	}
	return list
}

// checkResult is the outcome of one check of the contract.
type checkResult struct {
	Name    string `json:"name"`
	Passed  bool   `json:"passed"`
	Problem string `json:"problem,omitempty"`
}

// WriteCheck holds a plugin to the contract, with its example values and any
// Params of the spec, and writes a line for each check, or JSON. It returns an
// error if one fails.
func (f Finder) WriteCheck(ctx context.Context, w io.Writer, spec Spec, asJSON bool) error {
	p, err := f.open(ctx, spec)
	if err != nil {
		return err
	}
	defer p.Close()
	d := p.Description
	results := conformance.Run(ctx, checked{p}, d, spec.Params, spec.Dir)
	if err := ctx.Err(); err != nil {
		return err
	}
	text := fmt.Sprintf("%s %s (%s)\n", d.Name, d.Version, d.Stages)
	checks, failed := make([]checkResult, len(results)), 0
	for i, result := range results {
		if checks[i] = (checkResult{Name: result.Name, Passed: result.Err == nil}); result.Err == nil {
			text += fmt.Sprintf("ok    %s\n", result.Name)
			continue
		}
		failed++
		checks[i].Problem = shorten(result.Err.Error())
		text += fmt.Sprintf("FAIL  %s\n      %s\n", result.Name, strings.ReplaceAll(checks[i].Problem, "\n", "\n      "))
	}
	if asJSON {
		err = writeJSON(w, map[string]any{"name": d.Name, "version": d.Version, "stages": stageNames(d), "passed": failed == 0, "checks": checks})
	} else {
		_, err = io.WriteString(w, text)
	}
	if err != nil || failed == 0 {
		return err
	}
	return fmt.Errorf("plugin %q failed %d of the %d checks run", p.spec.Name, failed, len(results))
}

// checked is a plugin that takes all its parameters from the checks.
type checked struct{ *Plugin }

func (c checked) Configure(ctx context.Context, setup *sdk.Setup, parameters map[string]any) (*sdk.ConfigureResponse, error) {
	return c.configure(ctx, setup, parameters)
}
