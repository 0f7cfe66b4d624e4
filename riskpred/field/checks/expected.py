"""The reports that the fit expects to have seen by now, to set beside those that were seen."""

from dataclasses import replace

import numpy as np

from riskpred.field.fitting.fit import Fit
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Fleet, Kind, Rows, expected_shares, unit_rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.windows import AgeRanges, evaluate, on_file_after, on_file_by
from riskpred.field.prediction.steady import unreported
from riskpred.stats.arrays import Floats, Ints, totals

MOST_GROUPS = 400


def follows_batches(fleet: Fleet) -> bool:
    """Whether every unit is watched from its batch's start to the freeze."""
    rows = fleet.rows
    return fleet.batches.dated and not ((rows.kind == Kind.REMOVED) | (rows.entry > 0)).any()


def has_calendar(fleet: Fleet) -> bool:
    """Whether every failure can be placed in time."""
    return fleet.batches.dated and not (fleet.rows.kind == Kind.UNPLACED).any()


def typical_age(rows: Rows) -> Floats:
    return (rows.lower + np.minimum(rows.upper, rows.batch_age)) / 2


def calendar_shift(model: Model, failures: Rows) -> Floats:
    """What turns each failure's age into a time, where 0 is the freeze."""
    return np.where(failures.age_unknown, 0.0, model.sales_lag.mean) - failures.batch_age


def calendar_time(model: Model, failures: Rows) -> Floats:
    """When each failure happened, or for want of that was reported; 0 is the freeze."""
    return np.minimum(typical_age(failures) + calendar_shift(model, failures), 0.0)


def reports_between(model: Model, failures: Rows, edges: Floats) -> Floats:
    """The reports in each period between these times, where 0 is the freeze.

    A report counts on its own date or, for want of that, on its failure's. One with neither is
    spread evenly over the times at which its unit may have failed.
    """
    dates = np.where(np.isnan(failures.reported_at), failures.failed_at, failures.reported_at)
    shift = calendar_shift(model, failures)
    first, last = (
        np.minimum(np.where(np.isnan(dates), age + shift, dates), 0.0)
        for age in (failures.lower, np.minimum(failures.upper, failures.batch_age))
    )
    is_spread = last - first > 1e-6

    def up_to_edges(times: Floats, amounts: Floats) -> Floats:
        places = np.searchsorted(edges, times - 1e-9)
        return np.cumsum(totals(places, amounts, len(edges) + 1))[:-1]

    rates = failures.count * is_spread / np.maximum(last - first, 1e-6)

    def since(times: Floats) -> Floats:
        """The reports by each edge, had they come at their rates from these times on."""
        return edges * up_to_edges(times, rates) - up_to_edges(times, rates * times)

    so_far = up_to_edges(last, failures.count * ~is_spread) + since(first) - since(last)
    return np.maximum(np.diff(so_far), 0.0)


def observed_by_batch(fleet: Fleet, model: Model) -> Floats:
    """The reports of each batch. Those of no known batch are shared out."""
    failures = fleet.failures
    placed = failures[failures.batch >= 0]
    observed = totals(placed.batch, placed.count, len(fleet.batches))
    unplaced = failures[failures.kind == Kind.UNPLACED]
    return observed + expected_shares(unplaced, fleet.batches, model.lag)


def by_batch(fit: Fit) -> Floats:
    """The expected reports of each batch."""
    batches = fit.fleet.batches
    if follows_batches(fit.fleet):
        so_far = on_file_by(fit.model, batches.ages, batches.observed_from)
        return batches.units * _chance(fit, so_far)
    rows = _placed_units(fit)
    exposure = _hazard(fit, typical_age(rows)) - _hazard(fit, rows.entry)
    return totals(rows.batch, rows.count * exposure, len(batches))


def by_age(fit: Fit, ages: Floats) -> Floats:
    """Expected reports of failures up to each age."""
    if follows_batches(fit.fleet):
        groups = _batches(fit.fleet)
        return _up_to(fit, groups.ages, np.tile(ages[:, None], len(groups))) @ groups.units
    rows = unit_rows(fit.fleet)
    ends, index = np.unique(np.concatenate([typical_age(rows), rows.entry]), return_inverse=True)
    weights = totals(index, np.concatenate([rows.count, -rows.count]))
    past = np.searchsorted(ends, ages)
    before = np.concatenate([[0.0], np.cumsum(weights * _hazard(fit, ends))])[past]
    beyond = np.concatenate([np.cumsum(weights[::-1])[::-1], [0.0]])[past]
    return np.asarray(before + beyond * _hazard(fit, ages))


def by_age_and_batch(fit: Fit, ages: Floats) -> Floats:
    """Expected reports of failures between one age and the next, from 0, as [age, batch]."""
    fleet = fit.fleet
    if follows_batches(fleet):
        so_far = (
            _up_to(fit, fleet.batches.ages, np.minimum(ages[:, None], fleet.batches.ages))
            * fleet.batches.units
        )
    else:
        rows = _placed_units(fit)
        first, last = _hazard(fit, rows.entry), _hazard(fit, typical_age(rows))
        exposures = (np.clip(x, first, last) - first for x in _hazard(fit, ages))
        so_far = np.array(
            [totals(rows.batch, rows.count * x, len(fleet.batches.names)) for x in exposures]
        )
    return np.diff(so_far, axis=0, prepend=0.0)


def by_time(fit: Fit, times: Floats) -> Floats:
    """Expected reports, by the freeze, of failures up to each calendar time."""
    fleet = fit.fleet
    if follows_batches(fleet):
        groups = _batches(fleet)
        shelf = fit.model.sales_lag.mean
        return _up_to(fit, groups.ages, groups.ages + times[:, None], shelf) @ groups.units
    rows = unit_rows(fleet)
    rows = rows.merged(rows.batch)
    first, last = _hazard(fit, rows.entry), _hazard(fit, typical_age(rows))
    ages = np.maximum(fleet.batches.ages + times[:, None], 0.0)
    reached = _hazard(fit, ages.ravel()).reshape(ages.shape)
    return np.array([rows.count @ (np.clip(x[rows.batch], first, last) - first) for x in reached])


def _placed_units(fit: Fit) -> Rows:
    rows = unit_rows(fit.fleet)
    return rows[rows.batch >= 0]


def _batches(fleet: Fleet) -> Groups:
    return Groups.of(fleet.batches.ages, fleet.batches.units).condensed(MOST_GROUPS)


def _up_to(fit: Fit, batch_ages: Floats, ages: Floats, shelf: float = 0.0) -> Floats:
    """A unit's chance of a report that is timed up to ages[point, batch], as the data time them."""
    rows, model, since = fit.fleet.rows, fit.model, fit.fleet.batches.observed_from
    shares = totals(rows.kind, rows.count, Kind.RUNNING)[: Kind.RUNNING] / max(fit.fleet.reports, 1)
    reach = batch_ages
    end, chance = np.minimum(ages, reach), np.zeros(ages.shape)

    def on_file(timed: Model, wait: Pmf, end: Floats) -> Floats:
        """`timed` has the waits before the event that is timed, and `wait` comes after it."""
        found = on_file_after(timed, wait, end, reach, fit.lifetime)
        if np.isfinite(since):
            found -= on_file_after(timed, wait, end, reach + since, fit.lifetime)
        return np.maximum(found, 0.0)

    if share := shares[Kind.FAILED] + shares[Kind.UNPLACED]:
        served = np.where(end < reach, end - shelf, reach)
        chance += share * on_file(replace(model, delay=Pmf(), sales_lag=Pmf()), model.lag, served)
    if share := shares[Kind.DATED]:
        chance += share * on_file(replace(model, delay=Pmf()), model.delay, end)
    if share := shares[Kind.REPORTED]:
        chance += share * on_file(model, Pmf(), end)
    return chance * model.sockets


def _chance(fit: Fit, ranges: AgeRanges) -> Floats:
    return evaluate(fit.model, ranges, fit.lifetime)[:, 0] * fit.model.sockets


def _hazard(fit: Fit, ages: Floats) -> Floats:
    """The cumulative hazard of a report. Summed over time at risk, it is the expected count."""
    if fit.model.repeats:
        return _chance(fit, on_file_by(fit.model, ages, -np.inf))
    return -np.log(unreported(fit.model, ages, fit.lifetime)[:, 0])


# --------------------------------------------------------------------------------------------------
# Bins of age or time for counting failures, cut where the data's own intervals end.


def bin_edges(lower: Floats, upper: Floats, wanted: Floats, span: float) -> Floats:
    """Inner edges near the wanted ones. None lies inside a wide interval, which has no one bin."""
    known = lower < upper
    if known.any():
        # Intervals that were cut short, at age 0 or at the freeze, have an end off the lattice.
        known &= upper - lower >= 0.8 * np.quantile((upper - lower)[known], 0.75, method="lower")
        ends = np.union1d(lower[known], upper[known])
        after = np.clip(np.searchsorted(ends, wanted), 1, len(ends) - 1)
        nearest = np.where(
            wanted - ends[after - 1] < ends[after] - wanted, ends[after - 1], ends[after]
        )
        # Between sparse intervals, keep to their lattice and not to where failures happen to be.
        width = np.median((upper - lower)[known])
        steps = np.round((wanted - nearest) / width)
        wanted = nearest + steps * width
    wide = upper - lower > span / 5
    starts, ends = np.sort(lower[wide]), np.sort(upper[wide])
    slack = 1e-9 * span
    inside = np.searchsorted(starts, wanted - slack) - np.searchsorted(ends, wanted + slack)
    return np.unique(wanted[inside <= 0])


def place(edges: Floats, lower: Floats, upper: Floats) -> Ints:
    return np.searchsorted(edges, (lower + upper) / 2)


def count_in_bins(edges: Floats, lower: Floats, upper: Floats, counts: Floats) -> Floats:
    return totals(place(edges, lower, upper), counts, len(edges) + 1)
