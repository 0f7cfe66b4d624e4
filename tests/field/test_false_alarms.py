"""The tests of equal batches and of fit: few false alarms, and true ones found."""

import numpy as np
import pandas as pd
import pytest
from support import assess, codes, field, product_b, study

from riskpred.field.checks import goodness
from riskpred.field.checks.goodness import equal_batches
from riskpred.field.fitting.fit import fit_fleet
from riskpred.field.model.fleet import Fleet, Kind, Rows

BASE = study(product_b())


def like_product_b(random, worse=1.0):
    """A fit to a new fleet, in which the fourth batch fails `worse` times as often."""
    ages, units = BASE.fleet.batches.ages, BASE.fleet.batches.units
    rates = np.where(np.arange(14) == 3, worse, 1.0) * (ages / 1671) ** 2.8
    batch = np.repeat(np.arange(14), random.poisson(units * rates))
    life = ages[batch] * random.random(len(batch)) ** (1 / 2.8)
    delay = random.choice(BASE.model.delay.values, len(batch), p=BASE.model.delay.masses)
    seen = (life < 108.56 * random.weibull(1.5, len(batch))) & (life + delay <= ages[batch])
    age, batch = life[seen].round(), batch[seen]
    rows = Rows.of(Kind.FAILED, np.maximum(age - 0.5, 0), age + 0.5, 1, batch, ages[batch])
    return fit_fleet(Fleet.of_batches(BASE.fleet.batches, rows, BASE.model.lag), BASE.model)


@pytest.mark.slow
def test_false_alarms_come_at_the_nominal_rate():
    random, found = np.random.default_rng(1), []
    for _ in range(400):
        fit = like_product_b(random)
        tests = (
            equal_batches(fit, random),
            goodness.by_age(fit, random),
            goodness.by_period(fit, random),
        )
        found.append([*(test.p_value for test in tests), 1 - tests[0].stands_out.any()])
    assert (np.array(found) <= 0.05).mean(axis=0) == pytest.approx([0.05] * 4, abs=0.03)
    assert (np.array(found)[:, :3] <= 0.5).mean(axis=0) == pytest.approx([0.5] * 3, abs=0.075)


@pytest.mark.slow
def test_a_batch_with_ten_times_the_rate_is_named():
    random = np.random.default_rng(2)
    named = np.array(
        [equal_batches(like_product_b(random, 10), random).stands_out for _ in range(40)]
    )
    assert named[:, 3].all()
    assert np.delete(named, 3, axis=1).any(axis=1).mean() <= 0.15


def monthly(rate):
    """Two years of monthly batches, in which `rate(age, month)` is the chance of failing."""
    random = np.random.default_rng(3)
    cells = [
        (b, a, random.poisson(2000 * rate(a, b + a))) for b in range(24) for a in range(1, 25 - b)
    ]
    failures = pd.DataFrame(cells, columns=["batch", "age", "count"]).eval("age = age - 0.5")
    batches = pd.DataFrame({"batch": range(24), "units": 2000, "age": range(24, 0, -1)})
    return field(data={"batches": batches, "failures": failures, "rounding": 1})


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (lambda age, month: 1e-3, set()),
        (lambda age, month: 1e-3 * (1 + 3 * (age in (11, 12))), {"misfit_by_age"}),
        (lambda age, month: 1e-3 * (1 + 2 * (month in (15, 16, 17))), {"misfit_by_period"}),
    ],
)
def test_misfit_is_warned_of(rate, expected):
    found = codes(assess(monthly(rate)))
    assert found >= expected and bool(found) == bool(expected)


def test_where_assesses_the_bad_batch_alone():
    config = monthly(lambda age, month: 1e-3 * (1 + 9 * (month - age == 5)))
    result = assess(config)
    assert [row["batch"] for row in result["batches"] if row["stands_out"]] == ["5"]
    assert "batch_stands_out" in codes(result)
    config["data"]["where"] = {"batch": 5}
    assert assess(config)["data"] == {
        "units": 2000,
        "failures": result["batches"][5]["reports"],
        "batches": 1,
    }


@pytest.mark.slow
def test_ages_that_are_rounded_up_to_the_batchs_own_raise_no_alarm():
    ages, random = np.repeat(np.arange(1, 13), 3000), np.random.default_rng(0)
    batches, alarms = pd.DataFrame({"batch": range(1, 13), "age": range(1, 13), "units": 3000}), []
    for _ in range(10):
        life = 35 * random.weibull(2.5, len(ages))
        failures = pd.DataFrame({"batch": ages, "age": life.round()})[life <= ages]
        tests = assess(field(data={"batches": batches, "failures": failures, "rounding": 1}))[
            "tests"
        ]
        alarms += [test["p_value"] < 0.01 for test in tests.values()]
    assert sum(alarms) <= 1
