"""The short cuts for long waits, against sums over every pair of waits."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from riskpred.field.checks.nonparametric import plotting_points
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.windows import Windows, on_file_after, on_file_by, reported_by
from riskpred.field.prediction.steady import SteadyChances
from riskpred.stats.lifetime import Lifetime

WAIT = Pmf.of(np.arange(70.0), np.arange(70.0, 0, -1))
MODEL = Model(delay=WAIT, sales_lag=WAIT, reported_fraction=0.8, warranty=400.0)
SCALE = 2000.0


def weibull(*shapes):
    theta = np.array([np.zeros(len(shapes)), -np.log(shapes)])
    return Lifetime(MODEL.family, np.log(SCALE), theta, np.ones(len(shapes)))


def summed(shape, failed_by, reach):
    """The chance of failing by one age of the batch, and of a report by another."""
    sale, delay = WAIT.values[:, None], WAIT.values
    last = np.minimum(np.asarray(failed_by)[..., None, None], reach[..., None, None] - delay)
    served = np.clip(last - sale, 0, 400)
    return 0.8 * -np.expm1(-((served / SCALE) ** shape)) @ WAIT.masses @ WAIT.masses


@pytest.mark.parametrize("shape", [0.6, 1.5, 4.0])
def test_reports_by_an_age(shape):
    ages = np.array([-3, 0, 30.5, 77.123, 450.77, 900])
    found = reported_by(MODEL, ages, weibull(shape))
    assert found == pytest.approx(summed(shape, ages, ages), rel=2e-5)


def test_dated_failures_on_file():
    reach = np.array([20.5, 100, 431.5, 700])
    ages = reach - np.array([0, 10.5, 69, 300])[:, None]
    found = on_file_after(replace(MODEL, delay=Pmf()), WAIT, ages, reach, weibull(1.5))
    assert found == pytest.approx(summed(1.5, ages, reach), rel=1e-9)


@pytest.mark.parametrize("shapes", [(1.5,), (0.8, 1.5)])
def test_daily_forecast(shapes):
    ages, horizons = np.linspace(10.3, 500, 30), np.arange(1.0, 151)
    groups = Groups.of(ages, np.ones(30))
    found = np.cumsum(list(SteadyChances(MODEL, weibull(*shapes)).reports(groups, horizons)), 0)
    for column, shape in enumerate(shapes):
        now = summed(shape, ages, ages)
        for day in (1, 150):
            wanted = (summed(shape, ages + day, ages + day) - now) / (1 - now)
            assert found[day - 1, :, column] == pytest.approx(wanted, rel=1e-3, abs=1e-7)


def test_likelihood_sums():
    ages = np.arange(0.5, 900)
    windows = Windows(on_file_by(MODEL, ages, -np.inf), None, 20.0, spacing=0.1)
    found = windows.apply(windows.pieces(weibull(1.5)))[::50, 0]
    assert found == pytest.approx(summed(1.5, ages[::50], ages[::50]), rel=1e-8)


@pytest.mark.slow
def test_plotted_shares_of_dated_claims_follow_the_truth():
    ages, day = np.arange(100.0, 801, 100), np.arange(1.0, 801)
    batch, upper = (x.ravel() for x in np.meshgrid(np.arange(8), day))
    reach = ages[batch]
    count = np.round(1e7 * (summed(1.5, upper, reach) - summed(1.5, upper - 1, reach)))
    claims = Rows.of(Kind.DATED, upper - 1, upper, count, batch, reach)[count > 0]
    batches = Batches(tuple("abcdefgh"), ages, np.full(8, 1e7))
    fleet = Fleet.of_batches(batches, claims, MODEL.lag)
    at, shares = plotting_points(SimpleNamespace(fleet=fleet, model=MODEL, lifetime=weibull(1.5)))
    young = (at > 20) & (at < 350)
    assert shares[young] == pytest.approx(-np.expm1(-((at[young] / SCALE) ** 1.5)), rel=0.02)
