"""The failure distribution without a model for it: the points of the probability plot.

With retirement or delay, each failure is set against the units that could have shown it. Without
them, this is the Kaplan-Meier estimate, or Turnbull's where intervals overlap. If repeats count,
it is Nelson's mean cumulative count.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from riskpred.field.checks.expected import follows_batches
from riskpred.field.fitting.fit import Fit
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import SAME_AGE, Kind, unit_rows
from riskpred.field.model.observations import on_file, pooled_lag
from riskpred.field.model.use_bands import failed_by_age
from riskpred.field.model.windows import AgeRanges, evaluate, reported_by
from riskpred.field.prediction.steady import unreported
from riskpred.stats.arrays import Floats, totals

ROUNDS = 300


@np.errstate(all="ignore")
def plotting_points(fit: Fit) -> tuple[Floats, Floats]:
    """Lives, and the estimated share that would fail by each if none retired.

    If repeats count, it is the failures per unit. If use drives failure and readings are lacking,
    an age is plotted at the use by which the fit has as many fail.
    """
    model, usage = fit.model, fit.model.acting_usage
    if usage is None or not usage.drives_failure:
        return _points_by_age(fit)
    if found := points_from_readings(fit):
        return found
    ages, shares = _points_by_age(fit)
    fitted = failed_by_age(model, fit.lifetime, ages)
    uses = fit.lifetime.values_at(-np.expm1(-fitted) if model.repeats else fitted)
    shown = (uses > 0) & np.isfinite(uses)
    return uses[shown], shares[shown]


def _points_by_age(fit: Fit) -> tuple[Floats, Floats]:
    failures, model = fit.fleet.failures.merged(), fit.model
    upper = np.minimum(np.minimum(failures.upper, failures.batch_age), model.warranty)
    ends, last = np.unique(upper, return_inverse=True)
    first = np.minimum(np.searchsorted(ends, failures.lower, side="right"), last)
    # A cell reaches back to the latest start among the failures that end in it.
    starts = np.concatenate([[0.0], ends[:-1]])
    np.maximum.at(starts, last, np.minimum(failures.lower, upper))
    middles = (starts + ends) / 2
    by_report = bool(failures.age_unknown.all())
    timed, to_file = model, Pmf() if by_report else model.lag
    if (failures.kind == Kind.DATED).all():  # the delay comes after the date that is plotted
        timed, to_file = replace(model, delay=Pmf()), model.delay
    watched = _watched(fit, middles, to_file, by_report)

    # Failures that cover the same cells are shared out alike.
    pairs, alike = np.unique(first * len(ends) + last, return_inverse=True)
    (first, last), count = np.divmod(pairs, len(ends)), totals(alike, failures.count)

    steps: Floats = np.ones(len(ends))
    for _ in range(ROUNDS if (first < last).any() else 1):
        # Share each failure among the cells that it covers, in proportion to their steps.
        weight = steps * (1.0 if watched is None else watched)
        below = np.concatenate([[0.0], np.cumsum(weight)])
        rate = count / np.maximum(below[last + 1] - below[first], 1e-300)
        cover = totals(first, rate, len(ends) + 1) - totals(last + 1, rate, len(ends) + 1)
        found: Floats = weight * np.maximum(np.cumsum(cover)[:-1], 0.0)
        if (first == last).all():
            found = totals(last, count)
        steps = found / watched if watched is not None else _limit_steps(fit, found, middles)
    if watched is None:  # the product limit is that of the reports
        steps = steps / model.reported_fraction
    if watched is None and model.acting_usage:  # the limit on use hides some failures
        steps = steps / _share_covered(fit, middles)
    if model.repeats:
        return _mean_counts(fit, timed if by_report else None, ends, np.cumsum(steps))
    share = np.cumsum(steps) - np.where(starts == ends, steps / 2, 0.0)
    if by_report:  # from the share reported by an age to the share failed by it, as in the fit
        reported = 1 - unreported(timed, ends, fit.lifetime)[:, 0]
        share *= failed_by_age(model, fit.lifetime, ends) / reported
    if not fit.fleet.batches.fully_on_file:  # no unit shows the youngest ages, so the fit must
        batches = fit.fleet.batches
        if (unseen := batches.ages.min() + batches.observed_from - model.lag.mean) > 0:
            share += failed_by_age(model, fit.lifetime, np.array([unseen]))
    shown = (share > 0) & (share < 1 - 1e-9)
    return ends[shown], share[shown]


def _mean_counts(
    fit: Fit, timed: Model | None, ages: Floats, counts: Floats
) -> tuple[Floats, Floats]:
    """The mean claims per unit. `timed` has any waits that lie before these ages."""
    fleet, fitted = fit.fleet, partial(failed_by_age, fit.model, fit.lifetime)
    if timed:
        counts = counts * fitted(ages) / (timed.sockets * reported_by(timed, ages, fit.lifetime))
    units = unit_rows(fleet)
    # The fit must stand in for the ages that no unit shows.
    filed_from = units.upper + fleet.batches.observed_from - fit.model.lag.mean
    counts = counts + fitted(np.maximum(units.entry, filed_from).min(keepdims=True))
    shown = np.isfinite(counts) & (counts > 0)
    return ages[shown], counts[shown]


def _watched(fit: Fit, ages: Floats, lag: Pmf, by_report: bool) -> Floats | None:
    """The units whose failure at each age would be on file by now; None if that is not known."""
    fleet, model = fit.fleet, fit.model
    if not model.waits_or_retires and not follows_batches(fleet) and not model.repeats:
        return None
    batch_ages, units = _cohorts(fit)
    pooled = lag.plus(Pmf.of(-batch_ages, units))
    watched = units.sum() * on_file(pooled, -ages * (1 - SAME_AGE), fleet.batches)
    if model.repeats and (rows := unit_rows(fleet)).entry.any():
        entries = Pmf.of(rows.entry, rows.count)
        watched = watched - units.sum() * (1 - entries.cdf(ages * (1 + SAME_AGE)))
    if by_report:
        return np.asarray(watched)
    return np.asarray(watched * model.reported_fraction * _share_covered(fit, ages))


def _share_covered(fit: Fit, ages: Floats) -> Floats:
    """Of the failures due at each age, those that come before retirement and the limit on use."""
    model, usage = fit.model, fit.model.acting_usage
    if usage is None or not (usage.drives_failure and usage.spread):
        return model.share_covered(ages)
    # Heavy users fail first and leave first, so the share is the fit's.
    around = AgeRanges.of(np.arange(len(ages)), ages * 0.999, ages * 1.001, np.ones(1), len(ages))
    covered, due = (
        evaluate(x, around, fit.lifetime)[:, 0]
        for x in (model, replace(model.at_failure(), retirement=None))
    )
    return np.asarray(np.clip(np.nan_to_num(covered / due, nan=1.0), 1e-9, 1.0))


def _cohorts(fit: Fit) -> tuple[Floats, Floats]:
    fleet = fit.fleet
    if fleet.batches.dated and not fit.model.repeats:
        return fleet.batches.ages, fleet.batches.units
    rows = unit_rows(fleet)
    return np.where(rows.failed, rows.batch_age, rows.upper), rows.count


def _limit_steps(fit: Fit, found: Floats, ages: Floats) -> Floats:
    """The steps of the product-limit estimate, given the failures in each cell."""
    rows = fit.fleet.rows

    def at_least(values: Floats, counts: Floats) -> Floats:
        order = np.argsort(values)
        beyond = np.concatenate([np.cumsum(counts[order][::-1])[::-1], [0.0]])
        return beyond[np.searchsorted(values[order], ages * (1 - SAME_AGE))]

    at_risk = np.cumsum(found[::-1])[::-1] - at_least(rows.entry, rows.count)
    at_risk += at_least(rows.upper, rows.count * ~rows.failed)
    hazard = np.clip(found / np.maximum(at_risk, 1e-300), 0.0, 1.0)
    return np.asarray(hazard * np.concatenate([[1.0], np.cumprod(1 - hazard)[:-1]]))


# --------------------------------------------------------------------------------------------------
# The probability plot's points on the scale of use, from the claims' readings.

RATES, GRID = 200, 200
FEWEST_READ = 0.8  # the share of claims that must have a reading


def points_from_readings(fit: Fit) -> tuple[Floats, Floats] | None:
    """Each reading is set against the units whose failure at that use would be on file."""
    fleet, model, usage = fit.fleet, fit.model, fit.model.usage
    assert usage is not None
    claims = fleet.failures[fleet.failures.has_reading]
    read = claims.count.sum() / fleet.reports
    if read < FEWEST_READ or not (usage.spread and follows_batches(fleet)):
        return None
    uses, index = np.unique(claims.reading, return_inverse=True)
    grid = np.geomspace(uses[0], uses[-1], GRID)[:, None]
    paces, shares = usage.points(RATES)
    ages = grid / usage.mean * np.exp(-paces)
    filed = on_file(pooled_lag(fleet.batches, model), -ages, fleet.batches)
    filed *= np.exp(model.log_not_retired(grid / usage.mean if usage.drives_retirement else ages))
    seen = np.interp(uses, grid[:, 0], (filed * (ages <= model.warranty)) @ shares)
    watched = fleet.batches.units.sum() * model.reported_fraction * read * seen
    steps = totals(index, claims.count) / np.maximum(watched, 1.0)
    found = np.cumsum(steps) - (0.0 if model.repeats else steps / 2)
    if not fleet.batches.fully_on_file:  # no unit may show the least uses, so the fit must
        found += fit.lifetime.cdf(uses[:1])
    shown = model.repeats | (found < 1)
    return uses[shown], found[shown]
