"""The test between lots, and the bounds that allow for them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from riskpred.stats.families import FAMILIES
from riskpred.strength.lots import LotTest, lot_bounds, lot_share_bound, lot_test
from riskpred.strength.samples import Samples, Specimens

NORMAL, P = FAMILIES["normal"], np.array([0.1, 0.01])
FOUR = [
    [101, 104, 99, 103, 102],
    [95, 97, 93, 96, 98],
    [106, 108, 104, 109, 105],
    [100, 98, 102, 99, 103],
]


def sample_of(lots, stopped_at=np.inf, counts=None):
    values = np.concatenate(lots).astype(float)
    numbers = np.repeat(np.arange(len(lots)), [len(lot) for lot in lots])
    counts = np.ones(len(values)) if counts is None else np.array(counts, dtype=float)
    rows = np.minimum(values, stopped_at), values <= stopped_at, counts
    return replace(Samples.of(*rows), specimens=Specimens(*rows, np.arange(len(values)), numbers))


def pooled(lots, p=P):
    y = np.concatenate(lots)
    root = np.sqrt(len(y))
    t = stats.nct(len(y) - 1, -stats.norm.ppf(p) * root)
    return tuple(y.mean() - y.std(ddof=1) * t.ppf(x) / root for x in (0.95, 0.05))


def bounds(lots, **options):
    return np.array(lot_bounds(sample_of(lots, **options), NORMAL, P, 0.95, pooled(lots)))


def test_four_lots_give_the_anova_method():
    assert lot_test(sample_of(FOUR), NORMAL) == LotTest(4, pytest.approx(3.836e-6, rel=2e-4))
    assert pooled(FOUR)[0] == pytest.approx([92.8361, 86.9613], abs=5e-5)
    assert bounds(FOUR)[0] == pytest.approx([82.8919, 70.2671], abs=5e-5)


def test_lognormal_lots_are_normal_in_their_logarithms():
    sample = sample_of(np.exp(np.array(FOUR) / 50))
    lower, _ = lot_bounds(sample, FAMILIES["lognormal"], P, 0.95, pooled(np.array(FOUR) / 50))
    assert 50 * lower == pytest.approx([82.8919, 70.2671], abs=5e-5)


def test_upper_bounds_mirror_lower_ones():
    lots = -np.array(FOUR)
    _, upper = lot_bounds(sample_of(lots), NORMAL, 1 - P, 0.95, pooled(lots, 1 - P))
    assert upper == pytest.approx([-82.8919, -70.2671], abs=5e-5)


@pytest.mark.parametrize(("limit", "share"), [(82.8919, 0.1), (70.2671, 0.01), (1e3, 1), (-1e3, 0)])
def test_the_share_below_a_bound_is_its_probability(limit, share):
    found = lot_share_bound(sample_of(FOUR), NORMAL, limit, 0.95, lambda p: pooled(FOUR, p))
    assert found == pytest.approx(share, abs=1e-6)


@pytest.mark.parametrize("lots", [[[1, 2, 4, 7]], [[1], [2], [4], [7]]])
def test_lots_that_cannot_be_compared_leave_the_pooled_bounds(lots):
    assert lot_test(sample_of(lots), NORMAL) == LotTest(len(lots), None)
    assert bounds(lots) == pytest.approx(np.array(pooled(lots)))


@pytest.mark.parametrize(
    "lots", [FOUR[:2], [[1, 5, 9], [2, 5, 8]], [[1], [2, 4], [9]], [[1, 1], [2, 2], [4, 4]]]
)
def test_bounds_are_finite_and_never_inside_the_pooled_ones(lots):
    (lower, upper), (least, most) = bounds(lots), pooled(lots)
    assert np.isfinite([lower, upper]).all()
    assert (lower <= least).all()
    assert (upper >= most).all()


def test_counts_stand_for_repeated_rows():
    sample = sample_of([[1, 2], [4, 6, 7], [50]], counts=[3, 1, 1, 2, 1, 0])
    expected = stats.f_oneway([1, 1, 1, 2], [4, 6, 6, 7]).pvalue
    assert lot_test(sample, NORMAL) == LotTest(2, pytest.approx(expected))


def test_censored_rows_show_lots_that_differ():
    assert lot_test(sample_of(FOUR, stopped_at=101), NORMAL).p_value < 0.001
    assert (bounds(FOUR, stopped_at=101)[0] < pooled(FOUR)[0] - 5).all()


def test_censored_rows_of_like_lots_raise_few_false_alarms():
    draws = np.random.default_rng(0).weibull(2, (1000, 5, 6))
    p = np.array([lot_test(sample_of(x, stopped_at=0.9), NORMAL).p_value for x in draws])
    assert 0.03 < np.mean(p < 0.05) < 0.07


def test_large_lots_follow_the_anova_formula():
    lots = np.random.default_rng(0).normal(size=(3, 4000)) + np.array([[0], [1], [3]])
    m, z = 4000, -stats.norm.ppf(P)
    between, within = m * lots.mean(axis=1).var(ddof=1), lots.var(axis=1, ddof=1).mean()
    k0, k1 = (stats.nct.ppf(0.95, n - 1, z * n**0.5) / n**0.5 for n in (lots.size, 3))
    total = between + (m - 1) * within
    factor = (k0 - k1 / m**0.5 + (k1 - k0) * np.sqrt(between / total)) / (1 - m**-0.5)
    assert bounds(lots)[0] == pytest.approx(lots.mean() - factor * np.sqrt(total / m), rel=1e-3)
