"""What must hold for any fleet."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import assess, estimates, field

# Between them, these have every family, with and without a retirement and a delay.
pytestmark = [pytest.mark.slow, pytest.mark.parametrize("seed", range(15))]
UNITS = (1e-6, 0.25, 730.5, 1e7)


def fleet(seed, unit=1.0):
    random = np.random.default_rng(seed)
    size, failed = random.integers(1, 6), random.integers(4, 40)
    ages = random.integers(10, 60, size)
    batches = pd.DataFrame({"batch": range(size), "units": random.integers(50, 5000, size)})
    owner = random.integers(0, size, failed)
    at = np.round((ages[owner] - 1) * random.random(failed) ** random.uniform(0.3, 2))
    return field(
        24 * unit,
        forecast__step=8 * unit,
        data={
            "batches": batches.assign(age=ages * unit),
            "failures": pd.DataFrame({"batch": owner, "age": at * unit}),
            "rounding": unit,
        },
        model={
            "failure": {
                "distribution": ["weibull", "lognormal", "loglogistic", "frechet"][seed % 4]
            },
            "retirement": {"mean": 50 * unit, "shape": 2} if seed % 3 else None,
            "delay": {"pmf": {"0": 0.7, str(2 * unit): 0.3}} if seed % 5 else None,
        },
    )


@cache
def assessed(seed):
    return assess(fleet(seed))


def assert_same(first, second):
    for key in ("sigma", "ll"):
        assert estimates(first)[key] == pytest.approx(estimates(second)[key], rel=1e-6)
    for one, other in zip(first["forecast"], second["forecast"], strict=True):
        assert one["expected"] == pytest.approx(other["expected"], rel=1e-6)
        for method in ("calibrated", "integrated", "plugin"):
            assert one[method] == other[method]


def test_the_time_unit_changes_nothing(seed):
    assert_same(assessed(seed), assess(fleet(seed, UNITS[(seed + seed // 4) % 4])))


def test_row_order_and_splitting_a_batch_change_nothing(seed):
    config = fleet(seed)
    batches, failures = config["data"]["batches"].copy(), config["data"]["failures"]
    batches.loc[len(batches)] = [99, 10, batches.age[0]]
    batches.loc[0, "units"] -= 10
    tables = {"batches": batches, "failures": failures}
    shuffled = {name: table.sample(frac=1, random_state=seed) for name, table in tables.items()}
    assert_same(assessed(seed), assess(config | {"data": config["data"] | shuffled}))


def test_bounds_are_ordered_and_within_the_units_at_risk(seed):
    result = assessed(seed)
    at_risk = result["data"]["units"] - result["data"]["failures"]
    for row in result["forecast"] + result["periods"]:
        for method in ("calibrated", "integrated", "plugin"):
            assert 0 <= row[method][0] <= row[method][1] <= at_risk
        assert 0 <= row["expected"] <= at_risk
    for parameter in result["fit"]["parameters"].values():
        lower, upper = parameter["profile"]
        assert lower <= parameter["estimate"] <= (upper or np.inf)
