"""Checks of a sample against its family: the test of fit, and values that lie too far out."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import ndimage, special

from riskpred.errors import NoEstimateError
from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.families import Family
from riskpred.stats.lifetime import log_terms
from riskpred.strength import bootstrap
from riskpred.strength.fit import Cut, fit_each, fit_one
from riskpred.strength.samples import Samples

# --------------------------------------------------------------------------------------------------
# Anderson and Darling's test of fit over the range that is kept, with a simulated p-value.

FEWEST_DISTINCT = 5  # kept values
MOST_KEPT, MOST_VALUES = 2500, 50_000  # a larger sample is tested on a random part
MOST_KEPT_CENSORED, MOST_CENSORED = 150, 2000  # these need a simulation each
SETTLED = 100  # kept values, beyond which the statistic's distribution hardly changes
SIMULATIONS, SIMULATIONS_CENSORED = 1999, 499


@dataclass(frozen=True)
class Goodness:
    statistic: float
    p_value: float
    tested: int  # kept values


def goodness_of_fit(
    sample: Samples, below: float | None, above: float, family: Family, random: np.random.Generator
) -> Goodness | None:
    """The test's statistic and p-value for one sample.

    None if too few distinct values are kept, some are intervals, or they have no fit.
    """
    if sample.ends is not None:
        return None
    sample = replace(sample, stated_cut=None)  # `above` keeps the same values, by their rank
    exact = Cut.at(sample, below, above).exact(sample)
    if np.count_nonzero(exact) < FEWEST_DISTINCT:
        return None
    share = exact.sum() / sample.size
    if sample.complete:
        size = min(MOST_KEPT / share, MOST_VALUES)
    else:
        size = min(MOST_KEPT_CENSORED / share, MOST_CENSORED)
    try:
        part = _untied(_random_part(sample, int(size), random), below, above, family)
        cut = Cut.at(part, below, above)
        estimate, _ = fit_one(part, cut, family)
    except NoEstimateError:
        return None
    if part.complete:
        size = min(part.size, np.ceil(SETTLED / (above - (below or 0.0))), MOST_VALUES)
        null = _complete_null(family, int(size), below, above)
    else:
        draws = bootstrap.simulated(part, estimate, SIMULATIONS_CENSORED, random)
        null = _null(draws, below, above, family)
    found, tested = statistics(part, below, above, family)[0], int(cut.exact(part).sum())
    if tested < FEWEST_DISTINCT or np.isnan(found) or len(null) < SIMULATIONS_CENSORED / 2:
        return None
    return Goodness(float(found), float((1 + (null >= found).sum()) / (1 + len(null))), tested)


@np.errstate(all="ignore")
def statistics(samples: Samples, below: float | None, above: float, family: Family) -> Floats:
    """Anderson and Darling's statistic of each sample, over the range that is kept.

    n ∫ (S - F)² / (F (1 - F)) dF, where S is the share failed and F each sample's own fit.
    """
    cut = Cut.at(samples, below, above)
    fits = fit_each(samples, cut, family)
    # The curve is unknown beyond a last row that is censored.
    last = np.minimum(cut.upper, np.where(samples.failed[-1], np.inf, samples.values[-1]))
    first = np.maximum(cut.lower, 0.0) if family.logarithmic else cut.lower
    edges = np.vstack([first, np.clip(samples.values, first, last), last])
    offsets = family.transform(edges) - fits.reference
    log_cdf, log_sf = (
        log_terms(family.standard, kind, offsets, fits.theta) for kind in ("left", "right")
    )
    shares = np.vstack([np.zeros(samples.columns), samples.shares + np.zeros(samples.columns)])
    low = np.where(shares > 0, shares**2 * np.diff(log_cdf, axis=0), 0.0)
    high = np.where(shares < 1 - 1e-12, (1 - shares) ** 2 * np.diff(log_sf, axis=0), 0.0)
    steps = np.where(edges[1:] > edges[:-1], low - high, 0.0)
    total = steps.sum(axis=0) - (np.exp(log_sf[0]) - np.exp(log_sf[-1]))
    return np.where(fits.found, samples.size * total, np.nan)


def _null(draws: Iterable[Samples], below: float | None, above: float, family: Family) -> Floats:
    found = np.concatenate([statistics(x, below, above, family) for x in draws])
    return np.asarray(found[~np.isnan(found)])


@lru_cache(maxsize=64)
def _complete_null(family: Family, size: int, below: float | None, above: float) -> Floats:
    """Simulated statistics of complete samples that do follow the family.

    It is free of the parameters, so groups share it. Its seed is fixed, as a table's is.
    """
    random = np.random.default_rng(size)

    def drawn(columns: int) -> Samples:
        shares = np.sort(random.random((size, columns)), axis=0)
        values = family.restore(family.standard.quantile(shares))
        return Samples(values, np.ones((size, 1), dtype=bool), np.ones((size, 1)))

    count = SIMULATIONS if size <= 10 * SETTLED else SIMULATIONS_CENSORED
    parts = chunks(count, bootstrap.CELLS // size)
    return _null((drawn(x.stop - x.start) for x in parts), below, above, family)


def _random_part(sample: Samples, size: int, random: np.random.Generator) -> Samples:
    if sample.size <= size:
        return sample
    units = random.choice(int(sample.size), size, replace=False)
    rows = np.searchsorted(np.cumsum(sample.weights[:, 0]), np.sort(units), side="right")
    part = Samples.of(sample.values[rows, 0], sample.failed[rows, 0], np.ones(size))
    return replace(part, rounding=sample.rounding, by_class=sample.by_class)


@np.errstate(all="ignore")
def _untied(sample: Samples, below: float | None, above: float, family: Family) -> Samples:
    """The sample with equal failures spread over their class, since rounding is no misfit.

    Without a stated rounding, a class is as wide as the least gap near it.
    """
    failed, counts = sample.failed[:, 0], sample.weights[:, 0].astype(np.int64)
    values, ties = sample.values[failed, 0], counts[failed]
    if len(values) < FEWEST_DISTINCT:
        raise NoEstimateError("too few values differ")
    if sample.rounding:
        starts, ends = (x[failed, 0] for x in sample.class_ends)
    elif ties.max() > 1:
        gaps = np.diff(values)
        half = ndimage.minimum_filter1d(np.append(gaps, gaps[-1]), 4) / 2
        starts, ends = values - half, values + half
    else:
        return sample
    if family.logarithmic:
        starts = np.maximum(starts, 0.0)
    row = np.repeat(np.arange(len(values)), ties)
    places = (np.arange(len(row)) - (np.cumsum(ties) - ties)[row] + 0.5) / ties[row]
    starts, ends = starts[row], ends[row]

    def with_failures(spread: Floats) -> Samples:
        return Samples.of(
            np.append(spread, sample.values[~failed, 0]),
            np.arange(len(row) + (~failed).sum()) < len(row),
            np.append(np.ones(len(row)), counts[~failed]),
        )

    even = starts + places * (ends - starts)
    untied = with_failures(even)
    for _ in range(2):
        lifetime = fit_one(untied, Cut.at(untied, below, above), family)[0].lifetime
        low, high = lifetime.cdf(starts), lifetime.cdf(ends)
        spread = lifetime.values_at(low + places * (high - low))
        untied = with_failures(np.where((spread > starts) & (spread < ends), spread, even))
    return untied


# --------------------------------------------------------------------------------------------------
# Values that lie too far from the rest for the family: a gap test at each end that is not cut.
#
# In a location-scale family the gaps between neighbours, each over its expected size, are nearly
# independent and exponential. So a gap near the end, over the span of the values further in, has
# nearly an F distribution. No fit is used, and no value further out, so one suspect cannot hide
# another.

FALSE_ALARMS = 0.04  # the share of clean samples in which something may be named
FEWEST_FAILED = 5
SHORTEST_SPAN, LONGEST_SPAN = 12, 60  # values from the end; a short span may pass the cut


def unsuspected_range(sample: Samples, cut: Cut, family: Family) -> tuple[float, float]:
    """The least and the greatest failure that would not be suspect.

    Failures outside this range are suspect. A value that the cut censors does no harm.
    """
    rows = sample.failed[:, 0]
    values, counted = sample.values[rows, 0], np.cumsum(sample.weights[rows, 0])
    ends = [-np.inf, np.inf]
    tested = [not np.isfinite(cut.lower[0]), not np.isfinite(cut.upper[0])]
    failures, kept = int(counted[-1]), int(cut.exact(sample).sum())
    if failures < FEWEST_FAILED or len(values) < 3:
        return ends[0], ends[1]
    most = min(int(np.searchsorted([6, 20, 100], failures, side="right")) + 1, kept - 1)
    far_end = most if failures >= 10 else 0  # which may hold suspects of its own
    span = min(max(kept, SHORTEST_SPAN), LONGEST_SPAN, failures - far_end)
    width = sample.rounding or (np.diff(values).min() if len(values) < failures else 0.0)
    for end in np.flatnonzero(tested):
        ranks = failures - 0.5 - np.arange(span) if end else np.arange(span) + 0.5
        shares = np.interp(ranks, np.append(0, counted), np.append(0, sample.shares[rows, 0]))
        inward = values[np.searchsorted(counted, ranks)]
        half = -width / 2 if end else width / 2
        # Rounding may have widened the gap and narrowed the span, and gets the benefit of that.
        outer, inner = (_transformed(inward + x, family) for x in (-half, half))
        sign = -1 if end else 1
        z = sign * family.standard.quantile(shares)
        if count := _set_apart(sign * outer, sign * inner, z, most, FALSE_ALARMS / sum(tested)):
            ends[end] = inward[count]
    return float(ends[0]), float(ends[1])


def _transformed(values: Floats, family: Family) -> Floats:
    return family.transform(np.maximum(values, 1e-300) if family.logarithmic else values)


def _set_apart(outer: Floats, inner: Floats, z: Floats, most: int, level: float) -> int:
    """How many values lie outside a gap that is too wide. All arrays increase."""
    expected = np.diff(z)
    for count in range(1, most + 1):
        rest = expected[count:]
        gap, span = outer[count] - inner[count - 1], inner[-1] - outer[count]
        if gap <= 0 or span <= 0:
            continue
        ratio = (gap / expected[count - 1]) / (span / rest.sum())
        freedom = 2 * rest.sum() ** 2 / (rest**2).sum()  # Satterthwaite's
        share = 1.0 if most == 1 else 0.6 if count == 1 else 0.4 / (most - 1)
        if special.fdtrc(2, freedom, ratio) < level * share:
            # The rest are ranked anew, or the weakest sound value would be judged as the second.
            others = outer[count:], inner[count:], z[:-count]
            return count + _set_apart(*others, most - count, level)
    return 0
