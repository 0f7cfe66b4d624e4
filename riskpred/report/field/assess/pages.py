"""An assessment's page one, and the order of its other pages."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, note, table
from riskpred.report.field import spares, words
from riskpred.report.field.assess import (
    batches,
    checks,
    costs,
    data,
    fit,
    forecast,
    progress,
    recall,
    safety,
    terms,
    uncertainty,
)
from riskpred.report.field.assess.variation import rates, steady
from riskpred.report.field.assess.variation.findings import findings
from riskpred.report.field.assumptions import assumptions_table
from riskpred.report.field.variation import has_own_rates, variation_asked
from riskpred.report.field.words import parts_taken_together, sold_or_shipped, worked_out_points
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field import ranges
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import VariationSection
from riskpred.results.wording import exact, expected, interval

# --------------------------------------------------------------------------------------------------
# The order of an assessment's report.


def assess_pages(document: AssessDocument) -> Pages:
    variation = document["variation"]
    details = []
    if risk := document["risk"]:  # page one is then about safety
        details += [*safety.notification(document, risk), *progress.details(document)]
        details += [*recall.plans(document), blocks.heading("Reports to come")]
        details += [figure("forecast"), _horizons(document)]
    details += rates.rates(document, variation) if variation else []
    details += [
        *forecast.forecast(document),
        *costs.costs(document),
        *terms.details(document),
        *spares.details(document),
        *([] if risk else [*progress.details(document), *recall.plans(document)]),
        *uncertainty.what_to_measure(document),
        *batches.scope(document),
        *data.data(document),
        *data.use_and_age(document),
        *batches.batches(document),
    ]
    fitted = document["fit"]
    if variation:
        details += steady.steady_model(document, variation)
    elif fitted and document["data"]["failures"]:
        details += fit.fit(document, fitted)
        details += checks.checks(document)
    elif fitted:
        details += fit.bounds(document, fitted)
    details += provenance(document)
    return Pages(words.subtitle(document, "Field risk assessment"), page_one(document), details)


# --------------------------------------------------------------------------------------------------
# Page one of an assessment.

STEADY_COVER = (
    "The intervals and the bound cover chance and the estimated parameters. They do not cover a "
    "rate that drifts, units that differ, or the other assumptions: if those are wrong, the count "
    "can fall outside."
)
UPPER_END = "The planning bound is the interval’s upper end, and is the number to plan for."
LARGER_END = (
    "The planning bound is the larger of two methods’ upper ends, and is the number to plan for."
)


def page_one(document: AssessDocument) -> list[Block]:
    data, worked_out = (
        document["data"],
        worked_out_points(document, *parts_taken_together(document)),
    )
    shown = [findings(document, document["variation"])] if document["variation"] else []
    money = [*costs.summary(document), *spares.summary(document), *terms.summary(document)]
    if risk := document["risk"]:
        found = [*safety.answer(document, risk), *progress.summary(document)]
        found += [*recall.summary(document), blocks.text(_answer(document)), *money]
        found += [*worked_out, *shown]
    else:
        facts = blocks.facts(
            (exact(data["units"]), f"units {sold_or_shipped(document)}"),
            (exact(data["failures"]), "failures reported"),
            (exact(round(document["fleet"]["in_service"])), "still in service (estimated)"),
        )
        found = [blocks.lead(_answer(document)), facts, figure("forecast"), *worked_out]
        found += [
            *shown,
            _horizons(document),
            *money,
            *progress.summary(document),
            *recall.summary(document),
        ]
    assumed = assumptions_table(document, document["delay"], document["late_reports"], document)
    return [*found, assumed, note(_cover(document))]


def _answer(document: AssessDocument) -> str:
    last = document["forecast"][-1]
    span = words.ahead(last, document["time_unit"])
    bound = exact(last["planning_bound"])
    if last["expected"] is None:
        failure = field_config(document).model.failure
        shape = "range of shapes" if ranges.is_range(failure.shape or failure.sigma) else "shape"
        return (
            f"No failure has been reported, so there is no expected count. If the assumed {shape} "
            f"is right, the planning bound is {bound} reports in the next {span}. That "
            f"assumes {words.STEADY}."
        )
    level, bounds = wording.level(document["level"]), last["interval"]
    said = (
        f"Expect about {expected(last['expected'])} more failure reports in the next {span}; the "
        f"{level} prediction interval is {interval(bounds)}, and the planning bound is {bound}."
    )
    if bounds and words.is_outside(last["expected"], bounds):
        said = (
            f"The data are too thin for one expected count. In the next {span}, the {level} "
            f"prediction interval is {interval(bounds)} more failure reports, and the planning "
            f"bound is {bound}."
        )
    return said if document["variation"] else f"{said} The interval assumes {words.STEADY}."


def _cover(document: AssessDocument) -> str:
    """The note on what the intervals allow for, and what they do not."""
    of_model = ranges.model_sources(document)
    of_decisions = ranges.decision_sources(document)
    if variation := document["variation"]:
        said = _varying_cover(document, variation)
    elif of_model:
        said = (
            "The intervals and the bound cover chance, the estimated parameters, and the "
            f"uncertainty of the {ranges.named_sources(of_model)}. They do not cover a rate that "
            "drifts, units that differ, or the other assumptions: if those are wrong, the "
            f"count can fall outside. {UPPER_END}"
        )
    elif of_decisions:
        said = f"{STEADY_COVER} {UPPER_END}"
    else:
        said = f"{STEADY_COVER} {LARGER_END}"
    if of_decisions:
        said += (
            " The figures for harm and recall also cover the uncertainty of the "
            f"{ranges.named_sources(of_decisions)}."
        )
    if any(plan.progress for plan in field_config(document).recall.values()):
        said += " They also cover how the recall may go on."
    return said


def _varying_cover(document: AssessDocument, variation: VariationSection) -> str:
    effects = variation["effects"]
    asked = variation_asked(document)
    covered = ["chance", "the estimated rate"]
    left_out = []
    if has_own_rates(document):
        covered.append("differences between groups of units")
    if any(effect["kind"] == "season" for effect in effects):
        covered.append("the seasons")
    if any(effect["kind"] == "calendar" for effect in effects):
        covered.append("future drift")
    else:
        left_out.append("future drift")
    if asked and asked.age:
        covered.append("a wear-out mode that has not shown yet")
    else:
        left_out.append("a new failure mode")
    found = document["worked_out"]
    if document["late_reports"] and found["delay"] != "stated":
        covered.append("late claims")
    if (
        found["sales_lag"]
        and found["sales_lag"]["unsold"] is not None
        and found["sales_lag"]["basis"] == "dates"
    ):
        covered.append("the error of the sales lag")
    if of_model := ranges.model_sources(document):
        covered.append(f"the uncertainty of the {ranges.named_sources(of_model)}")
    left_out.append("the other assumptions" if of_model else "errors in what is assumed above")
    return (
        f"The intervals cover {wording.listed(covered)}. They do not cover "
        f"{wording.listed(left_out, 'or')}. {UPPER_END}"
    )


def _horizons(document: AssessDocument) -> Block:
    level = wording.level(document["level"])
    header = ["Further reports within", "Expected", f"{level} interval", "Planning bound"]
    if document["forecast"][-1]["cost"]:
        name = "Expected cost" if document["data"]["failures"] else "Cost at the bound"
        header.append(words.with_currency(name, words.currency(document)))
    most = 3 if recall.plans_on_page_one(document) and not document["risk"] else 5
    rows = []
    for row in words.spread_horizons(document["forecast"], document["time_unit"], most):
        bounds = row["interval"]
        is_shown = not words.is_outside(row["expected"], bounds)
        cells = [
            words.ahead(row, document["time_unit"]),
            expected(row["expected"] if is_shown else None),
            interval(bounds),
            exact(row["planning_bound"]),
        ]
        if row["cost"]:
            cost = row["cost"]["expected"]
            cost = row["cost"]["planning_bound"] if cost is None else cost
            cells.append(wording.money(cost if is_shown else None))
        rows.append(cells)
    return table(header, rows)
