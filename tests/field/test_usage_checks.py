"""What follows from a fit with usage: simulated fleets, lives on both scales, and the readings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import assess, codes, field, reference_data

from riskpred.field.checks.nonparametric import plotting_points
from riskpred.field.checks.simulation import Design, Recording, SteadyTruth, simulate
from riskpred.field.fitting.fit import fit_fleet
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.groups import Groups
from riskpred.field.model.usage import Usage
from riskpred.field.prediction.chances import report_chance
from riskpred.field.prediction.steady import SteadyChances
from riskpred.stats.lifetime import Lifetime

approx = pytest.approx
USAGE = {"unit": "mile", "rate": {"mean": 1100, "sd": 500}, "limit": 36000}


def cars(by_use, **settings):
    """Simulated: the config, and every unit's life in months and in miles."""
    random, ages = np.random.default_rng(5), np.repeat([12.0, 24.0, 36.0], 20_000)
    rate = 1100 * random.lognormal(-0.188 / 2, 0.188**0.5, len(ages))
    months = 120_000 * random.weibull(2.5, len(ages)) / (rate if by_use else 1100)
    seen = (months <= ages) & (months * rate <= 36000)
    claims = {"batch": ages[seen], "age": months[seen], "usage": (months * rate)[seen]}
    batches = {"batch": [12.0, 24.0, 36.0], "age": [12, 24, 36], "units": 20_000}
    tables = {"data__batches": pd.DataFrame(batches), "data__failures": pd.DataFrame(claims)}
    return field(12, **tables, **({"model__usage": USAGE} | settings)), months, months * rate


def test_bearing_cages_at_a_fixed_rate():
    table = {"file": str(reference_data("bearing_cage.csv")), "columns": {"usage": "hours"}}
    result = assess(field(12, data__life_table=table, model__usage={"unit": "hour", "rate": 25}))
    assert result["forecast"][-1]["expected"] == approx(5.058, abs=1e-3)


@pytest.mark.parametrize("by_use", [True, False])
def test_lives_on_both_scales_and_the_verdict(by_use):
    usage = USAGE | {"drives": ["failure"] if by_use else []}
    life = {"probabilities": [0.02], "ages": [30]}
    config, months, miles = cars(by_use, model__usage=usage, forecast__life=life)
    result = assess(config)
    (quantile, share), found = result["life"], result["usage"]
    for value, (lower, upper), truth in (
        (quantile["age"], quantile["profile"], np.quantile(months, 0.02)),
        (quantile["use"], quantile["use_profile"], np.quantile(miles, 0.02)),
        (share["probability"], share["profile"], np.mean(months <= 30)),
    ):
        assert 0.85 * truth < lower < value < upper < 1.15 * truth
        assert lower < truth < upper
    assert found["scales"]["better"] == ("use" if by_use else "age")
    assert found["rates"]["expected_of_claims"] == approx(found["rates"]["claims"], rel=0.03)
    assert not {"other_scale_fits_better", "use_rate_disagrees"} & set(codes(result))


@pytest.mark.parametrize(
    ("by_use", "mean", "code"),
    [(False, 1100, "other_scale_fits_better"), (True, 700, "use_rate_disagrees")],
)
def test_a_wrong_assumption_is_pointed_out(by_use, mean, code):
    usage = USAGE | {"rate": {"mean": mean, "sd": mean * 5 / 11}}
    assert code in codes(assess(cars(by_use, model__usage=usage)[0]))


def test_a_varying_fit_sees_past_the_limit():
    config, months, _ = cars(True, model__variation="auto")
    failed = (months <= np.repeat([12.0, 24.0, 36.0], 20_000)).sum()
    result = assess(config)
    hidden = failed - result["data"]["failures"]
    assert result["fleet"]["failed_unreported"] == approx(hidden, rel=0.15)


BUSY = Model(
    sigma=0.5,
    retirement=Retirement.from_mean("weibull", 40, 2.0, None),
    delay=Pmf(np.array([0, 2.0]), np.array([0.5, 0.5])),
    usage=Usage(1100, 500, limit=36000, drives_retirement=True),
)
IN_USE = Model(sigma=0.5, usage=Usage(1100, 500, limit=36000, ages_in_use=True))


def simulated(model, ages, entry=0.0, read=1.0):
    size, recording = len(ages), Recording(read=read)
    units, removed = np.full(size, 1e5), np.zeros(size, dtype=bool)
    design = Design(
        ages, np.full(size, entry), units, removed, Groups.none(), recording, np.arange(size)
    )
    truth, random = SteadyTruth(model, np.log(100_000)), np.random.default_rng(1)
    return simulate(design, truth, model.lag, np.array([12.0]), random)


@pytest.mark.parametrize(
    ("model", "age", "entry"),
    [
        (BUSY, 20.0, 0.0),
        (replace(BUSY, repeats=True), 20.0, 0.0),
        (Model(sigma=0.5, usage=Usage(3000, 2000)), 20.0, 15.0),
        (IN_USE, 25_000.0, 0.0),
    ],
)
def test_simulated_fleets_follow_the_model(model, age, entry):
    fleet, (later,) = simulated(model, np.array([age]), entry)
    life = Lifetime(model.family, np.log(100_000), np.log([[1.0], [0.5]]), np.ones(1))
    groups = Groups.of(fleet.running.upper, fleet.running.count * model.sockets)
    expected = groups.units @ report_chance(SteadyChances(model, life), groups, 12.0)
    assert later == approx(expected, abs=3.5 * expected**0.5)


@pytest.mark.parametrize("read", [0.0, 1.0])
def test_plotted_points_lie_on_the_true_curve(read):
    fleet, _ = simulated(BUSY, np.array([15.0, 40.0]), read=read)
    uses, shares = plotting_points(fit_fleet(fleet, BUSY))
    late = slice(len(uses) // 4, None)
    assert shares[late] == approx(-np.expm1(-((uses[late] / 100_000) ** 2)), rel=0.08)


@pytest.mark.slow
def test_readings_do_not_drag_a_range_on_the_rate():
    usage = USAGE | {"rate": {"mean": {"range": [1000, 1200]}, "sd": 500}}
    result = assess(cars(True, model__usage=usage)[0])
    (found,) = result["ranges"]
    assert found["posterior"]["interval"] == approx(found["prior"]["interval"], rel=0.02)
    assert "range_conflict" not in codes(result)
