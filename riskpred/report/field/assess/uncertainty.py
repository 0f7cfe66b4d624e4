"""Where the uncertainty comes from, and what the data say of each range."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.assess.recall import baseline_name
from riskpred.report.field.words import usage_of
from riskpred.report.style import BLUE, GREY, ORANGE
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.assumptions import UncertaintyShare
from riskpred.results.field.ranges import SHARES, source_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages on where the uncertainty comes from, and what the data say of each range.

NOT_ASSUMED = {"fit": "The fit to the failures", "chance": "Chance"}
SLIGHT = 0.1  # of the variance; without it an interval is only 5% narrower


def shares_of(document: AssessDocument) -> list[UncertaintyShare]:
    """The shares of the variance: assumptions first, largest first. Empty if none is uncertain."""
    rows = document["uncertainty"]
    if all(row["source"] in NOT_ASSUMED for row in rows):
        return []
    return sorted(rows, key=lambda row: (row["source"] in NOT_ASSUMED, -row["share"]))


def label(source: str) -> str:
    return NOT_ASSUMED.get(source) or wording.capitalised(source_name(source))


def whole_percent(share: float) -> str:
    return wording.worded("< 1%" if share < 0.005 else f"{share:.0%}", share)


def is_worth_measuring(document: AssessDocument) -> bool:
    """Whether an assumption accounts for much of the doubt in the forecast of reports."""
    return any(row["share"] >= SLIGHT for row in shares_of(document)[:1])


def what_to_measure(document: AssessDocument) -> list[Block]:
    found = [*_shares(document), *_ranges(document), *_decisions(document)]
    return [heading("What to go and measure"), *found] if found else []


def _shares(document: AssessDocument) -> list[Block]:
    if not (rows := shares_of(document)):
        return []
    name, share = source_name(rows[0]["source"]), rows[0]["share"]
    said = (
        f"Of the uncertain assumptions, the {name} matters most, with {whole_percent(share)} of "
        "the forecast’s variance. Measuring it would narrow the interval."
    )
    if share < SLIGHT:
        said = (
            f"No uncertain assumption has as much as {SLIGHT:.0%} of the variance of the reports "
            "to come, so measuring one would hardly narrow their interval."
        )
    span = words.coming(document["forecast"][-1], document["time_unit"])
    caption = (
        f"Shares of the variance of the reports in {span}. The fit’s shrinks as failures come "
        "in. Nothing that can be measured removes that of chance."
    )
    return [text(said), figure("uncertainty", caption)]


def _ranges(document: AssessDocument) -> list[Block]:
    if not (ranges := document["ranges"]):
        return []
    rows = []
    for found in ranges:
        form: Callable[[float | None], str] = wording.number
        if found["key"] in SHARES or found["key"].startswith("recall."):
            form = wording.percent
        cells = [
            wording.with_interval(form(x["median"]), wording.interval(x["interval"], form))
            for x in (found["prior"], found["posterior"])
        ]
        rows.append([label(found["key"]), *cells, "yes" if found["moved"] else "hardly"])
    header = ["Median (central 99%)", "As given", "With the data", "Moved"]
    blocks = [table(header, rows)]
    if any(found["moved"] for found in ranges):
        caption = "The ranges that the data moved. The intervals use them as moved."
        blocks.append(figure("ranges", caption))
    return blocks


def _decisions(document: AssessDocument) -> list[Block]:
    counts: list[tuple[str, dict[str, float]]] = []
    for row in document["recall"]:
        if not row["uncertainty"] or row["under_way"]:  # its counts are the first row's
            continue
        parts = {"failures": row["uncertainty"]["failures"], "harms": row["uncertainty"]["harms"]}
        for what, shares in parts.items():
            if shares and any(x["source"] not in NOT_ASSUMED for x in shares):
                plan = baseline_name(document) if row is document["recall"][0] else row["name"]
                name = f"{wording.shortened(plan, 40)}: {what}"
                counts.append((name, {label(x["source"]): x["share"] for x in shares}))
    if not counts:
        return []
    sources = list(dict.fromkeys(source for _, shares in counts for source in shares))
    sources.sort(key=lambda source: source in NOT_ASSUMED.values())
    rows = [
        [name, *(whole_percent(shares[x]) if x in shares else wording.NONE for x in sources)]
        for name, shares in counts
    ]
    return [
        table(["Share of the variance", *sources], rows),
        note("In this table the fit’s share takes in any ranges of the model itself."),
    ]


# --------------------------------------------------------------------------------------------------
# Figures of the uncertain assumptions.


def uncertainty_figure(document: AssessDocument) -> Figure:
    rows = shares_of(document)
    figure, (axes,) = style.panels(0.6 + 0.26 * len(rows))
    shares = [row["share"] for row in rows]
    colours = [GREY if row["source"] in NOT_ASSUMED else BLUE for row in rows]
    bars = draw.lying_bars(axes, range(len(rows)), shares, 0.65, color=colours)
    axes.bar_label(bars, [whole_percent(share) for share in shares], padding=3)
    style.named_ticks(axes.yaxis, [label(row["source"]) for row in rows], 30)
    axes.set(xlabel="Share of the variance", xlim=(0, 1.1 * max(shares)))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    style.as_percent(axes.xaxis)
    return figure


def ranges_figure(document: AssessDocument) -> Figure:
    moved = [found for found in document["ranges"] if found["moved"]]
    figure, panels = style.grid(len(moved), 2.1, 3)
    for axes, found in zip(panels, moved, strict=True):
        values, after = found["values"], found["posterior"]["density"]
        draw.line(axes, values, found["prior"]["density"], "--", color=ORANGE, label="As given")
        draw.line(axes, values, after, color=BLUE, label="With the data")
        axes.fill_between(values, 0, after, color=BLUE, alpha=0.18, lw=0)
        axes.set(xlabel=_axis_label(document, found["key"]), ylabel="Density")
        style.named_ticks(axes.yaxis, [])  # a density's height means little
        axes.set(xlim=(min(values), max(values)), ylim=(0, None))
        axes.locator_params(axis="x", nbins=5)
        if found["key"] in SHARES or found["key"].startswith("recall."):
            style.as_percent(axes.xaxis)
    style.legend(figure)
    return figure


def _axis_label(document: AssessDocument, key: str) -> str:
    unit, usage = document["time_unit"], usage_of(document)
    if key in ("model.retirement.mean", "model.retirement.sd"):
        return style.unit_label(label(key), unit)
    if usage and key == "model.usage.rate.mean":
        return style.unit_label(label(key), f"{wording.plural(usage.unit)} per {unit}")
    return label(key)
