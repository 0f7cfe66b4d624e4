"""What can be said of a sample in which some values are known only as intervals."""

import numpy as np

from riskpred.stats.arrays import Bools, Floats, Ints
from riskpred.stats.kaplan_meier import Curve
from riskpred.strength.samples import Samples


def cut_between(ends: Floats, cuts: Floats) -> Floats:
    """Each cut, moved up until no interval spans it, since such a value has no known side."""
    starts, stops = ends[:, np.argsort(ends[0], kind="stable")]
    reach = np.append(-np.inf, np.maximum.accumulate(stops))
    while ((further := reach[np.searchsorted(starts, cuts)]) > cuts).any():
        cuts = np.maximum(cuts, further)
    return np.where(cuts < reach[-1], cuts, np.nan)


def disagree(ends: Floats, weights: Floats, kept: Floats, cuts: Floats) -> Bools:
    """For each sample, whether no one value lies in every row. If one does, sigma fits as 0."""
    starts = np.where(weights > 0, np.minimum(ends[0], cuts), -np.inf)
    stops = np.where(kept > 0, ends[1], np.inf)
    return np.asarray(starts.max(axis=0) > stops.min(axis=0))


def known_steps(sample: Samples) -> tuple[Curve, Ints]:
    """The Kaplan-Meier curve, and those of its steps that no interval spans."""
    if sample.ends is None:
        return sample.curve, np.arange(len(sample.curve.values))
    ends = sample.ends[:, :, 0]
    curve = Samples.of(ends[1], sample.failed[:, 0], sample.weights[:, 0]).curve
    spanned = cut_between(ends, curve.values) != curve.values
    return curve, np.flatnonzero(~spanned | (curve.values == curve.values[-1]))
