package compat

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

var inSigmas = []string{"alpha", "alpha_error", "beta", "beta_error", "mean_shift", "mean_shift_error", "analytic_alpha"}

// sigmaAt returns the change of the number at a path that counts as one sigma,
// as the release's document gives it. It is 0 for a number that has no sigma.
func sigmaAt(document any, path []string) float64 {
	number := func(path ...string) float64 { return largest(at(document, path...)) }
	fromEnd := func(n int) string {
		if n > len(path) {
			return ""
		}
		return path[len(path)-n]
	}
	last, parent := fromEnd(1), fromEnd(2)
	beside := func(key string) []string { return append(slices.Clone(path[:len(path)-1]), key) }

	// A criterion of 0.1 sigma is the usual one. The shift grows in proportion to the
	// amplitude, so ten times a tolerance moves a band-power by one sigma.
	const usualLimit = 0.1

	switch {
	case slices.Contains(inSigmas, parent): // by band, or by spectrum in a curve
		return 1
	case fromEnd(4) == "spectra": // spectra/BB/estimate/band, also under shares
		return number("spectra", fromEnd(3), "sigma", last)
	case (parent == "worst" || parent == "limiting") && (last == "value" || last == "error"):
		if quantity, _ := at(document, beside("quantity")...).(string); slices.Contains(inSigmas, quantity) {
			return 1
		}
		return max(number("limit"), number("verdict", "limit")) / usualLimit // a shift in r
	case path[0] == "r" && len(path) == 3:
		return number(beside("sigma")...)
	case path[0] == "stokes_v":
		return number("stokes_v", "sigma", last)
	case path[0] == "band_covariance":
		return math.Sqrt(number(path[0], parent, parent) * number(path[0], last, last))
	case path[0] == "windows" && len(path) == 6:
		// A weight of Y in X, against the peak of X's own window, with each spectrum in its sigmas.
		x, y, band := path[2], path[3], path[4]
		own := number("windows", "weights", x, x, band)
		if sigmaY := number("spectra", y, "sigma", band); sigmaY > 0 {
			own *= number("spectra", x, "sigma", band) / sigmaY
		}
		return max(own, number(path[:5]...))
	case path[0] == "draws" && len(path) == 4: // details.json
		return number("draws", path[1], strings.Replace(parent, "estimate", "sigma", 1), last)
	case (path[0] == "tolerances" || path[0] == "together") && slices.Contains([]string{"value", "low", "high", "budgeted", "amplitude"}, last):
		return number(path...) / usualLimit
	case path[0] == "rows": // reproduction.json
		if quantity, _ := at(document, beside("quantity")...).(string); strings.HasPrefix(quantity, "beta of") {
			return 1
		} else if quantity == "shift in sigma of r" {
			return publishedRow(document, "sigma of r")
		}
		return max(number(beside("error")...), number(path...))
	}
	return 0
}

// publishedRow returns the release's own value for a quantity of reproduction.json.
func publishedRow(document any, quantity string) float64 {
	rows, _ := at(document, "rows").([]any)
	for _, row := range rows {
		if at(row, "quantity") == quantity {
			return largest(at(row, "ours"))
		}
	}
	return 0
}

// at returns the value at a path, or nil.
func at(value any, path ...string) any {
	for _, step := range path {
		if list, ok := value.([]any); ok {
			i, err := strconv.Atoi(step)
			if err != nil || i >= len(list) {
				return nil
			}
			value = list[i]
		} else {
			group, _ := value.(map[string]any)
			value = group[step]
		}
	}
	return value
}

// largest returns the magnitude of a number, or the largest in a list. It is 0 for anything else.
func largest(value any) float64 {
	number, _ := value.(float64)
	list, _ := value.([]any)
	for _, item := range list {
		number = max(number, largest(item))
	}
	return math.Abs(number)
}
