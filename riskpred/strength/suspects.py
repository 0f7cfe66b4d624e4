"""Values that lie too far from the rest for the family: a gap test at each end that is not cut.

In a location-scale family the gaps between neighbours, each over its expected size, are nearly
independent and exponential. So a gap near the end, over the span of the values further in, has
nearly an F distribution. No fit is used, and no value further out, so one suspect cannot hide
another.
"""

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats
from riskpred.stats.families import Family
from riskpred.strength.fit import Cut
from riskpred.strength.samples import Samples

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
