"""The table and the chart of what warranty terms cost."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.money import PerUnit, PricedTerm

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BEYOND = "beyond the data"
MOST_ON_PAGE_ONE = 4


def summary(document: AssessDocument) -> list[Block]:
    if not (terms := document["terms"]):
        return []
    if len(terms) > MOST_ON_PAGE_ONE:
        return [text("What each warranty term costs for a new unit is under “The price of terms”.")]
    return [_table(document)]


def details(document: AssessDocument) -> list[Block]:
    if not (terms := document["terms"]):
        return []
    rate = "the rate of the newest builds" if document["variation"] else "the fleet’s rate"
    said = (
        f"Each price is that of a unit sold now, at {rate}. Its interval is that of the mean over "
        "many such units."
    )
    if any(term["extrapolated"] for term in terms):
        said += f" A term that is “{BEYOND}” covers ages or use that no claim on file has. " + (
            "Its interval allows for wear-out that has not shown yet."
            if document["variation"]
            else "Its price takes the fitted distribution to hold there too."
        )
    shown = [_table(document)] if document["risk"] or len(terms) > MOST_ON_PAGE_ONE else []
    return [heading("The price of terms"), *shown, figure("terms"), note(said)]


def _table(document: AssessDocument) -> Block:
    level, terms = wording.level(document["level"]), document["terms"]
    header = ["Warranty of a new unit", "Claims per 100 units", f"{level} interval"]
    rows = [
        [_name(document, x, True), *_cells(x["claims_per_unit"], 100, wording.expected)]
        for x in terms
    ]
    if terms[0]["cost_per_unit"]:
        header += [_cost_label(document), f"{level} interval"]
        for row, term in zip(rows, terms, strict=True):
            row += _cells(term["cost_per_unit"], 1, wording.money) if term["cost_per_unit"] else []
    return table(header, rows)


def _cells(amount: PerUnit, units: int, form: Callable[[float | None], str]) -> list[str]:
    expected = amount["expected"]
    ends = [end * units for end in amount["interval"]]
    return [form(None if expected is None else expected * units), wording.interval(ends, form)]


def _name(document: AssessDocument, term: PricedTerm, marked: bool = False) -> str:
    name = wording.duration(term["warranty"], document["time_unit"])
    if term["limit"] and (usage := field_config(document).model.usage):
        name += f" or {wording.duration(term['limit'], usage.unit)}"
    return f"{name} ({BEYOND})" if marked and term["extrapolated"] else name


def _cost_label(document: AssessDocument) -> str:
    return words.with_currency("Cost per unit", words.currency(document))


def terms_figure(document: AssessDocument) -> Figure:
    """Each term's price with its interval. Those beyond the data are hollow."""
    terms = document["terms"]
    figure, (axes,) = style.panels(1.0 + 0.28 * len(terms))
    priced = terms[0]["cost_per_unit"] is not None
    amounts = [term["cost_per_unit"] or term["claims_per_unit"] for term in terms]
    units, places = 1 if priced else 100, np.arange(len(terms))
    lower, upper = units * np.array([amount["interval"] for amount in amounts]).T
    expected = units * np.array([amount["expected"] for amount in amounts], dtype=float)
    level, colour = wording.level(document["level"]), style.SERIES[0]
    draw.spans(axes, places, (lower, upper), f"{level} interval", color=colour, lw=1.5)
    beyond = np.array([term["extrapolated"] for term in terms])
    for chosen, label, face in (
        (~beyond, "Expected", colour),
        (beyond, f"Expected, {BEYOND}", "w"),
    ):
        if (chosen := chosen & ~np.isnan(expected)).any():
            look = {"color": colour, "mfc": face, "zorder": 3}
            draw.line(axes, expected[chosen], places[chosen], "o", label=label, name="", **look)
    axes.set_yticks(places, [style.series_label(_name(document, term)) for term in terms])
    label = _cost_label(document) if priced else "Claims per 100 units"
    axes.set(xlabel=label, xlim=(0, None), ylim=(len(terms) - 0.5, -0.5))
    style.legend(figure, 3)
    return figure
