"""What a forecast allows for, on fleets simple enough to be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from support import field

import riskpred


def test_a_range_moves_all_the_parts_of_a_portfolio_together():
    """A young fleet says nothing of retirement, whose range then makes nearly all the doubt.

    One retirement holds for all four parts, so the widths of their intervals add up. Were each to
    have its own, the total's would be 1 / sqrt(4) of that sum.
    """
    claims = [(part, "A", age, 500) for part in "abcd" for age in np.arange(0.5, 6)]
    config = field(
        120,
        time_unit="month",
        data__batches=pd.DataFrame({"batch": ["A"], "units": [1_000_000], "age": [6]}),
        data__failures={
            "file": pd.DataFrame(claims, columns=["mode", "batch", "age", "count"]),
            "columns": {"mode": "mode"},
        },
        model__variation=None,
        model__repeats="count",
        model__failure__shape=1,
        model__retirement={"mean": {"range": [40, 120]}, "shape": 4},
    )
    result = riskpred.portfolio(config, jobs=1).to_dict()
    parts = sum(np.ptp(part["forecast"][-1]["integrated"]) for part in result["modes"])
    assert len(result["modes"]) == 4
    assert np.ptp(result["forecast"][-1]["integrated"]) == pytest.approx(parts, rel=0.12)


def test_the_interval_allows_for_wear_out_that_has_not_shown():
    """The mode that docs/method.md describes must be covered, however few the reports so far.

    It has shape 6 and levels off at 1.5 times the age below which 90% of the time at risk lies.
    It is there with a chance of a half, and its reports so far are exponential with mean 1. So
    there is a chance of 5% that they are over log(10).
    """
    age, horizon = 12, 24
    rows = [*((t, "failed", 1) for t in (1, 2, 4, 7)), (age, "running", 100_000)]
    table = pd.DataFrame(rows, columns=["age", "status", "count"])
    config = field(horizon, time_unit="month", data__life_table=table, model__variation="auto")
    config["forecast"]["level"] = 0.9
    row = riskpred.assess(config).to_dict()["forecast"][-1]

    ages = np.arange(0.005, age + horizon, 0.01)
    hazard = np.minimum(ages / (0.9 * age), 1.5) ** 5
    from_wear_out = np.log(10) * hazard[ages > age].sum() / hazard[ages < age].sum()
    assert row["expected"] < from_wear_out / 5  # so the upper end is not the fitted curve's
    assert 0.7 * from_wear_out < row["integrated"][1] < 2 * from_wear_out


@pytest.mark.parametrize(("variation", "rel"), [(None, 1e-4), ("auto", 0.1)])
def test_late_entry_leaves_out_the_time_before_it(variation, rel):
    """At a constant hazard, the estimate is the failures over the time for which they were seen."""
    units, entry, age, horizon = 100_000, 18, 24, 2
    failed = np.arange(entry + 0.25, age, 0.5)
    running = units - 50 * len(failed)
    rows = [*((entry, t, "failed", 50) for t in failed), (entry, age, "running", running)]
    rows.append((age - 0.1, age, "running", units))  # as many again, seen only for a moment
    config = field(
        horizon,
        time_unit="month",
        data__life_table=pd.DataFrame(rows, columns=["entry", "age", "status", "count"]),
        model__variation=variation,
        model__failure__shape=1,
    )
    seen = 50 * (failed - entry).sum() + running * (age - entry) + units * 0.1
    chance = -np.expm1(-50 * len(failed) / seen * horizon)
    expected = riskpred.assess(config).to_dict()["forecast"][-1]["expected"]
    assert expected == pytest.approx((running + units) * chance, rel=rel)
