"""`result.distribution`, against SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, product_b

import riskpred
from riskpred.analyses.distribution import Distribution

STORED = ROOT / "tests" / "released" / "format_1"
MU, SIGMA = 1.2, 0.4
PEERS = {
    "weibull": stats.weibull_min(1 / SIGMA, scale=np.exp(MU)),
    "lognormal": stats.lognorm(SIGMA, scale=np.exp(MU)),
    "loglogistic": stats.fisk(1 / SIGMA, scale=np.exp(MU)),
    "frechet": stats.invweibull(1 / SIGMA, scale=np.exp(MU)),
    "exponential": stats.expon(scale=np.exp(MU)),
    "normal": stats.norm(MU, SIGMA),
    "logistic": stats.logistic(MU, SIGMA),
    "sev": stats.gumbel_l(MU, SIGMA),
    "lev": stats.gumbel_r(MU, SIGMA),
}


@pytest.mark.parametrize("family", PEERS)
def test_each_family_is_scipys(family):
    ours = Distribution(family, MU, 1.0 if family == "exponential" else SIGMA, 1.0, "")
    values, shares = [-1, 0, 0.5, 3, 12, np.nan], [-0.1, 0, 1e-9, 0.5, 1, 1.1]
    for method, at in (("cdf", values), ("sf", values), ("pdf", values), ("ppf", shares)):
        expected = getattr(PEERS[family], method)(at)
        np.testing.assert_allclose(getattr(ours, method)(at), expected, rtol=1e-9, atol=1e-100)
        assert isinstance(getattr(ours, method)(0.5), float)


def test_only_the_defective_fraction_fails():
    ours, peer = Distribution("weibull", MU, SIGMA, 0.2, ""), PEERS["weibull"]
    assert (ours.cdf(3), ours.pdf(3)) == pytest.approx((0.2 * peer.cdf(3), 0.2 * peer.pdf(3)))
    assert ours.sf(np.inf) == pytest.approx(0.8)
    assert ours.ppf([0.1, 0.3]) == pytest.approx([peer.median(), np.inf])


@pytest.mark.parametrize("fraction", [1, 0.05, "estimate", {"range": [0.01, 0.2]}])
@pytest.mark.slow
def test_it_agrees_with_the_life_table_after_loading(fraction, tmp_path):
    life = {"probabilities": [0.0001], "ages": [60]}
    config = product_b(model__failure__defective_fraction=fraction, forecast__life=life)
    result = riskpred.load(riskpred.assess(config).save(tmp_path, report=False))
    assert result.distribution.unit == "month"
    assert result.distribution.cdf(result.life["age"]) == pytest.approx(result.life["probability"])


def test_with_usage_it_is_in_units_of_use():
    usage = {"unit": "mile", "rate": {"mean": 1000, "sd": 300}}
    life = {"probabilities": [0.001]}
    result = riskpred.assess(product_b(model__usage=usage, forecast__life=life))
    assert result.distribution.unit == "mile"
    assert result.distribution.ppf(0.001) == pytest.approx(result.life["use"][0])


def test_with_variation_it_says_that_it_is_the_steady_fit():
    document = riskpred.load(STORED / "recall").to_dict()
    assert not riskpred.Assessment(document).distribution.note
    varying = {**document, "variation": {"effects": []}}
    assert "steady fit" in riskpred.Assessment(varying).distribution.note
    assert riskpred.Assessment({**varying, "fit": None}).distribution is None


def test_with_no_failures_there_is_none():
    assert riskpred.load(STORED / "no_failures").distribution is None


def test_each_group_has_its_own():
    values = {"a": [3.0, 4, 5, 7, 9, 10], "b": [11.0, 12, 15, 16, 19, 25]}
    data = pd.DataFrame(values).melt(var_name="group")
    config = {"data": data, "distribution": "normal", "censor_above_quantile": None}
    found = riskpred.tail({**config, "replicates": 200}).distribution
    for name, sample in values.items():
        assert found[name].ppf(0.1) == pytest.approx(stats.norm(*stats.norm.fit(sample)).ppf(0.1))
