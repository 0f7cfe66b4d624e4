"""Figures of how well the model follows the data, and of its bootstrap."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from riskpred.report import draw, style
from riskpred.report.field.assess.fit_figures import share_axis, shares, spread_label, spreads
from riskpred.report.field.timeline import draw_history, time_axis
from riskpred.report.field.usage import data_scale, scale_label
from riskpred.report.field.worked_out import steady_family
from riskpred.report.style import BLUE, INK, RED, SKY, values
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.diagnostics import History
from riskpred.results.field.life_unit import life_scale


def probability_plot(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(3.1)
    found = document["diagnostics"]["probability"]
    assert found
    name = steady_family(document)
    scale = style.paper(name)
    line = values(found["line"])
    draw.line(
        axes, found["ages"], scale(found["shares"]), "o", color=INK, ms=3, label="Data", zorder=3
    )
    draw.line(
        axes, line, scale(found["fitted"]), color=BLUE, label=f"Fitted {wording.family(name)}"
    )
    lower, upper = found["band"]
    draw.band(axes, line, (scale(lower), scale(upper)), BLUE, "95% band")
    shown = values([*found["shares"], *found["fitted"][1:]])
    least = max(shown.min(), min(found["shares"], default=0.0) / 30)
    most = max(shown.max(), upper[-3] or 0)
    style.paper_axis(axes, name, least / 2, min(most, 0.999))
    axes.set(xlabel=scale_label(life_scale(document)), xlim=(line[0], line[-1]))
    axes.set_ylabel("Share failing, if none retired")
    style.log_x_axis(axes, most=10)
    style.legend(figure)
    return figure


def mean_count(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(3.1)
    found = document["diagnostics"]["mean_count"]
    assert found
    name = wording.family(steady_family(document))
    line, (lower, upper) = found["line"], values(found["band"])
    draw.line(axes, found["ages"], found["counts"], "o", color=INK, ms=3, label="Data", zorder=3)
    draw.line(axes, [0, *line], [0, *found["fitted"]], color=BLUE, label=f"Fitted {name}")
    draw.band(axes, line, (lower, upper), BLUE, "95% band")
    axes.set(xlabel=scale_label(life_scale(document)), xlim=(0, line[-1]))
    highest = max([found["fitted"][-1], *found["counts"]])
    axes.set(ylabel="Failures per unit, if none retired", ylim=(0, 1.4 * highest))
    style.legend(figure)
    return figure


def reports_over_time(document: AssessDocument) -> Figure:
    by_age = document["diagnostics"]["by_age"]
    assert by_age
    history = document["diagnostics"]["history"]
    figure, panels = style.panels(2.5, 2 if history else 1)
    scale, unit = data_scale(document)
    what = "Batch age at the claim" if by_age["by_report"] else f"{scale.capitalize()} at failure"
    label = "Expected at a steady rate" if document["variation"] else "Expected"
    _observed_and_expected(panels[0], by_age, label)
    panels[0].set_xlabel(style.unit_label(what, unit))
    if history:
        _observed_and_expected(panels[1], history, label)
        time_axis(panels[1], document, most=4)
    style.legend(figure)
    return figure


def _observed_and_expected(axes: Axes, history: History, label: str) -> None:
    draw_history(axes, history, "Observed")
    draw.line(axes, history["grid"], values(history["expected"]), "--", color=BLUE, label=label)
    axes.set(ylabel="Reports so far", ylim=(0, None))
    style.whole_ticks(axes.yaxis)


def bootstrap(document: AssessDocument) -> Figure:
    figure, (left, right) = style.panels(2.5, 2)
    refits = document["diagnostics"]["bootstrap"]
    mesh = document["diagnostics"]["contours"]
    assert refits and mesh
    best = mesh["estimate"]
    draw.line(
        left, shares(refits), spreads(document, refits), "o", color=BLUE, ms=2, alpha=0.4, mew=0
    )
    draw.line(left, values(best["share"]), spreads(document, best), "+", color=RED, ms=9, mew=1.5)
    left.set(ylabel=spread_label(document), xscale="log")
    share_axis(left, document)
    right.stairs(refits["counts"], refits["edges"], fill=True, color=SKY, label="Refits")
    last = document["forecast"][-1]
    assert last["expected"] is not None
    right.axvline(last["expected"], color=RED, label="Estimate")
    span = wording.duration(last["horizon"], wording.shortened(document["time_unit"], 16))
    right.set(xlabel=f"Expected reports in {span}", ylabel="Refits")
    right.locator_params(axis="x", nbins=5)
    style.legend(figure)
    return figure
