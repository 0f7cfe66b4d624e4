"""Recall plans. The pages inform, and never advise."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from riskpred.config.decision import NO_ACTION, Plan
from riskpred.report import draw, style
from riskpred.report.blocks import (
    Block,
    figure,
    heading,
    in_parts,
    note,
    table,
    text,
    without_empty_columns,
)
from riskpred.report.field.timeline import from_zero, time_axis
from riskpred.report.field.words import amount, currency, level_after, with_currency
from riskpred.report.style import INK
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import Amount, RecallRow, WaitingRow
from riskpred.results.field.ranges import number_or_range
from riskpred.results.wording import duration, exact, expected, interval, one_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The words and tables on recall plans. They inform, and never advise.

AmountKey = Literal[
    "failures",
    "failures_averted",
    "harms",
    "harms_averted",
    "units_remedied",
    "cost",
    "cost_per_harm_averted",
]
AMOUNT_NAMES: dict[AmountKey, str] = {
    "failures": "Failures to come",
    "failures_averted": "Failures averted",
    "harms": "Harms to come",
    "harms_averted": "Harms averted",
    "units_remedied": "Units remedied",
    "cost": "Cost",
    "cost_per_harm_averted": "Cost per harm averted",
}
MONEY = ("cost", "cost_per_harm_averted")
PLANS_ACROSS = 4


def has_plans(document: AssessDocument) -> bool:
    """Whether there is a plan to choose, which one under way is not."""
    return len(_choices(document)) > 1


def is_under_way(document: AssessDocument) -> bool:
    return any(row["under_way"] for row in document["recall"])


def baseline_name(document: AssessDocument) -> str:
    return "no further action" if is_under_way(document) else NO_ACTION


def _choices(document: AssessDocument) -> list[tuple[str, RecallRow]]:
    """No further action, and each plan that has not begun, with the name to show."""
    first, *plans = document["recall"]
    return [
        (baseline_name(document), first),
        *((x["name"], x) for x in plans if not x["under_way"]),
    ]


def standing_out(document: AssessDocument) -> list[str]:
    """The batches that are known to be worse, and that the forecast still treats as ordinary."""
    if document["variation"]:
        return []
    return [row["batch"] for row in document["batches"] if row["stands_out"]]


def plans_on_page_one(document: AssessDocument) -> bool:
    return has_plans(document) and not standing_out(document)


def chart_on_page_one(document: AssessDocument) -> bool:
    """Whether page one's chart is of the plans, and not of the reports to come."""
    return bool(document["risk"] and plans_on_page_one(document) and _has_chart(document))


def _has_chart(document: AssessDocument) -> bool:
    return document["recall"][0]["failures"]["expected"] is not None


def treated_as_ordinary(names: list[str]) -> str:
    """The caveat that the forecast ignores these batches' excess, to follow "These figures"."""
    if len(names) > 1:
        return f"treat as ordinary the {len(names):,} batches that stand out"
    return f"treat batch “{wording.shortened(names[0], 40)}” as ordinary, though it stands out"


def summary(document: AssessDocument) -> list[Block]:
    return [_summary_table(document)] if plans_on_page_one(document) else _kept_off(document)


def _kept_off(document: AssessDocument) -> list[Block]:
    names = standing_out(document)
    subjects = []
    headings = []
    if has_plans(document):
        subjects.append("the recall plans")
        headings.append("“Recall plans”")
    if document["risk"]:
        subjects.append("a unit’s risk of harm")
        headings.append("“Risk per unit”")
    if not names or not subjects:
        return []
    return [
        text(
            f"The figures for {wording.listed(subjects)} are left off this page: they "
            f"{treated_as_ordinary(names)}, and so could mislead. They are under "
            f"{wording.listed(headings)}."
        )
    ]


def _name(document: AssessDocument, key: AmountKey) -> str:
    return with_currency(AMOUNT_NAMES[key], currency(document) if key in MONEY else None)


def _summary_table(document: AssessDocument) -> Block:
    """What each plan changes: in harms if there are any, and else in failures."""
    choices = _choices(document)
    rows = [row for _, row in choices]
    counts: tuple[AmountKey, ...] = ("failures", "failures_averted")
    if document["risk"]:
        counts = ("harms", "harms_averted")
    keys = _present(rows, *counts, "units_remedied", "cost")
    span = duration(document["forecast"][-1]["horizon"], document["time_unit"])
    header = [f"Within {span}", *(_name(document, key) for key in keys)]
    body = []
    for name, row in choices:
        cells = [wording.shortened(name, 40)]
        for key in keys:
            if key == ("harms" if "harms" in keys else "failures_averted"):
                cells.append(amount(row[key]))
            else:
                cells.append(_expected_only(row[key], wording.money if key == "cost" else expected))
        body.append(cells)
    if any(row["risk"] and row["risk"]["level_upper"] for row in rows):
        header.append("Risk level after")
        body = [[*cells, level_after(row)] for cells, row in zip(body, rows, strict=True)]
    return table(header, body)


def _present(rows: list[RecallRow], *keys: AmountKey) -> list[AmountKey]:
    return [key for key in keys if any(row[key] for row in rows)]


def _expected_only(given: Amount | None, form: Callable[[float | None], str]) -> str:
    if given is None:
        return wording.NONE
    if given["expected"] is None:
        return interval(given["interval"], exact if form is expected else form)
    return form(given["expected"])


def any_harm(row: RecallRow) -> str:
    return wording.NONE if row["any_harm"] is None else wording.chance(row["any_harm"])


def plans(document: AssessDocument) -> list[Block]:
    if not has_plans(document):
        return []
    found = [heading("Recall plans")]
    if names := standing_out(document):
        caveat = (
            f"These figures {treated_as_ordinary(names)}. A recall there may avert far more than "
            "is shown, and one elsewhere far less. Do not choose between plans by them."
        )
        found.append(text(caveat))
    if _has_chart(document) and not chart_on_page_one(document):
        found.append(figure("recall"))
    found.append(_plan_assumptions(document))
    choices = _choices(document)
    across = math.ceil(len(choices) / math.ceil(len(choices) / PLANS_ACROSS))
    found += [_outcomes(document, part) for part in in_parts(choices, across)]
    basis = f"Expected values, with {wording.level(document['level'])} intervals."
    return [*found, note(f"{basis} {_terms(document)}"), *_beaten(document), *_waiting(document)]


def _outcomes(document: AssessDocument, choices: list[tuple[str, RecallRow]]) -> Block:
    rows = [row for _, row in choices]
    body = [
        [_name(document, key), *(amount(row[key], money=key in MONEY) for row in rows)]
        for key in _present(rows, *AMOUNT_NAMES)
    ]
    if document["risk"]:
        body.append(["Chance of any harm", *map(any_harm, rows)])
    if any(risks := [row["risk"] for row in rows]):
        body.append(["Mean risk of a unit", *(one_in(x["per_unit"] if x else None) for x in risks)])
        body.append(["Risk level after", *map(level_after, rows)])
    span = duration(document["forecast"][-1]["horizon"], document["time_unit"])
    return table([f"Within {span}", *(wording.shortened(name, 40) for name, _ in choices)], body)


def _terms(document: AssessDocument) -> str:
    """What the rows of the plans' table mean."""
    rows = [row for _, row in _choices(document)]
    said = ["Failures count when they happen, reported or not, so can differ from the reports."]
    if any(row["cost"] for row in rows):
        harm = field_config(document).harm
        said.append("Cost is that of the campaign, its remedies and the reports, where priced.")
        if harm:
            is_priced = any(x.cost is not None for x in harm.each.values())
            said.append("It includes the harms’ cost." if is_priced else "It puts none on harm.")
    if per_harm := [row["cost_per_harm_averted"] for row in rows if row["cost_per_harm_averted"]]:
        said.append("The cost per harm averted is the plan’s own, less the claims that it saves.")
        if any(x["interval"][0] < 0 for x in per_harm):
            said.append("Below 0, the plan saves more than it costs.")
    if any(row["risk"] for row in rows):
        said.append(
            "The mean risk is over all units in service, remedied or not, from now on. The level "
            "is that of the worst group, up to that at the upper bound. A unit that no plan "
            "reaches keeps its whole risk."
        )
    if is_under_way(document):
        said.append("The recall under way goes on in every column, and its own cost is in none.")
    return " ".join(said)


def _priced(document: AssessDocument) -> list[tuple[str, RecallRow, float, float]]:
    """Each choice that has a price and harms, with its outlay and those harms."""
    return [
        (name, row, row["outlay"], harms)
        for name, row in _choices(document)
        if row["outlay"] is not None
        and row["harms"]
        and (harms := row["harms"]["expected"]) is not None
    ]


def _beaten(document: AssessDocument) -> list[Block]:
    if len(priced := _priced(document)) < 2:
        return []
    shown = {row["name"]: wording.shortened(name, 40) for name, row, _, _ in priced}
    said = [
        f"“{shown[row['beaten_by']]}” beats “{shown[row['name']]}” on both cost and harm."
        for _, row, _, _ in priced
        if row["beaten_by"]
    ]
    caption = " ".join(said) or "No choice beats another on both cost and harm."
    return [figure("cost_and_harm", f"The cost leaves out that of harms. {caption}")]


def _plan_assumptions(document: AssessDocument) -> Block:
    unit = document["time_unit"]
    header = [
        "Plan (assumed)",
        "Covers",
        "Start",
        "Completion",
        "Half time",
        "Effective",
        with_currency("Unit cost", currency(document)),
        with_currency("Fixed cost", currency(document)),
    ]
    plans, counted = field_config(document).recall, "counted"
    rows = [
        [
            name,
            _covers(plan),
            counted
            if plan.start is None
            else plan.start
            if isinstance(plan.start, str)
            else _start(plan.start, unit),
            counted if plan.completion is None else number_or_range(plan.completion, wording.level),
            counted if plan.half_time is None else duration(plan.half_time, unit),
            _effectiveness(document, name, plan),
            exact(plan.cost_per_unit),
            exact(plan.fixed_cost),
        ]
        for name, plan in plans.items()
    ]
    return without_empty_columns(header, rows, words=2)


def _start(start: float, unit: str) -> str:
    if start < 0:
        return wording.worded(f"{duration(-start, unit)} ago", start)
    return wording.worded(f"in {duration(start, unit)}" if start else "at once", start)


def _effectiveness(document: AssessDocument, name: str, plan: Plan) -> str:
    progress = next((row["progress"] for row in document["recall"] if row["name"] == name), None)
    if progress and progress["effectiveness_basis"] == "claims":
        return "by claims"
    return number_or_range(1.0 if plan.effectiveness is None else plan.effectiveness, wording.level)


def _covers(plan: Plan) -> str:
    said = []
    if names := plan.batches:
        noun = "batch" if len(names) == 1 else "batches"
        said.append(f"{noun} {wording.shortened(', '.join(names), 60)}")
    said += [
        f"{wording.shortened(column, 30)} {wording.shortened(wording.choice(chosen), 60)}"
        for column, chosen in plan.where.items()
    ]
    return "; ".join(said) or "all units"


def _waiting(document: AssessDocument) -> list[Block]:
    by_plan: dict[str, list[WaitingRow]] = {}
    for row in document["diagnostics"]["waiting"] or document["waiting"]:
        by_plan.setdefault(row["name"], []).append(row)
    if not by_plan:
        return []
    waits = [duration(row["wait"], document["time_unit"]) for row in next(iter(by_plan.values()))]
    key: Literal["harms_added", "failures_added"] = "failures_added"
    what = "Failures"
    if document["risk"]:
        key, what = "harms_added", "Harms"
    body = [
        [wording.shortened(name, 40), *(expected(row[key]) for row in rows)]
        for name, rows in by_plan.items()
    ]
    return [table([f"{what} added by starting later, by", *waits], body)]


# --------------------------------------------------------------------------------------------------
# The figure of the recall plans.


def recall_figure(document: AssessDocument) -> Figure:
    """The harms to come under each choice, or else the failures, added up from the freeze."""
    names = (row["name"] for row in document["recall"])
    courses = dict(zip(names, document["diagnostics"]["recall"], strict=True))
    key: AmountKey = "harms" if document["risk"] else "failures"
    choices = _choices(document)
    figure, (axes,) = style.panels(1.9 + 0.15 * math.ceil(len(choices) / PLANS_ACROSS))
    for i, (name, row) in enumerate(choices):
        course, total = courses[row["name"]], row[key]
        assert total is not None
        for_each_failure = (total["expected"] or 0.0) / (row["failures"]["expected"] or 1.0)
        draw.line(
            axes,
            from_zero(course["times"]),
            for_each_failure * from_zero(course["failures"]),
            label=style.series_label(name, 26),
            color=style.SERIES[(i - 1) % 6] if i else INK,
            ls=style.DASHES[i % 4],
        )
    axes.set(ylabel=f"Expected {key}", xmargin=0.0, ylim=(0, None))
    time_axis(axes, document, "")
    style.legend(figure, PLANS_ACROSS)
    return figure


def cost_and_harm_figure(document: AssessDocument) -> Figure:
    """The choices that none beats are joined by a line, and the others are hollow."""
    figure, (axes,) = style.panels(2.1)
    priced = _priced(document)
    points = [(harms, outlay) for _, _, outlay, harms in priced]
    best = sorted((harms, outlay) for _, row, outlay, harms in priced if not row["beaten_by"])
    axes.plot(*zip(*best, strict=True), color=style.GREY, lw=0.8, zorder=1)
    for i, (name, row, outlay, harms) in enumerate(priced):
        colour = style.SERIES[(i - 1) % 6] if i else INK
        label = style.series_label(name, 22) + " (beaten)" * bool(row["beaten_by"])
        face = "white" if row["beaten_by"] else colour
        marker = style.MARKERS[i % len(style.MARKERS)]
        draw.line(axes, harms, outlay, marker, label=label, color=colour, mfc=face, clip_on=False)
    cost = with_currency("Expected cost", currency(document))
    right, top = (1.08 * max(x[i] for x in points) or 1 for i in (0, 1))
    axes.set(xlabel="Expected harms to come", ylabel=cost, xlim=(0, right), ylim=(0, top))
    axes.yaxis.set_major_formatter(style.tick)
    style.legend(figure, PLANS_ACROSS)
    return figure
