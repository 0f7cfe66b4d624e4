"""Suspect values, the test of fit and the warning on lots. The data are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from support import codes

import riskpred
from riskpred.stats.families import FAMILIES
from riskpred.strength.checks import goodness_of_fit, statistics, unsuspected_range
from riskpred.strength.fit import Cut
from riskpred.strength.samples import Samples

CLEAN = np.round(350 * np.random.default_rng(3).weibull(25, 60), 1)
WEIBULL = FAMILIES["weibull"]


def tail(values, **settings):
    config = {"data": pd.DataFrame({"value": values}), "replicates": 50}
    return riskpred.tail(
        config | {"accept": ["suspect_values", "better_family"]} | settings
    ).to_dict()


@pytest.mark.parametrize(
    ("values", "code"),
    [
        (np.append(CLEAN, 31.7), "suspect_values"),
        (np.append(CLEAN[:9], 31.7), "suspect_values"),
        (stats.lognorm.ppf((np.arange(1000) + 0.5) / 1000, 0.3), "better_family"),
    ],
)
def test_a_doubt_that_moves_a_percentile_out_of_its_interval_is_asked(values, code):
    with pytest.raises(riskpred.InputError) as error:
        tail(values, accept=[])
    assert [(x.kind, x.code) for x in error.value.problems] == [("question", code)]


def test_positive_values_get_no_negative_strength():
    values = np.array([1.0, 2, 2.5, 4, 5, 7, 8, 11, 14])
    assert values.mean() + values.std() * stats.norm.ppf(0.1) > 0
    result = tail(values, distribution="normal", censor_above_quantile=None)
    first, _, tenth = rows = result["groups"][0]["percentiles"]
    assert first["estimate"] == tenth["lower_bound"] == tenth["wald"][0] == 0 < tenth["estimate"]
    assert min(x for row in rows for x in row["bootstrap_t"] + row["profile"]) == 0
    assert "below_zero" in codes(result)
    shifted = tail(values - 2, distribution="normal", censor_above_quantile=None)
    assert shifted["groups"][0]["percentiles"][0]["estimate"] < 0


def test_the_checks_of_lots_agree_with_scipy():
    grid = 100 + 30 * np.arange(5)[:, None] + stats.norm.ppf((np.arange(8) + 0.5) / 8)
    grid[1] = 130 + 9 * (grid[1] - 130)
    grid[3, 0] -= 9
    table = pd.DataFrame({"value": grid.ravel(), "lot": np.repeat(list("ABCDE"), 8)})
    result = tail([], data=table, distribution="normal", censor_above_quantile=None)
    checks = result["groups"][0]["lot_checks"]
    assert checks["spread_p_value"] == pytest.approx(stats.levene(*grid).pvalue)
    residual = abs(stats.zscore(grid[3], ddof=1)[0])
    t = np.sqrt(8 * 6 * residual**2 / (7**2 - 8 * residual**2))  # Grubbs's relation
    (outlier,) = checks["outliers"]
    assert (outlier["row"], outlier["p_value"]) == (26, pytest.approx(16 * stats.t.sf(t, 6)))
    assert "lot_checks" in codes(result)


def sample_of(values):
    return Samples.of(values, np.ones(len(values), dtype=bool), np.ones(len(values)))


def message(result, code):
    return next(x["message"] for x in result["warnings"] if x["code"] == code)


@pytest.mark.parametrize(
    "settings",
    [{}, {"censor_above_value": 335}, {"distribution": "auto", "censor_above_quantile": None}],
)
def test_a_mistyped_value_is_named_and_kept_and_deleting_it_gives_what_was_promised(settings):
    result = tail(np.insert(CLEAN, 10, 31.7), **settings)
    (group,), (deleted,) = result["groups"], tail(CLEAN, **settings)["groups"]
    assert (group["outliers"], group["n"]) == ([{"row": 12, "value": 31.7, "file": None}], 61)
    assert "31.7 in row 12" in message(result, "suspect_values")
    assert not codes(result) & {"better_family", "poor_fit"}
    assert deleted["outliers"] == deleted["without_outliers"] == []
    for promised, found in zip(group["without_outliers"], deleted["percentiles"], strict=True):
        assert promised == {key: found[key] for key in promised}


@pytest.mark.parametrize("typos", [[31.7, 32.5], [31.7, 31.7], [3.17, 31.7], [31.7, 3170]])
def test_one_typo_does_not_hide_another(typos):
    (group,) = tail([*typos, *CLEAN[:16]], censor_above_quantile=None)["groups"]
    assert [x["value"] for x in group["outliers"]] == typos


def test_a_value_that_the_cut_censors_is_no_suspect():
    assert tail([3170, *CLEAN])["groups"][0]["outliers"] == []


@pytest.mark.parametrize("family", ["weibull", "normal", "lev"])
@pytest.mark.parametrize(("size", "cut"), [(6, None), (30, 0.5)])
def test_few_clean_samples_have_a_suspect(family, size, cut):
    family, named = FAMILIES[family], 0
    for shares in np.random.default_rng(1).random((400, size)):
        sample = sample_of(family.restore(family.standard.quantile(shares)))
        named += np.isfinite(unsuspected_range(sample, Cut.at(sample, None, cut), family)).any()
    assert named <= 0.05 * 400


def test_the_statistic_is_anderson_and_darlings_integral_up_to_the_cut():
    values = np.sort(CLEAN[:15])
    fitted = stats.norm(*stats.norm.fit(stats.CensoredData(values[:8], right=[values[7]] * 7)))
    edges = np.append(0, fitted.cdf(values[:8]))
    expected = 15 * sum(
        integrate.quad(lambda u, i=i: (i / 15 - u) ** 2 / (u * (1 - u)), *edges[i : i + 2])[0]
        for i in range(8)
    )
    found = statistics(sample_of(values), None, 0.5, FAMILIES["normal"])
    assert found == pytest.approx([expected], rel=1e-3)


def test_p_values_of_clean_samples_are_uniform():
    random = np.random.default_rng(1)
    found = [
        goodness_of_fit(sample_of(x), None, 0.5, WEIBULL, random).p_value
        for x in random.weibull(10, (80, 30))
    ]
    assert stats.kstest(found, "uniform").pvalue > 0.01


def test_rounding_is_no_misfit():
    random = np.random.default_rng(1)
    for values in np.round(350 * random.weibull(25, (5, 20_000)), -1):
        assert goodness_of_fit(sample_of(values), None, 0.5, WEIBULL, random).p_value > 0.05


def test_two_populations_fail_the_test_of_fit_with_or_without_a_typo():
    values = np.random.default_rng(1).normal(np.repeat([300, 350], 50), 6)
    assert "poor_fit" in codes(tail(values, censor_above_quantile=None))
    assert {"poor_fit", "suspect_values"} <= codes(tail([3, *values], censor_above_quantile=None))


def test_too_few_values_have_no_test_of_fit():
    assert tail(CLEAN[:6])["groups"][0]["fit_test"] is None


def test_lots_that_differ_get_a_warning_with_both_bounds():
    values = [101, 104, 99, 103, 102, 95, 97, 93, 96, 98, 106, 108, 104, 109, 105]
    table = pd.DataFrame({"value": [*values, 100, 98, 102, 99, 103], "lot": np.repeat(range(4), 5)})
    data = {"file": table, "columns": {"lot": "lot"}}
    settings = {"distribution": "normal", "censor_above_quantile": None, "probabilities": [0.1]}
    said = message(tail([], data=data, **settings), "lots_differ")
    assert "82.89" in said and "92.84" in said  # by the analysis of variance, and pooled
