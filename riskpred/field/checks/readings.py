"""What the claims' readings show: their rate of use, and whether age or use explains them."""

from dataclasses import replace

import numpy as np

from riskpred.field.fitting.fit import Fit, fit_or_none
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, Kind, Rows, unit_rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.observations import age_at_failure
from riskpred.field.model.windows import evaluate, on_file_by
from riskpred.stats.arrays import Bools

RATES, MOST_GROUPS = 32, 48


def with_age_and_reading(rows: Rows, model: Model) -> Bools:
    """A date gives an age only where no wait lies between them."""
    hidden = (rows.kind == Kind.DATED) & (not model.sales_lag.is_zero)
    hidden |= (rows.kind == Kind.REPORTED) & (not model.lag.is_zero)
    return np.asarray(rows.has_reading & ~hidden & (rows.upper > 0))


def expected_rate(fit: Fit) -> float:
    """The mean rate of use among the claims on file, by the fit."""
    model, usage, rows = fit.model, fit.model.usage, unit_rows(fit.fleet)
    assert usage is not None
    watched = np.where(rows.failed & np.isfinite(rows.batch_age), rows.batch_age, rows.upper)
    groups = Groups.of(watched, rows.count).condensed(MOST_GROUPS)
    ranges = on_file_by(model, groups.ages, fit.fleet.batches.observed_from)
    paces, shares = usage.points(RATES)
    rates, claims = usage.mean * np.exp(paces), np.zeros(len(paces))
    for i, pace in enumerate(paces):
        alike = replace(model, usage=replace(usage, mean=rates[i], sd=0.0, sample=None))
        if (leaving := model.retirement) and usage.drives_retirement:
            alike = replace(alike, retirement=replace(leaving, mu=leaving.mu - pace))
        claims[i] = shares[i] * groups.units @ evaluate(alike, ranges, fit.lifetime)[:, 0]
    return float(claims @ rates / claims.sum())


def compare_scales(fleet: Fleet, model: Model) -> tuple[float, float] | None:
    """The highest log-likelihoods if use drives failure, and if age does.

    Both are of each claim's age at its own rate, so both leave out the same density of that rate.
    A shape that was fixed for one scale says nothing of the other, so both estimate it.
    """
    usage, rows = model.usage, fleet.rows
    assert usage is not None
    if not usage.spread:  # no reading but the mean's is then possible
        return None
    read = with_age_and_reading(rows, model)
    ages = np.where(read, age_at_failure(rows, model), 0.0)
    rows = replace(
        rows,
        kind=np.where(read & rows.age_unknown, Kind.FAILED, rows.kind),
        lower=np.where(read, ages, rows.lower),
        upper=np.where(read, ages, rows.upper),
        batch_age=np.maximum(rows.batch_age, (ages + model.lag.values[0]) * read),
        reading=np.where(read, rows.reading, np.nan),
    )
    found = []
    for by_use in (True, False):
        assumed = replace(model, sigma=None, usage=replace(usage, drives_failure=by_use))
        if (fit := fit_or_none(replace(fleet, rows=rows), assumed)) is None:
            return None
        found.append(fit.estimate.log_likelihood)
    return found[0], found[1]
