"""One-sided bounds against exact theory and plain simulation, and the share below a limit."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskpred
from riskpred.stats.families import FAMILIES
from riskpred.strength.procedure import Procedure
from riskpred.strength.samples import OneFamily, draw

approx = pytest.approx
VALUES = 120 * np.random.default_rng(1).weibull(10, 20)


def group(table, **settings):
    config = {"data": pd.DataFrame(table), "replicates": 50, **settings}
    return riskpred.tail(config).to_dict()["groups"][0]


def test_exponential_lives_with_removals_have_the_chi_square_bound():
    values = np.array([3.0, 3, 3, 8, 15, 15, 21, 40, 40, 40])
    status = ["failed" if x else "censored" for x in (1, 0, 0, 1, 1, 0, 1, 1, 0, 0)]
    table = {"value": values, "status": status}
    row = group(table, distribution="exponential", censor_above_quantile=None)["percentiles"][0]
    exact = -np.log(0.99) * 2 * values.sum() / stats.chi2.ppf([0.95, 0.05], 2 * 5)
    assert [row["lower_bound"], row["upper_bound"]] == approx(exact, rel=0.02)


def test_cuts_on_both_sides_against_whole_simulated_samples():
    cuts = {"censor_below_quantile": 0.3, "censor_above_quantile": 0.8}
    (row,) = (found := group({"value": VALUES}, probabilities=[0.1], **cuts))["percentiles"]
    population, tenth = OneFamily("weibull", 0, 0.1), np.array([0.1])
    samples = draw(population, 20, 20_000, np.random.default_rng(2))
    fits = Procedure(FAMILIES["weibull"], 0.3, 0.8).fit(samples)
    pivot = (fits.quantiles(tenth)[0] - np.log(population.quantile(tenth))) / np.exp(fits.theta[1])
    sigma = found["fit"]["parameters"]["sigma"]["estimate"]
    reach = np.log(row["estimate"] / row["lower_bound"]) / sigma
    assert np.mean(pivot <= reach) == approx(0.95, abs=0.006)


@pytest.mark.parametrize(
    ("values", "settings"),
    [
        (VALUES, {}),
        (VALUES, {"distribution": "lognormal", "censor_above_quantile": None}),
        (120 * np.random.default_rng(1).weibull(10, 700), {}),
    ],
)
def test_the_share_below_a_lower_bound_is_at_most_its_probability(values, settings):
    row = group({"value": values}, **settings)["percentiles"][0]
    share = group({"value": values}, spec_limit=row["lower_bound"], **settings)["below_limit"]
    assert share["estimate"] < share["upper_bound"] == approx(0.01, rel=1e-3)


def test_bounds_and_the_share_allow_for_lots():
    values = [101, 104, 99, 103, 102, 95, 97, 93, 96, 98]
    values += [106, 108, 104, 109, 105, 100, 98, 102, 99, 103]
    table = pd.DataFrame({"value": values, "lot": np.repeat(list("abcd"), 5)})
    config = {
        "data": {"file": table, "columns": {"lot": "lot"}},
        "distribution": "normal",
        "censor_above_quantile": None,
        "probabilities": [0.1, 0.01],
        "spec_limit": 82.8919,
        "replicates": 50,
    }
    (found,) = riskpred.tail(config).to_dict()["groups"]
    rows = found["percentiles"]
    assert found["lots"] == {"count": 4, "p_value": approx(3.836e-6, rel=1e-3)}
    assert [x["lower_bound"] for x in rows] == approx([82.8919, 70.2671], abs=1e-4)
    assert [x["pooled_lower_bound"] for x in rows] == approx([92.8361, 86.9613], abs=1e-4)
    assert found["below_limit"]["upper_bound"] == approx(0.1, rel=1e-4)
    assert found["below_limit"]["estimate"] == approx(
        stats.norm.cdf(82.8919, *stats.norm.fit(values)), rel=1e-3
    )
