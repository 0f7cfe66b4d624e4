"""`riskpred assess`: fit, forecast and diagnostics for one set of assumptions."""

from riskpred.analyses import run
from riskpred.analyses.field import costs, sections
from riskpred.analyses.field.assess.diagnostics import diagnostics
from riskpred.analyses.field.assess.fleet import (
    batch_sections,
    fleet_section,
    in_service_rows,
    usage_section,
    usage_warnings,
)
from riskpred.analyses.field.assess.life import life_sections
from riskpred.analyses.field.assess.model_checks import (
    check_model,
    column_warnings,
    family_rows,
    family_warnings,
)
from riskpred.analyses.field.assess.uncertainty import range_results, uncertainty_shares
from riskpred.analyses.field.assess.variation import variation_sections
from riskpred.analyses.field.decision import waiting_rows, weigh_plans
from riskpred.analyses.field.fitted import as_steady, fit_study
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.alone import config_to_assess
from riskpred.analyses.field.sections import Waiting, late_reports, worked_out
from riskpred.analyses.field.spares import spares_section
from riskpred.analyses.field.study import claim_price
from riskpred.analyses.field.terms import term_rows
from riskpred.analyses.field.warnings import forecast_warnings
from riskpred.analyses.request import Request
from riskpred.analyses.result import Assessment
from riskpred.config.layers import Source
from riskpred.field.prediction.forecast import forecast
from riskpred.results.field.assess import AssessDocument
from riskpred.runtime.process import one_thread


def assess(config: Source, *, part: str | None = None) -> Assessment:
    """Fit the field data that `config` (a YAML file's path, or a dict) describes, and forecast.

    With `part`, only that part of a portfolio is assessed, under its own model.

    Raises InputError for a bad config or table, and NoEstimateError if the data support no fit.
    """
    return run_assess(Request(config, part=part))


@one_thread()
def run_assess(request: Request) -> Assessment:
    config, loader = config_to_assess(request), Loader()
    study, settings = loader.study(config), config.forecast
    bootstrap, advance = request.progress("Bootstrap"), request.progress("Intervals")
    fitted = fit_study(study, bootstrap)
    study, predictor, horizons = fitted.study, fitted.predictor, len(study.horizons)
    found = forecast(predictor, fitted.at_risk, study.horizons, periods=True, advance=advance)
    counts = sections.predictions(found)
    fit, steady, of_steady = fitted.fit, as_steady(fitted, bootstrap), None
    if steady is fitted:
        of_steady = found
    elif steady:  # its calibrated and plug-in intervals stand beside the varying rate's own
        of_steady = forecast(steady.predictor, steady.at_risk, study.horizons, periods=True)
        for count, other in zip(counts, sections.predictions(of_steady), strict=True):
            count["calibrated"], count["plugin"] = other["calibrated"], other["plugin"]
    replicates = steady.fit.replicates if steady else None
    rows, waiting = costs.priced_rows(fitted, counts), Waiting.of(fitted)
    late = late_reports(study, [(waiting, claim_price(study))] if waiting else [])
    checks = check_model(fitted)
    decision = weigh_plans(fitted, rows[horizons - 1])
    of_columns = column_warnings(study, loader.field_data(config))
    batches, scope, of_batches = batch_sections(fitted, checks.stands_out)
    warnings = [*forecast_warnings(fitted, found), *of_columns, *of_batches, *checks.warnings]
    families = family_rows(fitted)
    misfit = any(item.code == "misfit_by_age" for item in checks.warnings)
    warnings += family_warnings(fitted, families, misfit)
    warnings += costs.cost_warnings(study)
    usage = usage_section(fitted)
    warnings += usage_warnings(study, usage)
    figures = diagnostics(fitted, replicates, of_steady or found, decision.courses, checks.bins)
    variation = None
    if fit.varying and (block := config.model.variation):
        variation, figures["variation"] = variation_sections(
            fitted, fit.varying, of_steady, block.changes
        )
    document: AssessDocument = {
        **run.common_keys(config, settings.seed, loader.reader, warnings),
        "command": "assess",
        "level": settings.level,
        "time_unit": study.time_unit,
        "freeze_date": study.freeze_date,
        "data": sections.data_section(study.fleet),
        "fit": sections.field_fit_section(fit),
        "bootstrap": {
            "replicates": settings.replicates if replicates else 0,
            "failed": replicates.failed if replicates else 0,
        },
        "headline": predictor.headline,
        "forecast": rows[:horizons],
        "periods": rows[horizons:],
        "late_reports": late,
        "worked_out": worked_out(study, fit.families),
        "reserve": costs.reserve(fitted, rows[horizons - 1]["cost"]),
        "spares": spares_section(study, found),
        "terms": term_rows(fitted),
        "cost_per_report": costs.cost_per_report(study),
        **life_sections(config, loader, fitted),
        "batches": batches,
        "tests": checks.tests,
        "comparison": checks.comparison,
        "families": families,
        "fleet": fleet_section(fitted),
        "in_service": in_service_rows(fitted),
        "recall": decision.rows,
        "waiting": waiting_rows(fitted),
        "risk": decision.risk,
        "delay": sections.delay_rows(fit.model.delay),
        "sales_lag": sections.sales_lag_rows(study),
        "variation": variation,
        "scope": scope,
        "uncertainty": uncertainty_shares(fitted),
        "ranges": range_results(fitted),
        "usage": usage,
        "retirement": sections.retirement_section(study),
        "config": run.resolved(config),
        "diagnostics": figures,
    }
    return Assessment(run.finished(document), loader.reader.frames)
