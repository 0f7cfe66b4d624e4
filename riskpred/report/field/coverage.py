"""The report of `coverage`: how often each method's interval missed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from riskpred.report import blocks, draw, style
from riskpred.report.blocks import Block, Pages, figure, heading, note, table
from riskpred.report.field import words
from riskpred.report.field.assumptions import STEADY_RATE, assumptions_table
from riskpred.report.field.variation import variation_asked
from riskpred.report.reconciliation import provenance
from riskpred.report.style import BLUE, GREEN, GREY, INK, PINK, RED, values
from riskpred.results import wording
from riskpred.results.field.studies import CoverageDocument, CoverageRow, Method, TruthSection
from riskpred.results.wording import duration, exact, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The words and tables of a coverage study's report.

MOST_ON_PAGE_ONE = 15
METHOD_NAMES: dict[Method, str] = {
    "plugin": "Plug-in",
    "calibrated": "Calibrated",
    "integrated": "Integrated",
    "planning_bound": "Planning bound",
    "no_failure_bound": "Bound with no failures",
}
BOUNDS: tuple[Method, ...] = ("planning_bound", "no_failure_bound")  # no count is below these


def coverage_pages(document: CoverageDocument) -> Pages:
    simulated = document["simulated"]
    summary = [
        blocks.lead(_answer(document)),
        blocks.facts(
            (exact(simulated["fleets"]), "fleets simulated"),
            (number(simulated["mean_failures"]), "failures in each, on average"),
            (exact(simulated["no_estimate"]), "had no estimate"),
        ),
        figure("misses"),
    ]
    details = []
    if len(shown_rows(document)) <= MOST_ON_PAGE_ONE:
        summary.append(_misses(document))
    else:
        details += [heading("Every horizon"), _misses(document)]
    summary += [
        note(
            "± is one Monte Carlo standard error. Each fleet was analysed as the real one would "
            f"be. {_fleets(document['truth'])}"
        ),
    ]
    appendix = [
        heading("What was simulated, and what was assumed"),
        table(["Simulated", ""], _truth(document), words=2),
        assumptions_table(document, document["delay"]),
        *provenance(document),
    ]
    return Pages(words.subtitle(document, "Coverage of the intervals"), summary, details, appendix)


def shown_rows(document: CoverageDocument) -> list[CoverageRow]:
    """The rows to report. With variation the planning bound's are left out: it is the upper end."""
    if variation_asked(document):
        return [row for row in document["rows"] if row["method"] != "planning_bound"]
    return document["rows"]


def method_name(document: CoverageDocument, method: Method) -> str:
    if method == "integrated" and variation_asked(document):
        return "Prediction interval"
    return METHOD_NAMES[method]


def _fleets(truth: TruthSection) -> str:
    if truth["varies"]:
        return (
            "Each took its own draw of the fitted effects and of future drift, so this checks the "
            "method, and not whether the real fleet will behave like them."
        )
    return f"The simulated fleets have {words.STEADY}, which real ones seldom do."


def _answer(document: CoverageDocument) -> str:
    rows = document["rows"]
    last = {row["method"]: row for row in rows if row["horizon"] == rows[-1]["horizon"]}
    bound = next(last[method] for method in BOUNDS if method in last)
    limit = "interval’s upper end" if variation_asked(document) else "planning bound"
    sentence = (
        f"In {exact(bound['fleets'])} simulated fleets, the reports in "
        f"{duration(bound['horizon'], document['time_unit'])} "
        f"exceeded the {limit} {bound['above']:.1%} of the time, where "
        f"{wording.level((1 - document['level']) / 2)} is meant."
    )
    held = {method: 1 - row["below"] - row["above"] for method, row in last.items()}
    if "calibrated" in last:
        sentence += (
            f" Of the {wording.level(document['level'])} intervals, the calibrated one held "
            f"{wording.percent(held['calibrated'], 2)} of the time, the integrated one "
            f"{wording.percent(held['integrated'], 2)} "
            f"and the plug-in one {wording.percent(held['plugin'], 2)}."
        )
    elif any(method == "integrated" for method in last):
        level = wording.level(document["level"])
        sentence += f" The {level} interval held "
        sentence += f"{wording.percent(held['integrated'], 2)} of the time."
    return sentence


def _misses(document: CoverageDocument) -> Block:
    rows = [
        [
            duration(row["horizon"], document["time_unit"]),
            method_name(document, row["method"]),
            wording.NONE if row["method"] in BOUNDS else _share(row["below"], row["below_error"]),
            _share(row["above"], row["above_error"]),
            exact(row["fleets"]),
        ]
        for row in shown_rows(document)
    ]
    return table(["Horizon", "Method", "Count below", "Count above", "Fleets"], rows, words=2)


def _share(share: float, error: float) -> str:
    return wording.worded(f"{100 * share:.1f}% ± {100 * error:.1f}", share)


def _truth(document: CoverageDocument) -> list[list[str]]:
    truth = document["truth"]
    rate = STEADY_RATE
    if truth["varies"]:
        rate = "each fleet takes its own draw of the fitted effects, and of future drift"
    rows = [["Failure ages", _failure_ages(truth)], ["Failure rate", rate]]
    asked = document["config"]["coverage"]  # as it was stored, since every key is listed
    if asked is None or asked["truth"] is None:
        return [*rows, ["All else", "as assumed"]]
    for key, value in asked["truth"].items():
        if key in ("failure", "variation"):
            continue
        if isinstance(value, dict):
            value = {name: item for name, item in value.items() if item is not None}
        name = wording.capitalised(wording.setting_name(key))
        rows.append([name, wording.shortened(wording.setting(value), 200)])
    return rows


def _failure_ages(truth: TruthSection) -> str:
    said = wording.capitalised(wording.family(truth["distribution"]))
    if truth["shape"]:
        said += f", shape {number(truth['shape'], 4)}, scale {number(truth['scale'], 4)}"
    else:
        said += f", mu {number(truth['mu'], 4)}, sigma {number(truth['sigma'], 4)}"
    if truth["defective_fraction"] < 1:
        said += f", {wording.percent(truth['defective_fraction'])} can fail"
    if truth["varies"]:
        said += " (as fitted, for a typical unit)"
    elif truth["fitted"]:
        said += " (as fitted)"
    return said


# --------------------------------------------------------------------------------------------------
# The figure of a coverage study: how often each method missed, on each side.

COLOURS = dict(zip(METHOD_NAMES, (GREY, BLUE, GREEN, RED, PINK), strict=True))


def misses_figure(document: CoverageDocument) -> Figure:
    figure, (left, right) = style.panels(2.6, 2)
    _panel(left, document, "below", "below_error")
    _panel(right, document, "above", "above_error")
    top = max(left.get_ylim()[1], right.get_ylim()[1])
    left.set_ylim(0, top)
    right.set_ylim(0, top)
    left.set_ylabel("Share of fleets")
    style.legend(figure, 6)
    return figure


def _panel(
    axes: Axes,
    document: CoverageDocument,
    side: Literal["below", "above"],
    error: Literal["below_error", "above_error"],
) -> None:
    horizons = sorted({row["horizon"] for row in document["rows"]})
    shown = shown_rows(document)
    methods = [x for x in METHOD_NAMES if any(row["method"] == x for row in shown)]
    for i, method in enumerate(methods):
        rows = [row for row in shown if row["method"] == method]
        if side == "below" and method in BOUNDS:
            continue
        places = np.array([horizons.index(row["horizon"]) for row in rows])
        draw.bars(
            axes,
            places,
            [row[side] for row in rows],
            0.16,
            shift=0.17 * (i - (len(methods) - 1) / 2),
            color=COLOURS[method],
            label=method_name(document, method),
            yerr=2 * values([row[error] for row in rows]),
            error_kw={"lw": 0.8},
        )
    axes.axhline((1 - document["level"]) / 2, color=INK, ls="--", lw=0.9, label="Nominal")
    style.named_ticks(axes.xaxis, [style.tick(horizon) for horizon in horizons])
    axes.set(
        title=f"Count {side}, with two standard errors",
        xlabel=style.unit_label("Horizon", document["time_unit"]),
        xlim=(-0.55, len(horizons) - 0.45),
    )
    axes.grid(axis="x", visible=False)
    style.as_percent(axes.yaxis)
