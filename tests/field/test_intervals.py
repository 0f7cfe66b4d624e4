"""The fast intervals against slow, literal readings of their definitions."""

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import assess, intervals, product_b, study

from riskpred.analyses.field.fitted import fit_study

AGES = np.array([5.0, 9, 12, 14, 17, 19, 21, 23])
RUNNING = {18: 400, 24: 600}
ROWS = [(age, age, 1) for age in AGES] + [(age, None, n) for age, n in RUNNING.items()]
CONFIG = intervals(
    ROWS,
    24,
    forecast={"step": 12, "replicates": 2000, "life": {"probabilities": [0.01], "ages": [30]}},
)
COUNTS = np.arange(1001)


def log_likelihood(shape, scale):
    failed = stats.weibull_min.logpdf(AGES[:, None], shape, scale=scale).sum(axis=0)
    return failed - sum(n * (age / scale) ** shape for age, n in RUNNING.items())


def cdfs(shape, scale, start, end):
    """The count's cdf for each parameter pair, by convolving the two binomials."""
    parts = []
    for age, n in RUNNING.items():
        left = [np.exp((age / scale) ** shape - ((age + s) / scale) ** shape) for s in (start, end)]
        chance = np.where(left[0] - left[1] > 1e-200, left[0] - left[1], 0.0)
        parts.append(np.fft.rfft(stats.binom.pmf(COUNTS[: n + 1], n, chance[:, None]), 1024))
    return np.cumsum(np.fft.irfft(parts[0] * parts[1]), axis=1)[:, :1001]


@pytest.fixture(scope="module")
def result():
    return assess(CONFIG)


@pytest.mark.parametrize(("table", "start"), [("forecast", 0), ("periods", 12)])
def test_integrated(result, table, start):
    z, log_shape = (
        x.ravel() for x in np.meshgrid(np.linspace(-8, -3, 50), np.linspace(-2, 2.5, 130))
    )
    shape = np.exp(log_shape)
    scale = 24 * np.exp(-z / shape)
    weights = special.softmax(log_likelihood(shape, scale))
    used = weights > 1e-8
    cdf = weights[used] @ cdfs(shape[used], scale[used], start, 24)
    expected = np.searchsorted(cdf, [0.05, 0.95]).tolist()
    assert result[table][-1]["integrated"] == pytest.approx(expected, abs=1, rel=0.01)


def test_calibrated_and_plugin(result):
    uncertainty = fit_study(study(CONFIG))
    estimate, replicates = uncertainty.fit.steady.estimate, uncertainty.fit.replicates

    def cdf_of(theta):
        shape = np.exp(-theta[1])
        return cdfs(shape, np.exp(estimate.reference - theta[0] / shape), 0, 12)

    (fitted,) = cdf_of(estimate.theta)
    draws = np.searchsorted(fitted, replicates.uniforms)
    v = cdf_of(replicates.lifetime.theta)[np.arange(2000), draws]
    levels = np.quantile(v, [0.05, 0.95], method="inverted_cdf")
    assert result["forecast"][0]["calibrated"] == np.searchsorted(fitted, levels).tolist()
    assert result["forecast"][0]["plugin"] == np.searchsorted(fitted, [0.05, 0.95]).tolist()


@pytest.mark.slow
def test_refits_are_distributed_as_those_with_a_weight_on_every_unit():
    random, shapes = np.random.default_rng(0), []
    ages = np.concatenate([AGES, np.repeat(list(RUNNING), list(RUNNING.values()))])
    for weights in random.exponential(size=(1500, len(ages))):

        def score(shape, weights=weights):  # the Weibull shape's likelihood equation
            failed = np.average(np.log(AGES), weights=weights[:8])
            return 1 / shape + failed - np.average(np.log(ages), weights=weights * ages**shape)

        shapes.append(optimize.brentq(score, 0.1, 50))
    ours = np.exp(-fit_study(study(CONFIG)).fit.replicates.lifetime.theta[1])
    assert stats.ks_2samp(ours, shapes).pvalue > 0.01


def test_profile_limits_of_lives_lie_on_the_likelihood_contour(result):
    life, share = result["life"]
    points = [(age, 0.01) for age in life["profile"]] + [(30, p) for p in share["profile"]]
    for age, probability in points:
        best = optimize.minimize_scalar(
            lambda s, a=age, p=probability: -log_likelihood(s, a / (-np.log1p(-p)) ** (1 / s))[0],
            bounds=(0.3, 10),
        )
        assert result["fit"]["log_likelihood"] + best.fun == pytest.approx(3.841459 / 2, abs=1e-4)


def test_many_horizons_are_calibrated_as_few_are():
    many, few = (assess(product_b(120, forecast__step=step))["forecast"] for step in (1, 12))
    assert [row["calibrated"] for row in many[11::12]] == [row["calibrated"] for row in few]
