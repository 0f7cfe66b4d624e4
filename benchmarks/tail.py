"""Fitting strength data: many small samples, and one large one."""

from collections.abc import Iterator
from pathlib import Path

import lifelines
import numpy as np
import surpyval
from scipy import stats

from benchmarks.harness import Ratio, medians
from riskpred.stats.families import FAMILIES
from riskpred.strength import bootstrap
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.procedure import Procedure
from riskpred.strength.samples import Samples

WEIBULL = FAMILIES["weibull"]


def _sample(values: np.ndarray) -> Samples:
    return Samples.of(values, np.ones(len(values), dtype=bool), np.ones(len(values)))


def _cut(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    median = np.quantile(values, 0.5, method="weibull")
    return np.minimum(values, median), values > median


def measure(folder: Path) -> Iterator[Ratio]:
    random = np.random.default_rng(1)
    few, many = (120 * random.weibull(12, size) for size in (400, 1_000_000))

    def ours() -> None:
        sample = _sample(few)
        draws = bootstrap.resampled(sample, 2000, random)
        bootstrap.refits(sample, Procedure(WEIBULL, None, 0.5), draws, np.array([0.01]), int)

    def theirs() -> None:
        for _ in range(2000):
            values, censored = _cut(random.choice(few, 400))
            surpyval.Weibull.fit(values, censored.astype(int)).qf(0.01)

    (seconds,), (peer,) = medians(ours), medians(theirs, rounds=1, warm=False)
    name = "2,000 bootstrap refits of 400 values, cut at the median"
    yield Ratio(name, seconds, "the same loop in SurPyval", peer, 100, faster=True)

    def fit() -> float:
        sample = _sample(many)
        return 1 / fit_one(sample, Cut.at(sample, None, 0.5), WEIBULL)[0].sigma

    values, censored = _cut(many)
    peers = {
        "SurPyval": lambda: surpyval.Weibull.fit(values, censored.astype(int)).beta,
        "lifelines": lambda: lifelines.WeibullFitter().fit(values, ~censored).rho_,
        "SciPy": lambda: stats.weibull_min.fit(
            stats.CensoredData.right_censored(values, censored), floc=0
        )[0],
    }
    np.testing.assert_allclose(fit(), peers["lifelines"](), rtol=1e-3)
    (seconds,), others = medians(fit), medians(*peers.values(), rounds=1, warm=False)
    best, name = min(zip(others, peers, strict=True))
    yield Ratio(
        "One fit of a million values, cut at the median",
        seconds,
        f"{name}, the fastest of three peers",
        best,
        3,
        faster=True,
    )
