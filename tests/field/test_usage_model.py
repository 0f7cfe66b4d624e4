"""Usage against reference values, and against integrals worked out here."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from riskpred.field.fitting.fit import fit_fleet
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.usage import Usage
from riskpred.field.model.windows import failed_by
from riskpred.field.prediction.chances import report_chance
from riskpred.field.prediction.steady import SteadyChances
from riskpred.stats.families import FAMILIES
from riskpred.stats.lifetime import Lifetime

AGES = np.array([4, 9, 7, 15, 18, 11, 17, 22, 26, 28.0])
BATCH = np.array([0, 0, 1, 1, 1, 2, 2, 2, 2, 2])
READINGS = np.array([6, 12.5, 9, 24, 21, 19, 33, 27.5, 35, 25]) * 1000
MILES = Usage(1100, 500, limit=36000)
RETIREMENT = Retirement.from_mean("weibull", 40, 2.0, None)


def cars(readings=np.nan, width=0.0):
    batches = Batches(("a", "b", "c"), np.array([10, 20, 30.0]), np.full(3, 3000.0))
    ages = batches.ages[BATCH]
    claims = Rows.of(Kind.FAILED, AGES - width, AGES, 1, BATCH, ages, reading=readings)
    return Fleet.of_batches(batches, claims, Pmf())


def weibull(shape, scale, columns=1):
    theta = np.tile([[0.0], [-np.log(shape)]], columns)
    return Lifetime(FAMILIES["weibull"], np.log(scale), theta, np.ones(columns))


def summary(fleet, model):
    fit, groups = fit_fleet(fleet, model), Groups.of(fleet.running.upper, fleet.running.count)
    expected = groups.units @ report_chance(SteadyChances(model, fit.lifetime), groups, 12.0)
    return [fit.lifetime.shape[0], np.exp(fit.lifetime.mu[0]), expected]


@pytest.mark.parametrize(
    ("readings", "by_use", "expected"),
    [
        (READINGS, True, [2.38073, 406_225, 7.3430]),
        (np.nan, True, [2.09563, 584_570, 6.7610]),
        (READINGS, False, [1.85684, 795.135, 7.7742]),
    ],
)
def test_reference_values(readings, by_use, expected):
    model = Model(warranty=36, usage=replace(MILES, drives_failure=by_use))
    assert summary(cars(readings), model) == pytest.approx(expected, rel=1e-4)


def test_a_reading_makes_the_rounding_of_its_age_immaterial():
    found = summary(cars(READINGS, width=1.0), Model(warranty=36, usage=MILES))
    assert found == pytest.approx([2.38073, 406_225, 7.3430], rel=1e-4)


@pytest.mark.parametrize(("sd", "tolerance"), [(0.0, 1e-6), (1.0, 1e-3)])
@pytest.mark.parametrize("width", [0.0, 1.0])
def test_no_spread_gives_plain_ages(sd, tolerance, width):
    plain = Model(retirement=RETIREMENT, delay=Pmf(np.array([0, 1.0]), np.array([0.6, 0.4])))
    usage = Usage(1000, sd, limit=33_500, drives_retirement=True)
    shape, scale, expected = summary(cars(width=width), replace(plain, warranty=33.5))
    found = summary(cars(width=width), replace(plain, usage=usage))
    assert found == pytest.approx([shape, scale * 1000, expected], rel=tolerance)


def over_rates(usage, function, kink=None):
    if usage.sample is not None:
        return np.mean([function(x) for x in usage.sample * usage.mean / usage.sample.mean()])
    s = np.sqrt(np.log(1 + (usage.sd / usage.mean) ** 2))
    rate = stats.lognorm(s, scale=usage.mean * np.exp(-s * s / 2))
    edges = np.sort(np.append(rate.ppf([1e-10, 0.01, 0.5, 0.99, 1 - 1e-10]), kink or []))
    nodes, weights = np.polynomial.legendre.leggauss(16)
    halves = np.diff(np.log(edges))[:, None] / 2
    rates = (edges[:-1, None] * np.exp(halves * (nodes + 1))).ravel()
    return (halves * weights).ravel() * rates * rate.pdf(rates) @ [function(x) for x in rates]


@pytest.mark.parametrize("shape", [0.7, 4.0])
@pytest.mark.parametrize("failure", [True, False])
@pytest.mark.parametrize("retirement", [True, False])
@pytest.mark.parametrize("sample", [None, np.array([2, 5, 6, 9, 14, 30.0])])
def test_chances_match_direct_integrals(shape, failure, retirement, sample):
    usage = replace(MILES, sample=sample, drives_failure=failure, drives_retirement=retirement)
    model, scale = Model(retirement=RETIREMENT, usage=usage), 80_000 if failure else 70

    def scales(rate):
        leaving = np.exp(RETIREMENT.mu) * (1100 / rate if retirement else 1)
        return scale / (rate if failure else 1), leaving

    def reported(rate, age):
        life, leaving = scales(rate)
        end = min((min(age, 36000 / rate) / life) ** shape, 50)  # as a cumulative hazard
        return integrate.quad(
            lambda h: np.exp(-h - (life * h ** (1 / shape) / leaving) ** 2), 0, end
        )[0]

    def serving(rate, age):
        life, leaving = scales(rate)
        return np.exp(-((age / life) ** shape) - (age / leaving) ** 2)

    ages, lifetime = np.array([2.0, 31.0, 90.0]), weibull(shape, scale)
    expected = [over_rates(usage, lambda x, t=t: reported(x, t), 36000 / t) for t in ages]
    tolerance = 1e-4 if sample is None else 1e-3
    assert failed_by(model, ages, lifetime)[:, 0] == pytest.approx(expected, rel=tolerance)
    groups = Groups.of(ages[:1], np.ones(1))
    for chances in (SteadyChances(model, x) for x in (lifetime, weibull(shape, scale, 2))):
        found = np.array(list(chances.reports(groups, ages[1:] - 2)))[:, 0, 0]
        assert found == pytest.approx(np.diff(expected) / (1 - expected[0]), rel=3e-3)
        left = [over_rates(usage, lambda x, t=t: serving(x, t)) for t in ages]
        assert chances.in_service(groups, ages - 2)[:, 0, 0] == pytest.approx(left, rel=1e-3)


def test_failures_go_on_past_the_limit():
    chances = SteadyChances(Model(usage=MILES), weibull(2.0, 80_000))
    groups = Groups.of(np.array([0.0]), np.ones(1))
    failed = over_rates(MILES, lambda rate: -np.expm1(-((rate * 60 / 80_000) ** 2)))
    assert next(iter(chances.failures(groups, np.array([60.0])))) == pytest.approx(failed, 1e-5)
    assert chances.lifetime_failure(groups, 60.0) == pytest.approx(failed, 1e-5)


def test_ages_in_use_move_on_at_each_rate():
    usage = replace(MILES, ages_in_use=True)
    chances = SteadyChances(Model(usage=usage), weibull(2.0, 80_000))
    groups = Groups.of(np.array([-4.0, 25_000.0]), np.ones(2))

    def chance(start, time):
        def at(rate):
            return -np.expm1((start**2 - min(start + rate * time, 36000) ** 2) / 80_000**2)

        return over_rates(usage, at, (36000 - start) / time)

    expected = [chance(0, 8), chance(25_000, 12)]
    assert report_chance(chances, groups, 12.0) == pytest.approx(expected, rel=2e-3)
