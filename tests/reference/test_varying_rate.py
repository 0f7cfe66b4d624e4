"""A rate that varies, against independent fits and against what real fleets went on to do."""

import numpy as np
import pandas as pd
import pytest
from support import assess, field, forecast_of, product_b, reference_data

from benchmarks.real_fleets import COLUMNS, STEP, config_of, forecast, freezes, summary

NO_EFFECTS = {"calendar": False, "season": False, "build": False, "age": False}


def levels(result, effect):
    return {x["level"]: x for x in result["variation"]["levels"] if x["effect"] == effect}


def test_with_every_effect_off_product_b_has_its_integrated_intervals():
    """The expected counts are posterior medians, by quadrature over the shape.

    Failures are rare, so at each shape the level has a gamma distribution.
    """
    independent = {12: (6.5845, 2, 13), 60: (31.597, 16, 57), 120: (53.351, 26, 105)}
    independent[300] = (69.364, 32, 149)
    result = assess(product_b(300, forecast__step=12, model__variation=NO_EFFECTS))
    rows = {row["horizon"]: row for row in result["forecast"]}
    steady = assess(product_b(300, forecast__step=12))["forecast"]
    assert result["headline"] == "integrated"
    for horizon, (expected, *interval) in independent.items():
        row = rows[horizon]
        assert row["expected"] == pytest.approx(expected, rel=0.02)
        assert row["integrated"] == pytest.approx(interval, abs=1)
        assert row["planning_bound"] == row["integrated"][1]
        assert row["interval"] == row["integrated"]
    for method in ("calibrated", "plugin"):
        assert [row[method] for row in rows.values()] == [row[method] for row in steady]


@pytest.mark.slow
def test_with_every_effect_product_b_keeps_its_centre_and_widens():
    result = assess(product_b(300, model__variation="auto"))
    [row] = result["forecast"]
    assert row["expected"] == pytest.approx(71.672, rel=0.15)
    assert row["integrated"][0] < 32 and 149 < row["integrated"][1] < 400
    assert result["variation"]["steady"]["expected"] == pytest.approx(71.672, rel=1e-4)
    assert not any(effect["matters"] for effect in result["variation"]["effects"])


def titan(**variation):
    table = pd.read_csv(reference_data("titan_gpus.csv"))
    return field(
        6,
        time_unit="month",
        data={
            "life_table": table.loc[table.lot == "old", [*COLUMNS, "cage"]],
            "freeze_date": "2016-03-31",
        },
        model__variation={"by": ["cage"], **variation},
    )


def test_titans_cages_have_the_ratios_of_an_independent_fit():
    cages = levels(assess(titan(**NO_EFFECTS)), "cage")
    for cage, likeliest in (("1", 6.963), ("2", 26.61)):
        ratio = cages[cage]["ratio"] / cages["0"]["ratio"]
        assert 0.85 * likeliest < ratio < likeliest  # the prior draws it a little towards 1


def test_each_cages_interval_holds_what_followed():
    cages = levels(assess(titan()), "cage")
    for cage, came in (("0", 31), ("1", 233), ("2", 716)):
        lower, upper = cages[cage]["integrated"]
        assert lower <= came <= upper < 5 * came


def test_the_bleed_systems_of_base_d():
    table = pd.read_csv(reference_data("bleed_system.csv"))
    source = {"file": table, "columns": {"age": "hours", "status": "event"}}
    config = field(500, time_unit="hour", data__life_table=source)
    plain = assess(config | {"model": {"variation": {"by": ["base"], **NO_EFFECTS}}})
    base_d = levels(plain, "base")["D"]
    assert 0.7 * 8.766 < base_d["ratio"] < 8.766 < base_d["interval"][1]
    assert base_d["interval"][0] > 1


@pytest.mark.slow
def test_every_fifth_freeze_of_the_real_forecasts_meets_the_benchmarks_targets():
    asked = freezes(reference_data("real_forecasts.csv").parent)[::5]
    came = np.concatenate([x.observed for x in asked])
    forecasts = [forecast_of(config_of(x))[x.months // STEP - 1] for x in asked]
    assert forecasts[0] == pytest.approx(forecast(asked[0]))
    found = summary(came, np.vstack(forecasts))
    assert len(came) >= 70
    assert found["above"] <= 0.08 and found["below"] <= 0.06 and found["score"] <= 3.6


def test_page_one_says_that_titans_families_disagree():
    table = pd.read_csv(reference_data("titan_gpus.csv"))
    data = {"life_table": table[COLUMNS], "freeze_date": "2016-03-31"}
    warnings = assess(field(12, time_unit="month", data=data))["warnings"]
    [said] = [x["message"] for x in warnings if x["code"] == "families_disagree"]
    assert "996" in said and "367" in said
