"""A result as a sentence, and as a notebook shows it."""

import base64
import math
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from ._tables import Document, table

if TYPE_CHECKING:
    import pandas as pd


def answer(result: Document) -> str:
    if summary := result.get("verdict", result).get("summary"):
        return str(summary)
    if result["command"] == "sweep":
        keys = ", ".join(axis["key"] for axis in result["axes"])
        failed = sum(point["result"] is None for point in result["points"])
        return f"{result['job']} at {len(result['points'])} points of {keys}" + (
            f"; {failed} failed" if failed else ""
        )
    if result["command"] == "simulate":
        return "draw {draw} of {pairs} pairs at {times} times, in {file}".format_map(result)
    r = result.get("r", {}).get("likelihood", {})
    sigma, estimate = r.get("sigma", math.nan), r.get("estimate", math.nan)
    if not sigma > 0:
        return f"the band-powers of {', '.join(result['spectra'])} in {len(result['bands'])} bands"
    if math.isnan(estimate):
        return f"sigma(r) = {_rounded(sigma, sigma)}"
    return f"r = {_rounded(estimate, sigma)} ± {_rounded(sigma, sigma)}"


def _rounded(value: float, error: float) -> str:
    """Write a value to the second digit of its error. An error that is only rounding counts as none."""
    if math.isnan(value):
        return ""
    decimals = max(0, 1 - math.floor(math.log10(error))) if error > 0 else None
    if decimals is None or decimals > 10:
        return f"{round(value, 10) + 0.0:.3g}"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def html(result: Document, folder: Path | None, with_figure: bool) -> str:
    parts = [f"<p><b>{escape(answer(result))}</b></p>"]
    parts += [f"<p>Warning: {escape(warning)}</p>" for warning in dict.fromkeys(_warnings(result))]
    if folder and with_figure and (figure := _leading_figure(folder)):
        source = "data:image/svg+xml;base64," + base64.b64encode(figure.read_bytes()).decode()
        parts.append(
            f'<img alt="{escape(figure.stem)}" style="max-width:100%;background:white" src="{source}">'
        )
    parts.append(
        _brief(result).to_html(
            index=False, border=0, na_rep="", float_format=lambda x: _rounded(x, 0), max_rows=60
        )
    )
    if folder:
        parts.append(f"<p>Report: <code>{escape(str(folder / 'report.html'))}</code></p>")
    # The classes keep MathJax from reading a user's "$" as an equation.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">{"".join(parts)}</div>'


def _warnings(result: Document) -> Iterator[str]:
    yield from result.get("warnings", ())
    for point in result.get("points", ()):
        yield from _warnings(point["result"] or {})


def _leading_figure(folder: Path) -> Path | None:
    page = folder / "report.html"
    link = re.search(rb'href="(figures/[\w.-]+\.svg)"', page.read_bytes()) if page.is_file() else None
    figure = folder / link[1].decode() if link else None
    return figure if figure and figure.is_file() else None


def _brief(result: Document) -> "pd.DataFrame":
    """Return the part of the table that the answer rests on, with each value as precise as its error."""
    frame = table(result)
    if "spectrum" in frame:
        frame = _judged(result, frame)
    shown = frame.copy()
    for column in frame:
        stem = str(column).removesuffix("value")
        if f"{column}_error" in frame:
            group, errors = [column, f"{column}_error"], frame[f"{column}_error"]
        elif column == "estimate":
            group, errors = [column, "sigma"], frame["sigma"]
        elif stem != column and f"{stem}high" in frame:
            group = [stem + key for key in ("value", "low", "high", "budgeted")]
            errors = (frame[f"{stem}high"] - frame[f"{stem}low"]) / 2
        else:
            continue
        for each in group:
            shown[each] = list(map(_rounded, frame[each], errors))
    if result["command"] != "sweep":
        return shown
    for axis in result["axes"]:
        if shown[axis["key"]].dtype == float:
            shown[axis["key"]] = shown[axis["key"]].map("{:.12g}".format)
    shown = shown.loc[:, ~shown.columns.str.endswith((".budgeted", ".limited_by"))]
    return shown.rename(columns={key: f"{key} ({unit})" for key, unit in frame.attrs["units"].items()})


def _judged(result: Document, bands: "pd.DataFrame") -> "pd.DataFrame":
    verdict = result.get("verdict", {})
    spectra = verdict.get("spectra") or (["BB"] if "BB" in result["spectra"] else ["TT"])
    columns = ["input", "estimate", "sigma"]
    if verdict:
        columns = ["sigma", "alpha", "alpha_error", "beta", "beta_error", "alpha_at_yield", "beta_at_yield"]
    if "expected" in result:
        columns = [f"expected_{column}" for column in columns]
    return bands[bands["spectrum"].isin(spectra)].filter(["spectrum", "lmin", "lmax", *columns])
