"""The order of an assessment's report."""

from riskpred.report.blocks import Pages
from riskpred.report.field import words
from riskpred.report.field.assess import (
    batch_pages,
    check_pages,
    cost_pages,
    data_pages,
    decision_pages,
    fit_pages,
    forecast_pages,
    scope_pages,
    uncertainty_pages,
    usage_pages,
)
from riskpred.report.field.assess.summary import page_one
from riskpred.report.field.assess.variation import rate_pages, steady_pages
from riskpred.report.reconciliation import provenance
from riskpred.results.field.assess import AssessDocument


def assess_pages(document: AssessDocument) -> Pages:
    variation = document["variation"]
    details = rate_pages.rates(document, variation) if variation else []
    details += [
        *forecast_pages.forecast(document),
        *cost_pages.costs(document),
        *decision_pages.plans(document),
        *decision_pages.risk_per_unit(document),
        *uncertainty_pages.what_to_measure(document),
        *scope_pages.scope(document),
        *data_pages.data(document),
        *usage_pages.use_and_age(document),
        *batch_pages.batches(document),
    ]
    fitted = document["fit"]
    if variation:
        details += steady_pages.steady_model(document, variation)
    elif fitted and document["data"]["failures"]:
        details += fit_pages.fit(document, fitted)
        details += check_pages.checks(document)
    elif fitted:
        details += fit_pages.bounds(document, fitted)
    details += provenance(document)
    return Pages(words.subtitle(document, "Field risk assessment"), page_one(document), details)
