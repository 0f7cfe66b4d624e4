"""Lives and shares failed, for the fleet and for each group: a table and a ranked chart."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, in_parts, note, table, text
from riskpred.report.field.words import counts_repeats, everyday_span, usage_of
from riskpred.results import wording
from riskpred.results.common import Interval
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.life import FAR_OUT, GroupLifeRow, LifeGroup
from riskpred.results.field.life_unit import life_scale
from riskpred.results.wording import duration, interval, number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_GROUPS, MOST_ACROSS = 12, 3
MARK = "*"
BEYOND = f"{MARK} Beyond the data, at over twice the oldest age observed."
OVER = "“Over” is what the data do show; the workbook has the extrapolation."
ALL_FAILURES = (
    "The data do not say which failures were a unit’s first, so these rest on all. If some units "
    "are more prone than others, fewer fail at all."
)


def summary(document: AssessDocument) -> list[Block]:
    """Page one's sentence on the units that were dead on arrival."""
    if not (dead := document["dead_on_arrival"]):
        return []
    said = (
        f"{percent(dead['share'], 2)} of units were dead on arrival "
        f"({wording.counted(dead['failures'], 'failure')} {_arrival(document, dead['within'])}). "
        "They were set apart, so as not to bend the curve for the rest"
    )
    if dead["newest"] is not None and field_config(document).forecast.future_units:
        said += f"; future units get the newest builds’ {percent(dead['newest'], 2)}"
    return [text(f"{said}.")]


def _arrival(document: AssessDocument, within: float) -> str:
    unit = document["time_unit"]
    if document["diagnostics"]["ages_in_use"]:
        unit = life_scale(document)[1]
    span = duration(within, unit, lambda x: number(x, 2))
    if unit in ("month", "quarter", "year") and within < 1:
        span = everyday_span(within, unit)
    return f"within {span}" if within else "at an age of 0"


def is_wanted(document: AssessDocument) -> bool:
    """Whether lives belong in the body: they were asked for, or groups are, and safety is not."""
    asked = field_config(document).forecast.life
    if asked and (asked.probabilities or asked.ages):
        return True
    return len(document["life_groups"]) > 1 and not document["risk"]


def details(document: AssessDocument) -> list[Block]:
    lives, steady = _ranked(document), _steady_table(document)
    if not lives or not lives[0].rows:
        marked = any(row["extrapolated"] for row in document["life"])
        return [heading("Life"), *steady, *([note(BEYOND)] if marked else [])] if steady else []
    shown = _shown(lives)
    found = [heading("Life by group" if len(lives) > 1 else "Life"), *_tables(document, shown)]
    if len(lives) > 1 and is_wanted(document):  # in the appendix, the table is enough
        found.append(figure("life"))
    return [*found, *steady, note(_note(document, shown, len(lives) - len(shown)))]


# --------------------------------------------------------------------------------------------------
# The groups, shortest life first.


@dataclass(frozen=True)
class _Life:
    group: LifeGroup
    rows: list[GroupLifeRow]  # every group's answer the same questions, in the same order

    @property
    def name(self) -> str:
        column, level = self.group["column"], self.group["level"]
        return "Whole fleet" if column is None else f"{column}: {level}"

    def at_least(self, row: GroupLifeRow) -> float:
        """What the data show of a life that lies beyond them."""
        return min(self.group["oldest_age"], row["interval"][0] or 0.0)


def _ranked(document: AssessDocument) -> list[_Life]:
    """The fleet, and then each column's groups by the last question that most can answer."""
    groups, rows = document["life_groups"], document["life_by_group"]
    size = len(rows) // max(len(groups), 1)
    lives = [_Life(group, rows[i * size :][:size]) for i, group in enumerate(groups)]
    if not size:
        return lives

    def unanswered(i: int) -> int:
        return sum(x.rows[i]["extrapolated"] or x.rows[i]["age"] == 0 for x in lives)

    key = min(reversed(range(size)), key=unanswered)
    columns = list(dict.fromkeys(group["column"] for group in groups))

    def rank(life: _Life) -> tuple[int, float, float]:
        age, share = life.rows[key]["age"], life.rows[key]["probability"]
        return columns.index(life.group["column"]), np.inf if age is None else age, -(share or 0.0)

    return sorted(lives, key=rank)


def _shown(lives: list[_Life]) -> list[_Life]:
    """The fleet, and as many of each column's worst groups as there is room for."""
    by_column: dict[str | None, list[_Life]] = {}
    for life in lives:
        by_column.setdefault(life.group["column"], []).append(life)
    most = MOST_GROUPS
    while most > 2 and sum(len(own[:most]) for own in by_column.values()) > MOST_GROUPS + 1:
        most -= 1
    return [life for own in by_column.values() for life in own[:most]]


# --------------------------------------------------------------------------------------------------
# The tables.


def _question(document: AssessDocument, row: GroupLifeRow) -> str:
    unit = wording.shortened(document["time_unit"], 16)
    if row["interval_of"] == "age":
        return style.unit_label(f"B{100 * (row['probability'] or 0):.6g} life", unit)
    return f"Failed by {duration(row['age'] or 0, unit)}"


def _tables(document: AssessDocument, lives: list[_Life]) -> list[Block]:
    """The first has each group's failures and its Weibull fit too."""
    found: list[Block] = []
    for part in in_parts(list(range(len(lives[0].rows))), MOST_ACROSS):
        header = ["Group", *(_question(document, lives[0].rows[i]) for i in part)]
        rows = [
            [wording.shortened(life.name, 30), *(_cell(life, life.rows[i]) for i in part)]
            for life in lives
        ]
        if not found and document["data"]["failures"]:
            scale = style.unit_label("Scale η", wording.shortened(life_scale(document)[1], 16))
            header += ["Failures", "Shape β", scale]
            for row, own in zip(rows, (life.group for life in lives), strict=True):
                row += [wording.exact(own["failures"]), number(own["shape"]), number(own["scale"])]
        found.append(table(header, rows))
    return found


def _cell(life: _Life, row: GroupLifeRow) -> str:
    if row["interval_of"] == "probability":
        said = _estimate(row["probability"], row["interval"], lambda x: percent(x, 2))
    elif row["extrapolated"]:
        said = wording.worded(f"over {number(life.at_least(row))}", life.at_least(row))
    else:
        said = _estimate(row["age"], row["interval"], number)
    return _marked(said, row["extrapolated"])


def _estimate(value: float | None, ends: Interval, form: Callable[[float | None], str]) -> str:
    if value == 0 and not any(ends) and form is number:
        return wording.worded("on arrival", 0.0)
    bounds = interval(ends, form)
    return bounds if value is None else wording.with_interval(form(value), bounds)


def _marked(said: str, extrapolated: bool) -> str:
    return wording.worded(said + MARK, said) if extrapolated else said


def _steady_table(document: AssessDocument) -> list[Block]:
    """What only the steady model gives: lives in use, and all of a result that has no others."""
    usage, unit, rows = usage_of(document), document["time_unit"], []
    asked = field_config(document).forecast.life
    lives = len(document["life"]) - (len(asked.ages) if asked else 0)
    for i, row in enumerate(document["life"]):
        share, far = wording.level(row["probability"] or 0), row["extrapolated"]
        if usage and i < lives:
            name = style.unit_label(f"Use by which {share} fail", usage.unit)
            said = _estimate(row["use"], row["use_profile"] or [], number)
            rows.append([name, _marked(said, far)])
        if document["life_by_group"]:
            continue
        name = style.unit_label(f"Age by which {share} fail", unit)
        said = _estimate(row["age"], row["profile"], number)
        if i >= lives:
            name = f"Share failed by {duration(row['age'] or 0, unit)}"
            said = _estimate(row["probability"], row["profile"], percent)
        rows.append([name, _marked(said, far)])
    return [table(["At a steady rate", "Whole fleet"], rows)] if rows else []


def _note(document: AssessDocument, lives: list[_Life], hidden: int) -> str:
    failures = document["data"]["failures"]
    once = " Each unit counts once, at its first failure." if counts_repeats(document) else ""
    if document["life_basis"] == "all_failures":
        once = f" {ALL_FAILURES}"
    said = f"As if no unit retired{', with 95% intervals' if failures else ''}.{once}"
    if failures:
        alive = ", less the dead on arrival" if document["dead_on_arrival"] else ""
        said += (
            f" β and η are those of a plain Weibull fit to that row’s units alone{alive}, to "
            "compare with other tools."
        )
    far = [row for life in lives for row in life.rows if row["extrapolated"]]
    if far or any(row["extrapolated"] and row["use"] for row in document["life"]):
        said += f" {BEYOND}"
    if any(row["interval_of"] == "age" for row in far):
        said += f" {OVER}"
    if hidden:
        said += f" The workbook has {wording.counted(hidden, 'more group')}, with longer lives."
    return said


# --------------------------------------------------------------------------------------------------
# The chart.


def life_figure(document: AssessDocument) -> Figure:
    """A panel for each of the first questions, with the groups in the table's order."""
    lives = _shown(_ranked(document))
    size = min(len(lives[0].rows), MOST_ACROSS)
    figure, panels = style.panels(0.85 + 0.2 * len(lives), size)
    for i, axes in enumerate(panels):
        _panel(axes, lives, i)
        axes.set(xlabel=_question(document, lives[0].rows[i]), ylim=(len(lives) - 0.5, -0.5))
        style.named_ticks(axes.yaxis, [life.name for life in lives], 30)
        axes.tick_params(labelleft=i == 0)
    style.legend(figure)
    return figure


def _panel(axes: Axes, lives: list[_Life], question: int) -> None:
    rows, places = [life.rows[question] for life in lives], np.arange(len(lives))
    of_age = rows[0]["interval_of"] == "age"
    far = np.array([row["extrapolated"] for row in rows])
    values = style.values([row["age"] if of_age else row["probability"] for row in rows])
    lower, upper = np.nan_to_num(style.values([row["interval"] for row in rows]).T, nan=np.inf)
    spanned = ~far if of_age else np.ones(len(rows), dtype=bool)
    right = upper[spanned].max(initial=0.0)
    if of_age:
        values[far] = [life.at_least(life.rows[question]) for life in np.array(lives)[far]]
        right = min(max(right, values.max()), FAR_OUT * lives[0].group["oldest_age"])
    else:
        style.as_percent(axes.xaxis)
    right = 1.05 * right or 1.0
    if spanned.any():
        ends = lower[spanned], np.where(np.isinf(upper), right, upper)[spanned]
        draw.spans(axes, places[spanned], ends, "95% interval", color=style.BLUE, lw=1.5)
    if of_age and far.any():  # an arrow from what the data show to the edge
        axes.hlines(places[far], values[far], right, style.GREY, ":", label="Over this age", lw=1)
        axes.plot(np.full(far.sum(), right), places[far], ">", color=style.GREY, clip_on=False)
    beyond = ("|", None) if of_age else ("o", "Beyond the data")
    for chosen, (mark, label), face in ((~far, ("o", "Estimate"), style.BLUE), (far, beyond, "w")):
        if chosen.any():
            look = {"color": style.BLUE, "mfc": face, "zorder": 3, "clip_on": False}
            draw.line(axes, values[chosen], places[chosen], mark, label=label, name="Over", **look)
    axes.set_xlim(0, right)
