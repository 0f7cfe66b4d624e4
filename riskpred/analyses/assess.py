"""`riskpred assess`: fit, forecast and diagnostics for one set of assumptions."""

from collections.abc import Sequence

import numpy as np

from riskpred.analyses import run
from riskpred.analyses.arithmetic import steady_arithmetic
from riskpred.analyses.assess_diagnostics import diagnostics
from riskpred.analyses.cautions import forecast_cautions
from riskpred.analyses.load import Loader
from riskpred.analyses.progress import Progress, silent
from riskpred.analyses.result import Assessment
from riskpred.analyses.sections import (
    PARAMETER_LEVEL,
    count_rows,
    data_section,
    fit_section,
)
from riskpred.analyses.study import Study, fit_study
from riskpred.config.field import FieldConfig, Life
from riskpred.config.layers import Source
from riskpred.field import expected, outlook, today
from riskpred.field.fit import Fit
from riskpred.field.fleet import Kind
from riskpred.field.forecast import forecast
from riskpred.results.document import Row
from riskpred.stats.arrays import totals
from riskpred.stats.estimate import Estimate


def assess(config: Source) -> Assessment:
    """Fit the field data that `config` (a YAML file's path, or a dict) describes, and forecast.

    Raises InputError for a bad config or table, and NoEstimateError if the data support no fit.
    """
    return run_assess(config)


def run_assess(
    source: Source, settings: Sequence[str] = (), progress: Progress = silent
) -> Assessment:
    config, loader = run.read_config(FieldConfig, source, settings), Loader()
    with steady_arithmetic():
        body = _assess(loader.study(config), config.time_unit, progress)
    level, seed, reader = config.forecast.level, config.forecast.seed, loader.reader
    return Assessment(run.document("assess", config, level, seed, reader, body), reader.frames)


def _assess(study: Study, unit: str, progress: Progress) -> Row:
    uncertainty = fit_study(study, progress("Bootstrap"))
    fit, groups, horizons = uncertainty.fit, study.at_risk, study.forecast.horizons
    events = outlook.reports(fit.model, np.array(horizons))
    found = forecast(uncertainty, groups, events, periods=True, advance=progress("Intervals"))
    rows = count_rows(found)
    delay = fit.model.delay
    return {
        **study.heading,
        "data": data_section(study.fleet),
        "fit": fit_section(fit.estimate),
        "bootstrap": {
            "replicates": study.forecast.replicates,
            "failed": uncertainty.replicates.failed,
        },
        "forecast": study.dated(rows[: len(horizons)]),
        "periods": study.dated(rows[len(horizons) :]),
        "life": _life(fit.estimate, study.forecast.life or Life()),
        "batches": _batches(fit, horizons[-1]),
        "fleet": {
            "in_service": today.in_service(fit, groups, np.zeros(1))[0],
            "failed_unreported": today.failed_unreported(fit, groups),
        },
        "delay": [
            {"delay": wait, "probability": mass}
            for wait, mass in zip(delay.values, delay.masses, strict=True)
        ],
        "warnings": list(forecast_cautions(uncertainty, found, horizons[-1], unit)),
        "diagnostics": diagnostics(study, uncertainty, found),
    }


def _life(estimate: Estimate, asked: Life) -> list[Row]:
    """B-lives, then the shares failing by given ages; both as if no unit retired."""
    ages = np.array(asked.ages)
    lives = estimate.quantiles(np.array(asked.probabilities), PARAMETER_LEVEL)
    rows = [
        {"probability": probability, "age": life.estimate, "profile": life.profile}
        for probability, life in zip(asked.probabilities, lives, strict=True)
    ]
    if asked.ages:
        bounds = estimate.cdf_intervals(ages, PARAMETER_LEVEL).T
        rows += [
            {"probability": probability, "age": age, "profile": ends}
            for probability, age, ends in zip(estimate.cdf(ages), ages, bounds, strict=True)
        ]
    return rows


def _batches(fit: Fit, horizon: float) -> list[Row]:
    fleet, size = fit.fleet, len(fit.fleet.names)
    if not size:
        return []
    rows = fleet.rows[fleet.rows.batch >= 0]
    running = rows[rows.kind == Kind.RUNNING]
    events, estimate = outlook.reports(fit.model, np.array([horizon])), fit.estimate
    (chance,) = outlook.chances(
        fit.model, events, running.upper, estimate.reference, estimate.theta
    )
    observed, so_far = expected.by_batch(fit)
    columns = {
        "batch": fleet.names,
        "units": (
            totals(rows.batch, rows.count, size) if fleet.units is None else fleet.units
        ).astype(int),
        "reports": [int(x) if x.is_integer() else x for x in observed],
        "expected_so_far": so_far,
        "expected": totals(running.batch, running.count * chance, size),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
