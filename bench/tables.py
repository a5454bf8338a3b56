"""Markdown tables, and figures held against their targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

GB = 1e9


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def seconds(value: float) -> str:
    return f"{number(1000 * value)} ms" if value < 1 else f"{number(value)} s"


def gigabytes(count: float) -> str:
    return f"{count / GB:.2f} GB"


@dataclass
class Target:
    """A limit on a figure. It prints as the limit and whether it was met."""

    words: str
    met: bool

    def __str__(self) -> str:
        return f"{self.words}: {'met' if self.met else '**missed**'}"


def at_most(value: float, limit: float | Fraction, unit: str = "") -> Target:
    return Target(f"at most {limit} {unit}".rstrip(), value <= limit)


def at_least(value: float, limit: float) -> Target:
    return Target(f"at least {limit}", value >= limit)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    print("|", " | ".join(header), "|")
    print("|" + " --- |" * len(header), flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def paragraph(text: str) -> None:
    print(text, end="\n\n", flush=True)
