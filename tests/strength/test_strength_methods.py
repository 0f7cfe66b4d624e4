"""Each method of the tail analysis against SciPy, or against a slow, literal version of it."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import riskpred
from riskpred.stats.kaplan_meier import equal_precision_factor
from riskpred.strength.samples import TwoRegimes

approx = pytest.approx
RANDOM = np.random.default_rng(5)
A, B = 120 * RANDOM.weibull(10, 150), 130 * RANDOM.weibull(14, 110)
PRIOR = {
    "probability": 0.05,
    "percentile": {"distribution": "loguniform", "range": [60, 92]},
    "shape": {"distribution": "lognormal", "range": [5, 25]},
}


def tail(table, **settings):
    config = {"data": pd.DataFrame(table), "probabilities": [0.05], "replicates": 50}
    return riskpred.tail(config | settings).to_dict()


def log_likelihood(values, shape, fifth):
    """Of a Weibull with this 5th percentile, for values cut at their median."""
    cut, scale = np.median(values), fifth / (-np.log(0.95)) ** (1 / shape)
    kept = stats.weibull_min.logpdf(values[values <= cut, None], shape, scale=scale).sum(axis=0)
    return kept - (values > cut).sum() * (cut / scale) ** shape


def literal_fit(values):
    """log of the 5th percentile and its standard error, from the Weibull likelihood equations."""
    cut = np.quantile(values, 0.5, method="weibull")
    y, exact = np.log(np.minimum(values, cut) / cut), values <= cut
    shape = optimize.brentq(
        lambda s: 1 / s + y[exact].mean() - np.average(y, weights=np.exp(s * y)), 1, 99
    )
    mu = np.log(np.exp(shape * y).sum() / exact.sum()) / shape
    z, at = shape * (y - mu), np.array([1, np.log(-np.log(0.95))])
    information = [[exact.sum(), z @ np.exp(z)], [z @ np.exp(z), exact.sum() + z**2 @ np.exp(z)]]
    return np.log(cut) + mu + at[1] / shape, np.sqrt(at @ np.linalg.solve(information, at)) / shape


@pytest.fixture(scope="module")
def both():
    return tail(
        {"value": [*A, *B], "group": ["a"] * 150 + ["b"] * 110}, replicates=4000, prior=PRIOR
    )


def test_profile_ends_and_the_lower_bound(both):
    group = both["groups"][0]
    (row,) = group["percentiles"]
    for end in row["profile"]:
        best = optimize.minimize_scalar(
            lambda s, end=end: -log_likelihood(A, s, end)[0], bounds=(3, 30)
        )
        assert 2 * (group["fit"]["log_likelihood"] + best.fun) == approx(
            stats.chi2.ppf(0.95, 1), abs=1e-4
        )
    assert row["lower_bound"] < row["estimate"]


@pytest.mark.parametrize("kind", ["rows", "parametric"])
@pytest.mark.slow
def test_bootstrap_intervals(kind):
    (group,) = tail({"value": A}, replicates=4000, bootstrap=kind)["groups"]
    shape, scale = (group["fit"]["parameters"][x]["estimate"] for x in ("shape", "scale"))
    random, (y, error) = np.random.default_rng(1), literal_fit(A)
    draws = (
        random.choice(A, (3000, 150))
        if kind == "rows"
        else scale * random.weibull(shape, (3000, 150))
    )
    ys, errors = np.array([literal_fit(values) for values in draws]).T
    (row,) = group["percentiles"]
    assert np.log(row["bootstrap_percentile"]) == approx(
        np.quantile(ys, [0.025, 0.975]), abs=0.2 * error
    )
    assert np.log(row["bootstrap_t"]) == approx(
        y - error * np.quantile((ys - y) / errors, [0.975, 0.025]), abs=0.25 * error
    )


def test_intervals_with_no_model(both):
    (row,) = both["groups"][0]["percentiles"]
    assert row["empirical"] == approx(np.quantile(A, 0.05, method="weibull"))
    assert row["nonparametric"] == approx(
        tuple(stats.quantile_test(A, p=0.05).confidence_interval())
    )
    draws = np.quantile(
        np.random.default_rng(1).choice(A, (4000, 150)), 0.05, axis=1, method="weibull"
    )
    # The draws take few distinct values, so the ends are judged by their ranks.
    for end, share in zip(row["nonparametric_bootstrap_percentile"], (0.025, 0.975), strict=True):
        assert (draws < end - 1e-9).mean() - 0.008 <= share <= (draws <= end + 1e-9).mean() + 0.008


@pytest.mark.slow
def test_the_posterior_is_what_filtering_prior_draws_gives(both):
    random = np.random.default_rng(2)
    fifth = np.exp(random.uniform(np.log(60), np.log(92), 150_000))
    shape = random.lognormal(np.log(125) / 2, np.log(5) / (2 * 2.5758), 150_000)
    weights, group = special.softmax(log_likelihood(A, shape, fifth)), both["groups"][0]
    for found, draws in (
        (group["percentiles"][0]["bayesian"], fifth),
        (group["posterior_shape"], shape),
    ):
        assert found == approx(
            np.quantile(draws, [0.025, 0.975], weights=weights, method="inverted_cdf"), rel=0.004
        )


def test_tests_of_means_and_variances(both):
    peers = {
        "t": stats.ttest_ind(A, B),
        "welch_t": stats.ttest_ind(A, B, equal_var=False),
        "anova": stats.f_oneway(A, B),
        "bartlett": stats.bartlett(A, B),
        "levene": stats.levene(A, B, center="mean"),
        "brown_forsythe": stats.levene(A, B),
    }
    for row, (name, peer) in zip(both["tests"], peers.items(), strict=True):
        assert (row["test"], row["statistic"], row["p_value"]) == (
            name,
            approx(peer.statistic),
            approx(peer.pvalue),
        )


def test_a_percentile_under_the_common_shape(both):
    model = both["common_shape"]

    def fall(fifth):
        best = optimize.minimize(
            lambda x: -(log_likelihood(A, x[0], fifth) + log_likelihood(B, *x))[0],
            [11, 100],
            method="Nelder-Mead",
        )
        return 2 * (model["log_likelihood"] + best.fun)

    row = model["percentiles"][0]
    assert [fall(x) for x in (row["estimate"], *row["profile"])] == approx(
        [0, 3.8415, 3.8415], abs=1e-3
    )


@pytest.mark.slow
def test_differences_and_where_the_curves_differ(both):
    (row,), random = both["differences"], np.random.default_rng(3)
    first, second = (
        np.exp([literal_fit(random.choice(x, len(x)))[0] for _ in range(1500)]) for x in (A, B)
    )
    assert row["interval"] == approx(np.quantile(first - second, [0.025, 0.975]), abs=0.7)
    for value in np.concatenate([A, B]):
        shares = np.array([(value >= A).mean(), (value >= B).mean()])
        differ = abs(shares[0] - shares[1]) > 1.959964 * np.sqrt(
            shares * (1 - shares) @ [1 / 150, 1 / 110]
        )
        assert differ == any(x["from"] <= value < x["to"] for x in both["curves_differ"])


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_rows_that_were_censored_already():
    stop = np.random.default_rng(4).uniform(90, 140, 150)
    values, failed = np.minimum(A, stop), stop >= A
    result = tail({"value": values, "failed": 1 * failed}, censor_above_quantile=0.4)
    curve = stats.ecdf(stats.CensoredData.right_censored(values, ~failed)).cdf
    cut = curve.quantiles[np.argmax(curve.probabilities >= 0.4)]
    peer = stats.CensoredData.right_censored(np.minimum(values, cut), ~failed | (values > cut))
    (group,) = result["groups"]
    assert group["cut_value"] == approx(cut)
    assert group["fit"]["parameters"]["shape"]["estimate"] == approx(
        stats.weibull_min.fit(peer, floc=0)[0], rel=1e-4
    )
    step = result["kaplan_meier"][30]
    assert step["failed"] == approx(curve.evaluate(step["value"]))
    upper = curve.confidence_interval(0.6826895).high.evaluate(step["value"])
    assert step["failed"] + step["std_error"] == approx(upper)
    lower, upper = group["percentiles"][0]["nonparametric"]
    assert lower < group["percentiles"][0]["empirical"] < upper


def test_both_cuts():
    result = tail(
        {"value": A}, distribution="normal", censor_below_quantile=0.2, censor_above_quantile=0.9
    )
    low, high = np.quantile(A, [0.2, 0.9], method="weibull")
    peer = stats.CensoredData(
        A[(low <= A) & (high >= A)], left=[low] * (low > A).sum(), right=[high] * (high < A).sum()
    )
    found = [x["estimate"] for x in result["groups"][0]["fit"]["parameters"].values()]
    assert found == approx(stats.norm.fit(peer), rel=1e-4)
    assert [row["value"] for row in result["censored"]] == approx(np.clip(A, low, high))
    assert sum(row["status"] == "left censored" for row in result["censored"]) == 30


def test_a_large_sample_is_resampled_as_if_it_were_whole():
    (group,) = tail({"value": 120 * np.random.default_rng(6).weibull(10, 40_000)}, replicates=1000)[
        "groups"
    ]
    (row,) = group["percentiles"]
    assert row["bootstrap_t"] == approx(row["wald"], abs=0.3 * row["std_error"])
    assert row["profile"] == approx(row["wald"], abs=0.05 * row["std_error"])
    assert row["nonparametric_bootstrap_percentile"] == approx(
        row["nonparametric"], abs=0.4 * row["std_error"]
    )


def test_the_equal_precision_factor():
    """Nair's (1984) factors for the range 0.01 to 0.99."""
    assert [equal_precision_factor(x) for x in (0.9, 0.95, 0.99)] == approx(
        [3.07, 3.31, 3.81], abs=0.01
    )


def test_the_two_regime_quantiles_invert_its_hazard():
    def hazard(t):
        first, second = (lambda x, b=b: b / 400 * (x / 400) ** (b - 1) for b in (0.5, 1.2))
        return first(t) if t < 100 else second(t) + first(100) - second(100)

    for share in (0.05, 0.6, 0.999):
        age = TwoRegimes((0.5, 1.2), (400, 400), 100).quantile(np.array([share]))[0]
        assert integrate.quad(hazard, 0, age, points=[min(100, age)])[0] == approx(
            -np.log1p(-share)
        )
