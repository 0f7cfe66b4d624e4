"""Product B: the tables of Xu, Hong and Meeker (2015), and independent SciPy computations."""

import numpy as np
import paper
import pytest
from support import CONFIGS, PRODUCT_B, assert_fit, assess, changed, codes, estimates, product_b

from riskpred import PoissonBinomial

approx = pytest.approx


@pytest.fixture(scope="module")
def base():
    return assess(PRODUCT_B)


def test_table_iv(base):
    shape, scale = (base["fit"]["parameters"][name] for name in ("shape", "scale"))
    assert [shape["estimate"], shape["std_error"], *shape["wald"]] == approx(
        [2.788, 0.428, 2.064, 3.766], abs=1e-3
    )
    assert [scale["estimate"], scale["std_error"], *scale["wald"]] == approx(
        [1670.902, 730.451, 709.316, 3936.066], rel=5e-4
    )


def test_base_fit_to_more_digits(base):
    assert_fit(base, 2.787895, 1671.025, -437.047214, rel=1e-6)
    assert base["fit"]["parameters"]["shape"]["profile"] == approx([2.0281, 3.7092], abs=1e-4)
    assert base["data"] == {"units": 120_921, "failures": 32, "batches": 14}
    assert base["bootstrap"] == {"replicates": 10_000, "failed": 0}
    assert base["fleet"]["in_service"] == approx(44_033.3, abs=0.06)
    assert base["fleet"]["failed_unreported"] == approx(0.3349, abs=1e-4)
    assert "long_extrapolation" in codes(base)


@pytest.mark.parametrize(
    ("months", "expected", "plugin", "calibrated", "integrated"),
    [
        (12, 6.7656, [3, 11], [3, 13], [2, 13]),
        (60, 32.546, [23, 42], [15, 52], [16, 57]),
        (120, 55.066, [43, 68], [22, 89], [26, 105]),
        (200, 68.054, [55, 82], [24, 111], [31, 138]),
        (300, 71.672, [58, 86], [24, 118], [32, 149]),
    ],
)
def test_forecast(base, months, expected, plugin, calibrated, integrated):
    row = base["forecast"][months - 1]
    assert (row["horizon"], row["expected"]) == approx((months, expected), rel=2e-5)
    assert row["plugin"] == plugin
    assert row["calibrated"] == approx(calibrated, rel=0.03, abs=2)
    assert row["integrated"] == approx(integrated, abs=1)
    assert row["planning_bound"] == max(row["calibrated"][1], row["integrated"][1])


def test_periods_add_up_but_their_bounds_do_not(base):
    totals = np.cumsum([row["expected"] for row in base["periods"]])
    assert totals == approx([row["expected"] for row in base["forecast"]])
    assert sum(row["calibrated"][1] for row in base["periods"]) > 2 * 118


def test_tails_of_the_fitted_count():
    batches = assess(product_b())["batches"]
    units = np.array([row["units"] - row["reports"] for row in batches])
    count = PoissonBinomial([row["expected"] for row in batches] / units, units)
    assert count.cdf([10, 55]) == approx([1.88348e-18, 0.0603179], rel=1e-4, abs=0)
    assert count.logsf([150, 300]) == approx([-40.2646, -218.325], abs=1e-3)


@pytest.mark.parametrize(
    ("settings", "shape", "scale", "ll", "expected"),
    [
        ({"retirement": None}, 2.221613, 4440.21, -437.750863, 291.600),
        ({"reported_fraction": 0.5}, 2.788227, 1302.68, -437.046755, 67.925),
        ({"warranty": 112}, 2.836757, 1582.43, -436.514860, 2.3989),
        ({"failure": {"shape": 3}}, 3, 1369.46, -437.164458, 82.422),
        ({"delay": None}, 2.761889, 1722.39, -437.267674, 65.496),
        ({"retirement": None, "delay": None}, 2.196465, 4657.77, -438.022639, 280.864),
    ],
)
def test_other_assumptions(settings, shape, scale, ll, expected):
    result = assess(product_b(model=settings))
    assert_fit(result, shape, scale, ll)
    assert result["forecast"][0]["expected"] == approx(expected, rel=5e-5)


@pytest.mark.parametrize(("retirement", "row"), paper.TABLE_V.items())
def test_table_v(retirement, row):
    block = dict(zip(("mean", "shape"), retirement, strict=True))
    paper.check_table_v(assess(product_b(300, model__retirement=block)), row)


@pytest.mark.parametrize(("model", "row"), paper.TABLES_VI_VII.items())
def test_tables_vi_and_vii(model, row):
    mean, sd, retirement, failure = model
    block = {"distribution": retirement, "mean": mean, "shape": None, "sd": sd}
    config = product_b(300, model__retirement=block, model__failure__distribution=failure)
    paper.check_tables_vi_vii(assess(config), row)


def test_lives_follow_from_the_weibull_formula(base):
    shape, scale = 2.787895, 1671.025
    for row in base["life"]:
        assert row["probability"] == approx(-np.expm1(-((row["age"] / scale) ** shape)), rel=1e-4)
    assert [row["probability"] for row in base["life"][:2]] == [0.001, 0.01]
    assert [row["age"] for row in base["life"][2:]] == [60, 120]


@pytest.mark.slow
def test_an_estimated_defective_fraction():
    result = assess(
        product_b(model__failure__defective_fraction="estimate", forecast__replicates=2000)
    )
    assert_fit(result, 3.5182, 104.13, -436.455453, rel=5e-5)
    assert estimates(result)["defective_fraction"] == approx(7.062e-4, rel=1e-4)
    (row,) = result["forecast"]
    assert row["expected"] == approx(7.727, abs=1e-3)
    assert row["integrated"] == approx([4, 136], abs=1, rel=0.03)
    assert row["calibrated"] == approx([0, 26], abs=4)
    assert result["headline"] == "integrated" and "fraction_unidentified" in codes(result)


def test_the_two_models_disagree():
    result = assess(product_b())
    assert result["comparison"]["defective"]["expected"] == approx(7.727, abs=1e-3)
    assert codes(result) == {"models_disagree", "long_extrapolation"}


def test_recall():
    result = assess(
        changed(CONFIGS / "product_b_recall.yaml", forecast={"step": 300, "replicates": 200})
    )
    no_action, letter, *_ = result["recall"]
    assert no_action["failures"]["expected"] == approx(71.344, abs=1e-3)
    assert letter["failures"]["expected"] == approx(37.327, abs=2e-3)
    assert letter["units_remedied"]["expected"] == approx(20_282, abs=1)
    assert no_action["any_harm"] < 1 - np.exp(-no_action["harms"]["expected"])
