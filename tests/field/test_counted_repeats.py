"""Counted repeats, against published figures, closed forms and simulated units."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import reference_data

from riskpred.analyses.field.assess.fleet import fleet_section
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.study import Study
from riskpred.config import field as schema
from riskpred.config.decision import Harm, Plan
from riskpred.field.checks.nonparametric import plotting_points
from riskpred.field.checks.rewind import rewind
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.strata import Variation
from riskpred.field.prediction.forecast import forecast
from riskpred.field.prediction.harm import HarmChance, Scenario
from riskpred.stats.families import FAMILIES

COUNTED = Model(repeats=True)


def fitted_to(fleet, model, horizon, **more):
    settings = schema.Forecast(horizon=horizon, step=horizon, replicates=400)
    fitted = fit_study(Study(fleet, model, settings, "month", **more))
    return fitted, forecast(fitted.predictor, fitted.at_risk, fitted.study.horizons)


def histories(claims, ends, counts=1):
    failed = Rows.of(Kind.FAILED, claims, claims, 1)
    return Fleet(Rows.join(failed, Rows.of(Kind.RUNNING, ends, ends, counts)), repeats=True)


def test_valve_seats():
    """Nelson and Doganaksoy 1989."""
    table = pd.read_csv(reference_data("valve_seats.csv"))
    fleet = histories(table.days[table.event != "end"], table.days[table.event == "end"])
    fitted, found = fitted_to(fleet, COUNTED, 365)
    estimate = fitted.fit.steady.estimate
    assert 1 / estimate.sigma == pytest.approx(1.399579, abs=2e-6)
    assert np.exp(estimate.mu) == pytest.approx(553.643, abs=1e-3)
    assert estimate.log_likelihood == pytest.approx(-346.49030, abs=1e-5)
    assert found.expected[0] == pytest.approx(43.729, abs=1e-3)
    assert found.plugin[:, 0].tolist() == stats.poisson.ppf([0.05, 0.95], 43.729).tolist()
    assert fleet_section(fitted)["in_service"] == pytest.approx(41)


@pytest.mark.parametrize("units", [3, 10**8])
def test_a_constant_rate_has_closed_forms(units):
    """60 claims in 10 months. Under Jeffreys' prior the next 20 are negative binomial."""
    fleet = histories(np.linspace(0.1, 9.9, 60), [10.0], units)
    fitted, found = fitted_to(
        fleet,
        Model(sigma=1.0, repeats=True),
        20,
        harm=Harm(probability=0.01, service_life=30),
        scenarios=(Scenario("harm", HarmChance(0.01)),),
        plans={"all": Plan(completion=1.0, start=5)},
    )
    assert found.expected[0] == pytest.approx(120, rel=1e-5)
    assert found.plugin[:, 0].tolist() == stats.poisson.ppf([0.05, 0.95], 120).tolist()
    exact = stats.nbinom.ppf([0.05, 0.95], 60.5, 1 / 3)
    assert found.integrated[:, 0] == pytest.approx(exact, abs=1)
    assert found.calibrated[:, 0] == pytest.approx(exact, abs=6)
    assert weigh_plans(fitted).risk["per_unit"] == pytest.approx(-np.expm1(-1.8 / units), rel=1e-4)
    nothing, plan = weigh_plans(fitted).rows
    assert nothing["any_harm"] == pytest.approx(1 - 1.02**-60.5, rel=1e-3)
    assert plan["failures_averted"]["expected"] == pytest.approx(90, rel=1e-4)
    assert plan["units_remedied"]["expected"] == pytest.approx(units, rel=1e-5)
    assert plan["units_remedied"]["interval"] == pytest.approx([units, units], rel=1e-5)


def test_the_points_are_nelsons_mean_cumulative_count():
    fleet = histories(np.array([1.0, 2, 3, 5, 6, 7]), [4.0, 8.0])
    _, counts = plotting_points(fitted_to(fleet, COUNTED, 1)[0].fit.steady)
    assert counts == pytest.approx([0.5, 1, 1.5, 2.5, 3.5, 4.5])


def test_a_lognormal_likelihood_is_log_intensities_less_hazards():
    claims, ends = np.array([0.4, 1.0, 2, 3, 5, 6, 7]), np.array([4.0, 8.0])
    model = Model(FAMILIES["lognormal"], repeats=True)
    estimate = fitted_to(histories(claims, ends), model, 1)[0].fit.steady.estimate
    life = stats.lognorm(estimate.sigma, scale=np.exp(estimate.mu))
    exact = (life.logpdf(claims) - life.logsf(claims)).sum() + life.logsf(ends).sum()
    assert estimate.log_likelihood == pytest.approx(exact, abs=1e-5)
    assert -life.logsf(ends).sum() == pytest.approx(7, rel=0.05)


@pytest.mark.parametrize("varies", [pytest.param(False, marks=pytest.mark.slow), True])
def test_simulated_units_that_come_back(varies):
    """Each unit is sold, fails and is repaired again and again, and retires."""
    random, each = np.random.default_rng(5), 1000
    ages = np.append(np.arange(24.0, 0, -1), -2.0)  # the last batch is yet to come
    batch = np.repeat(np.arange(len(ages)), each)
    age, size = ages[batch], len(batch)
    wait = random.choice([0.0, 2.0], size)
    retires = 30 * random.weibull(2, size)
    life = 12 * np.cumsum(random.exponential(size=(30, size)), axis=0) ** (1 / 1.3)
    failed = life + wait - age
    reported = failed + random.choice([0.0, 1.0], life.shape)
    happens = life < retires
    claimed = happens & (life < 20) & (random.random(life.shape) < 0.8)
    known = claimed & (reported <= 0)
    unit = np.nonzero(known)[1]
    rounded = np.floor(life[known] * 4) / 4
    claims = Rows.of(Kind.FAILED, rounded, rounded + 0.25, 1, batch[unit], age[unit])
    model = Model(
        retirement=Retirement(FAMILIES["weibull"], np.log(30), 0.5),
        delay=Pmf(np.array([0.0, 1]), np.full(2, 0.5)),
        sales_lag=Pmf(np.array([0.0, 2]), np.full(2, 0.5)),
        reported_fraction=0.8,
        warranty=20,
        repeats=True,
    )
    batches = Batches(tuple(map(str, range(24))), ages[:-1], np.full(24, float(each)))
    fleet = Fleet.of_batches(batches, claims, model.lag, repeats=True)
    fitted, found = fitted_to(
        fleet,
        model,
        12,
        future=Groups.of(ages[-1:], np.array([float(each)])),
        variation=Variation(None, calendar=False, season=False, build=False, age=False)
        if varies
        else None,
        plans={"half": Plan(completion=0.5, start=3)},
    )
    to_come = (claimed & (reported > 0) & (reported <= 12)).sum()
    assert found.expected[0] == pytest.approx(to_come, rel=0.03)
    section = fleet_section(fitted)
    serving = (age >= wait) & (age - wait < retires)
    assert section["in_service"] == pytest.approx(serving.sum(), rel=0.01)
    hidden = (happens & (failed <= 0) & ~known).sum()
    assert section["failed_unreported"] == pytest.approx(hidden, rel=0.04)
    plan = weigh_plans(fitted).rows[1]
    averted = (happens & (failed > 3) & (failed <= 12)).sum() / 2
    assert plan["failures_averted"]["expected"] == pytest.approx(averted, rel=0.03)
    remedied = (age + 3 - wait < retires).sum() / 2
    assert plan["units_remedied"]["expected"] == pytest.approx(remedied, rel=0.01)
    earlier = rewind(fleet, model, 6.0).fleet
    assert earlier.running.count.sum() == 18 * each


@pytest.mark.parametrize("late_file", [False, True])
def test_only_the_time_watched_counts(late_file):
    """Five units give 30 claims between ages 4 and 10: one a month each."""
    ages = np.linspace(4.1, 9.9, 30)
    claims = Rows.of(Kind.FAILED, ages, ages, 1, 0, 10.0)
    batches = Batches(("a",), np.array([10.0]), np.array([5.0]))
    units = Rows.of(Kind.RUNNING, [10.0], 10.0, 5, 0, entry=0.0 if late_file else 4.0)
    fleet = Fleet(
        Rows.join(claims, units), batches.on_file_from(-6.0) if late_file else batches, True
    )
    fitted, found = fitted_to(fleet, Model(sigma=1.0, repeats=True), 3)
    assert found.expected[0] == pytest.approx(15, rel=1e-5)
    assert plotting_points(fitted.fit.steady)[1][-1] == pytest.approx(10, rel=1e-5)


def test_with_no_claims_the_bound_is_geometric():
    fleet = histories(np.zeros(0), [10.0], 2)
    _, found = fitted_to(fleet, Model(sigma=1.0, repeats=True), 30)
    assert found.planning_bound[0] == stats.nbinom.ppf(0.95, 1, 1 / 4)
