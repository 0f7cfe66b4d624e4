"""An assessment's page one, and the order of its other pages."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, note
from riskpred.report.field import spares, words
from riskpred.report.field.assess import (
    batches,
    checks,
    costs,
    data,
    fit,
    forecast,
    life,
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
from riskpred.report.field.words import (
    STEADY,
    parts_taken_together,
    sold_or_shipped,
    worked_out_points,
)
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field import ranges
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import RiskSection
from riskpred.results.field.variation import VariationSection
from riskpred.results.wording import exact

# --------------------------------------------------------------------------------------------------
# The order of an assessment's report.


def assess_pages(document: AssessDocument) -> Pages:
    subtitle = words.subtitle(document, "Field risk assessment")
    return Pages(subtitle, page_one(document), _body(document), _appendix(document))


def _body(document: AssessDocument) -> list[Block]:
    """What the decision needs, beyond page one."""
    risk, variation = document["risk"], document["variation"]
    to_measure = uncertainty.what_to_measure(document)
    found = safety.notification(document, risk) if risk else []
    found += [*progress.details(document), *recall.plans(document)]
    if risk:  # page one was about safety
        found.append(blocks.heading("Reports to come"))
        found += [figure("forecast")] if recall.chart_on_page_one(document) else []
        found.append(forecast.horizons_table(document))
    return [
        *found,
        *costs.costs(document),
        *terms.details(document),
        *spares.details(document),
        *(rates.differences(document, variation) if variation else []),
        *(life.details(document) if life.is_wanted(document) else []),
        *(batches.batches(document) if recall.standing_out(document) else []),
        *batches.scope(document),
        *(to_measure if uncertainty.is_worth_measuring(document) else []),
    ]


def _appendix(document: AssessDocument) -> list[Block]:
    variation, fitted = document["variation"], document["fit"]
    to_measure = uncertainty.what_to_measure(document)
    found = [
        *forecast.method(document),
        *([] if uncertainty.is_worth_measuring(document) else to_measure),
        *data.data(document),
        *data.use_and_age(document),
        *([] if recall.standing_out(document) else batches.batches(document)),
        *([] if life.is_wanted(document) else life.details(document)),
    ]
    if variation:
        found += [*rates.checks(document, variation), *steady.steady_model(document, variation)]
    elif fitted and document["data"]["failures"]:
        found += [*fit.fit(document, fitted), *checks.checks(document)]
    elif fitted:
        found += fit.bounds(document, fitted)
    return [*found, *provenance(document)]


# --------------------------------------------------------------------------------------------------
# Page one of an assessment.

PLAN_FOR_THE_END = "Plan for the interval’s upper end."
PLAN_FOR_THE_BOUND = (
    "The planning bound is the larger of two methods’ upper ends, and is the number to plan for."
)


def page_one(document: AssessDocument) -> list[Block]:
    """It answers the question that was asked: of safety, else of money, else of the count."""
    risk, variation = document["risk"], document["variation"]
    return [
        *(_of_safety(document, risk) if risk else _of_reports(document)),
        *(findings(document, variation) if variation else []),
        *life.summary(document),
        *worked_out_points(document, *parts_taken_together(document)),
        assumptions_table(document, document["delay"], document["late_reports"], document),
        note(_cover(document)),
    ]


def _lead(document: AssessDocument, answer: str) -> Block:
    return blocks.lead(answer if document["variation"] else f"{answer} This assumes {STEADY}.")


def _of_safety(document: AssessDocument, risk: RiskSection) -> list[Block]:
    reports = " ".join(filter(None, (forecast.answer(document), costs.aside(document))))
    return [
        _lead(document, safety.answer(document, risk)),
        safety.facts(document, risk),
        figure("recall" if recall.chart_on_page_one(document) else "forecast"),
        *recall.summary(document),
        *safety.risk_per_unit(document, risk),
        *progress.summary(document),
        blocks.text(reports),
    ]


def _of_reports(document: AssessDocument) -> list[Block]:
    units = exact(document["data"]["units"]), f"units {sold_or_shipped(document)}"
    failures = document["data"]["failures"]
    if answer := costs.answer(document):
        assessed = units[0], f"{units[1]}\n{wording.counted(failures, 'failure')} reported"
        facts = blocks.facts(*costs.facts(document), assessed)
    else:
        serving = exact(round(document["fleet"]["in_service"])), "still in service (estimated)"
        facts = blocks.facts(units, (exact(failures), "failures reported"), serving)
    return [
        _lead(document, answer or forecast.answer(document)),
        facts,
        figure("forecast"),
        forecast.horizons_table(document),
        *costs.reserve_summary(document),
        *spares.summary(document),
        *terms.summary(document),
        *progress.summary(document),
        *recall.summary(document),
    ]


def _cover(document: AssessDocument) -> str:
    """The note on what the intervals allow for, and what they do not."""
    of_model = ranges.model_sources(document)
    of_decisions = ranges.decision_sources(document)
    if variation := document["variation"]:
        said = _varying_cover(document, variation)
    else:
        covered = ["chance", "the estimated parameters"]
        covered += [f"the uncertainty of the {ranges.named_sources(of_model)}"] if of_model else []
        said = (
            f"The intervals cover {wording.listed(covered)}. They do not cover a rate that drifts, "
            "units that differ, or the other assumptions: if those are wrong, the count can fall "
            "outside."
        )
    if of_decisions:
        said += (
            " The figures for harm and recall also cover the uncertainty of the "
            f"{ranges.named_sources(of_decisions)}."
        )
    if any(plan.progress for plan in field_config(document).recall.values()):
        said += " They also cover how the recall may go on."
    return f"{said} {PLAN_FOR_THE_BOUND if forecast.shows_bound(document) else PLAN_FOR_THE_END}"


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
        f"{wording.listed(left_out, 'or')}."
    )
