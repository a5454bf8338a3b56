"""The pandas table of each kind of result."""

import itertools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Document = Mapping[str, Any]
Row = dict[str, Any]

_SEARCH = ["value", "low", "high", "unit", "status", "budgeted", "limited_by"]


def table(result: Document) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(rows(result))
    if result["command"] == "sweep":
        frame.attrs["units"] = {axis["key"]: axis["unit"] for axis in result["axes"] if axis.get("unit")}
    return frame


def rows(result: Document) -> list[Row]:
    kinds = {"sweep": _points, "tolerance": _tolerances, "reproduce": _comparisons, "simulate": _receipt}
    return kinds.get(result["command"], _bands)(result)


def _bands(result: Document) -> list[Row]:
    expected = result.get("expected", {}).get("spectra", {})
    return [
        {"spectrum": name, "lmin": band["lmin"], "lmax": band["lmax"]}
        | {key: values[b] for key, values in result["spectra"][name].items()}
        | {f"expected_{key}": values[b] for key, values in expected.get(name, {}).items()}
        for name in ("TT", "EE", "BB", "TE", "TB", "EB")
        if name in result["spectra"]
        for b, band in enumerate(result["bands"])
    ]


def _tolerances(result: Document) -> list[Row]:
    return [
        {key: each[key] for key in ["name", "parameter", *_SEARCH, "given"]} for each in result["tolerances"]
    ]


def _comparisons(result: Document) -> list[Row]:
    columns = ["case", "quantity", "paper", "ours", "error", "agrees"]
    return [{key: row[key] for key in columns} for row in result["rows"]]


def _receipt(result: Document) -> list[Row]:
    return [{key: result[key] for key in ("file", "draw", "antennas", "pairs", "times", "channels")}]


def _points(sweep: Document) -> list[Row]:
    keys = [axis["key"] for axis in sweep["axes"]]
    combinations = itertools.product(*map(_axis, sweep["axes"]))
    return [
        dict(zip(keys, values, strict=True))
        | (_answers(point["result"]) if point["result"] else {"error": point["error"]})
        for values, point in zip(combinations, sweep["points"], strict=True)
    ]


def _axis(axis: Document) -> list[Any]:
    if "numbers" not in axis:
        return list(axis["labels"])
    whole = all(label.isdecimal() for label in axis["labels"])  # a seed may not fit a float
    return [int(label) for label in axis["labels"]] if whole else list(axis["numbers"])


def _answers(result: Document) -> Row:
    """Return the few numbers of one point that a design is judged by."""
    row: Row = {}
    if result["command"] == "tolerance":
        for each in result["tolerances"]:
            row |= {f"{each['name']}.{key}": each[key] for key in _SEARCH}
        return row | ({"together": result["together"]["value"]} if "together" in result else {})
    if verdict := result.get("verdict"):
        worst = verdict["worst"]
        row |= {"tolerable": verdict["tolerable"], "worst": worst["value"], "worst_error": worst["error"]}
        if shifted := result.get("expected", {}).get("r") or result.get("r", {}).get("template"):
            row |= {"r_shift": shifted["shift"], "r_shift_error": shifted["shift_error"]}
    if likelihood := result.get("r", {}).get("likelihood"):
        row["sigma_r"] = likelihood["sigma"]
    bb = result.get("expected", result)["spectra"].get("BB", {})
    for band, sigma in zip(result["bands"], bb.get("sigma", ()), strict=False):
        row[f"sigma_BB_{band['lmin']}_{band['lmax']}"] = sigma
    return row
