"""Bootstrap distributions of percentiles, with a model and without."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.families import Family
from riskpred.stats.fitting.estimate import Estimate, Quantity
from riskpred.stats.kaplan_meier import product_limit
from riskpred.strength.procedure import Procedure
from riskpred.strength.samples import Samples

CELLS = 400_000  # values in the samples that are held at once
MOST_PARAMETRIC = 20_000  # values; beyond this, rows are resampled


@dataclass(frozen=True)
class Replicates:
    """Bootstrap percentiles, as [probability, replicate]. NaN where a refit failed."""

    shifts: Floats  # from the estimate
    errors: Floats

    def around(self, values: Floats, family: Family) -> Floats:
        """The replicates of these estimates, on the data's own scale."""
        return family.restore(family.transform(values)[:, None] + self.shifts)

    def percentile(self, estimate: Floats, level: float) -> Floats:
        return estimate[:, None] + central(self.shifts, level)

    @np.errstate(all="ignore")
    def studentized(self, estimate: Floats, error: Floats, level: float) -> Floats:
        return (
            estimate[:, None] - error[:, None] * central(self.shifts / self.errors, level)[:, ::-1]
        )


def intervals(
    replicates: Replicates, percentiles: list[Quantity], family: Family, level: float
) -> tuple[Floats, Floats]:
    """The bootstrap-t and the percentile intervals, each as [probability, 2]."""
    values = np.array([x.estimate for x in percentiles])
    errors = np.array([x.std_error for x in percentiles])
    y, y_errors = family.transform(values), errors / values if family.logarithmic else errors
    studentized = replicates.studentized(y, y_errors, level)
    return family.restore(studentized), family.restore(replicates.percentile(y, level))


def joint_level(level: float, intervals: int) -> float:
    """The level of each of so many intervals, at which all hold together (Šidák's rule)."""
    return float(level ** (1 / intervals))


def central(draws: Floats, level: float) -> Floats:
    """Each row's central interval, if most of its draws exist."""
    found = np.full((len(draws), 2), np.nan)
    for i, row in enumerate(draws):
        if (known := np.isfinite(row)).mean() >= 0.5:
            found[i] = np.quantile(row[known], [(1 - level) / 2, (1 + level) / 2], method="weibull")
    return found


def resampled(sample: Samples, replicates: int, random: np.random.Generator) -> Iterator[Samples]:
    """Samples whose rows are drawn with replacement, each with its own censoring."""
    counts, size = sample.weights[:, 0].astype(np.int64), int(sample.size)
    for part in chunks(replicates, CELLS // len(counts)):
        columns = part.stop - part.start
        if size > 4 * len(counts):
            weights = random.multinomial(size, counts / size, columns).T.astype(float, order="C")
        else:
            rows = np.repeat(np.arange(len(counts)), counts)[
                random.integers(size, size=(size, columns))
            ]
            cells = (rows * columns + np.arange(columns)).ravel()
            weights = (
                np.bincount(cells, minlength=len(counts) * columns)
                .reshape(-1, columns)
                .astype(float)
            )
        yield replace(sample, weights=weights, specimens=None)


def simulated(
    sample: Samples, estimate: Estimate, replicates: int, random: np.random.Generator
) -> Iterator[Samples]:
    """Samples drawn from the fit, and censored as the sample's own rows were."""
    size = int(sample.size)
    stopped = product_limit(sample.weights * ~sample.failed, sample.weights)[0][:, 0]
    stops = np.append(sample.values[:, 0], np.inf)
    for part in chunks(replicates, CELLS // size):
        shape = (size, part.stop - part.start)
        values = estimate.lifetime.values_at(random.random(shape))
        limit = stops[np.searchsorted(stopped, random.random(shape))]
        order = np.argsort(np.minimum(values, limit), axis=0)
        values, limit = (np.take_along_axis(x, order, 0) for x in (values, limit))
        drawn = Samples(np.minimum(values, limit), values <= limit, np.ones((size, 1)))
        yield replace(drawn, stated_cut=sample.stated_cut)


def refits(
    sample: Samples,
    procedure: Procedure,
    draws: Iterator[Samples],
    probabilities: Floats,
    advance: Callable[[int], None],
) -> Replicates:
    """The percentiles of each drawn sample.

    On the family's scale of y. The cut is set, and if automatic chosen, anew in every draw.
    """
    own = procedure.fit(sample)
    parts = []
    for samples in draws:
        fits = procedure.fit(samples, own)
        parts.append([fits.quantiles(probabilities), fits.errors(probabilities)])
        advance(samples.columns)
    found, errors = np.concatenate(parts, axis=2)
    return Replicates(found - own.quantiles(probabilities), errors)


def empirical(samples: Samples, probabilities: Floats) -> tuple[Floats, Floats]:
    """Sample quantiles and Maritz and Jarrett's standard errors, as [probability, sample]."""
    size = samples.size
    values, errors = np.full((2, len(probabilities), samples.columns), np.nan)
    if samples.ends is not None:  # intervals have no ranks
        return values, errors
    for i, p in enumerate(probabilities):
        if 1 - 1e-9 <= p * (size + 1) <= size + 1e-9:
            values[i] = samples.quantile(p)
            reach = 8 * np.sqrt(p * (1 - p) / size) + 8 / size
            rows = np.flatnonzero((np.abs(samples.shares - p) < reach).any(axis=1))
            near = slice(max(rows[0] - 1, 0), rows[-1] + 2) if len(rows) else slice(None)
            table = _beta_cdf(p * (size + 1), (1 - p) * (size + 1))
            weights = np.diff(np.interp(samples.shares[near], *table), axis=0, prepend=0.0)
            weights /= weights.sum(axis=0)
            gaps = samples.values[near] - (weights * samples.values[near]).sum(axis=0)
            errors[i] = np.sqrt((weights * gaps**2).sum(axis=0))
    return values, errors


@lru_cache(maxsize=32)
def _beta_cdf(a: float, b: float) -> tuple[Floats, Floats]:
    """A table of the beta cdf to interpolate in, which is far cheaper than the function."""
    levels = special.ndtr(np.linspace(-6, 6, 400))
    return special.betaincinv(a, b, levels), levels - levels[0]


def without_a_model(sample: Samples, draws: Iterator[Samples], probabilities: Floats) -> Replicates:
    found, errors = np.concatenate([empirical(samples, probabilities) for samples in draws], axis=2)
    return Replicates(found - empirical(sample, probabilities)[0], errors)


def order_interval(sample: Samples, probability: float, level: float) -> tuple[float, float]:
    """A percentile's interval that assumes no family.

    From order statistics, or with censoring from the Greenwood band. An end may not exist.
    """
    tail, size = (1 - level) / 2, int(sample.size)
    if sample.ends is not None:
        return np.nan, np.nan
    if not sample.complete:
        curve = sample.curve
        lower, upper = np.nan_to_num(curve.band(float(-special.ndtri(tail))), nan=1.0)
        first, last = (
            np.append(curve.values, np.nan)[np.argmax(np.append(x >= probability, True))]
            for x in (upper, lower)
        )
        # Before the first failure the band is silent, unless no failure there is itself unlikely.
        known = first > curve.values[0] or (1 - probability) ** size <= tail
        return float(first) if known else np.nan, float(last)
    reach = 10 * np.sqrt(size * probability) + 20
    ranks = np.arange(
        max(int(size * probability - reach), 1), min(int(size * probability + reach), size) + 1
    )
    fewer = special.betaincc(
        ranks, size - ranks + 1, probability
    )  # P(under `rank` values lie below)
    ends = (ranks[fewer <= tail][-1:], ranks[fewer >= 1 - tail][:1])
    low, high = (
        float(sample.reaching(rank[0] / size)[0]) if len(rank) else np.nan for rank in ends
    )
    return low, high
