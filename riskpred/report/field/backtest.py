"""The report of `backtest`: each earlier forecast beside what was then reported."""

from __future__ import annotations

from typing import TYPE_CHECKING

from riskpred.report import blocks, draw, style
from riskpred.report.blocks import Block, Pages, figure, heading, note, table
from riskpred.report.field import words
from riskpred.report.field.assumptions import assumptions_table
from riskpred.report.field.timeline import band_label, date_ticks, from_zero, show_dates
from riskpred.report.reconciliation import provenance
from riskpred.report.style import BLUE, GREY, INK, RED
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.studies import BacktestDocument, CoursePoint, JudgedRewind, Rewind
from riskpred.results.wording import counted, exact, expected, interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The words and tables of a back-test's report.

MOST_ON_PAGE_ONE = 12


def backtest_pages(document: BacktestDocument) -> Pages:
    judged = _judged(document)
    summary = [blocks.lead(_answer(judged, document["level"])), figure("backtests")]
    details = []
    if len(document["rewinds"]) <= MOST_ON_PAGE_ONE:
        summary.append(_outcomes(document))
    else:
        details += [heading("Every rewind"), _outcomes(document)]
    known = "the batches that were to come"
    if field_config(document).has_plan_under_way:
        known += ", and how the recall under way went on"
    summary += [
        assumptions_table(document, document["delay"]),
        note(
            f"Each forecast uses only what had been reported by its freeze, and knows {known}. "
            "The forecasts overlap, so they are not independent trials."
        ),
    ]
    return Pages(words.subtitle(document, "Back-test"), summary, details, provenance(document))


def _judged(document: BacktestDocument) -> list[JudgedRewind]:
    return [row for row in document["rewinds"] if row["outcome"] is not None]


def _answer(judged: list[JudgedRewind], level: float) -> str:
    outcomes = [row["outcome"] for row in judged]
    over = sum(row["observed"] > row["planning_bound"] for row in judged)
    said = (
        f"The {wording.level(level)} interval held the reports that followed in "
        f"{outcomes.count('inside')} of {counted(len(judged), 'forecast')} from earlier freezes"
    )
    missed = [f"{x} it in {outcomes.count(x)}" for x in ("above", "below") if x in outcomes]
    said += f"; they were {wording.listed(missed)}." if missed else "."
    if words.has_own_bound(judged):
        said += f" They exceeded the planning bound for {over or 'none'}."
    return said


def _when(row: Rewind, unit: str) -> str:
    return words.dated_duration(row["rewind"], row["date"], unit)


def _outcomes(document: BacktestDocument) -> Block:
    level = wording.level(document["level"])
    with_bound = words.has_own_bound(_judged(document))
    header = [
        "Rewind",
        "Known then",
        "Expected",
        f"{level} interval",
        *["Bound"] * with_bound,
        "Reported since",
        "Outcome",
    ]
    rows = [
        [
            _when(row, document["time_unit"]),
            exact(row["failures"]),
            expected(row["expected"]),
            wording.NONE if row["outcome"] is None else interval(row["interval"]),
            *[exact(row["planning_bound"])] * with_bound,
            exact(row["observed"]),
            row["outcome"] or "no estimate",
        ]
        for row in document["rewinds"]
    ]
    return table(header, rows)


# --------------------------------------------------------------------------------------------------
# The figure of a back-test: each earlier forecast, beside what was then reported.

MOST_PANELS = 12


def backtests_figure(document: BacktestDocument) -> Figure:
    pairs = zip(document["rewinds"], document["diagnostics"]["courses"], strict=True)
    judged = [(row, course) for row, course in pairs if row["outcome"] is not None]
    shown = judged[:: style.stride(len(judged), MOST_PANELS)]
    figure, panels = style.grid(len(shown), 2.5 if len(shown) <= 6 else 1.8, 3)
    for axes, (row, course) in zip(panels, shown, strict=True):
        _panel(axes, document, row, course)
    ticks = [date_ticks(document, *axes.get_xlim(), 4) for axes in panels]
    is_dated = all(len(own) > 1 for own in ticks)
    if is_dated:
        for axes, own in zip(panels, ticks, strict=True):
            show_dates(axes, document, own)
    from_the_freeze = style.unit_label("From the freeze", document["time_unit"])
    for axes in panels:
        place = axes.get_subplotspec()
        assert place is not None
        axes.set_ylabel("Reports in all" if place.is_first_col() else "")
        axes.set_xlabel("" if is_dated or not place.is_last_row() else from_the_freeze)
    style.legend(figure)
    return figure


def _panel(
    axes: Axes, document: BacktestDocument, row: JudgedRewind, course: list[CoursePoint]
) -> None:
    history = document["diagnostics"]["history"]
    known = row["failures"]
    times = from_zero([point["horizon"] for point in course]) - row["rewind"]
    expected = known + from_zero([point["expected"] for point in course])
    lower, upper = known + from_zero([point["interval"] for point in course]).T
    bound = known + from_zero([point["planning_bound"] for point in course])
    reported = history["observed"]
    draw.line(
        axes,
        history["at"],
        reported,
        drawstyle="steps-post",
        color=INK,
        lw=1.1,
        label="Reported",
        zorder=3,
    )
    if row["expected"] is not None:
        draw.line(axes, times, expected, color=BLUE, label="Expected")
    draw.band(axes, times, (lower, upper), BLUE, band_label(document))
    if words.has_own_bound(_judged(document)):
        draw.line(axes, times, bound, "--", color=RED, lw=1.1, label="Planning bound")
    axes.axvline(times[0], color=GREY, lw=0.8)
    span = wording.duration(row["rewind"], wording.shortened(document["time_unit"], 16))
    axes.set(title=f"Rewound {span}: {row['outcome']}", xmargin=0.0)
    axes.set_ylim(0, min(axes.get_ylim()[1], 6 * max(reported[-1], 1)))
    axes.locator_params(axis="x", nbins=4)
    style.whole_ticks(axes.yaxis)
