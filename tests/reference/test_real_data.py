"""Public data sets against their published fits. docs/validation.md credits each one."""

import pytest
from support import assert_fit, assess, estimates, field, reference_data

approx = pytest.approx


def life_table(name, age, horizon=12, **settings):
    table = {"file": str(reference_data(name)), "columns": {"age": age}}
    return field(horizon, data__life_table=table, **settings)


def test_bearing_cage():
    result = assess(life_table("bearing_cage.csv", "hours", 300))
    assert_fit(result, 2.035319, 11792.18, -76.436896)
    assert result["forecast"][0]["expected"] == approx(5.058, abs=1e-3)
    assert result["forecast"][0]["plugin"] == [2, 9]


def test_integrated_circuits_with_a_plain_weibull():
    found = estimates(assess(life_table("lfp1370.csv", "hours")))
    assert (found["shape"], found["ll"]) == approx((0.200166, -303.031625), abs=2e-6)


def test_shock_absorbers():
    found = estimates(assess(life_table("shock_absorber.csv", "km")))
    assert (found["mu"], found["sigma"]) == approx((10.22986, 0.316409), abs=1e-5)
    config = life_table("shock_absorber.csv", "km", model__failure__distribution="lognormal")
    assert estimates(assess(config)) == approx(
        {"mu": 10.144771, "sigma": 0.530068, "ll": -124.60855}, abs=1e-5
    )
