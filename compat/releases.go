// Package compat holds today's tree to each release. It builds the release from
// the git history, and sees both only as their users do: through the programs,
// the files that they write and the exported names.
//
// `make test-compat` runs it; docs/compatibility.md says what it checks.
package compat

// releases has a line for each release, by its commit.
var releases = []string{
	"008c9b8",
}

// corrections lists the results that a release got wrong.
var corrections = []correction{
	{`Studies/008c9b8/reproduce`, `^reproduction.json/rows/.*/agrees$`, "one sky was judged within fixed windows, not the range over skies; see TestAFigureAgreesOnlyWithinOurRange"},
	{`Studies/008c9b8/run_hexagon`, `^details.json/draws/\d+/sigma/4$`,
		"with few modes a refit ended too soon, and this error was up to 0.4% from that at the maximum; see TestRefitEqualsNewton"},
	{`Studies/008c9b8/tolerance`, `^tolerance.json/(tolerances/\d+|together)/curve$`,
		"a search could end before it had measured both a pass and a failure, so it now tries more amplitudes; see TestAValueLiesBetweenAPassAndAFailure"},
}

// A correction frees some values of a release from the comparison. Their keys must stay.
type correction struct {
	test string // a regular expression for the test's name, such as `Studies/008c9b8/run_qubic`
	path string // one for the value's path, such as `^results.json/r/template/upper_limit$`
	why  string // what was wrong, and the test that shows the new value to be right
}
