import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import convolved
from scipy import stats

from riskpred import InputError, PoissonBinomial

approx = pytest.approx


def test_independently_computed_values():
    rare = PoissonBinomial([2e-5, 5e-5], [600_000, 400_000])
    assert rare.ppf([0.05, 0.5, 0.95]).tolist() == [23, 32, 42]
    common = PoissonBinomial([0.3, 0.6, 0.999], [1000, 2000, 500])
    assert common.ppf([0.05, 0.5, 0.95]).tolist() == [1956, 2000, 2043]
    assert common.logcdf(1500) == approx(-186.559, abs=1e-3)


chances = st.one_of(st.floats(1e-6, 1 - 1e-6), st.sampled_from([0.0, 1.0, 1e-6, 0.5]))


@given(st.lists(st.tuples(chances, st.integers(0, 12)), min_size=1, max_size=4))
def test_every_probability_keeps_its_relative_accuracy(groups):
    pmf = convolved(*zip(*groups, strict=True))
    count, k = PoissonBinomial(*zip(*groups, strict=True)), np.arange(len(pmf))
    assert count.pmf(k) == approx(pmf, rel=1e-8, abs=1e-300)
    assert count.cdf(k) == approx(np.cumsum(pmf), rel=1e-8, abs=1e-300)
    assert count.sf(k - 1) == approx(np.cumsum(pmf[::-1])[::-1], rel=1e-8, abs=1e-300)
    assert (count.mean(), count.var()) == approx((k @ pmf, (k - k @ pmf) ** 2 @ pmf))


def test_a_billion_trials_match_the_binomial():
    count, peer = PoissonBinomial([1e-4], [10**9]), stats.binom(10**9, 1e-4)
    assert count.logcdf([92_000, 100_000]) == approx(peer.logcdf([92_000, 100_000]), rel=1e-7)
    assert count.logsf(108_000) == approx(peer.logsf(108_000), rel=1e-7)
    assert count.ppf(0.999) == peer.ppf(0.999)


def test_counts_outside_the_support():
    count = PoissonBinomial([0.5, 0.25])
    assert count.pmf([-1, 0.5, 3]).tolist() == [0, 0, 0]
    assert count.cdf([-1, 0.5, np.inf]) == approx([0, 0.375, 1])
    assert count.ppf([0, 0.375, 1]).tolist() == [0, 0, 2]


def test_random_counts_follow_the_distribution():
    draws = PoissonBinomial([0.1, 0.7], [5, 3]).rvs(40_000, random_state=1)
    assert np.bincount(draws, minlength=9) / 40_000 == approx(
        convolved([0.1, 0.7], [5, 3]), abs=0.01
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.5, 1.5],), r"probabilities\[1\] is 1.5"),
        (([0.5], [2.5]), r"counts\[0\] is 2.5"),
        (([0.5], [1, 2]), "one count for each"),
        ((["a"],), "Give a number"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        PoissonBinomial(*arguments)


def test_a_run_of_counts_from_far_in_the_lower_tail():
    groups, k = {0.0: 7, 5e-4: 60_000, 6e-4: 70_000, 0.9: 3}, np.arange(200)
    pmf = np.ones(1)
    for chance, units in groups.items():
        pmf = np.convolve(pmf, stats.binom.pmf(np.arange(400), units, chance))
    count = PoissonBinomial(list(groups), list(groups.values()))
    assert count.cdf(k) == approx(np.cumsum(pmf)[k], rel=1e-8, abs=0)
    assert count.sf(k) == approx(np.cumsum(pmf[::-1])[::-1][k + 1], rel=1e-8, abs=0)
