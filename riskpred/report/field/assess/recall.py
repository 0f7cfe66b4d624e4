"""Harm and recall plans. The pages inform, and never advise."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from riskpred.config.decision import Harm, Plan
from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, in_parts, note, table, text
from riskpred.report.field.timeline import from_zero, time_axis
from riskpred.report.field.words import ahead, amount, currency, with_currency
from riskpred.report.style import INK
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import Amount, RecallRow, RiskSection, WaitingRow, WorstGroup
from riskpred.results.field.ranges import number_or_range
from riskpred.results.wording import duration, exact, expected, interval, one_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# --------------------------------------------------------------------------------------------------
# The words and tables on harm and recall plans. They inform, and never advise.

AmountKey = Literal[
    "failures", "failures_averted", "harms", "harms_averted", "units_remedied", "reports", "cost"
]
AMOUNT_NAMES: dict[AmountKey, str] = {
    "failures": "Failures to come",
    "failures_averted": "Failures averted",
    "harms": "Harms to come",
    "harms_averted": "Harms averted",
    "units_remedied": "Units remedied",
    "reports": "Further reports",
    "cost": "Cost",
}
PLANS_ACROSS = 4
# On page one. With no action the failures are often the headline's count, which has its interval.
WITH_INTERVALS = ("failures_averted", "harms")


def has_plans(document: AssessDocument) -> bool:
    return len(document["recall"]) > 1


def standing_out(document: AssessDocument) -> list[str]:
    """The batches that are known to be worse, and that the forecast still treats as ordinary."""
    if document["variation"]:
        return []
    return [row["batch"] for row in document["batches"] if row["stands_out"]]


def plans_on_page_one(document: AssessDocument) -> bool:
    return has_plans(document) and not standing_out(document)


def treated_as_ordinary(names: list[str]) -> str:
    """The caveat that the forecast ignores these batches' excess, to follow "These figures"."""
    if len(names) > 1:
        return f"treat as ordinary the {len(names):,} batches that stand out"
    return f"treat batch “{wording.shortened(names[0], 40)}” as ordinary, though it stands out"


def summary(document: AssessDocument) -> list[Block]:
    span = ahead(document["forecast"][-1], document["time_unit"])
    risk = document["risk"]
    harm = field_config(document).harm
    found = []
    if risk and harm:
        said = _harms(document["recall"][0], span)
        if not standing_out(document):
            said += f" {_risk(risk, harm)}"
        found.append(text(said))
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
    return with_currency(AMOUNT_NAMES[key], currency(document) if key == "cost" else None)


def _summary_table(document: AssessDocument, span: str) -> Block:
    rows = document["recall"]
    keys = _present(rows, "failures", "failures_averted", "harms", "units_remedied", "cost")
    header = [f"Within {span}", *(_name(document, key) for key in keys)]
    body = []
    for row in rows:
        cells = [wording.shortened(row["name"], 40)]
        for key in keys:
            if key in WITH_INTERVALS:
                cells.append(amount(row[key]))
            else:
                cells.append(_expected_only(row[key], wording.money if key == "cost" else expected))
        body.append(cells)
    return table(header, body)


def _present(rows: list[RecallRow], *keys: AmountKey) -> list[AmountKey]:
    return [key for key in keys if any(row[key] for row in rows)]


def _expected_only(given: Amount | None, form: Callable[[float | None], str]) -> str:
    if given is None:
        return wording.NONE
    if given["expected"] is None:
        return interval(given["interval"], form)
    return form(given["expected"])


def _harms(no_action: RecallRow, span: str) -> str:
    return (
        f"With no action, harms within {span}: {amount(no_action['harms'])}; the chance "
        f"of at least one is {_any_harm(no_action)}."
    )


def _risk(risk: RiskSection, given: Harm) -> str:
    if worst := risk["worst"]:
        group = (
            f"{wording.shortened(worst['group'], 110)}; {wording.counted(worst['units'], 'unit')}"
        )
        said = (
            f"Over the fleet, a unit’s mean lifetime risk of harm is {_with_bound(risk)}. In the "
            f"worst group ({group}) it is {_with_bound(worst)}."
        )
    else:
        said = f"A unit’s lifetime risk of harm is {_with_bound(risk)}."
    if given.severity:
        matrix = "the matrix given" if given.matrix else "the UK’s PRISM matrix"
        said += f" Levels are for severity {given.severity} in {matrix}."
    return said


def _with_bound(risk: RiskSection | WorstGroup) -> str:
    upper = f"{_risk_level(risk['per_unit_upper'], risk['category_upper'])} at its upper bound"
    if risk["per_unit"] is None:
        return upper
    return f"{_risk_level(risk['per_unit'], risk['category'])}, and {upper}"


def _risk_level(chance: float, category: str | None) -> str:
    return f"{one_in(chance)} (“{category}”)" if category else one_in(chance)


def _any_harm(row: RecallRow) -> str:
    return wording.NONE if row["any_harm"] is None else wording.chance(row["any_harm"])


def risk_per_unit(document: AssessDocument) -> list[Block]:
    """The section on each unit's risk of harm, if page one has left that risk out."""
    risk = document["risk"]
    harm = field_config(document).harm
    names = standing_out(document)
    if not (risk and harm and names):
        return []
    caveat = (
        f"These figures {treated_as_ordinary(names)}. The risk there, and its level, may be far "
        "higher."
    )
    return [heading("Risk per unit"), text(f"{caveat} {_risk(risk, harm)}")]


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
    for rows in in_parts(document["recall"], PLANS_ACROSS):
        body = [
            [_name(document, key), *(amount(row[key], money=key == "cost") for row in rows)]
            for key in _present(rows, *AMOUNT_NAMES)
        ]
        if document["risk"]:
            body.append(["Chance of any harm", *map(_any_harm, rows)])
        found.append(table(["", *(wording.shortened(row["name"], 40) for row in rows)], body))
    level = wording.level(document["level"])
    basis = f"Expected values, with {level} integrated intervals."
    if document["variation"]:
        basis = f"Expected values, with {level} intervals, at each group’s own rate."
    found.append(
        note(
            f"{basis} Failures include those that "
            "would never be reported. Cost is that of the remedies and reports that have a price; "
            "it puts none on harm."
        )
    )
    return found + _waiting(document)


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
    ]
    rows = [
        [
            name,
            _covers(plan),
            duration(plan.start, unit),
            number_or_range(plan.completion, wording.level),
            duration(plan.half_time, unit),
            number_or_range(plan.effectiveness, wording.level),
            exact(plan.cost_per_unit),
        ]
        for name, plan in field_config(document).recall.items()
    ]
    return table(header, rows, words=2)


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
    rows = document["recall"]
    # An interval of the failures with no action would compete with the headline's.
    key: AmountKey = "failures_averted" if document["data"]["failures"] else "failures"
    figure, (left, right) = style.panels(max(1.8, 0.8 + 0.16 * len(rows)), 2)
    for i, (row, course) in enumerate(zip(rows, document["diagnostics"]["recall"], strict=True)):
        colour = style.SERIES[(i - 1) % 6] if i else INK
        dashes = style.DASHES[i % 4]
        amount = row[key]
        assert amount is not None
        if (expected := amount["expected"]) is not None:
            times, failures = from_zero(course["times"]), from_zero(course["failures"])
            draw.line(left, times, failures, name=row["name"], color=colour, ls=dashes)
            draw.line(right, expected, i, "o", name="Expected", color=colour, clip_on=False)
        draw.line(
            right, amount["interval"], [i, i], name="End of the interval", color=colour, ls=dashes
        )
    left.set(ylabel="Failures to come", xmargin=0.0, ylim=(0, None))
    time_axis(left, document, most=4)
    style.named_ticks(right.yaxis, [row["name"] for row in rows], 20)
    label = f"{AMOUNT_NAMES[key]}, {wording.level(document['level'])} interval"
    right.set(xlabel=label, xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    right.locator_params(axis="x", nbins=5)
    if not document["data"]["failures"]:
        right.set_subplotspec(figure.add_gridspec(1, 1)[0])
        left.remove()
    return figure
