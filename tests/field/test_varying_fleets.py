"""Forecasts of fleets that were simulated unit by unit, with a rate that varies."""

import numpy as np
import pandas as pd
import pytest
from support import assess, changed, field, forecast_of

from benchmarks.varying_fleets import KINDS, simulate


def few_refits(config):
    """The steady model's bootstrap plays no part in the forecast of a rate that varies."""
    return changed(config, forecast__replicates=20)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.slow
def test_the_forecast_is_near_what_came(name):
    configs, came = zip(*(simulate(KINDS[name], seed) for seed in range(1000, 1003)), strict=True)
    [row] = assess(few_refits(configs[0]))["forecast"]
    rows = [[row["expected"], *row["integrated"]], *map(forecast_of, configs[1:])]
    expected, lower, upper = np.vstack(rows).T
    errors = expected / came - 1
    assert ((lower <= came) & (came <= upper)).sum() >= 2
    # A slow trend is forecast 10% to 15% low (docs/validation.md), and a median of three fleets
    # has a standard error of 5%.
    assert abs(np.median(errors)) <= (0.2 if name == "Builds worsen by 4% a month" else 0.12)


@pytest.mark.slow
def test_a_steady_fleet_seldom_has_a_finding():
    results = [assess(few_refits(simulate(KINDS["Steady"], x)[0])) for x in range(1000, 1010)]
    assert sum(any(x["matters"] for x in r["variation"]["effects"]) for r in results) <= 1
    widths = [upper / lower for r in results for lower, upper in [r["forecast"][0]["integrated"]]]
    assert np.median(widths) <= 2


def test_a_stated_change_has_its_true_ratio():
    config, _ = simulate(KINDS["A fix after 18 builds, to 0.3 times"], 1000)
    config["model"]["variation"] = {"changes": ["2023-07-01"]}
    [change] = assess(few_refits(config))["variation"]["changes"]
    assert change["interval"][0] < 0.3 < change["interval"][1] < 0.5


@pytest.mark.slow
def test_one_bad_lot_among_many_keeps_its_rate():
    random = np.random.default_rng(1)
    names, ages = [f"L{i}" for i in range(60)], np.repeat(np.arange(1.0, 21), 3)
    rates = np.where(np.arange(60) == 40, 0.005, 0.0005)
    lives = random.exponential(1 / rates[:, None], (60, 1000))
    lot, unit = np.nonzero(lives < ages[:, None])
    data = {
        "batches": pd.DataFrame({"batch": names, "age": ages, "units": 1000}),
        "failures": pd.DataFrame({"batch": np.array(names)[lot], "age": lives[lot, unit]}),
    }
    harm = {"probability": 0.01, "service_life": 36}
    result = assess(field(time_unit="month", data=data, model__variation="auto", harm=harm))
    [bad] = [x for x in result["batches"] if x["batch"] == "L40"]
    assert bad["rank"] == 1
    assert bad["expected"] == pytest.approx(bad["in_service"] * -np.expm1(-0.06), rel=0.3)
    assert "L40" in result["risk"]["worst"]["group"]
    assert result["scope"][0]["batches"] == ["L40"]


@pytest.mark.parametrize("day", [1, 15, 28])
def test_claims_booked_on_one_day_of_the_month_do_not_mislead(day):
    random = np.random.default_rng(2)
    months = pd.period_range(end="2024-12", periods=36, freq="M")
    build = np.repeat(np.arange(36), 20_000)
    failure = build + random.uniform(size=len(build)) + random.exponential(400, len(build))
    known = failure < 36
    booked = months.start_time[failure[known].astype(int)] + pd.Timedelta(days=day - 1)
    data = {
        "batches": pd.DataFrame({"start_date": months.astype(str), "units": 20_000}),
        "failures": pd.DataFrame(
            {"start_date": months.astype(str)[build[known]], "failure_date": booked}
        ),
        "freeze_date": "2024-12-31",
    }
    config = field(time_unit="month", data=data, model__variation="auto")
    [(expected, lower, upper)] = forecast_of(config)
    came = (~known & (failure < 48)).sum()
    assert expected == pytest.approx(came, rel=0.12)
    assert lower <= came <= upper
