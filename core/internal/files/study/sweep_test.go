package study

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/visibias/visibias/internal/fault"
)

func TestValuesOfAnAxis(t *testing.T) {
	for _, c := range []struct {
		values, plain string
		written       []string
		numbers       []float64
		unit          string
	}{
		{"1, 2.5,3e2", "[1,2.5,300]", []string{"1", "2.5", "3e2"}, []float64{1, 2.5, 300}, ""},
		{"0,30 arcmin,1°,\n2deg", `[0,"30 arcmin","1°","2deg"]`, []string{"0", "30 arcmin", "1°", "2deg"}, []float64{0, 30, 60, 120}, "arcmin"},
		{"1%,0.02", `["1%",0.02]`, []string{"1%", "0.02"}, []float64{1, 2}, "%"},
		{"7 lambda,8 lambda", `["7 lambda","8 lambda"]`, []string{"7 lambda", "8 lambda"}, []float64{7, 8}, "lambda"},
		{"7 lambda,14 mm", `["7 lambda","14 mm"]`, []string{"7 lambda", "14 mm"}, nil, ""},
		{"1,null,.nan", `[1,null,".nan"]`, []string{"1", "null", ".nan"}, nil, ""},
		{`[28,88], {a: [1, 2]},'x,,y', "é,"`, `[[28,88],{"a":[1,2]},"x,,y","é,"]`, []string{"[28,88]", "{a: [1, 2]}", "'x,,y'", `"é,"`}, nil, ""},
	} {
		axis, err := readAxis("key=" + c.values)
		if err != nil {
			t.Fatal(err)
		}
		var plain []any
		var written []string
		for _, value := range axis.Values {
			plain, written = append(plain, value.Plain), append(written, value.written)
		}
		text, _ := json.Marshal(plain)
		if numbers, unit := axis.Numbers(); string(text) != c.plain || !slices.Equal(written, c.written) || !slices.Equal(numbers, c.numbers) || unit != c.unit {
			t.Errorf("%s gives %s, written %q, and %v in %q", c.values, text, written, numbers, unit)
		}
	}
}

func TestBadSweeps(t *testing.T) {
	const fifteen = "=1,2,3,4,5,6,7,8,9,10,11,12,13,14,15"
	for over, want := range map[string]string{
		"seed":                 "is not of the form",
		"a..b=1":               "is not of the form",
		"seed=":                "empty value",
		"seed=1,":              "empty value",
		"seed=1,,2":            "empty value",
		"seed=,1":              "empty value",
		`seed=1,""`:            "empty value",
		"seed=[1,2":            "check its brackets",
		"seed=1],[2":           "check its brackets",
		"seed=1] #":            "check its brackets",
		"seed=1]: [2":          "check its brackets",
		"seed=1,2,1":           `lists "1" twice`,
		"a.0.b=1 & A[0].b=2":   "swept twice",
		"sky.r=0 & sky={r: 1}": "would replace sky.r",
		"a" + fifteen + " & b" + fifteen + " & c" + fifteen: "3375 points",
	} {
		if _, err := LoadSweep("", nil, strings.Split(over, " & ")); !fault.IsInput(err) || !strings.HasPrefix(err.Error(), "--over: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", over, err, want)
		}
	}
}

func FuzzAxis(f *testing.F) {
	for _, values := range []string{"1,2", `[1,2],{a: b},'c,d',"é"`, "&a 1,*a", "? a,b: c", "!!str 1,~"} {
		f.Add(values)
	}
	f.Fuzz(func(t *testing.T, values string) {
		axis, err := readAxis("key=" + values)
		if err != nil && !fault.IsInput(err) {
			t.Fatal(err)
		}
		axis.Numbers()
		if _, err := json.Marshal(axis); err != nil {
			t.Error(err)
		}
	})
}
