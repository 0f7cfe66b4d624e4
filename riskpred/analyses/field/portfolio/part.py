"""The work on one part of a portfolio. This is what a worker runs."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, TypedDict

import numpy as np

from riskpred.analyses.field.costs import year_of
from riskpred.analyses.field.fitted import Fitted, fit_study
from riskpred.analyses.field.names import Names
from riskpred.analyses.field.sections import Waiting
from riskpred.analyses.field.spares import demand_of
from riskpred.analyses.field.study import Study, price_factors, reserve_horizon
from riskpred.analyses.field.warnings import forecast_warnings
from riskpred.analyses.run import NO_ESTIMATE, reason_of
from riskpred.errors import NoEstimateError
from riskpred.field.checks.alarms import Evidence, evidence, sounding
from riskpred.field.checks.findings import profiles
from riskpred.field.checks.rewind import SAME_MOMENT
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.prediction.chances import at_estimate
from riskpred.field.prediction.forecast import Forecast, forecast
from riskpred.field.prediction.part_summary import RESERVE_STEPS, PartSummary, Projection, summarise
from riskpred.field.prediction.runoff import runoff_steps
from riskpred.notices import NOWHERE, Notice, Remedy, warning
from riskpred.results.common import StoredNotice, stored
from riskpred.results.field.portfolio import PartRate
from riskpred.stats.counts.mixture import Mixture

# With fewer reports, a steady fit is made too, to learn whether the data fix the shape at all.
SHAPE_SHOWN = 200
KINDS = (PartSummary, Projection, Evidence, Waiting, Mixture)  # that stand in a part's outcome


class Assessed(TypedDict):
    fitted: Literal[True]
    summary: PartSummary
    sold: PartSummary | None  # the same without the future units, if there are any
    evidence: list[Evidence]
    warnings: list[StoredNotice]
    late: Waiting | None  # the reports that are on their way
    new_share: float | None  # of the reserve, that is for units sold since the previous run
    demand: Mixture | None  # the reports up to each horizon, if spares are asked for
    rates: list[PartRate]  # if it may have an alarm


class Failed(TypedDict):
    fitted: Literal[False]
    reason: StoredNotice


def assess_part(
    name: str, study: Study, ends_life: bool, priced: bool, recent: int, back: float | None
) -> Assessed | Failed:
    """`back` is how long ago the previous run was frozen."""
    # By its name, so that a part's draws are its own, and stay the same when other parts are added
    random = np.random.default_rng([study.forecast.seed, zlib.crc32(name.encode(errors="replace"))])
    end = reserve_horizon(study) if priced else None
    try:
        fitted = _fit(study, end, int(random.integers(2**31)))
    except NoEstimateError as error:
        return {"fitted": False, "reason": stored(reason_of(error))}
    except np.linalg.LinAlgError:
        remedy = Remedy("Fix this mode’s shape.", keys=("portfolio.models",))
        broken = Notice.about(NOWHERE, "The fit broke down.", remedy, code=NO_ESTIMATE)
        return {"fitted": False, "reason": stored(broken)}
    fit, sold, horizons = fitted.fit, fitted.sold, study.horizons
    found = forecast(fit.predictor, fitted.at_risk, horizons, periods=True)
    summary = summarise(
        fit,
        fitted.at_risk,
        horizons,
        sold,
        end,
        ends_life=ends_life,
        found=found,
        year=year_of(study),
    )
    of_sold = None
    if len(study.future):
        of_sold = summarise(fit, sold, horizons, sold, None, ends_life=ends_life)
    warnings = _warnings(fitted, found)
    tested = fit.varying
    try:
        if tested and tested.arrivals:  # a rise in the units that are dead on arrival is an alarm
            whole = replace(study, variation=replace(tested.variation, arrival=False))
            tested = _fit(whole, None, int(random.integers(2**31))).fit.varying
        tests = evidence(tested, recent, random) if tested else []
    except NoEstimateError as reason:
        tests = []
        warnings.append(warning("not_tested", f"It could not be tested for alarms: {reason}."))
    # A test that would raise no alarm by itself raises none among the other parts' tests.
    may_alarm = any(sounding([test]).any() for test in tests)
    return {
        "fitted": True,
        "summary": summary,
        "sold": of_sold,
        "evidence": tests,
        "warnings": [stored(x) for x in warnings],
        "late": Waiting.of(fitted),
        "new_share": _new_share(fitted, end, back),
        "demand": demand_of(study, found) if study.forecast.spares else None,
        "rates": list(_rates(name, tested, study.forecast.level)) if tested and may_alarm else [],
    }


def _fit(study: Study, end: float | None, seed: int) -> Fitted:
    """As far ahead as the reserve, even if the part has no price of its own."""
    reach = max(study.forecast.horizon, end or 0.0)
    settings = study.forecast.model_copy(update={"horizon": reach, "seed": seed})
    thin = study.fleet.reports < SHAPE_SHOWN
    fitted = fit_study(replace(study, forecast=settings), with_steady=thin, quick=True)
    return replace(fitted, study=study)


def _warnings(fitted: Fitted, found: Forecast) -> list[Notice]:
    raised = list(forecast_warnings(fitted, found))
    if fitted.study.fleet.reports < SHAPE_SHOWN:
        return raised
    return [item for item in raised if item.code != "shape_from_prior"]


def _rates(name: str, fit: VaryingFit, level: float) -> Iterator[PartRate]:
    """By build, by each of the user's columns, and by batch where batches differ."""
    names, strata = Names(fit), fit.layout.strata
    for profile in profiles(fit):
        if profile.of_stratum is None or (profile.kind == "batch" and not profile.matters):
            continue
        labels = names.builds if profile.kind == "build" else names.lots
        labels = strata.labels[profile.column] if profile.column else labels
        for i, (ratio, interval) in enumerate(zip(*profile.ratios(level), strict=True)):
            units = strata.units * (profile.of_stratum == i)
            if units.any():
                start = float(np.average(strata.starts, weights=units))
                yield {
                    "mode": name,
                    "effect": profile.column or profile.kind,
                    "level": labels[i],
                    "time": start if profile.kind == "build" else None,
                    "units": int(units.sum()),
                    "reports": round(float(profile.reports[i]), 6),
                    "ratio": float(ratio),
                    "interval": interval.tolist(),
                }


def _new_share(fitted: Fitted, end: float | None, back: float | None) -> float | None:
    study, predictor = fitted.study, fitted.predictor
    if end is None or back is None or not study.fleet.batches.dated:
        return None
    running = study.fleet.running
    new = running[study.fleet.batches.ages[running.batch] <= back + SAME_MOMENT]
    if not len(new) or not end:
        return 0.0
    steps = runoff_steps(end, year_of(study), RESERVE_STEPS)
    factors = price_factors(study, steps)
    own, whole = (
        float(factors @ at_estimate(predictor.best.reports(groups, steps)) @ groups.units)
        for groups in (predictor.groups(new), fitted.sold)
    )
    return own / whole if whole > 0 else 0.0
