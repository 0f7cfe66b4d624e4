"""Small data sets on which fitters go wrong. The values were computed independently with SciPy."""

import pandas as pd
import pytest
from scipy import stats
from support import CASE_A, assert_fit, assess, codes, estimates, field, intervals

from riskpred import NoEstimateError

approx = pytest.approx


@pytest.mark.parametrize("unit", [1, 1e7, 1e-6])
def test_five_failures_in_any_unit(unit):
    rows = [(lower * unit, upper and upper * unit, count) for lower, upper, count in CASE_A]
    result = assess(intervals(rows, 12 * unit))
    assert_fit(result, 1.856064, 3430.21 * unit, -66.156105 if unit == 1 else None)
    assert result["fit"]["parameters"]["shape"]["profile"] == approx([0.6656, 3.9892], abs=1e-4)
    (row,) = result["forecast"]
    assert row["expected"] == approx(5.6116, abs=1e-4)
    assert min(row["calibrated"] + row["integrated"]) >= 0
    assert "few_failures" in codes(result)


def test_wide_intervals():
    rows = [(2, 20, 3), (20, 200, 5), (200, 2000, 4), (2000, None, 8)]
    assert_fit(assess(intervals(rows)), 0.406179, 2137.63, -28.662788)


def test_one_failure():
    result = assess(intervals([(9, 9, 1), (24, None, 999)]))
    shape = result["fit"]["parameters"]["shape"]
    assert [shape["estimate"], *shape["profile"]] == approx([1.019921, 0.0582, 4.4895], abs=1e-4)
    assert "few_failures" in codes(result)


def test_tied_failures():
    assert_fit(assess(intervals([(6, 6, 4), (12, None, 496)])), 1.446963, 336.386)


def two_inspections(first, second):
    return intervals(
        [(0, 6, first), (6, None, 1000 - first), (0, 12, second), (12, None, 1000 - second)]
    )


def test_two_inspections():
    result = assess(two_inspections(2, 5))
    assert_fit(result, 1.3241, 654.9, rel=1e-4)
    assert result["bootstrap"]["failed"] > 0
    assert "bootstrap_failed" in codes(result)


@pytest.mark.parametrize(
    "config",
    [
        intervals([(30, 30, 1), (12, None, 200), (24, None, 200)]),
        intervals([(12, None, 5000)]),
        intervals([(0, 12, 5), (12, None, 995)]),
        intervals([(6, 12, 5), (12, None, 995)]),
        two_inspections(5, 2),
    ],
)
def test_no_estimate(config):
    with pytest.raises(NoEstimateError, match=r"model\.failure\.shape"):
        assess(config)


def test_ages_of_zero_are_rounded_or_dead_on_arrival():
    table = pd.DataFrame(
        {"age": [0, 2, 5, 9, 12], "status": [*"FFFFS"], "count": [3, 1, 1, 1, 994]}
    )
    found = estimates(assess(field(data__life_table=table, data__rounding=1)))
    assert (found["shape"], found["ll"]) == approx((0.240090, -48.439789), abs=2e-6)
    dead = assess(field(data__life_table=table))["dead_on_arrival"]
    assert (dead["failures"], dead["within"]) == (table["count"][0], 0.5)


def test_heat_exchanger():
    """Nelson (2000) publishes a shape of 2.53 and a scale of 66.1."""
    rows = [(0, 1, 1), (1, 2, 1), (2, 3, 6), (3, None, 19_992)]
    result = assess(intervals(rows, 7, forecast__replicates=10_000))
    assert_fit(result, 2.530866, 66.0221)
    (row,) = result["forecast"]
    assert row["expected"] == approx(159.756, abs=1e-3)
    assert row["plugin"] == [139, 181]
    assert row["calibrated"] == approx([0, 460], rel=0.05)
    assert row["integrated"] == approx([20, 1700], rel=0.03, abs=1)


def test_a_fixed_shape_stays_fixed():
    result = assess(intervals(CASE_A, model__failure__shape=2))
    assert_fit(result, 2, 2400.05)
    assert result["fit"]["parameters"]["shape"]["profile"] == [2, 2]
    # The rate then has a gamma posterior with shape 5.5, so the count is negative binomial.
    share = 1 / (1 + result["forecast"][0]["expected"] / 5)
    assert (
        result["forecast"][0]["integrated"] == stats.nbinom.ppf([0.05, 0.95], 5.5, share).tolist()
    )


def test_a_fixed_shape_gives_an_estimate_where_a_free_one_does_not():
    rows = [(30, 30, 1), (12, None, 200), (24, None, 200)]
    assert_fit(assess(intervals(rows, model__failure__shape=2)), 2, 380.657)


def test_no_failures():
    result = assess(intervals([(12, None, 5000)], model__failure__sigma=0.5))
    scale = result["fit"]["parameters"]["scale"]
    assert (scale["estimate"], scale["profile"]) == (None, [approx(490.25, abs=0.01), None])
    (row,) = result["forecast"]
    assert (row["expected"], row["calibrated"], row["planning_bound"]) == (None, None, 10)
    assert "no_failures" in codes(result)


def test_a_few_defective_units():
    rows = [(0, 1, 14), (1, 2, 9), (2, 3, 4), (3, 4, 2), (4, 6, 1), (24, None, 9970)]
    result = assess(intervals(rows, model__failure__defective_fraction="estimate"))
    assert_fit(result, 1.23318, 1.47203, -242.75639)
    assert estimates(result)["defective_fraction"] == approx(0.003)
    assert result["forecast"][0]["planning_bound"] == 0 and result["headline"] == "calibrated"
    plain = assess(intervals(rows))
    assert estimates(plain)["ll"] == approx(-257.161, abs=1e-3) and "misfit" in codes(plain)


def test_tied_failures_with_a_defective_fraction_have_no_estimate():
    with pytest.raises(NoEstimateError):
        assess(
            intervals([(6, 6, 4), (12, None, 496)], model__failure__defective_fraction="estimate")
        )


def test_a_level_likelihood_gives_no_interval():
    failure = {"shape": 15, "defective_fraction": "estimate"}
    with pytest.raises(NoEstimateError):
        assess(intervals([(0, 0.5, 1), (20, None, 900), (48, None, 1200)], model__failure=failure))
