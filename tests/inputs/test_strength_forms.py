"""Lots, wide tables, a stated cut and intervals, on simulated strengths."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskpred
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError
from riskpred.inputs.strengths.read import read_strengths
from riskpred.inputs.tables.reader import Reader
from riskpred.stats.families import FAMILIES
from riskpred.strength import bootstrap
from riskpred.strength.procedure import Procedure

VALUES = 50 * np.random.default_rng(3).weibull(5, 80)


def read(columns, block=None, **keys):
    config = TailConfig(data={"file": pd.DataFrame(columns), **(block or {})}, **keys)
    return read_strengths(config, Reader())


def mixed_ends():
    lower, upper = np.floor(VALUES / 5) * 5, np.ceil(VALUES / 5) * 5
    lower[:20] = upper[:20] = VALUES[:20]
    lower[VALUES < 30], upper[VALUES < 30] = np.nan, 30
    lower[VALUES > 55], upper[VALUES > 55] = 55, np.nan
    return lower, upper


def by_scipy(lower, upper, peer=stats.weibull_min, **fixed):
    data = stats.CensoredData.interval_censored(
        np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf)
    )
    start = (5,) if fixed else ()
    return peer.ppf(0.05, *peer.fit(data, *start, scale=40, **(fixed or {"loc": 45})))


def fifth(fits):
    return fits.likelihood.family.restore(fits.quantiles(np.array([0.05])))[0]


def test_lots_are_read_unless_ignored_and_none_may_be_blank():
    table, named = {"value": [3, 1, 2], "Batch": ["b", "a", "b"]}, {"columns": {"lot": "Batch"}}
    assert read(table, {"ignore": "Batch"}).sample(0, 0).specimens.lots is None
    specimens = read(table, named).sample(0, 0).specimens
    assert (specimens.lots.tolist(), specimens.rows.tolist()) == ([1, 0, 1], [2, 3, 4])
    with pytest.raises(InputError, match="Give every row its lot"):
        read(table | {"Batch": ["b", "", "b"]}, named)


def test_a_wide_table_is_offered_its_key_and_then_read():
    table = {"B": [5, 6, 7], "A": [8, 9, None]}
    with pytest.raises(InputError, match=r"group_columns: \[B, A\]"):
        read(table)
    data = read(table, {"group_columns": ["B", "A"]})
    assert data.names == ["A", "B"]
    assert [data.sample(i, 0).values[:, 0].tolist() for i in (0, 1)] == [[8, 9], [5, 6, 7]]


def test_limits_beside_a_value_are_not_its_ends():
    assert read({"value": [5, 6], "lower": [1, 1], "upper": [9, 9]}).ends is None


def test_a_stated_cut_holds_in_the_fit_and_in_resamples():
    sample = read({"value": VALUES}, censor_above_value=45).sample(0, 0)
    draws = next(bootstrap.resampled(sample, 2, np.random.default_rng(1)))
    again = np.repeat(sample.values[:, 0], draws.weights[:, 1].astype(int))
    for samples, x in ((sample, VALUES), (draws, again)):
        expected = by_scipy(np.minimum(x, 45), np.where(x > 45, np.nan, x), floc=0)
        fits = Procedure(FAMILIES["weibull"], None, None).fit(samples)
        assert fifth(fits)[-1] == pytest.approx(expected, rel=1e-4)


def test_intervals_match_scipy():
    lower, upper = mixed_ends()
    sample = read({"lower": lower, "upper": upper}).sample(0, 0)
    weibull, normal = (Procedure(FAMILIES[x], None, None) for x in ("weibull", "normal"))
    assert fifth(weibull.fit(sample)) == pytest.approx(by_scipy(lower, upper, floc=0), rel=1e-4)
    assert fifth(normal.fit(sample)) == pytest.approx(by_scipy(lower, upper, stats.norm), rel=1e-4)
    draws = next(bootstrap.resampled(sample, 2, np.random.default_rng(1)))
    ends = sample.ends[:, :, 0].copy()
    ends[1, ~sample.failed[:, 0]] = np.nan
    again = np.repeat(np.where(np.isinf(ends), np.nan, ends), draws.weights[:, 1].astype(int), 1)
    assert fifth(weibull.fit(draws))[1] == pytest.approx(by_scipy(*again, floc=0), rel=1e-3)


def test_a_cut_moves_to_the_end_of_the_interval_that_spans_it():
    lower, upper = mixed_ends()
    table = pd.DataFrame({"lower": lower, "upper": upper})
    result = riskpred.tail({"data": table, "replicates": 100}).to_dict()
    (group,), steps = result["groups"], result["kaplan_meier"]
    assert [x["value"] for x in steps] == [30, 35, 40, 45, 50, 55]
    assert [x["failed"] for x in steps] == pytest.approx(
        [np.mean(x["value"] >= VALUES) for x in steps]
    )
    cut = np.ceil(np.median(VALUES) / 5) * 5
    expected = by_scipy(np.minimum(lower, cut), np.where(cut < VALUES, np.nan, upper), floc=0)
    assert group["cut_value"] == cut
    assert group["percentiles"][1]["estimate"] == pytest.approx(expected, rel=1e-4)
    assert group["percentiles"][1]["empirical"] is None


@pytest.mark.parametrize(
    ("upper", "keys", "message"),
    [
        (3, {}, "cannot lie above"),
        (9, {"censor_above_value": 7}, "spans the cut.*censor_above_value"),
        (9, {"bootstrap": "parametric"}, "bootstrap: rows"),
    ],
)
def test_intervals_that_cannot_be_used_are_refused(upper, keys, message):
    with pytest.raises(InputError, match=message):
        read({"lower": [1, 5], "upper": [2, upper]}, **keys)


@pytest.mark.parametrize("ends", [("-inf", "inf"), ("-Infinity", "+Inf"), (-np.inf, np.inf)])
def test_infinite_ends_are_open(ends):
    exact = [33, 35, 36, 38, 39, 41]
    table = pd.DataFrame({"lower": [ends[0], *exact, 42], "upper": [31, *exact, ends[1]]})
    config = {"data": table, "distribution": "normal", "censor_above_quantile": None}
    fit = riskpred.tail(config | {"replicates": 20}).to_dict()["groups"][0]["fit"]["parameters"]
    assert (fit["mu"]["estimate"], fit["sigma"]["estimate"]) == pytest.approx(
        (36.89, 4.61), abs=0.005
    )
