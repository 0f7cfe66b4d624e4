"""The chance of each thing that can be known of a unit: the table in docs/method.md, row by row.

    failed in (l, u], and reported        q sum_d P(d) max(0, G(min(u, A - d, L)) - G(l))
    failed at t, and reported             q G'(t) P(delay <= A - t)
    reported in (l, u]                    H(u) - H(l)
    no report by A, or removed at A       1 - H(A)

All but the second are sums over ranges of G, which `windows` works out. If the file
begins at batch age e, each counts only the reports after e: the last is 1 - H(A) + H(e).
"""

from dataclasses import replace

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import SAME_AGE, Batches, Kind, Rows
from riskpred.field.model.windows import (
    AgeRanges,
    failed_between,
    failed_since_shipment,
    on_file_by,
    reported_between,
)
from riskpred.stats.arrays import Bools, Floats, totals


def report_ranges(rows: Rows, batches: Batches, model: Model) -> AgeRanges:
    """Each row's chance of its report. For a row without one, H(A): the chance of any report."""
    if not len(rows):
        return reported_between(model, rows.lower, rows.upper)
    parts = []
    for kind in np.unique(rows.kind):
        chosen = np.flatnonzero(rows.kind == kind)
        part = _ranges_of_kind(Kind(kind), rows[chosen], batches, model)
        parts.append(replace(part, row=chosen[part.row], size=len(rows)))
    return AgeRanges.join(*parts)


def _ranges_of_kind(kind: Kind, rows: Rows, batches: Batches, model: Model) -> AgeRanges:
    lower, upper, since = rows.lower, rows.upper, batches.observed_from
    if kind == Kind.FAILED:
        return failed_between(model, lower, upper, rows.batch_age, model.lag, since)
    if kind == Kind.UNPLACED:  # the mean of the term above over all units
        zero = np.zeros(len(rows))
        return failed_between(model, lower, upper, zero, pooled_lag(batches, model), since)
    if kind == Kind.DATED:  # the same, averaged over the sales lag
        return failed_since_shipment(model, lower, upper, rows.batch_age, since)
    if kind == Kind.REPORTED:
        if not batches.fully_on_file:
            lower = np.maximum(lower, rows.batch_age + since)
        return reported_between(model, lower, upper)
    return on_file_by(model, upper, since)


@np.errstate(divide="ignore", invalid="ignore")
def log_exact_factor(rows: Rows, batches: Batches, model: Model) -> Floats:
    """log of q S_R(t) P(delay <= A - t) / t, which turns the density of log T into the term.

    With usage, S_R is at the claim's own rate if it has a reading, and else the fleet's mean.
    """
    return log_filed(rows, batches, model) - np.log(rows.upper) + _log_covered(rows, model)


@np.errstate(divide="ignore", invalid="ignore")
def log_filed(rows: Rows, batches: Batches, model: Model) -> Floats:
    """log of q P(delay <= A - t), for failures at exactly t."""
    age = rows.upper * (1 - SAME_AGE)
    in_time = on_file(model.lag, rows.batch_age * (1 + SAME_AGE) - age, batches)
    if (unplaced := rows.kind == Kind.UNPLACED).any():
        in_time[unplaced] = on_file(pooled_lag(batches, model), -age[unplaced], batches)
    share = model.reported_fraction * in_time * (age <= model.warranty)
    return np.asarray(np.log(share))


@np.errstate(divide="ignore", invalid="ignore")
def _log_covered(rows: Rows, model: Model) -> Floats:
    if (usage := model.acting_usage) is None:
        return model.log_not_retired(rows.upper)
    read = rows.has_reading
    worn = rows.reading / usage.mean if usage.drives_retirement else rows.upper
    found = model.log_not_retired(worn) + np.log(rows.reading <= usage.limit)
    found[~read] = np.log(model.share_covered(rows.upper[~read]))
    return found


def age_at_failure(rows: Rows, model: Model) -> Floats:
    """The middle of what is known of each failure's age in service, less any mean wait."""
    wait = np.select(
        [rows.kind == Kind.REPORTED, rows.kind == Kind.DATED],
        [model.lag.mean, model.sales_lag.mean],
    )
    middle = (rows.lower + np.minimum(rows.upper, np.maximum(rows.batch_age, rows.lower))) / 2
    return np.asarray(np.minimum(np.maximum(middle - wait, middle / 4), model.warranty))


@np.errstate(divide="ignore")
def log_reading_factor(rows: Rows, batches: Batches, model: Model) -> Floats:
    """What turns the density of log use at a claim's reading into its term.

    The reading is the unit's life itself, so the age adds nothing that depends on the parameters.
    If it is known only roughly, the factor is its middle's, times the width.
    """
    exact = rows.lower == rows.upper
    factor = np.empty(len(rows))
    factor[exact] = log_exact_factor(rows[exact], batches, model)
    rough = rows[~exact]
    ages, ranges = age_at_failure(rough, model), report_ranges(rough, batches, model)
    widths = np.minimum(ranges.upper, ranges.lower + 2 * ages[ranges.row]) - ranges.lower
    filed = totals(ranges.row, ranges.weight * widths, len(rough))
    factor[~exact] = np.log(filed / ages) + _log_covered(replace(rough, upper=ages), model)
    return factor


@np.errstate(divide="ignore")
def log_dates_factor(rows: Rows, model: Model) -> float:
    """What the failures' dates say of the delay beyond their ages, where a sales lag parts the two.

    It is the log of their chance under the model's delay, over that under none.
    """
    rows = rows[(rows.kind == Kind.FAILED) & ~np.isnan(rows.failed_at)]
    if model.sales_lag.is_zero:
        return 0.0
    room = rows.batch_age - rows.lower
    filed, sold, both = (
        np.log(np.maximum(wait.cdf(time), 1e-3))
        for wait, time in (
            (model.delay, -rows.failed_at),
            (model.sales_lag, room),
            (model.lag, room),
        )
    )
    return float(rows.count @ (filed + sold - both))


def on_file(lag: Pmf, ago: Floats, batches: Batches) -> Floats:
    """The chance that what happened so long before the freeze is on file after this lag."""
    if batches.fully_on_file:
        return lag.cdf(ago)
    return lag.cdf(ago) - lag.cdf(ago + batches.observed_from * (1 + 1e-9))


def pooled_lag(batches: Batches, model: Model) -> Pmf:
    """The lag less the batch's age, for a unit drawn from the whole fleet."""
    return model.lag.plus(Pmf.of(-batches.ages, batches.units))


def impossible(failures: Rows, batches: Batches, model: Model) -> Bools:
    """The failures whose chance is 0 whatever the parameters."""
    exact = failures.lower == failures.upper
    possible = np.zeros(len(failures), dtype=bool)
    possible[exact] = np.isfinite(log_exact_factor(failures[exact], batches, model))
    if (at_zero := failures.upper == 0).any():  # dead on arrival, if its report can be on file
        possible[at_zero] = np.isfinite(log_filed(failures[at_zero], batches, model))
    with_a_range = report_ranges(failures[~exact], batches, model).row
    possible[np.flatnonzero(~exact)[with_a_range]] = True
    if usage := model.acting_usage:
        waits = np.where(failures.age_unknown, model.lag.values[-1], 0.0)
        reachable = exact | (failures.lower - waits < usage.last_covered)
        possible &= np.where(failures.has_reading, failures.reading <= usage.limit, reachable)
    return ~possible
