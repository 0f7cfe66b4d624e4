"""Recall plans. The pages inform, and never advise."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from riskpred.config.decision import NO_ACTION, Plan
from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, in_parts, note, table, text
from riskpred.report.field.timeline import from_zero, time_axis
from riskpred.report.field.words import ahead, amount, currency, with_currency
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
    "reports",
    "cost",
    "cost_per_harm_averted",
]
AMOUNT_NAMES: dict[AmountKey, str] = {
    "failures": "Failures to come",
    "failures_averted": "Failures averted",
    "harms": "Harms to come",
    "harms_averted": "Harms averted",
    "units_remedied": "Units remedied",
    "reports": "Further reports",
    "cost": "Cost",
    "cost_per_harm_averted": "Cost per harm averted",
}
MONEY = ("cost", "cost_per_harm_averted")
PLANS_ACROSS = 4


def has_plans(document: AssessDocument) -> bool:
    return len(document["recall"]) > 1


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
    return len(_choices(document)) > 1 and not standing_out(document)


def treated_as_ordinary(names: list[str]) -> str:
    """The caveat that the forecast ignores these batches' excess, to follow "These figures"."""
    if len(names) > 1:
        return f"treat as ordinary the {len(names):,} batches that stand out"
    return f"treat batch “{wording.shortened(names[0], 40)}” as ordinary, though it stands out"


def summary(document: AssessDocument) -> list[Block]:
    span = ahead(document["forecast"][-1], document["time_unit"])
    found = []
    if plans_on_page_one(document):
        found += [figure("recall"), _summary_table(document, span)]
    return found + _kept_off(document)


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
            f"{wording.listed(headings)} in the report’s details."
        )
    ]


def _name(document: AssessDocument, key: AmountKey) -> str:
    return with_currency(AMOUNT_NAMES[key], currency(document) if key in MONEY else None)


def _summary_table(document: AssessDocument, span: str) -> Block:
    """With no action the failures are often the headline's count, so they get no interval."""
    choices = _choices(document)
    rows = [row for _, row in choices]
    keys = _present(rows, "failures", "failures_averted", "harms", "units_remedied", "cost")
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
        header.append("Level in service")
        body = [[*cells, _level(row)] for cells, row in zip(body, rows, strict=True)]
    return table(header, body)


def _level(row: RecallRow) -> str:
    """The level at the estimate, up to that at the upper bound."""
    risk = row["risk"]
    if risk is None or risk["level_upper"] is None:
        return wording.NONE
    if risk["level"] is None:
        return f"up to {risk['level_upper']}"
    return " to ".join(dict.fromkeys([risk["level"], risk["level_upper"]]))


def _present(rows: list[RecallRow], *keys: AmountKey) -> list[AmountKey]:
    return [key for key in keys if any(row[key] for row in rows)]


def _expected_only(given: Amount | None, form: Callable[[float | None], str]) -> str:
    if given is None:
        return wording.NONE
    if given["expected"] is None:
        return interval(given["interval"], form)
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
        found += [text(caveat), figure("recall")]
    found.append(_plan_assumptions(document))
    names = [baseline_name(document), *(row["name"] for row in document["recall"][1:])]
    across = math.ceil(len(names) / math.ceil(len(names) / PLANS_ACROSS))
    parts = in_parts(document["recall"], across), in_parts(names, across)
    for rows, shown in zip(*parts, strict=True):
        body = [
            [_name(document, key), *(amount(row[key], money=key in MONEY) for row in rows)]
            for key in _present(rows, *AMOUNT_NAMES)
        ]
        if document["risk"]:
            body.append(["Chance of any harm", *map(any_harm, rows)])
        if any(risks := [row["risk"] for row in rows]):
            body.append(["Risk in service", *(one_in(x["per_unit"] if x else None) for x in risks)])
            body.append(["Level in service", *map(_level, rows)])
        found.append(table(["", *(wording.shortened(name, 40) for name in shown)], body))
    level = wording.level(document["level"])
    basis = f"Expected values, with {level} integrated intervals."
    if document["variation"]:
        basis = f"Expected values, with {level} intervals, at each group’s own rate."
    return [*found, note(f"{basis} {_terms(document)}"), *_beaten(document), *_waiting(document)]


def _terms(document: AssessDocument) -> str:
    said = ["Failures include those that would never be reported."]
    harm = field_config(document).harm
    if harm and any(x.cost is not None for x in harm.each.values()):
        said.append("Cost is that of the campaign, remedies, reports and harms that have a price.")
    else:
        said.append(
            "Cost is that of the campaign, remedies and reports that have a price; it puts none on "
            "harm."
        )
    if any(row["cost_per_harm_averted"] for row in document["recall"]):
        said.append("The cost per harm averted is the plan’s own, less the claims that it saves.")
    if any(row["risk"] for row in document["recall"]):
        said.append(
            "The risk in service is the mean over remedied and other units, from now on, and its "
            "level takes in the worst group. A unit that no plan reaches keeps its whole risk."
        )
    if is_under_way(document):
        said.append(
            "A plan under way goes on in every column. Its own column has what it will avert, and "
            "the remedies that it has still to do and pay for."
        )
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
        f"“{shown[row['name']]}” is beaten on both by “{shown[row['beaten_by']]}”."
        for _, row, _, _ in priced
        if row["beaten_by"]
    ]
    caption = " ".join(said) or "No choice is beaten on both."
    return [figure("cost_and_harm", f"Expected cost against expected harm. {caption}")]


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
            else duration(plan.start, unit),
            counted if plan.completion is None else number_or_range(plan.completion, wording.level),
            counted if plan.half_time is None else duration(plan.half_time, unit),
            _effectiveness(document, name, plan),
            exact(plan.cost_per_unit),
            exact(plan.fixed_cost),
        ]
        for name, plan in plans.items()
    ]
    size = len(header) - all(plan.fixed_cost is None for plan in plans.values())
    return table(header[:size], [row[:size] for row in rows], words=2)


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
    body = []
    for name, rows in by_plan.items():
        body.append([f"{name}: failures", *(expected(row["failures_added"]) for row in rows)])
        if document["risk"]:
            body.append([f"{name}: harms", *(expected(row["harms_added"]) for row in rows)])
    return [table(["Added by starting later", *waits], body)]


# --------------------------------------------------------------------------------------------------
# The figure of the recall plans.


def recall_figure(document: AssessDocument) -> Figure:
    names, rows = zip(*_choices(document), strict=True)
    courses = dict(
        zip((x["name"] for x in document["recall"]), document["diagnostics"]["recall"], strict=True)
    )
    # An interval of the failures with no action would compete with the headline's.
    key: AmountKey = "failures_averted" if document["data"]["failures"] else "failures"
    figure, (left, right) = style.panels(max(1.8, 0.8 + 0.16 * len(rows)), 2)
    for i, (name, row) in enumerate(zip(names, rows, strict=True)):
        course = courses[row["name"]]
        colour = style.SERIES[(i - 1) % 6] if i else INK
        dashes = style.DASHES[i % 4]
        amount = row[key]
        assert amount is not None
        if (expected := amount["expected"]) is not None:
            times, failures = from_zero(course["times"]), from_zero(course["failures"])
            draw.line(left, times, failures, name=name, color=colour, ls=dashes)
            draw.line(right, expected, i, "o", name="Expected", color=colour, clip_on=False)
        draw.line(
            right, amount["interval"], [i, i], name="End of the interval", color=colour, ls=dashes
        )
    left.set(ylabel="Failures to come", xmargin=0.0, ylim=(0, None))
    time_axis(left, document, most=4)
    style.named_ticks(right.yaxis, names, 20)
    label = f"{AMOUNT_NAMES[key]}, {wording.level(document['level'])} interval"
    right.set(xlabel=label, xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    right.locator_params(axis="x", nbins=5)
    if not document["data"]["failures"]:
        right.set_subplotspec(figure.add_gridspec(1, 1)[0])
        left.remove()
    return figure


def cost_and_harm_figure(document: AssessDocument) -> Figure:
    """The choices that none beats are joined by a line, and the others are hollow."""
    figure, (axes,) = style.panels(2.4)
    priced = _priced(document)
    best = sorted((harms, outlay) for _, row, outlay, harms in priced if not row["beaten_by"])
    axes.plot(*zip(*best, strict=True), color=style.GREY, lw=0.8, zorder=1)
    for i, (name, row, outlay, harms) in enumerate(priced):
        colour = style.SERIES[(i - 1) % 6] if i else INK
        label = style.series_label(name) + " (beaten)" * bool(row["beaten_by"])
        face = "white" if row["beaten_by"] else colour
        marker = style.MARKERS[i % len(style.MARKERS)]
        draw.line(axes, harms, outlay, marker, label=label, color=colour, mfc=face, clip_on=False)
    cost = with_currency("Cost, without harms", currency(document))
    axes.set(xlabel="Harms to come", ylabel=cost, xlim=(0, None), ylim=(0, None))
    axes.yaxis.set_major_formatter(style.tick)
    style.legend(figure, 3)
    return figure
