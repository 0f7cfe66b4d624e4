"""The reports that the fit expects to have seen by now, to set beside those that were seen."""

import numpy as np

from riskpred.field.fit import Fit
from riskpred.field.fleet import Fleet, Kind, Rows, expected_shares
from riskpred.field.outlook import Groups, unreported
from riskpred.field.windows import failed_between, reported_between
from riskpred.stats.arrays import Floats, totals

MOST_GROUPS = 400


def follows_batches(fleet: Fleet) -> bool:
    """Whether every unit is watched from its batch's start to the freeze."""
    rows = fleet.rows
    return fleet.ages is not None and not ((rows.kind == Kind.REMOVED) | (rows.entry > 0)).any()


def has_calendar(fleet: Fleet) -> bool:
    """Whether every failure can be placed in time."""
    return fleet.ages is not None and not (fleet.rows.kind == Kind.UNPLACED).any()


def typical_age(rows: Rows) -> Floats:
    return (rows.lower + np.minimum(rows.upper, rows.batch_age)) / 2


def calendar_time(fit: Fit, failures: Rows) -> Floats:
    """When each failure happened, or for want of that was reported; 0 is the freeze."""
    shelf = np.where(failures.age_unknown, 0.0, fit.model.sales_lag.mean)
    return np.minimum(typical_age(failures) + shelf - failures.batch_age, 0.0)


def by_batch(fit: Fit) -> tuple[Floats, Floats]:
    """Observed and expected reports of each batch. Those of no known batch are shared out."""
    fleet, size = fit.fleet, len(fit.fleet.names)
    rows = fleet.rows[fleet.rows.batch >= 0]
    observed = totals(rows.batch, rows.count * rows.failed, size)
    if not follows_batches(fleet):
        exposure = _hazard(fit, typical_age(rows)) - _hazard(fit, rows.entry)
        return observed, totals(rows.batch, rows.count * exposure, size)
    assert fleet.ages is not None and fleet.units is not None
    unplaced = fleet.rows[fleet.rows.kind == Kind.UNPLACED]
    observed += expected_shares(unplaced, fleet.ages, fleet.units, fit.model.lag)
    chance = fit.chances(reported_between(fit.model, 0 * fleet.ages, fleet.ages))
    return observed, fleet.units * chance


def by_age(fit: Fit, ages: Floats) -> Floats:
    """Expected reports of failures up to each age."""
    if follows_batches(fit.fleet):
        groups = _batches(fit.fleet)
        return _up_to(fit, groups, np.repeat(ages[:, None], len(groups.ages), axis=1))
    rows = fit.fleet.rows
    ends, index = np.unique(np.concatenate([typical_age(rows), rows.entry]), return_inverse=True)
    weights = totals(index, np.concatenate([rows.count, -rows.count]))
    past = np.searchsorted(ends, ages)
    before = np.concatenate([[0.0], np.cumsum(weights * _hazard(fit, ends))])[past]
    beyond = np.concatenate([np.cumsum(weights[::-1])[::-1], [0.0]])[past]
    return np.asarray(before + beyond * _hazard(fit, ages))


def by_time(fit: Fit, times: Floats) -> Floats:
    """Expected reports, by the freeze, of failures up to each calendar time."""
    fleet = fit.fleet
    assert fleet.ages is not None
    if follows_batches(fleet):
        groups = _batches(fleet)
        return _up_to(fit, groups, groups.ages + times[:, None], fit.model.sales_lag.mean)
    rows = fleet.rows.merged(fleet.rows.batch)
    start, end = fleet.ages[rows.batch], typical_age(rows)
    at_entry = _hazard(fit, rows.entry)
    return np.array(
        [rows.count @ (_hazard(fit, np.clip(start + t, rows.entry, end)) - at_entry) for t in times]
    )


def _batches(fleet: Fleet) -> Groups:
    assert fleet.ages is not None and fleet.units is not None
    return Groups.of(fleet.ages, fleet.units).condensed(MOST_GROUPS)


def _up_to(fit: Fit, groups: Groups, ages: Floats, shelf: float = 0.0) -> Floats:
    """Expected reports that are dated up to ages[point, group], by failure or by report."""
    failures, model = fit.fleet.failures, fit.model
    share = failures.count @ (failures.kind == Kind.REPORTED) / max(failures.count.sum(), 1)
    batch_age, start = np.tile(groups.ages, len(ages)), np.zeros(ages.size)
    chance = np.zeros(ages.size)
    if share < 1:
        upper = np.where(ages.ravel() < batch_age, ages.ravel() - shelf, batch_age)
        chance += (1 - share) * fit.chances(
            failed_between(model, start, upper, batch_age, model.lag)
        )
    if share > 0:
        chance += share * fit.chances(
            reported_between(model, start, np.minimum(ages.ravel(), batch_age))
        )
    return chance.reshape(ages.shape) @ groups.units


def _hazard(fit: Fit, ages: Floats) -> Floats:
    """The cumulative hazard of a report. Summed over time at risk, it is the expected count."""
    estimate = fit.estimate
    return -np.log(unreported(fit.model, ages, estimate.reference, estimate.theta)[:, 0])
