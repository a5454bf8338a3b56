"""Results as mappings, tables and displays. The JSON files give the expected values."""

import base64
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, small

import visibias

pytestmark = pytest.mark.usefixtures("api")

RELEASED = ROOT / "cmd/host/testdata/version1"


def test_a_run_is_indexed_and_tabled_as_its_json():
    result = visibias.run(small(version=2, criterion={"precision": "100%"}), out="out")
    stored = json.loads(Path("out/results.json").read_text())
    assert list(result) == list(stored)
    assert result["bands"] == stored["bands"]
    assert result["study"] == stored["study"]
    assert result["band_covariance"].shape == (12, 12)
    assert result["spectra"]["BB"]["alpha"].tolist() == stored["spectra"]["BB"]["alpha"]
    assert pickle.loads(pickle.dumps(result)) == result
    assert "tolerances" not in result

    table = result.table().set_index(["spectrum", "lmin"])
    assert len(table) == 12
    assert table.loc[("EB", 88), "alpha"] == stored["spectra"]["EB"]["alpha"][1]
    assert table.loc[("BB", 28), "expected_alpha"] == stored["expected"]["spectra"]["BB"]["alpha"][0]

    assert repr(result) == f"<visibias run: {stored['verdict']['summary']}>"
    page = result._repr_html_()
    judged = stored["expected"]["spectra"]["BB"]
    alpha, error = re.findall("<td>(.*)</td>", page)[4:6]
    assert float(error) == float(f"{judged['alpha_error'][0]:.2g}")
    assert alpha == f"{judged['alpha'][0]:.{len(error.partition('.')[2])}f}"
    assert page.index(stored["verdict"]["summary"][:12]) < page.index("<img") < page.index("<table")
    figure = base64.b64decode(re.search(r'base64,([^"]+)', page)[1])
    assert figure in [file.read_bytes() for file in Path("out/figures").glob("*.svg")]


def test_null_is_nan():
    result = visibias.forecast(small(bands={"edges": [28, 88, 300, 384]}))
    assert result["bands"][2]["unconstrained"]
    assert np.isnan(result["spectra"]["TT"]["sigma"]).tolist() == [False, False, True]
    assert np.isnan(result["r"]["template"]["shift"])
    assert result.folder is None
    assert "sigma(r) = " in result._repr_html_()


def test_a_budget_has_a_row_for_each_error_and_shows_names_as_text():
    name = "<script>x</script>"
    result = visibias.tolerance(small(), set={"systematics.0.name": name}, out="<b>out")
    (stored,) = json.loads(Path("<b>out/tolerance.json").read_text())["tolerances"]
    (row,) = result.table().to_dict("records")
    assert stored["status"] == "found"
    assert row == {key: stored[key] for key in row}
    assert {"name", "value", "low", "high", "unit"} <= set(row)
    page = result._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<b>out" not in page


def test_a_sweep_has_a_row_for_each_point():
    study = small(noise={"net": "20 uK sqrt(s)", "time": "1 d"})
    over = {"instrument.layout.square": np.arange(2, 4), "noise.time": ["100 d", "4800 h"]}
    result = visibias.sweep(study, over=over, job="forecast")
    table = result.table()
    assert table["instrument.layout.square"].tolist() == [2, 2, 3, 3]
    assert table["noise.time"].tolist() == [100, 200, 100, 200]
    assert table.attrs["units"] == {"noise.time": "d"}
    last = visibias.forecast(study, set={"noise.time": "4800 h"})
    assert result["points"][3]["values"] == {"instrument.layout.square": 3, "noise.time": "4800 h"}
    assert result["points"][3]["result"]["spectra"]["BB"]["sigma"][0] == last["spectra"]["BB"]["sigma"][0]
    assert table["sigma_r"][3] == last["r"]["likelihood"]["sigma"]
    assert table["sigma_BB_88_148"][3] == last["spectra"]["BB"]["sigma"][1]
    assert visibias.load(result.folder) == result
    assert "noise.time (d)" in result._repr_html_()


def test_a_sweep_of_runs_takes_lists_and_words():
    over = {"instrument.feeds": ("linear", "circular"), "bands.edges": [np.array([28, 108])]}
    result = visibias.sweep(small(), over, out="out")
    table, second = result.table(), result["points"][1]["result"]
    assert table["instrument.feeds"].tolist() == ["linear", "circular"]
    assert table["worst"][1] == second["verdict"]["worst"]["value"]
    assert second["bands"] == [{"lmin": 28, "lmax": 108}]
    assert visibias.load(second.folder) == second


def test_a_folder_of_the_first_release_opens():
    budget, results = visibias.load(RELEASED), visibias.load(RELEASED / "results.json")
    assert (budget["command"], results["command"]) == ("tolerance", "run")
    assert len(budget.table()) == len(budget["tolerances"])
    assert "alpha" in results._repr_html_()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "holds none of"),
        ('{"format": 1, "comm', "is damaged"),
        ('{"format": 1, "command": "sweep", "axes": [], "points": [null]}', "is damaged"),
        ('{"format": 1, "command": "run", "bands": [{"lmin": 28, "lmax": 88}]}', "is damaged"),
        ("[1]", "no format number"),
        ('{"format": 2, "command": "run"}', "install a newer one"),
    ],
)
def test_load_refuses_what_is_no_result(text, message):
    if text:
        Path("results.json").write_text(text)
    with pytest.raises(visibias.InputError, match=message):
        visibias.load(".")
