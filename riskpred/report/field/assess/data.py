"""What the data show: events, reporting delay and the claims' readings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, text
from riskpred.report.field.timeline import time_axis
from riskpred.report.field.words import data_scale, scale_label, usage_of
from riskpred.report.style import BLUE, INK, ORANGE, RED, SKY, values
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.assumptions import UseScales
from riskpred.results.wording import counted, exact, expected, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages that show the data.

MOST_EVENTS = 300  # with more failures, their marks run together


def data(document: AssessDocument) -> list[Block]:
    found = [heading("The data"), text(_totals(document))]
    if 0 < document["data"]["failures"] <= MOST_EVENTS:
        found.append(_events(document))
    if len(document["diagnostics"]["raw_delay"] or []) > 1:
        caption = (
            "Recent failures with long delays are not on file yet, so the raw delays are too "
            "short. The model uses the corrected ones."
        )
        found.append(figure("delay", caption))
    return found


def _totals(document: AssessDocument) -> str:
    counts = document["data"]
    fleet = document["fleet"]
    said = f"{counted(counts['failures'], 'failure')} among {exact(counts['units'])} units."
    if fleet["failed_unreported"]:
        hidden = expected(fleet["failed_unreported"])
        said += f" Failures so far with no report are estimated at {hidden}."
    if fleet["future_expected"]:
        said += f" Future units account for {expected(fleet['future_expected'])} further reports."
    return said


def _events(document: AssessDocument) -> Block:
    events = document["diagnostics"]["events"]
    if events["calendar"]:
        caption = "Each line runs from a batch’s start to the freeze."
        if document["data"]["batches"] > len(events["lines"]):
            caption += " A label such as +6 adds the next six batches to the line."
    else:
        caption = f"Each line is a group of units, drawn up to its {data_scale(document)[0]}."
    return figure("events", f"{caption} Marks are failures; larger marks stand for more.")


# --------------------------------------------------------------------------------------------------
# Figures of the data.


def events_figure(document: AssessDocument) -> Figure:
    found = document["diagnostics"]["events"]
    lines = found["lines"]
    marks = found["marks"]
    names = [f"{wording.shortened(x['label'], 24)} ({x['units']:,.0f})" for x in lines]
    places = values(marks["line"])
    if (places < 0).any():  # failures that belong to no line get a row of their own
        names.append("failures")
        places[places < 0] = len(lines)
    figure, (axes,) = style.panels(1.0 + 0.15 * max(len(names), 4))
    ages = values([line["age"] for line in lines])
    draw.spans(
        axes, np.arange(len(lines)), (0, -ages if found["calendar"] else ages), color=SKY, lw=2
    )
    counts = values(marks["count"])
    sizes = 14 * counts / counts.max(initial=1) * min(counts.max(initial=1), 5)
    axes.scatter(marks["time"], places, np.maximum(sizes, 3), color=RED, lw=0, zorder=3)
    draw.state(axes, draw.Series("Failures", marks["time"], places))
    style.named_ticks(axes.yaxis, names, 40)
    if found["calendar"]:
        time_axis(axes, document, most=7)
    else:
        axes.set_xlabel(scale_label(data_scale(document)))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.set_ylabel("Batch (units)" if document["batches"] else "Group (units)")
    axes.grid(axis="y", visible=False)
    return figure


def delay_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.3)
    raw = document["diagnostics"]["raw_delay"]
    assert raw is not None
    corrected = np.zeros(len(raw))
    for row in document["delay"]:
        corrected[min(int(row["delay"] + 0.5), len(raw) - 1)] += row["probability"]
    waits = np.arange(len(raw))
    draw.bars(axes, waits, raw, 0.4, -0.2, color=ORANGE, label="Claims on file")
    draw.bars(
        axes, waits, corrected, 0.4, 0.2, color=BLUE, label="Corrected for claims still to come"
    )
    axes.set(xlabel=style.unit_label("Reporting delay", document["time_unit"]), ylabel="Share")
    style.as_percent(axes.yaxis)
    style.whole_ticks(axes.xaxis)
    style.legend(figure)
    return figure


# --------------------------------------------------------------------------------------------------
# The page on what the claims' readings show.


def use_and_age(document: AssessDocument) -> list[Block]:
    found, given = document["usage"], usage_of(document)
    if not (found and given):
        return []
    rates, per = found["rates"], f"{wording.plural(given.unit)} per {document['time_unit']}"
    said = (
        f"Of {wording.counted(found['claims'], 'claim')}, {exact(found['with_readings'])} can be "
        f"placed by both age and reading. Those units averaged {number(rates['claims'])} {per}, "
        f"and the fleet is taken to average {number(rates['fleet'])}."
    )
    if rates["expected_of_claims"] is not None:
        said += (
            f" Units that claim are not a fair sample: the fit expects them to average "
            f"{number(rates['expected_of_claims'])}."
        )
    caption = "Each point is a claim. A unit moves along a straight line from the origin."
    if len(found["points"]["age"]) < found["with_readings"]:
        caption += f" These are {exact(len(found['points']['age']))} of them, evenly chosen."
    verdict = "These claims cannot say whether age or use explains the failures better."
    if found["scales"]:
        verdict = _verdict(found["scales"])
    return [heading("Age, or use?"), text(verdict), text(said), figure("use_by_age", caption)]


def _verdict(scales: UseScales) -> str:
    gap = abs(scales["log_likelihood_use"] - scales["log_likelihood_age"])
    evidence = f"the log-likelihoods differ by {gap:,.1f}"
    if scales["better"] == "neither":
        return (
            f"Age and use explain the failures about equally well ({evidence}). The forecast "
            f"rests on {scales['assumed']}."
        )
    other = "age" if scales["better"] == "use" else "use"
    said = f"{scales['better'].capitalize()} explains the failures better than {other} ({evidence})"
    if scales["better"] == scales["assumed"]:
        return f"{said}, and the forecast rests on it."
    return f"{said}, but the forecast rests on {other}."


# --------------------------------------------------------------------------------------------------
# The figure of the claims' readings.


def use_by_age_figure(document: AssessDocument) -> Figure:
    found, given = document["usage"], usage_of(document)
    assert found is not None and given is not None
    figure, (axes,) = style.panels(3.1)
    ages, readings, rates = found["points"]["age"], found["points"]["reading"], found["rates"]
    warranty, limit = field_config(document).model.warranty, given.limit
    right, top = _end(max(ages), warranty), _end(max(readings), limit)
    draw.line(
        axes, ages, readings, "o", color=INK, ms=2.5, mew=0, alpha=0.7, label="Claims", zorder=3
    )
    line = np.array([0.0, right])
    draw.line(axes, line, rates["fleet"] * line, color=BLUE, label="The fleet’s mean rate")
    slow, fast = rates["fleet_band"]
    if slow < fast:
        label = "Middle 90% of the fleet"
        draw.band(axes, line, (slow * line, fast * line), BLUE, label)
    if warranty or limit:
        x, y = warranty or 2 * right, limit or 2 * top
        draw.line(axes, [0, x, x], [y, y, 0], "--", color=RED, lw=1.2, label="End of cover")
    axes.set(xlabel=style.unit_label("Age at failure", document["time_unit"]), xlim=(0, right))
    axes.set(ylabel=style.unit_label("Use at failure", given.unit), ylim=(0, top))
    style.legend(figure)
    return figure


def _end(greatest: float, cover: float | None) -> float:
    """The upper limit of an axis. It takes in the end of cover, unless that squeezes the claims."""
    return 1.06 * max(greatest, cover if cover and cover < 4 * greatest else 0.0)
