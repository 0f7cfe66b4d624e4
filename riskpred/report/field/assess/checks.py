"""How well the model follows the data, and whether another would do."""

from __future__ import annotations

from typing import TYPE_CHECKING

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.assess.fit import share_axis, shares, spread_label, spreads
from riskpred.report.field.timeline import draw_history, time_axis
from riskpred.report.field.words import counts_repeats, data_scale, scale_label, steady_family
from riskpred.report.style import BLUE, INK, RED, SKY, values
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import FAMILY_NAMES, AssessDocument, FamilyRow, ModelTests
from riskpred.results.field.diagnostics import History
from riskpred.results.field.life_unit import life_scale
from riskpred.results.field.ranges import is_range
from riskpred.results.wording import expected, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The pages of an assessment that ask whether its model fits.


def checks(document: AssessDocument) -> list[Block]:
    return [
        heading("Does the model fit?"),
        *_agreement(document),
        *families(document),
        *([] if counts_repeats(document) else _comparison(document)),
        *_bootstrap(document),
    ]


def _bootstrap(document: AssessDocument) -> list[Block]:
    if not document["diagnostics"]["bootstrap"]:  # ranges have no use for it
        return []
    bootstrap = document["bootstrap"]
    weighted = "claims" if counts_repeats(document) else "units"
    return [
        heading("The bootstrap"),
        figure(
            "bootstrap",
            f"{bootstrap['replicates']:,} refits with random weights on the {weighted}, of which "
            f"{bootstrap['failed']:,} failed to converge. Left: the first few hundred estimates. "
            "Right: the count that each refit expects at the horizon, without the extreme 1%.",
        ),
    ]


def _agreement(document: AssessDocument) -> list[Block]:
    tested = _verdicts(document["tests"])
    name, points = "probability_plot", "The points"
    if counts_repeats(document):
        name, points = "mean_count", "The mean cumulative count. The points"
    return [
        figure(
            name,
            f"{points} assume no failure distribution, and are adjusted for any retirement and "
            "delay. They should follow the line. The band is pointwise, and for the line alone.",
        ),
        figure(
            "reports_over_time",
            f"Cumulative reports on file, beside what the fit expects. {tested}",
        ),
    ]


def _verdicts(tests: ModelTests) -> str:
    verdicts = []
    if by_age := tests["fit_by_age"]:
        verdicts.append(f"by age, {wording.p_value(by_age['p_value'])}")
    if by_period := tests["fit_by_period"]:
        verdicts.append(f"by calendar period, {wording.p_value(by_period['p_value'])}")
    if not verdicts:
        return "The failures are too few, or too coarsely timed, for a test of agreement."
    return (
        f"Tests of agreement: {'; '.join(verdicts)}. A small p is evidence of misfit; a large one "
        "does not prove the model right at ages not yet seen."
    )


def _comparison(document: AssessDocument) -> list[Block]:
    if is_range(field_config(document).model.failure.defective_fraction):
        return []
    title = heading("A few defective units, or all of them?")
    if not (found := document["comparison"]):
        return [
            title,
            text("These data support only one of the two models, so cannot compare them."),
        ]
    rows = [
        [
            label,
            wording.percent(x["defective_fraction"]),
            number(x["shape"]),
            wording.fixed(x["log_likelihood"], 3),
            expected(x["expected"]),
        ]
        for label, x in (
            ("Fraction fixed", found["plain"]),
            ("Fraction estimated", found["defective"]),
        )
    ]
    return [
        title,
        text(
            "The likelihood-ratio test of the fixed fraction gives "
            f"{wording.p_value(found['p_value'])}."
        ),
        table(["Model", "Can fail", "Shape 1/σ", "Log-likelihood", "Further reports"], rows),
    ]


# --------------------------------------------------------------------------------------------------
# Figures of how well the model follows the data, and of its bootstrap.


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


def mean_count_figure(document: AssessDocument) -> Figure:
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


def reports_over_time_figure(document: AssessDocument) -> Figure:
    by_age = document["diagnostics"]["by_age"]
    assert by_age
    history = document["diagnostics"]["history"]
    figure, panels = style.panels(2.5, 2 if history else 1)
    scale, unit = data_scale(document)
    what = "Batch age at the claim" if by_age["by_report"] else f"{scale.capitalize()} at failure"
    _observed_and_expected(panels[0], by_age)
    panels[0].set_xlabel(style.unit_label(what, unit))
    if history:
        _observed_and_expected(panels[1], history)
        time_axis(panels[1], document, most=4)
    style.legend(figure)
    return figure


def _observed_and_expected(axes: Axes, history: History) -> None:
    draw_history(axes, history, "Observed")
    draw.line(
        axes, history["grid"], values(history["expected"]), "--", color=BLUE, label="Expected"
    )
    axes.set(ylabel="Reports so far", ylim=(0, None))
    style.whole_ticks(axes.yaxis)


def bootstrap_figure(document: AssessDocument) -> Figure:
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


# --------------------------------------------------------------------------------------------------
# The four failure distributions side by side.


def families(document: AssessDocument) -> list[Block]:
    if not document["families"]:
        return []
    rows = {row["distribution"]: row for row in document["families"]}
    given = field_config(document).model.failure
    least = min(row["aic"] for row in rows.values())
    body = []
    for name in FAMILY_NAMES:
        label = wording.capitalised(wording.family(name))
        if name == steady_family(document) and not document["variation"]:
            label += " (used)"
        body.append([label, *_cells(rows.get(name), least)])
    span = words.coming(document["forecast"][-1], document["time_unit"])
    said = (
        f"Each is fitted to the same data under the same assumptions, and forecasts "
        f"{span}. A lower AIC is a better fit; within 4 of the best, the data hardly tell them "
        "apart. They part most at ages not yet seen, and a steady interval does not cover that."
    )
    if document["variation"]:
        said += " All four are steady models, so compare them with each other."
    header = ["Distribution", "Fit", "Spread σ", "AIC", "Above the best", "Further reports"]
    found = [heading("Would another distribution do?"), text(said), table(header, body, words=2)]
    if given.shape or given.sigma:
        said = (
            "The shape was given, and a shape means something else in each family. So the others "
            "are held to the σ that makes failures rise as steeply at the ages observed."
        )
        found.append(note(said))
    return found


def _cells(row: FamilyRow | None, least: float) -> list[str]:
    if row is None:
        return ["no estimate", *[wording.NONE] * 4]
    verdict = "about as good" if row["close"] else "worse"
    return [
        "best" if row["aic"] == least else verdict,
        wording.number(row["sigma"]),
        wording.fixed(row["aic"], 1),
        wording.fixed(row["aic"] - least, 1),
        wording.expected(row["expected"]),
    ]
