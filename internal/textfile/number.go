package textfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// marks says which decimal marks the numbers of a table are known to use.
type marks struct{ point, comma bool }

var (
	plainDigits = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-",
		"\u00a0", "", "\u202f", "", "\u2009", "", "’", "")
	// Fortran writes the exponent with D or Q, and drops the letter if it has three digits.
	numberForm = regexp.MustCompile(`^([+-]?)([\d.,' ]*\d[.,]?)(?:[eEdDqQ]([+-]?\d+)|([+-]\d{3}))?$`)
	grouped    = regexp.MustCompile(`^[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:'\d{3})+|(?: \d{3})+)$`)

	errNotNumber = errors.New("is not a number")
	errAmbiguous = errors.New("could have a decimal mark or a thousands separator; " +
		"write the file's numbers with a decimal point and no grouping")
)

// parseNumber reads a cell. One such as "1,234" reads two ways, and known settles
// it. shown is the decimal mark of which the cell itself is proof.
func parseNumber(cell string, known marks) (value float64, shown marks, err error) {
	if strings.ContainsAny(cell, "xX_") { // Go's own spellings are more likely to be names
		return 0, shown, errNotNumber
	}
	if value, err := strconv.ParseFloat(cell, 64); err == nil && (len(cell) > 8 || !grouped.MatchString(unsigned(cell))) {
		return value, marks{point: strings.Contains(cell, ".")}, nil
	}
	if utf8.RuneCountInString(cell) != len(cell) {
		cell = width.Fold.String(plainDigits.Replace(cell))
	}
	match := numberForm.FindStringSubmatch(cell)
	if match == nil || match[4] != "" && !strings.ContainsAny(match[2], ".,") {
		return 0, shown, errNotNumber
	}
	whole, fraction, exponent := match[2], "", match[3]+match[4]
	if at := strings.LastIndexAny(whole, ".,"); at >= 0 {
		comma := whole[at] == ','
		decimal := true
		switch {
		case !grouped.MatchString(whole) || exponent != "":
			shown = marks{point: !comma, comma: comma}
		case strings.Count(whole, whole[at:at+1]) > 1:
			decimal = false
		case known.point && known.comma, comma && known == marks{}:
			return 0, shown, errAmbiguous
		default:
			decimal = comma == known.comma
		}
		if decimal {
			whole, fraction = whole[:at], whole[at+1:]
		}
	}
	if grouped.MatchString(whole) {
		whole = strings.NewReplacer(",", "", ".", "", "'", "", " ", "").Replace(whole)
	}
	if exponent != "" {
		exponent = "e" + exponent
	}
	value, err = strconv.ParseFloat(match[1]+whole+"."+fraction+exponent, 64)
	if err != nil && !math.IsInf(value, 0) {
		return 0, marks{}, errNotNumber
	}
	return value, shown, nil
}

func unsigned(cell string) string { return strings.TrimLeft(cell, "+-") }

// isNumber reports whether a cell is written as a number, finite or not.
func isNumber(cell string) bool {
	_, _, err := parseNumber(cell, marks{point: true})
	return err == nil
}

// finite reads a cell that must hold a finite number. The error quotes the cell.
func finite(cell string, known marks) (float64, error) {
	if cell == "" {
		return 0, errors.New("the value is missing")
	}
	value, _, err := parseNumber(cell, known)
	if err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
		err = errors.New("is not a finite number")
	}
	if err != nil {
		return 0, fmt.Errorf("%.40q %w", cell, err)
	}
	return value, nil
}

// Numbers reads a line that holds only finite numbers with decimal points, as
// programs write them, between spaces or commas.
func Numbers(line string) ([]float64, error) {
	cells := split(line, spacesOrCommas)
	values := make([]float64, len(cells))
	for i, cell := range cells {
		var err error
		if values[i], err = finite(cell, marks{point: true}); err != nil {
			return nil, err
		}
	}
	return values, nil
}
