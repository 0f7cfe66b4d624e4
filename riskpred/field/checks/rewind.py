"""The fleet as it was known at an earlier freeze."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import SAME_AGE, Batches, Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.observations import impossible, pooled_lag
from riskpred.stats.arrays import Bools, Floats, group_rows, totals

SAME_MOMENT = 1e-9  # in time units; ages that come from dates are rounded to ten places


@dataclass(frozen=True)
class Rewound:
    fleet: Fleet
    future: Groups  # the batches that had not started
    observed: int  # the reports since, from these units
    uncertain: int  # the failures that may have been reported on either side of that freeze
    removed: int  # the units removed since, which the forecast takes to stay


def _arrived(lag: Pmf, lower: Floats, upper: Floats, age: Floats) -> Floats:
    """The chance of a report by this age, for a failure spread evenly over its interval."""
    reach = age + SAME_AGE * (np.abs(age) + upper)
    spread = (lag.area(reach - lower) - lag.area(reach - upper)) / np.maximum(upper - lower, 1e-300)
    return np.where(upper > lower, spread, lag.cdf(reach - upper))


def known_by(fleet: Fleet, model: Model, back: float) -> Floats:
    """For each failure, the chance that it had been reported so long before the freeze."""
    return _chances(fleet.failures, fleet, model, back)


def reports_by(fleet: Fleet, model: Model, backs: Floats) -> Floats:
    """How many reports there had been, at each of these times before the freeze.

    Only a failure's place in the calendar matters, so those that share one are taken together.
    """
    rows = fleet.failures
    age, undated = (
        np.where(rows.kind == Kind.UNPLACED, 0.0, rows.batch_age),
        np.isnan(rows.reported_at),
    )
    times = (age - rows.lower, age - rows.upper, rows.failed_at)
    places = [np.where(undated & ~np.isnan(x), np.round(x / SAME_MOMENT), np.inf) for x in times]
    first, alike = group_rows(rows.kind, np.where(undated, np.inf, rows.reported_at), *places)
    few, counts = rows[first], totals(alike, rows.count)
    return np.array([counts @ _chances(few, fleet, model, back) for back in backs])


def _chances(rows: Rows, fleet: Fleet, model: Model, back: float) -> Floats:
    chance = np.zeros(len(rows))
    lags = {Kind.FAILED: model.lag, Kind.DATED: model.delay, Kind.REPORTED: Pmf()}
    for kind in map(Kind, np.unique(rows.kind)):
        own = rows.kind == kind
        lag = lags.get(kind) or pooled_lag(fleet.batches, model)
        age = np.where(kind == Kind.UNPLACED, 0.0, rows.batch_age[own])
        then, now = (_arrived(lag, rows.lower[own], rows.upper[own], x) for x in (age - back, age))
        if not fleet.batches.fully_on_file:
            start = age + fleet.batches.observed_from
            missed = _arrived(lag, rows.lower[own], rows.upper[own], start)
            then, now = then - missed, now - missed
        chance[own] = then / np.maximum(now, 1e-300)
    if not model.sales_lag.is_zero:  # a failure's date then says more than its age
        then, now = (model.delay.cdf(-rows.failed_at - x) for x in (back, 0.0))
        chance = np.where(np.isnan(rows.failed_at) | (now == 0), chance, then / now)
    chance = np.where(np.isnan(rows.reported_at), chance, rows.reported_at <= -back)
    return np.asarray(np.clip(chance, 0.0, 1.0).round(6))


def rewind(fleet: Fleet, model: Model, back: float) -> Rewound:
    ages = fleet.batches.ages - back
    ages = np.where(np.abs(ages) < SAME_AGE * back, 0.0, ages)
    failures, removed = fleet.failures, fleet.rows[fleet.rows.kind == Kind.REMOVED]
    moved = replace(
        failures,
        batch_age=failures.batch_age - back,
        upper=np.where(
            failures.kind == Kind.REPORTED,
            np.minimum(failures.upper, failures.batch_age - back),
            failures.upper,
        ),
        failed_at=failures.failed_at + back,
        reported_at=failures.reported_at + back,
    )
    chance = known_by(fleet, model, back) * (np.append(ages, 1.0)[failures.batch] > 0)
    chance *= (moved.upper >= failures.lower) & (
        (moved.upper > moved.lower) | (failures.upper == failures.lower)
    )
    aged = replace(fleet.batches, ages=ages, observed_from=fleet.batches.observed_from + back)
    chance[chance > 0] *= ~impossible(moved[chance > 0], aged, model)
    # Doubtful failures are kept in proportion to their chances, by rounding the running total.
    order = np.lexsort((failures.upper, chance))
    kept = np.empty(len(failures))
    kept[order] = np.diff(np.floor(np.cumsum((failures.count * chance)[order]) + 0.5), prepend=0.0)
    rows = fleet.rows
    # One that came under observation as that freeze ended was not yet on file.
    age_then = np.append(ages, np.inf)[rows.batch]
    unseen = (rows.entry > 0) & (rows.entry >= age_then - SAME_MOMENT)
    seen_removed = ~unseen[rows.kind == Kind.REMOVED]
    gone_then = seen_removed & (removed.upper <= ages[removed.batch] + SAME_MOMENT)
    gone = Rows.join(replace(moved, count=kept)[kept > 0], removed[gone_then])

    held = rows.count * ~(rows.failed & model.repeats)  # a claim that may repeat is no unit
    units = fleet.batches.units - totals(rows.batch[unseen], held[unseen], len(ages))
    started = ages > 0
    gone = replace(gone, batch=np.append(np.cumsum(started) - 1, -1)[gone.batch])
    batches = replace(aged, units=units)[started]
    earlier = Fleet.of_batches(batches, gone, model.lag, fleet.repeats)
    if rows.entry.any():
        running = _survivors(replace(rows, count=held), ages, kept * (not model.repeats), unseen)
        earlier = replace(earlier, rows=Rows.join(gone, running))
    warranties = np.inf if aged.warranties is None else aged.warranties[~started]
    return Rewound(
        earlier,
        Groups.of(ages[~started], units[~started], warranties=warranties),
        int((failures.count - kept) @ ~unseen[rows.failed]),
        int(failures.count @ ((chance > 0) & (chance < 1))),
        int(removed.count @ (seen_removed & ~gone_then)),
    )


def _survivors(rows: Rows, ages: Floats, kept: Floats, unseen: Bools) -> Rows:
    """The units that were running then, row by row, so that each keeps its age of entry."""
    age = ages[rows.batch]
    stayed = (rows.kind != Kind.REMOVED) | (rows.upper > age + SAME_MOMENT)
    count = rows.count * ~unseen * (age > 0) * stayed
    count[rows.failed] -= kept
    batch = (np.cumsum(ages > 0) - 1)[rows.batch]
    return Rows.of(Kind.RUNNING, age, age, count, batch, entry=rows.entry)[count > 0]


# --------------------------------------------------------------------------------------------------
# Histories of repairs that are given as ages. Each record is taken to end at the freeze.


def has_record_ends(fleet: Fleet) -> bool:
    """Whether the data give the age up to which each failed unit's record runs."""
    ends = fleet.failures.batch_age
    return bool(len(ends) and (fleet.repeats or np.isfinite(ends).all()))


def dated_by_record_ends(fleet: Fleet, furthest: float) -> Fleet:
    """The fleet with each batch split by the ages of its units at the freeze.

    A removed unit's record has no place in time, so it is put before the `furthest` rewind.
    """
    rows, batches = fleet.rows, fleet.batches
    ends = np.where(rows.kind == Kind.RUNNING, rows.upper, rows.batch_age)
    ends = np.where(np.isinf(ends), rows.upper.max() + furthest, ends)
    whole = np.where(rows.batch < 0, len(batches), rows.batch)
    if (rows.batch < 0).any():  # then no batch has attributes
        batches = Batches.undated((*batches.names, "no batch"), np.append(batches.units, 0.0))
    first, part = group_rows(whole, ends)
    units = totals(part, rows.count * ~(rows.failed & fleet.repeats))
    rows = replace(rows, batch=part, batch_age=np.where(rows.failed, ends, rows.batch_age))
    parts = replace(batches[whole[first]], ages=ends[first], units=units)
    return replace(fleet, rows=rows, batches=parts)
