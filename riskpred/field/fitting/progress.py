"""What a recall's own records show: where its counts are heading, and whether its remedy works."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Bools, Floats, weighted_quantile

# --------------------------------------------------------------------------------------------------
# Where the counts are heading.
#
# The share remedied is completion * (1 - (1 + tail * x)^(-1 / tail)), with x = (time / scale)^ramp.
# With no tail and a ramp of 1 that is a plan's usual curve. Early counts can tell little of either,
# so curves are drawn from a prior, weighed by the logarithms of the periods' counts, and then
# moved by Metropolis steps.

TRIED, KEPT, MOVES = 10_000, 1000, 60
FUTURES = 97  # a prime number falls out of step with any grid of draws
LONGEST_TAIL, NO_TAIL = 2.0, 0.5  # and the prior chance that there is none
RAMP_SPREAD, STEEPEST_RAMP = 0.2, 4.0
# The prior chance of a slow start, as when parts are short, and what it adds to the ramp's spread
SLOW_START, SLOW_START_SPREAD = 0.25, 0.5
NOISE, NOISE_SPREAD = 0.1, 1.0  # the median sd of a period's log count, and that of its log
SCALE_SPREAD = 1.2  # of the log of the scale, about the time counted so far
DRIFT = 0.15  # the sd of the log of what is still to come, whatever the curve
LONGEST = 40  # times the time counted so far, after which no more remedies come


@dataclass(frozen=True)
class Outlook:
    """Equally likely futures of a campaign. Shares are of the units that it covers."""

    times: Floats  # since the start, from the end of the count
    shares: Floats  # as [time, future]
    completions: Floats
    half_times: Floats


class _Curves:
    """Curves, each from four standard normal scores, set against the counts."""

    @np.errstate(divide="ignore", invalid="ignore")
    def __init__(
        self, scores: Floats, edges: Floats, shares: Floats, counts: Floats, most: float
    ) -> None:
        self._scale = edges[-1] * np.exp(SCALE_SPREAD * scores[0])
        length = (special.ndtr(scores[1]) - NO_TAIL) / (1 - NO_TAIL)
        self._tail = np.maximum(LONGEST_TAIL * length, 1e-6)
        slow = SLOW_START_SPREAD * np.maximum(scores[2] + special.ndtri(SLOW_START), 0.0)
        self._ramp = np.minimum(np.exp(RAMP_SPREAD * scores[2] + slow), STEEPEST_RAMP)
        noise = NOISE * np.exp(NOISE_SPREAD * scores[3])
        # Half a remedy is added to both sides, so that an empty period has a logarithm.
        half, expected = 0.5 * shares.sum() / counts.sum(), -np.diff(self.left(edges), axis=0)
        rough = shares.sum() / expected.sum(axis=0)
        residuals = np.log((shares[:, None] + half) / (expected + half / rough))
        precisions = 1 / (noise**2 + 1 / (counts[:, None] + 0.5))
        self._error = error = precisions.sum(axis=0) ** -0.5
        level = (precisions * residuals).sum(axis=0) * error**2
        misfit = (precisions * (residuals - level) ** 2 - np.log(precisions)).sum(axis=0) / 2
        # Given the curve, the completion is lognormal, under a prior that is flat up to `most`.
        self._centre = level + error**2
        self._log_possible = special.log_ndtr((np.log(most) - self._centre) / error)
        self.log_likelihood = np.log(error) + level + error**2 / 2 + self._log_possible - misfit

    def left(self, times: Floats) -> Floats:
        """The share of each curve's remedies that is still to come, as [time, curve]."""
        x = (times[:, None] / self._scale) ** self._ramp
        return np.asarray(np.exp(-np.log1p(self._tail * x) / self._tail))

    def completions(self, random: np.random.Generator) -> Floats:
        levels = np.log(random.uniform(size=len(self._scale))) + self._log_possible
        return np.asarray(np.exp(self._centre + self._error * special.ndtri_exp(levels)))


def _posterior(curves_of: Callable[[Floats], _Curves], random: np.random.Generator) -> _Curves:
    scores = random.standard_normal((4, TRIED))
    weights = special.softmax(curves_of(scores).log_likelihood)
    scores = scores[:, random.choice(TRIED, KEPT, p=weights)]

    def height(at: Floats) -> Floats:
        return np.asarray(curves_of(at).log_likelihood - (at**2).sum(axis=0) / 2)

    heights = height(scores)
    for _ in range(MOVES):
        # A step is the difference of two other curves, which follows the posterior's ridges.
        one, other = (scores[:, random.permutation(KEPT)] for _ in range(2))
        tried = scores + random.uniform(0, 1, KEPT) * (one - other)
        tried += 0.02 * random.standard_normal(scores.shape)
        moves = np.log(random.uniform(size=KEPT)) < (new := height(tried)) - heights
        scores, heights = np.where(moves, tried, scores), np.where(moves, new, heights)
    return curves_of(scores)


def outlook(
    edges: Floats, shares: Floats, counts: Floats, most: float, random: np.random.Generator
) -> Outlook:
    """From the share and the count of each period. `edges` count from the start.

    `most` is the share that earlier plans have left.
    """
    curves = _posterior(lambda scores: _Curves(scores, edges, shares, counts, most), random)
    times = edges[-1] * (1 + np.append(0.0, np.geomspace(0.01, LONGEST, 60)))
    left = curves.left(times)
    size = curves.completions(random) * np.exp(random.normal(0.0, DRIFT, KEPT))
    reached = np.minimum(shares.sum() + size * (left[0] - left), most)
    # The futures are spread evenly over what is still to come, and then shuffled.
    order = np.argsort(reached[np.searchsorted(times, 3 * edges[-1])])
    reached = reached[
        :, random.permutation(order[(2 * np.arange(FUTURES) + 1) * KEPT // (2 * FUTURES)])
    ]

    whole = np.append(edges[:-1], times)
    past = np.minimum(np.append(0.0, np.cumsum(shares)[:-1]), most)
    half_times = [np.interp(x[-1] / 2, np.append(past, x), whole) for x in reached.T]
    return Outlook(times, reached, reached[-1], np.array(half_times))


# --------------------------------------------------------------------------------------------------
# Whether the remedy works: the ratio of the rates of remedied and other units at the same date.

LOG_RATIOS = np.linspace(-16.0, 4.0, 801)


@dataclass(frozen=True)
class Comparison:
    """The claims that came while both remedied and other units were in service."""

    odds: Floats  # of a unit's being remedied then, among those at risk
    remedied: Bools
    count: Floats
    filed_at: Floats

    def known_by(self, back: float) -> "Comparison":
        known = self.filed_at <= -back
        return Comparison(
            self.odds[known], self.remedied[known], self.count[known], self.filed_at[known] + back
        )

    def effectiveness(self, levels: Floats, log_prior: Floats | None = None) -> Floats:
        """Its quantiles. `log_prior` is a density over LOG_RATIOS, and Jeffreys's by default."""
        logs, group = np.unique(np.log(self.odds).round(2), return_inverse=True)
        claims, remedied = np.bincount(group, self.count), self.count @ self.remedied
        logits = logs[:, None] + LOG_RATIOS
        log_density = remedied * LOG_RATIOS - claims @ np.logaddexp(0.0, logits)
        if log_prior is None:
            log_prior = np.log(claims @ (special.expit(logits) * special.expit(-logits))) / 2
        weights = special.softmax(log_density + log_prior)
        return -np.expm1(weighted_quantile(LOG_RATIOS, weights, 1 - levels))
