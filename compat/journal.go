package compat

import (
	"cmp"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
)

// interrupt returns a journal as a kill would have left it: half of its draws,
// and part of the next.
func interrupt(journal string) string {
	lines := strings.SplitAfter(strings.TrimSuffix(journal, "\n"), "\n")
	kept := 1 + (len(lines)-1)/2
	return strings.Join(lines[:kept], "") + lines[kept][:len(lines[kept])/2]
}

// mark moves each band-power of a journal by a twentieth of its sigma. A host that
// dropped the saved draws and did them again would give the right numbers from a
// true journal; from a marked one it cannot. The lowest draw of each series is put first and left
// true, because the host does that one again to see that the numbers still hold.
func mark(journal string) (string, error) { return move(journal, false) }

// falsify moves the first draws too, as a host with other numerics would have.
func falsify(journal string) (string, error) { return move(journal, true) }

func move(journal string, all bool) (string, error) {
	lines := strings.Split(strings.TrimSuffix(journal, "\n"), "\n")
	records, places := make([]any, len(lines)-1), map[any]int{}
	for i, line := range lines[1:] {
		_, text, _ := strings.Cut(line, " ")
		if err := json.Unmarshal([]byte(text), &records[i]); err != nil {
			return "", err
		}
		places[at(records[i], "series")] = i
	}
	slices.SortFunc(records, func(a, b any) int {
		return cmp.Or(places[at(a, "series")]-places[at(b, "series")], cmp.Compare(largest(at(a, "draw")), largest(at(b, "draw"))))
	})
	for i, record := range records {
		power, _ := at(record, "value", "fit", "power").([]any)
		if !all && (i == 0 || at(records[i-1], "series") != at(record, "series")) {
			power = nil
		}
		for band := range power {
			if value, ok := power[band].(float64); ok {
				power[band] = value + largest(at(record, "value", "fit", "sigma", fmt.Sprint(band)))/20
			}
		}
		marked, err := json.Marshal(record)
		if err != nil {
			return "", err
		}
		lines[1+i] = fmt.Sprintf("%08x %s", crc32.ChecksumIEEE(marked), marked)
	}
	return strings.Join(lines, "\n") + "\n", nil
}
