"""The `fleet`, `in_service`, `batches` and `scope` sections: the units, and what they face."""

from dataclasses import replace

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.field.checks import expected
from riskpred.field.prediction.chances import report_chance
from riskpred.field.prediction.in_service import (
    failed_unreported,
    in_service_now,
    units_in_service,
)
from riskpred.field.prediction.parts import PartsForecast, batch_intervals, forecast_batches
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.field.assess import BatchRow, FleetSection, InServiceRow
from riskpred.results.field.variation import ScopeRow
from riskpred.stats.arrays import Bools, Ints, totals

MOST_GROUPS = 256
MOST_SCOPE_STEPS = 500


def fleet_section(fitted: Fitted) -> FleetSection:
    study, predictor = fitted.study, fitted.predictor
    best, sold, future = predictor.best, fitted.sold, fitted.future
    section: FleetSection = {
        "in_service": float(sold.units @ in_service_now(best, sold)),
        "failed_unreported": None,
        "future_units": int(study.future.units.sum()),
        "future_expected": None,
    }
    if not predictor.bounds_only:
        chance = report_chance(best, future, study.forecast.horizon)
        section["failed_unreported"] = failed_unreported(best, sold)
        section["future_expected"] = float(future.units @ chance)
    return section


def in_service_rows(fitted: Fitted) -> list[InServiceRow]:
    study, groups = fitted.study, fitted.sold.condensed(MOST_GROUPS).followed_by(fitted.future)
    counts = units_in_service(fitted.predictor.best, groups, study.horizons)
    return [{**row, "expected": n} for row, n in zip(study.horizon_rows, counts, strict=True)]


def batch_sections(
    fitted: Fitted, stands_out: Bools | None
) -> tuple[list[BatchRow], list[ScopeRow], list[Notice]]:
    study, predictor = fitted.study, fitted.predictor
    fleet, horizon = study.fleet, study.forecast.horizon
    if not len(fleet.batches):
        return [], [], []
    running = fleet.running[fleet.running.batch >= 0]
    running = running.merged(running.batch)
    ahead = forecast_batches(predictor, running, len(fleet.batches), horizon)
    name_of = fleet.batches.by_name()[1]
    intervals = batch_intervals(predictor, running, name_of, horizon)
    rows = _batch_rows(fitted, ahead.summed(name_of), intervals, stands_out)
    scope = [] if predictor.bounds_only else _scope_rows(fitted, ahead)
    if not ahead.overdrawn.any():
        return rows, scope, []
    name = wording.shortened(fleet.batches.names[int(np.argmax(ahead.overdrawn))], 30)
    message = (
        f"Batch {name} goes on failing although, by the assumptions, hardly any of its units are "
        "left. The units in service and those remedied are then too low."
    )
    keys = ("model.retirement", "model.reported_fraction")
    remedy = Remedy("Check the retirement and the reported fraction.", keys=keys)
    return rows, scope, [warning("assumptions_exceeded", message, remedy)]


def _batch_rows(
    fitted: Fitted, ahead: PartsForecast, intervals: Ints | None, stands_out: Bools | None
) -> list[BatchRow]:
    fleet, estimated = fitted.study.fleet, not fitted.predictor.bounds_only
    names, name_of = fleet.batches.by_name()
    units = totals(name_of, fleet.batches.units)
    observed = totals(name_of, expected.observed_by_batch(fleet, fitted.study.model)).tolist()
    so_far = np.full(len(names), np.nan)
    if fitted.fit.steady:
        so_far = totals(name_of, expected.by_batch(fitted.fit.steady))
    per_unit, ranks = ahead.failures_per_unit, np.argsort(ahead.worst_first) + 1
    return [
        {
            "batch": name,
            "units": int(units[i]),
            "reports": int(observed[i]) if observed[i].is_integer() else observed[i],
            "expected_so_far": so_far[i],
            "expected": ahead.reports[i] if estimated else None,
            "integrated": None if intervals is None else intervals[:, i].tolist(),
            "stands_out": stands_out is not None and bool(stands_out[i]),
            "in_service": ahead.in_service[i],
            "failures_per_unit": per_unit[i] if estimated else None,
            "rank": ranks[i] if estimated else None,
        }
        for i, name in enumerate(names)
    ]


def _scope_rows(fitted: Fitted, ahead: PartsForecast) -> list[ScopeRow]:
    """A batch with several values of the user's columns is taken value by value."""
    batches = fitted.study.fleet.batches
    labels = list(batches.names)
    for i, name in enumerate(batches.names):
        values = [f"{column} {own[i]}" for column, own in batches.attributes.items()]
        if values and all(own[i] not in name.split(", ") for own in batches.attributes.values()):
            labels[i] = f"{name} ({', '.join(values)})"
    names, part = replace(batches, names=tuple(labels)).by_name()
    ahead = ahead.summed(part)
    order = ahead.worst_first[ahead.at_risk[ahead.worst_first] > 0]
    if not len(order):
        return []
    rows: list[ScopeRow] = []
    units = failures = 0.0
    for step in np.array_split(order, min(len(order), MOST_SCOPE_STEPS)):
        units += ahead.at_risk[step].sum()
        failures += ahead.failures[step].sum()
        rows.append({"units": units, "failures": failures, "batches": [names[i] for i in step]})
    return rows
