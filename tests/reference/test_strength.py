"""NIST's ceramic bars against R's survreg, and Crookston's (2009) simulation."""

import numpy as np
import pandas as pd
import pytest
from support import estimates, reference_data

import riskpred

approx = pytest.approx
TWO_REGIMES = {
    "distribution": "two_regime",
    "shapes": [0.5, 1.2],
    "scales": [400, 400],
    "change": 100,
}
# The log-likelihood and the 1st percentile of batch 2: cut at the median, and with no cut
CERAMIC = {
    "weibull": (-733.55518, 467.362, -1348.3424, 399.471),
    "sev": (-732.57919, 459.595, -1363.7560, 329.796),
    "normal": (-739.39013, 474.940, -1329.9916, 467.562),
    "lognormal": (-745.56608, 474.559, -1334.0816, 478.129),
    "logistic": (-732.41641, 471.396, -1320.5655, 459.006),
    "loglogistic": (-734.40852, 476.941, -1320.5952, 475.286),
    "lev": (-758.62752, 462.891, -1367.8955, 471.315),
    "frechet": (-772.57264, 455.031, -1404.0712, 462.200),
    "exponential": (-968.23328, 11.804, -1779.6845, 6.142),
}


def ceramic(where=None, **settings):
    data = {
        "file": reference_data("nist_ceramic.csv"),
        "columns": {"group": "batch"},
        "where": where,
    }
    return riskpred.tail({"data": data, "replicates": 50, **settings}).to_dict()


@pytest.mark.parametrize("family", ["normal", "lognormal"])
@pytest.mark.parametrize(
    ("size", "factors"), [(6, (3.0063, 5.0620)), (18, (1.9738, 3.3703)), (30, (1.7773, 3.0639))]
)
def test_normal_tolerance_factors(family, size, factors):
    y = 5 + np.sin(np.arange(size))
    values, scale = (y, float) if family == "normal" else (np.exp(y), np.log)
    config = {"distribution": family, "censor_above_quantile": None, "probabilities": [0.1, 0.01]}
    result = riskpred.tail({"data": pd.DataFrame({"value": values}), "replicates": 50, **config})
    rows = result.to_dict()["groups"][0]["percentiles"]
    found = [(y.mean() - scale(row["lower_bound"])) / y.std(ddof=1) for row in rows]
    assert found == approx(factors, abs=5e-5)
    assert [row["basis"] for row in rows] == ["B", "A"]
    assert {row["bound_method"] for row in rows} == {"noncentral_t"}


@pytest.mark.parametrize("family", CERAMIC)
@pytest.mark.slow
def test_every_family(family):
    (group,) = ceramic({"batch": 2}, distribution=family)["groups"]
    first, uncut = group["percentiles"][0], {x["distribution"]: x for x in group["ranking_uncut"]}
    found = (
        group["fit"]["log_likelihood"],
        first["estimate"],
        uncut[family]["log_likelihood"],
        first["uncut_estimate"],
    )
    assert found == approx(CERAMIC[family], abs=6e-4)


def test_the_weibull_with_the_cut():
    (group,) = ceramic({"batch": 2})["groups"]
    assert (group["n"], group["kept"], group["cut_value"]) == (240, 120, approx(608.1525))
    assert (estimates(group)["shape"], estimates(group)["scale"]) == approx((16.086665, 622.0773))
    assert group["percentiles"][0]["wald"] == approx([447.590, 488.008], abs=1e-3)
    aic = {
        name: 2 * (1 if name == "exponential" else 2) - 2 * row[0] for name, row in CERAMIC.items()
    }
    assert {x["distribution"]: x["aic"] for x in group["ranking"]} == approx(aic)
    assert [x["distribution"] for x in group["ranking"]] == sorted(aic, key=aic.get)
    assert (
        ceramic({"batch": 2}, distribution="auto")["groups"][0]["fit"]["distribution"] == "logistic"
    )


def test_a_common_shape():
    model = ceramic()["common_shape"]
    found = [model[key] for key in ("statistic", "df", "p_value", "shape")]
    assert found == approx([3.31604, 1, 0.068607, 14.33342], rel=1e-5)
    assert ceramic(censor_above_quantile=None)["common_shape"]["statistic"] == approx(
        27.2552, abs=1e-4
    )


@pytest.mark.parametrize(
    ("population", "known"),
    [
        (
            TWO_REGIMES,
            {0.01: [856, 151, 137], 0.05: [238, 67, 62, 67], 0.1: [118, 43, 42]},
        ),
        ({"distribution": "weibull", "shape": 0.5, "scale": 400}, {0.05: [45.5, 59, 62, 67]}),
        ({"distribution": "normal", "mu": 120, "sigma": 10}, {0.05: [4.9, 1.4, 1.3, 1.3]}),
    ],
)
@pytest.mark.slow
def test_crookstons_simulation_and_the_automatic_cut(population, known):
    cuts = [None, 0.5, 0.4, 0.1, 0.8, 0.3, 0.2, "auto"]
    config = {"population": population, "samples": 4000, "cut_quantiles": cuts}
    rows = riskpred.tail_study(config, jobs=1).rows
    for probability, expected in known.items():
        errors = rows[rows.probability == probability].scaled_rmse.tolist()
        assert errors[: len(expected)] == approx(expected, rel=0.15 if probability == 0.01 else 0.1)
        if probability == 0.05:
            assert errors[-1] <= 1.25 * min(errors[:-1])


def keeping(kept):
    """Scaled RMSEs of the 1st and 10th percentiles, by the Weibull likelihood equations.

    The lowest tenth of the two-regime population lies wholly in its first regime.
    """
    values = np.sort(400 * np.random.default_rng(1).weibull(0.5, (20_000, 200)))
    cut = np.quantile(values, 0.1, axis=1, method="weibull", keepdims=True)
    y = np.log(values[:, :kept] / cut)
    shape = np.ones((len(y), 1))
    for _ in range(30):
        total = np.exp(shape * y).sum(axis=1, keepdims=True) + 200 - kept
        shape = 1 / (
            (y * np.exp(shape * y)).sum(axis=1, keepdims=True) / total
            - y.mean(axis=1, keepdims=True)
        )
    hazards = -np.log1p(-np.array([0.01, 0.1]))
    ratios = cut * (hazards * total / kept) ** (1 / shape) / (400 * hazards**2)
    return 100 * np.sqrt(((ratios - 1) ** 2).mean(axis=0))


@pytest.mark.slow
def test_the_thesis_keeps_19_values_where_it_means_20():
    """Its program keeps floor(200 * (1 - 0.9)) values, which in floating point is 19."""
    assert list(keeping(19)) == [approx(201, rel=0.15), approx(56, rel=0.1)]
    config = {
        "population": TWO_REGIMES,
        "samples": 20_000,
        "cut_quantiles": [0.1],
        "probabilities": [0.01, 0.1],
    }
    assert riskpred.tail_study(config, jobs=1).rows.scaled_rmse.tolist() == approx(
        keeping(20), rel=0.08
    )
