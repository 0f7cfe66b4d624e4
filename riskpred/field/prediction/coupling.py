"""How the parts of a portfolio inform each other, and how far their futures move together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from riskpred.field.prediction.part_summary import DRAWS, PartSummary, Projection, columns
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.counts.weights import Weights

LEAST_SHARED = 0.25  # of the future calendar effect's variance, whatever the past shows
SHARED_PRIORS = 0.25  # of the rest of a varying rate's doubt: all parts lean on the same priors
FEWEST_PERIODS = 6  # from which a correlation is taken
RARE = 5  # a part with fewer reports says little of its own growth
LEAST_GROWTH_SPREAD = 0.5  # on the log scale


def shared_calendar(parts: Sequence[PartSummary]) -> float:
    """The share of the calendar effect that is common to all, from how past effects moved together.

    Slow drift has too few turns to tell, so it is the changes between periods that are compared.
    """
    seen = [part for part in parts if len(part.past) > FEWEST_PERIODS and np.ptp(part.past) > 0]
    if len(seen) < 2:
        return LEAST_SHARED
    length = min(len(part.past) for part in seen)
    changes = np.diff([part.past[:length] for part in seen], axis=1)
    changes -= changes.mean(axis=1, keepdims=True)
    changes /= np.maximum(np.linalg.norm(changes, axis=1, keepdims=True), 1e-300)
    weights = np.array([float(part.reports) for part in seen])
    own = weights @ weights
    correlation = (np.sum((weights @ changes) ** 2) - own) / (weights.sum() ** 2 - own)
    return float(LEAST_SHARED + (1 - LEAST_SHARED) * np.clip(correlation, 0.0, 1.0))


def common_shares(projection: Projection, varies: bool, shared: float) -> Floats:
    """For each column, the share of its means' variance that all parts have in common."""
    rest = np.maximum(1 - projection.calendar - projection.ranges, 0.0)
    # One retirement, reported share or rate of use holds for them all.
    return np.minimum(
        projection.ranges + shared * projection.calendar + varies * SHARED_PRIORS * rest, 1.0
    )


def share_of_means(projection: Projection) -> Floats:
    """For each column, the share of the count's variance that is doubt of its mean."""
    doubt = np.sqrt(columns(projection.means)).var(axis=1)
    return np.asarray(doubt / (doubt + 0.25))  # a Poisson count's root has a variance of 1/4


def coupled_ranks(common: Floats, shares: Floats, random: np.random.Generator) -> Ints:
    """Ranks as [column, draw], whose normal scores have these shares of `common`[draw] in them."""
    own = random.standard_normal(len(common))
    # A few levels serve, which saves a sort for every column.
    levels, level = np.unique(np.round(shares * 50) / 50, return_inverse=True)
    scores = np.sqrt(levels)[:, None] * common + np.sqrt(1 - levels)[:, None] * own
    ranks = np.empty(scores.shape, dtype=np.int64)
    np.put_along_axis(ranks, np.argsort(scores, axis=1), np.arange(len(common)), axis=1)
    return ranks[level]


def tempered(projections: Sequence[Projection], parts: Sequence[PartSummary]) -> list[Projection]:
    """With the rare parts' growth held to what the other parts make believable.

    A part's growth is its reports to come over those so far. With one report its draws reach to
    the whole fleet failing, and its estimate may too. A shape that the user fixed is trusted.
    """
    growths = [
        np.log(max(float(np.median(projection.means.sum(axis=0))), 1e-9) / part.reports)
        for projection, part in zip(projections, parts, strict=True)
        if part.reports >= RARE
    ]
    if not growths:
        return list(projections)
    usual = max(float(np.median(growths)), 0.0)  # as many again is always believable
    spread = max(float(np.std(growths)), LEAST_GROWTH_SPREAD)

    def held(projection: Projection, count: int) -> Projection:
        sums = projection.means.sum(axis=0)
        excess = np.maximum(np.log(sums / max(count, 1) + 1e-300) - usual, 0.0) / spread
        # Student's t with 4 degrees of freedom, so that a steep rise in the data still prevails
        weights = Weights.scaled((1 + excess**2 / 4) ** -2.5)
        kept = weights.equally_likely(np.argsort(sums, kind="stable"), DRAWS)
        total, most = float(projection.expected.sum()), float(np.quantile(sums[kept], 0.75))
        scale = most / total if total > most else 1.0
        return replace(
            projection,
            expected=projection.expected * scale,
            roots=projection.roots[:, kept],
            trials=projection.trials[kept],
            class_chances=projection.class_chances * scale,
        )

    return [
        held(projection, part.reports) if part.reports < RARE and part.free_shape else projection
        for projection, part in zip(projections, parts, strict=True)
    ]
