"""Chances under a cover that changes at the freeze, against units simulated one by one."""

import numpy as np
import pytest

from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.groups import Groups
from riskpred.field.model.usage import Usage
from riskpred.field.prediction.chances import at_estimate
from riskpred.field.prediction.steady import steady_chances
from riskpred.stats.lifetime import Lifetime

UNITS, SHAPE, SCALE = 400_000, 1.6, 30.0
AGES, HORIZONS = np.array([3.0, 13.0, 20.0]), np.array([1.0, 6.0, 30.0])
DELAY = Pmf(np.array([0.0, 1.5, 4.0]), np.array([0.3, 0.4, 0.3]))
STOCK = Pmf(np.array([0.0, 2.0]), np.array([0.5, 0.5]))
WAITS = {"delay": DELAY, "sales_lag": STOCK, "reported_fraction": 0.8}
RETIRING = {"retirement": Retirement.from_mean("weibull", 25.0, 2.0, None)}


def simulated(model, age, own):
    """Of the units with no report: the shares reported in each period, and that fail in each."""
    random, usage = np.random.default_rng(5), model.usage
    life = use = SCALE * random.weibull(SHAPE, UNITS)
    if usage:
        sigma = np.sqrt(np.log1p(usage.sd**2))
        life = use / random.lognormal(-(sigma**2) / 2, sigma, UNITS)
    stock, delay = (
        random.choice(x.values, UNITS, p=x.masses) for x in (model.sales_lag, model.delay)
    )
    failed = stock + life - age
    limit = usage.limit if usage else np.inf
    past = min(own, model.warranty)
    covered = np.where(
        failed <= 0,
        (life <= past) & (use <= limit),
        (life <= (model.warranty_ahead or past)) & (use <= (model.limit_ahead or limit)),
    )
    covered &= random.random(UNITS) < model.reported_fraction
    if model.retirement:
        covered &= life < np.exp(model.retirement.mu) * random.weibull(2.0, UNITS)
    filed = np.where(covered, failed + delay, np.inf)
    edges, left = np.append(0.0, HORIZONS), (filed > 0).sum()
    in_time = failed[filed <= HORIZONS[-1]]
    return [np.histogram(x, edges)[0] / left for x in (filed[filed > 0], in_time)]


@pytest.mark.parametrize(
    ("model", "own"),
    [
        (Model(warranty=12, warranty_ahead=24), np.inf),
        (Model(warranty=12, warranty_ahead=24, **WAITS, **RETIRING), np.inf),
        (Model(warranty=24, warranty_ahead=10, **WAITS), np.inf),
        (Model(warranty_ahead=15, **WAITS), np.inf),
        (Model(warranty=24, **WAITS), np.array([24.0, 9.0, 18.0])),
        (Model(warranty=24, warranty_ahead=24, **WAITS), np.array([24.0, 9.0, 18.0])),
        (Model(warranty=30, usage=Usage(1.0, 0.6, limit=10), limit_ahead=20, **WAITS), np.inf),
    ],
)
def test_reports_and_reported_failures(model, own):
    theta = np.array([[0.0], [-np.log(SHAPE)]])
    chances = steady_chances(model, Lifetime(model.family, np.log(SCALE), theta, np.ones(1)))
    groups = Groups.each(AGES, np.ones(3), warranties=own)
    pairs = zip(AGES, groups.warranties, strict=True)
    wanted = np.array([simulated(model, age, warranty) for age, warranty in pairs])
    for place, events in enumerate((chances.reports, chances.failures_reported)):
        share = wanted[:, place].T
        allowed = 4 * np.sqrt(share / UNITS) + 1e-3
        assert (np.abs(at_estimate(events(groups, HORIZONS)) - share) <= allowed).all()
