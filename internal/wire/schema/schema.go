// Package schema reads the JSON Schema of a plugin's parameters, and turns what
// a user wrote in a study into the values that the plugin is sent.
package schema

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/visibias/visibias/internal/units"
)

// Schema is a valid schema of parameters.
type Schema struct {
	Text       string       // as the plugin sent it
	Parameters []*Parameter // in the plugin's order
}

// Parameter is one property of a schema. For a list, Type, Unit, File, Enum and
// the limits are those of its items.
type Parameter struct {
	Name, Doc        string
	Type             string // a JSON Schema type; empty if not stated
	List             bool
	Unit             string
	File             bool
	Required         bool
	Default, Example any // nil if there is none
	Enum             []any
	Min, Max         *float64

	rules *jsonschema.Schema
}

// property holds the keywords that the host reads. The others are only validated.
type property struct {
	Description string    `json:"description"`
	Type        any       `json:"type"`
	Items       *property `json:"items"`
	Unit        string    `json:"x-unit"`
	File        bool      `json:"x-file"`
	Default     any       `json:"default"`
	Examples    []any     `json:"examples"`
	Enum        []any     `json:"enum"`
	Minimum     *float64  `json:"minimum"`
	Maximum     *float64  `json:"maximum"`
}

// typeName returns the type, which may be written as one of several with null.
func (p *property) typeName() string {
	name, _ := p.Type.(string)
	if names, ok := p.Type.([]any); ok {
		if names = slices.DeleteFunc(slices.Clone(names), func(n any) bool { return n == "null" }); len(names) == 1 {
			name, _ = names[0].(string)
		}
	}
	return name
}

var namePattern = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

// Parse checks a schema against draft 2020-12 and the contract. An empty text
// declares no parameters. References to other documents are not followed.
func Parse(text string) (*Schema, error) {
	text = cmp.Or(strings.TrimSpace(text), `{"type": "object"}`)
	rules, err := compile(text)
	if err != nil {
		return nil, fmt.Errorf("the parameter schema is not a valid JSON Schema: %w", err)
	}
	var root struct {
		Type       any             `json:"type"`
		Properties json.RawMessage `json:"properties"`
	}
	if err := json.Unmarshal([]byte(text), &root); err != nil || root.Type != "object" {
		return nil, errors.New(`the parameter schema must have the type "object"`)
	}
	s := &Schema{Text: text}
	// A map would lose the order of the properties.
	decoder := json.NewDecoder(bytes.NewReader(root.Properties))
	for _, err := decoder.Token(); err == nil && decoder.More(); {
		key, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		name := fmt.Sprint(key)
		p, err := readParameter(name, decoder, rules.Properties[name])
		if err != nil {
			return nil, fmt.Errorf("parameter %q: %w", name, err)
		}
		p.Required = slices.Contains(rules.Required, name)
		s.Parameters = append(s.Parameters, p)
	}
	for _, name := range rules.Required {
		if s.Find(name) == nil {
			return nil, fmt.Errorf("parameter %q is required but not declared", name)
		}
	}
	return s, nil
}

func compile(text string) (*jsonschema.Schema, error) {
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	const url = "plugin:parameters"
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft2020)
	compiler.UseLoader(jsonschema.SchemeURLLoader{})
	if err := compiler.AddResource(url, document); err != nil {
		return nil, err
	}
	return compiler.Compile(url)
}

func readParameter(name string, decoder *json.Decoder, rules *jsonschema.Schema) (*Parameter, error) {
	var outer property
	if err := decoder.Decode(&outer); err != nil {
		return nil, err
	}
	if rules == nil {
		return nil, errors.New(`it must stand under "properties", not behind a reference`)
	}
	item, list := &outer, outer.typeName() == "array"
	if list {
		item = cmp.Or(outer.Items, &property{})
	}
	p := &Parameter{
		Name: name, Doc: outer.Description, Type: item.typeName(), List: list,
		Unit: cmp.Or(outer.Unit, item.Unit), File: outer.File || item.File,
		Default: outer.Default, Enum: item.Enum, Min: item.Minimum, Max: item.Maximum, rules: rules,
	}
	if len(outer.Examples) > 0 {
		p.Example = outer.Examples[0]
	}
	switch {
	case !namePattern.MatchString(name):
		return nil, errors.New("its name must be in lower_snake_case")
	case p.Unit != "" && p.Type != "number":
		return nil, errors.New("only a real number can have a unit")
	case !units.Known(p.Unit):
		return nil, fmt.Errorf("the unit %q is not known; use SI units such as rad, s, m, Hz and K", p.Unit)
	case p.File && p.Type != "string":
		return nil, errors.New("only a string can name a file")
	}
	for i, value := range []any{p.Default, p.Example} {
		if value == nil {
			continue
		}
		if err := p.Validate(value); err != nil {
			return nil, fmt.Errorf("its %s %v is not valid: %w", []string{"default", "example"}[i], value, err)
		}
	}
	return p, nil
}

// Find returns the named parameter, or nil.
func (s *Schema) Find(name string) *Parameter {
	for _, p := range s.Parameters {
		if p.Name == name {
			return p
		}
	}
	return nil
}

// Validate holds a value in SI units to every keyword of the parameter's schema.
func (p *Parameter) Validate(value any) error {
	err := p.rules.Validate(value)
	if invalid, ok := errors.AsType[*jsonschema.ValidationError](err); ok {
		for len(invalid.Causes) > 0 {
			invalid = invalid.Causes[0]
		}
		return errors.New(invalid.ErrorKind.LocalizedString(message.NewPrinter(language.English)))
	}
	return err
}
