"""Fleets whose earlier failures are not on file, against a unit-by-unit simulation."""

from dataclasses import replace

import numpy as np
import pytest
from field_data import model_of

from riskpred.field.checks import goodness
from riskpred.field.checks.goodness import equal_batches
from riskpred.field.checks.nonparametric import plotting_points
from riskpred.field.checks.rewind import rewind
from riskpred.field.checks.simulation import Design, SteadyTruth, simulate
from riskpred.field.fitting.fit import fit_fleet
from riskpred.field.fitting.variation.fit import Doubts, fit_varying
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.strata import Months, Variation
from riskpred.field.prediction.chances import report_chance
from riskpred.field.prediction.steady import SteadyChances
from riskpred.field.prediction.varying import varying_predictor

AGES, UNITS, SINCE = np.arange(1.0, 25), 10_000, -9.0
WAITS = {"delay": {"pmf": {0: 0.5, 2: 0.5}}, "sales_lag": {"pmf": {0: 0.6, 3: 0.4}}}


def simulated(kind, waits, width=1.0):
    """Weibull (1.5, 40): a fifth of the oldest batch fails before the file begins."""
    random, model = np.random.default_rng(3), model_of(**waits)
    batch = np.repeat(np.arange(len(AGES)), UNITS)
    life, age = 40 * random.weibull(1.5, len(batch)), AGES[batch]
    failed = life + (random.choice([0, 3], len(life), p=[0.6, 0.4]) if waits else 0)
    reported = failed + (random.choice([0, 2], len(life)) if waits else 0)
    seen = (reported > age + SINCE) & (reported <= age)
    timed = {Kind.FAILED: life, Kind.DATED: failed, Kind.REPORTED: reported}[kind][seen]
    upper = np.ceil(timed) if width else timed.round(2) + 0.005
    rows = Rows.of(kind, upper - width, upper, 1, batch[seen], age[seen])
    rows = rows[rows.upper <= rows.batch_age]
    batches = Batches(tuple(map(str, AGES)), AGES, np.full(len(AGES), float(UNITS)))
    fleet = Fleet.of_batches(batches.on_file_from(SINCE), rows.merged(rows.batch), model.lag)
    return fleet, model, ((reported > age) & (reported <= age + 12)).sum()


def expected(chances, groups):
    return report_chance(chances, groups, 12.0) @ groups.units


@pytest.mark.parametrize(
    ("kind", "waits", "width"),
    [
        (Kind.FAILED, {}, 1),
        (Kind.FAILED, WAITS, 0),
        (Kind.FAILED, WAITS, 1),
        (Kind.DATED, WAITS, 1),
        (Kind.REPORTED, WAITS, 1),
    ],
)
def test_the_steady_model_finds_the_truth_and_raises_no_alarm(kind, waits, width):
    fleet, model, came = simulated(kind, waits, width)
    fit, random = fit_fleet(fleet, model), np.random.default_rng(1)
    assert (fit.lifetime.shape[0], np.exp(fit.lifetime.mu[0])) == pytest.approx((1.5, 40), rel=0.02)
    groups = Groups.of(fleet.running.upper, fleet.running.count)
    assert expected(SteadyChances(model, fit.lifetime, SINCE), groups) == pytest.approx(came, 0.02)
    for test in (goodness.by_age(fit, random), goodness.by_period(fit, random)):
        assert test.p_value > 0.01 or test.misplaced < 0.03
    assert not equal_batches(fit, random).stands_out.any()
    ages, shares = plotting_points(fit)
    assert np.interp(18, ages, shares) == pytest.approx(1 - np.exp(-((18 / 40) ** 1.5)), rel=0.05)


@pytest.mark.parametrize(("kind", "waits"), [(Kind.FAILED, {}), (Kind.DATED, WAITS)])
def test_so_does_a_rate_that_varies(kind, waits):
    fleet, model, came = simulated(kind, waits)
    variation = Variation(Months.back_from_freeze(1.0, 24.0))
    predictor = varying_predictor(
        fit_varying(fleet, model, variation, Groups.none(), 12, 1, Doubts()), Groups.none(), 0.9
    )
    groups = predictor.groups(fleet.running)
    assert expected(predictor.best, groups) == pytest.approx(came, rel=0.05)


def test_rewound_and_simulated_fleets_begin_on_the_same_day():
    fleet, model, _ = simulated(Kind.FAILED, WAITS)
    random = np.random.default_rng(1)
    design = Design.of(fleet, Groups.none(), 0.0, random)
    truth = SteadyTruth(replace(model, sigma=1 / 1.5), np.log(40))
    alike, _ = simulate(design, truth, model.lag, np.ones(1), random)
    assert alike.reports == pytest.approx(fleet.reports, rel=0.03)
    for other in (alike, rewind(fleet, model, 4).fleet):
        assert np.exp(fit_fleet(other, model).lifetime.mu[0]) == pytest.approx(40, rel=0.03)
