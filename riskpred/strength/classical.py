"""Descriptive statistics of complete samples, and the usual tests of means and variances."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Bools, Floats
from riskpred.strength.samples import Samples


@dataclass(frozen=True)
class Test:
    statistic: float
    df: float
    p_value: float
    df_within: float | None = None


def moments(samples: list[Samples], values: list[Floats] | None = None) -> Floats:
    """The sizes, means and variances of the samples, or of other values on their rows."""
    found = []
    for sample, own in zip(samples, values or [x.values for x in samples], strict=True):
        mean = (sample.weights * own).sum() / sample.size
        found.append(
            [sample.size, mean, (sample.weights * (own - mean) ** 2).sum() / (sample.size - 1)]
        )
    return np.array(found).T


def outlying(values: Floats, first_quartile: float, third_quartile: float) -> Bools:
    """The values beyond a box plot's whiskers: over 1.5 quartile ranges from the box."""
    reach = 1.5 * (third_quartile - first_quartile)
    return (values < first_quartile - reach) | (values > third_quartile + reach)


def t_test(first: Samples, second: Samples, pooled: bool) -> Test:
    """The t test of two means: Student's with a pooled variance, or else Welch's."""
    size, mean, variance = moments([first, second])
    parts = (np.average(variance, weights=size - 1) if pooled else variance) / size
    df = size.sum() - 2 if pooled else parts.sum() ** 2 / (parts**2 / (size - 1)).sum()
    statistic = (mean[0] - mean[1]) / np.sqrt(parts.sum())
    return Test(statistic, df, 2 * float(special.stdtr(df, -abs(statistic))))


def anova(samples: list[Samples], values: list[Floats] | None = None) -> Test:
    size, mean, variance = moments(samples, values)
    between, within = len(size) - 1, size.sum() - len(size)
    statistic = (
        size
        @ (mean - np.average(mean, weights=size)) ** 2
        / between
        / ((size - 1) @ variance / within)
    )
    return Test(statistic, between, float(special.fdtrc(between, within, statistic)), within)


def bartlett(samples: list[Samples]) -> Test:
    size, _, variance = moments(samples)
    df, groups = size - 1, len(size)
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (groups - 1))
    statistic = max(df @ np.log(np.average(variance, weights=df) / variance) / correction, 0.0)
    return Test(statistic, groups - 1, float(special.chdtrc(groups - 1, statistic)))


def levene(samples: list[Samples], about_median: bool) -> Test:
    """Levene's test of equal spread. About the medians, it is Brown and Forsythe's."""
    centres = [x.quantile(0.5)[0] for x in samples] if about_median else list(moments(samples)[1])
    return anova(
        samples, [np.abs(x.values - centre) for x, centre in zip(samples, centres, strict=True)]
    )
