"""The pieces that a report is made of. The PDF and the terminal both render these.

Every string is data and never markup, so users' text needs no escaping. A block is plain data,
since it goes to render/report.typ as JSON. A cell or a fact from results/wording.py also has its
value, which the HTML page sorts by and the workbook stores; any other string is text.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypedDict, TypeVar

from riskpred.results.wording import NONE

INDENT = "\u2003"  # starts a row that is part of the one above


class TextBlock(TypedDict):
    kind: Literal["lead", "heading", "text", "note"]
    text: str


class FactsBlock(TypedDict):
    kind: Literal["facts"]
    items: list[tuple[str, str]]


class PointsBlock(TypedDict):
    kind: Literal["points"]
    title: str
    items: list[str]
    urgent: bool


class TableBlock(TypedDict):
    kind: Literal["table"]
    header: list[str]
    rows: list[list[str]]
    words: int
    has_total: bool  # its last row, which stays last when the others are sorted


class FigureBlock(TypedDict):
    kind: Literal["figure"]
    name: str
    caption: str


class WarningsBlock(TypedDict):
    kind: Literal["warnings"]
    items: list[str]


Point = tuple[float, float]


class Mark(TypedDict):
    """One shape in a card's chart.

    A band's points go round its outline. A bar's are its left and right top corners.
    """

    kind: Literal["reported", "expected", "band", "bars", "alarming bars", "freeze"]
    points: list[Point]


class Chart(TypedDict):
    """A card's chart, with marks and ticks in the data's units. The vertical axis starts at 0."""

    left: float
    right: float
    top: float
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    marks: list[Mark]


class Card(TypedDict):
    title: str
    flag: str  # a word or two that call for attention
    lines: list[str]
    chart: Chart | None
    warnings: list[str]


class CardsBlock(TypedDict):
    """Small charts with their words. The renderer draws them, as hundreds of figures are slow."""

    kind: Literal["cards"]
    across: int
    items: list[Card]


Block = TextBlock | FactsBlock | PointsBlock | TableBlock | FigureBlock | WarningsBlock | CardsBlock


@dataclass(frozen=True)
class Pages:
    subtitle: str
    summary: list[Block]  # page one
    details: list[Block] = field(default_factory=list)  # the rest of what the decision needs
    appendix: list[Block] = field(default_factory=list)  # checks, other models and provenance

    @property
    def blocks(self) -> list[Block]:
        return [*self.summary, *self.details, *self.appendix]

    @property
    def figure_names(self) -> list[str]:
        return [block["name"] for block in self.blocks if block["kind"] == "figure"]


def lead(content: str) -> Block:
    return TextBlock(kind="lead", text=content)


def heading(content: str) -> Block:
    return TextBlock(kind="heading", text=content)


def text(content: str) -> Block:
    return TextBlock(kind="text", text=content)


def note(content: str) -> Block:
    return TextBlock(kind="note", text=content)


def facts(*pairs: tuple[str, str]) -> Block:
    """A row of large figures, each over its label. A label's second line is an aside."""
    return FactsBlock(kind="facts", items=list(pairs))


def points(title: str, items: Iterable[str], urgent: bool = False) -> Block:
    return PointsBlock(kind="points", title=title, items=list(items), urgent=urgent)


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1, has_total: bool = False
) -> Block:
    """A table. The first `words` columns hold text; the others hold figures, and align right."""
    body = list(map(list, rows))
    return TableBlock(
        kind="table", header=list(header), rows=body, words=words, has_total=has_total
    )


def without_empty_columns(header: list[str], rows: list[list[str]], words: int = 1) -> Block:
    """A table, less the columns that have only dashes."""
    kept = [i for i in range(len(header)) if any(row[i] != NONE for row in rows)]
    return table([header[i] for i in kept], [[row[i] for i in kept] for row in rows], words)


def figure(name: str, caption: str = "") -> Block:
    """The place of a figure. report/figures.py says which function draws the one of this name."""
    return FigureBlock(kind="figure", name=name, caption=caption)


def cards(items: Iterable[Card], across: int) -> Block:
    return CardsBlock(kind="cards", across=across, items=list(items))


def warnings(items: Iterable[str]) -> Block:
    return WarningsBlock(kind="warnings", items=list(items))


Item = TypeVar("Item")


def spread_rows(rows: list[Item], most: int) -> list[Item]:
    """At most so many rows, evenly spaced, ending with the last."""
    if len(rows) <= most:
        return rows
    strides = sorted(m * 10**p for p in range(4) for m in (1, 2, 3, 4, 5, 6, 12))
    fitting = [s for s in strides if len(rows) / s <= most]
    stride = next((s for s in fitting[:2] if len(rows) % s == 0 and len(rows) > 2 * s), fitting[0])
    return [*rows[stride - 1 : -1 : stride], rows[-1]]


def in_parts(items: list[Item], size: int) -> list[list[Item]]:
    """The items in runs of this size, for a table that would not fit across one page."""
    return [items[start : start + size] for start in range(0, len(items), size)]
