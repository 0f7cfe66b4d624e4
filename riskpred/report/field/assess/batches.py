"""The batches side by side, and how many a recall must cover."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text, without_empty_columns
from riskpred.report.field.assess.recall import is_under_way, standing_out, treated_as_ordinary
from riskpred.report.field.timeline import from_zero
from riskpred.report.field.variation import effects_of, has_own_rates
from riskpred.report.field.words import coming, counts_repeats, estimate_with_interval
from riskpred.report.style import BLUE, GREY, INK, RED, SKY, values
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument, BatchRow, ModelTest
from riskpred.results.field.variation import ScopeRow
from riskpred.results.wording import exact, expected, one_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages that set the batches side by side.

MOST_BATCHES = 15
LISTED_OF_MANY = 10
DOUBTFUL = 0.1  # a p-value below which the batches are drawn side by side


def batches(document: AssessDocument) -> list[Block]:
    if len(rows := document["batches"]) < 2:  # one batch's forecast is the fleet's
        return []
    is_steady = document["variation"] is None
    found = [heading("One batch, or all of them?")]
    if is_steady and (test := document["tests"]["equal_batches"]):
        found.append(text(_verdict(test, rows)))
        if standing_out(document) or test["p_value"] < DOUBTFUL:
            caption = "Each batch’s reports, beside what the fit expects."
            found.append(figure("reports_by_batch", caption))
    ranked = sorted(rows, key=lambda row: row["rank"] or 0)
    said = (
        f"Batches are ranked by the failures to come for each unit in service. {_basis(document)}"
    )
    if len(rows) > MOST_BATCHES:
        if standing_out(document):
            ranked.sort(key=lambda row: not row["stands_out"])
            said += " Those that stand out come first."
        ranked = ranked[:LISTED_OF_MANY]
        said += f" These are the first {LISTED_OF_MANY} of {len(rows):,}; the workbook has all."
    header = ["Batch", "Units", "Reports", *["Expected so far"] * is_steady, "Reports to come"]
    repeats = counts_repeats(document)
    header += ["In service", "Per unit" if repeats else "Will fail"]
    body = [_cells(row, is_steady, repeats) for row in ranked]
    return [*found, without_empty_columns(header, body), note(said)]


def _basis(document: AssessDocument) -> str:
    if has_own_rates(document):
        return "Each has its own rate, but one with few reports is taken to be much like its peers."
    return "That takes them to be alike but for age; one that stands out may be far worse."


def _verdict(test: ModelTest, rows: list[BatchRow]) -> str:
    odd = sum(row["stands_out"] for row in rows)
    verb = "stands out" if odd < 2 else "stand out"
    return (
        f"A simulated test of equal batches gives {wording.p_value(test['p_value'])}. Allowing "
        f"for their number, {odd or 'none'} of the {len(rows):,} {verb}{' (marked ▲)' * bool(odd)}."
        " In a batch with few failures, only a large difference can show."
    )


def _cells(row: BatchRow, is_steady: bool, repeats: bool) -> list[str]:
    return [
        f"{row['batch']} ▲" if row["stands_out"] and is_steady else row["batch"],
        exact(row["units"]),
        exact(round(row["reports"], 1)),
        *[expected(row["expected_so_far"])] * is_steady,
        estimate_with_interval(row["expected"], row["integrated"]),
        exact(round(row["in_service"])),
        (wording.number if repeats else one_in)(row["failures_per_unit"]),
    ]


# --------------------------------------------------------------------------------------------------
# The figure of each batch's reports.

MOST_BARS = 30


def reports_by_batch_figure(document: AssessDocument) -> Figure:
    rows = document["batches"]
    figure, (axes,) = style.panels(2.5)
    observed = values([row["reports"] for row in rows])
    expected = values([row["expected_so_far"] for row in rows])
    out = np.array([row["stands_out"] for row in rows])
    if len(rows) <= MOST_BARS:
        draw.bars(axes, range(len(rows)), observed, 0.65, color=SKY, label="Observed")
        if out.any():
            draw.bars(axes, np.flatnonzero(out), observed[out], 0.65, color=RED, label="Stands out")
        draw.line(axes, range(len(rows)), expected, "D", color=INK, label="Expected")
        names = [row["batch"] for row in rows]
        crowded = max(map(len, names)) * len(names) > 75
        style.named_ticks(axes.xaxis, names, 16 if crowded else 40, slanted=crowded)
        axes.set(xlabel="Batch", ylabel="Reports so far")
        axes.grid(axis="x", visible=False)
    else:
        draw.line(axes, expected, observed, "o", color=BLUE, ms=2.5, alpha=0.6, label="One batch")
        if out.any():
            draw.line(axes, expected[out], observed[out], "^", color=RED, label="Stands out")
        ends = np.array([0, expected.max()])
        draw.line(axes, ends, ends, "--", color=GREY, label="As expected")
        axes.set(xlabel="Expected reports so far", ylabel="Observed reports")
    style.whole_ticks(axes.yaxis)
    style.legend(figure)
    return figure


# --------------------------------------------------------------------------------------------------
# The page on how wide a recall must be to cover the failures to come.

SHARES = (0.0, 0.1, 0.25, 0.5, 0.75, 0.9)  # of the failures, at which the table has a row
MOST_NAMED = 2
LITTLE_GAIN = 0.05  # of the failures, over units taken at random; a chart would show nothing


def scope(document: AssessDocument) -> list[Block]:
    rows = document["scope"]
    if (
        len(rows) < 2 or not rows[-1]["failures"] * rows[-1]["units"]
    ):  # there is nothing to choose between
        return []
    if not (document["risk"] or document["recall"][1:] or _some_units_are_worse(document)):
        return []
    whole = rows[-1]
    half = halfway(rows)
    span = coming(document["forecast"][-1], document["time_unit"])
    said = (
        f"Recalling the worst {exact(round(half['units']))} units "
        f"({_share(half['units'], whole['units'])} of {exact(round(whole['units']))}) covers "
        f"{_share(half['failures'], whole['failures'])} of the {expected(whole['failures'])} "
        f"failures expected in {span}. {_ranking(document)}"
    )
    gain = max(x["failures"] / whole["failures"] - x["units"] / whole["units"] for x in rows)
    if gain < LITTLE_GAIN:
        return [heading("How wide a recall?"), text(said)]
    return [
        heading("How wide a recall?"),
        text(said),
        figure("scope"),
        _table(rows),
        note(
            "Each row includes those above it; the workbook has every step. Units are those in "
            f"service{', remedied or not,' * is_under_way(document)} or still to be sold. Failures "
            "are expected values, reported or not. A recall "
            "averts fewer than it covers, since it takes time and misses some units."
        ),
    ]


def _some_units_are_worse(document: AssessDocument) -> bool:
    variation = document["variation"]
    effects = effects_of(variation, "column", "build", "batch") if variation else []
    return any(effect["matters"] for effect in effects)


def halfway(rows: list[ScopeRow]) -> ScopeRow:
    """The first step that covers half of the failures, short of the whole fleet."""
    return rows[min(_reaching(rows, 0.5), len(rows) - 2)]


def _reaching(rows: list[ScopeRow], share: float) -> int:
    return next(i for i, row in enumerate(rows) if row["failures"] >= share * rows[-1]["failures"])


def _share(part: float, whole: float) -> str:
    return wording.percent(1) if part == whole else wording.chance(part / whole)


def _ranking(document: AssessDocument) -> str:
    if has_own_rates(document):
        return "Batches are ranked by the failures to come for each unit, at their own rates."
    said = "Batches are ranked by age alone, since the model takes them to be alike."
    if names := standing_out(document):
        said += f" So these figures {treated_as_ordinary(names)}. Do not scope a recall by them."
    return said


def _table(rows: list[ScopeRow]) -> Block:
    whole = rows[-1]
    ends = sorted({len(rows) - 1, *(_reaching(rows, share) for share in SHARES)})
    body = []
    for before, end in zip([-1, *ends], ends, strict=False):
        row = rows[end]
        body.append(
            [
                _names([name for step in rows[before + 1 : end + 1] for name in step["batches"]]),
                exact(round(row["units"])),
                _share(row["units"], whole["units"]),
                expected(row["failures"]),
                _share(row["failures"], whole["failures"]),
            ]
        )
    return table(["Batches added, worst first", "Units", "Share", "Failures", "Share"], body)


def _names(names: list[str]) -> str:
    said = "; ".join(wording.shortened(name, 36) for name in names[:MOST_NAMED])
    more = len(names[MOST_NAMED:])
    return f"{said} and {more:,} more" if more else said


# --------------------------------------------------------------------------------------------------
# The scope curve: the failures that a recall covers, against its size.


def scope_figure(document: AssessDocument) -> Figure:
    rows = document["scope"]
    figure, (axes,) = style.panels(2.0)
    units = from_zero([row["units"] for row in rows])
    total = rows[-1]["failures"]
    shares = from_zero([row["failures"] for row in rows]) / total
    draw.line(axes, units, shares, color=BLUE, label="Worst batches first", clip_on=False)
    draw.line(axes, [0, units[-1]], [0, 1], "--", color=GREY, lw=1.0, label="Units taken at random")
    half = halfway(rows)
    label = f"The worst {round(half['units']):,}"
    draw.line(
        axes, half["units"], half["failures"] / total, "o", color=RED, label=label, clip_on=False
    )
    axes.set(xlabel="Units recalled", ylabel="Failures covered", xlim=(0, units[-1]), ylim=(0, 1))
    style.as_percent(axes.yaxis)
    style.whole_ticks(axes.xaxis)
    style.legend(figure)
    return figure
