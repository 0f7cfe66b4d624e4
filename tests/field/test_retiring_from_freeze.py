"""Retirement beside removed rows, against a unit-by-unit simulation. The data are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from support import assess, codes, field, study

import riskpred
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.errors import InputError
from riskpred.field.checks.simulation import Design, SteadyTruth, VaryingTruth, simulate
from riskpred.field.model.assumptions import Model, Retirement
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import report_chance, units_in_service
from riskpred.field.prediction.steady import steady_chances
from riskpred.stats.families import FAMILIES
from riskpred.stats.lifetime import Lifetime

HORIZON, SIZE, WEIBULL = 30.0, 300_000, FAMILIES["weibull"]
LEAVING = Retirement(WEIBULL, np.log(40), 0.5)
STEADY_RATE = dict.fromkeys(("build", "calendar", "season", "age"), False)


def table():
    random, parts = np.random.default_rng(2), []
    for age in (6, 18, 36):
        life, gone = 150 * random.weibull(1.5, 3000), 40 * random.weibull(2, 3000)
        end = np.minimum(np.minimum(life, gone), age)
        status = np.select([end == age, end == life], ["running", "failed"], "removed")
        parts.append(pd.DataFrame({"age": end, "status": status, "batch": f"b{age}"}))
    return pd.concat(parts)


@cache
def fitted(varies=False, retirement=LEAVING):
    found = study(
        field(
            HORIZON,
            data={"life_table": table()},
            model={"variation": STEADY_RATE} if varies else {},
            forecast__future_units={"6": 1000},
            forecast__cost_per_report=1,
            harm={"probability": 0.1, "service_life": 200},
            recall={"plan": {"start": 5, "completion": 0.6, "half_time": 4}},
        )
    )
    model = replace(found.model, retirement_ahead=retirement)
    return fit_study(replace(found, model=model))


def test_the_fit_has_no_retirement():
    with_it, without = (fitted(False, x).fit.steady.estimate for x in (LEAVING, None))
    assert (with_it.mu, with_it.sigma) == (without.mu, without.sigma)


@pytest.mark.parametrize("varies", [False, True])
def test_every_prediction_agrees_with_simulated_units(varies):
    found, random, counts = fitted(varies), np.random.default_rng(1), np.zeros(4)
    scale, shape = np.exp(found.fit.steady.estimate.mu), 1 / found.fit.steady.estimate.sigma
    for age, units in zip(found.at_risk.ages, found.at_risk.units, strict=True):
        life, gone = scale * random.weibull(shape, SIZE) - age, 40 * random.weibull(2, SIZE) - age
        serving = np.minimum(life, gone) > 0
        life, gone = life[serving], gone[serving]
        visit = 5 + random.exponential(4 / np.log(2), len(life))
        remedied = (random.random(len(life)) < 0.6) & (visit < np.minimum(life, gone).clip(max=30))
        fails = life < np.minimum(gone, HORIZON)
        events = fails, fails & ~remedied, remedied, np.minimum(life, gone) > HORIZON
        counts += units * np.mean(events, axis=1)
    nothing, plan = weigh_plans(found).rows
    for name in ("failures", "reports"):
        assert [row[name]["expected"] for row in (nothing, plan)] == pytest.approx(
            counts[:2], rel=0.025
        )
        assert nothing[name]["interval"][0] < counts[0] < nothing[name]["interval"][1]
    assert plan["units_remedied"]["expected"] == pytest.approx(counts[2], rel=0.01)
    left = units_in_service(found.predictor.best, found.at_risk, np.array([HORIZON]))
    assert left == pytest.approx(counts[3], rel=0.01)
    ever = np.mean(scale * random.weibull(shape, SIZE) < 40 * random.weibull(2, SIZE))
    assert weigh_plans(found).risk["per_unit"] == pytest.approx(0.1 * ever, rel=0.025)


@pytest.mark.parametrize("draws", [1, 3])
@pytest.mark.parametrize("age", [-6.0, 0.0, 20.0, 120.0, 200.0, 400.0])
def test_chances_are_the_integral_however_unlikely_the_age(age, draws):
    life, gone = stats.weibull_min(1.5, scale=500), stats.weibull_min(2, scale=40)
    start = max(age, 0)
    expected = integrate.quad(
        lambda t: life.pdf(t) / life.sf(start) * np.exp(gone.logsf(t) - gone.logsf(start)),
        start,
        age + HORIZON,
    )[0]
    theta = np.tile([[1.5 * np.log(100 / 500)], [-np.log(1.5)]], draws)
    lifetime = Lifetime(WEIBULL, np.log(100), theta, np.ones(draws))
    chances = steady_chances(Model(retirement_ahead=LEAVING), lifetime)
    groups = Groups.of(age + np.linspace(0, 5, 200), np.ones(200))
    assert report_chance(chances, groups, HORIZON)[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("varies", [False, True])
def test_simulated_fleets_retire_only_after_the_freeze(varies):
    found, random = fitted(varies), np.random.default_rng(3)
    given, estimate = found.study, found.fit.steady.estimate
    truth = SteadyTruth(replace(given.model, sigma=estimate.sigma), estimate.mu)
    if varies:
        truth = VaryingTruth.of(found.fit.varying, random)
    design = Design.of(given.fleet, given.future, 0.0, random, varies)
    runs = [simulate(design, truth, given.model.lag, given.horizons, random) for _ in range(12)]
    assert np.mean([x.reports for x, _ in runs]) == pytest.approx(given.fleet.reports, rel=0.08)
    expected = weigh_plans(found).rows[0]["failures"]["expected"]
    assert np.mean([later for _, later in runs]) == pytest.approx(expected, rel=0.08)


def as_known(back, **settings):
    """The table so long before its freeze, with retirement estimated from its removals."""
    units = table()
    then = units.batch.str[1:].astype(float) - back
    units["status"] = units.status.where(units.age < then, "running")
    units["age"] = np.minimum(units.age, then)
    retirement = {"estimate": "removed"}
    return field(4, data={"life_table": units}, model={"retirement": retirement}, **settings)


@pytest.mark.slow
def test_a_backtest_knows_only_the_removals_before_its_freeze():
    result = riskpred.backtest(as_known(0, backtest={"rewind": [4]}), jobs=1).to_dict()
    (row,), (then,) = result["rewinds"], assess(as_known(4))["forecast"]
    assert row["expected"] == pytest.approx(then["expected"], rel=1e-6)
    assert row["integrated"] == then["integrated"]
    assert "removed_since" not in codes(result)


@pytest.mark.slow
def test_a_range_of_retirement_moves_the_forecast_and_not_the_fit():
    def found(mean):
        config = as_known(0, forecast__horizon=60)
        config["model"]["retirement"] = {"mean": mean, "shape": 2}
        fit = fit_study(study(config))
        return fit.fit.steady.estimate.mu, weigh_plans(fit).rows[0]["failures"]["interval"]

    (mu, fixed), (same, narrow), (_, wide) = map(
        found, (35, {"range": [34.999, 35.001]}, {"range": [20, 61.25]})
    )
    assert same == mu
    assert narrow == pytest.approx(fixed, rel=0.01)
    assert wide[0] < 0.8 * fixed[0] and wide[1] > 1.2 * fixed[1]


def test_retirement_by_use_is_refused():
    usage = {"unit": "mile", "rate": {"mean": 900, "sd": 300}, "drives": ["failure", "retirement"]}
    with pytest.raises(InputError, match=r"\(model.usage.drives: \[failure\]\)"):
        fit_study(study(as_known(0, model__usage=usage)))
