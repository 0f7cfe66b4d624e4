"""What a recall's own records show: where its counts are heading, and whether its remedy works."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Bools, Floats, weighted_quantile

# --------------------------------------------------------------------------------------------------
# Where the counts are heading.
#
# The share remedied is completion * (1 - (1 + tail * x)^(-1 / tail)), with x = (time / scale)^ramp.
# With no tail and a ramp of 1 that is a plan's usual curve. Early counts can tell little of either,
# so curves are drawn from a prior, and weighed by the logarithms of the periods' counts.

TRIED, FUTURES = 30_000, 97  # a prime number of futures falls out of step with any grid of draws
LONGEST_TAIL, RAMP_SPREAD = 2.0, 0.2
NOISE, NOISE_SPREAD = 0.15, 0.6  # the median sd of a period's log count, and that of its log
SCALE_SPREAD = 1.2  # of the log of the scale, about the time counted so far
DRIFT = 0.15  # the sd of the log of what is still to come, whatever the curve


@dataclass(frozen=True)
class Outlook:
    """Equally likely futures of a campaign. Shares are of the units that it covers."""

    times: Floats  # since the start, from the end of the count
    shares: Floats  # as [time, future]
    completions: Floats
    half_times: Floats


def outlook(
    edges: Floats, shares: Floats, counts: Floats, most: float, random: np.random.Generator
) -> Outlook:
    """From the share and the count of each period. `edges` count from the start.

    `most` is the share that earlier plans have left.
    """
    span, so_far = edges[-1], min(shares.sum(), most)
    scale = span * np.exp(random.normal(0.0, SCALE_SPREAD, TRIED))
    tail = np.maximum(random.uniform(-LONGEST_TAIL / 2, LONGEST_TAIL, TRIED), 1e-6)
    ramp = np.exp(random.normal(0.0, RAMP_SPREAD, TRIED))
    noise = NOISE * np.exp(random.normal(0.0, NOISE_SPREAD, TRIED))

    def left(times: Floats, chosen: slice | np.ndarray = slice(None)) -> Floats:
        x = (times[:, None] / scale[chosen]) ** ramp[chosen]
        return np.asarray(np.exp(-np.log1p(tail[chosen] * x) / tail[chosen]))

    # Half a remedy is added to both sides, so that an empty period has a logarithm.
    half = 0.5 * shares.sum() / counts.sum()
    expected = -np.diff(left(edges), axis=0)
    rough = so_far / expected.sum(axis=0)
    residuals = np.log((shares[:, None] + half) / (expected + half / rough))
    precisions = 1 / (noise**2 + 1 / (counts[:, None] + 0.5))
    error = precisions.sum(axis=0) ** -0.5
    level = (precisions * residuals).sum(axis=0) * error**2
    log_weights = (np.log(precisions) - precisions * (residuals - level) ** 2).sum(axis=0) / 2
    # Given the curve, the log of the completion is normal, under a prior that is flat up to `most`.
    centre = level + error**2
    log_possible = special.log_ndtr((np.log(most) - centre) / error)
    log_weights += np.log(error) + level + error**2 / 2 + log_possible
    weights = special.softmax(log_weights)

    # The futures are spread evenly over what is still to come, and then shuffled.
    score = special.ndtri_exp(np.log(random.uniform(size=TRIED)) + log_possible)
    size = np.exp(centre + error * score + random.normal(0.0, DRIFT, TRIED))
    order = np.argsort(size * -np.diff(left(span * np.array([1.0, 3.0])), axis=0)[0])
    places = np.searchsorted(np.cumsum(weights[order]), (np.arange(FUTURES) + 0.5) / FUTURES)
    chosen = random.permutation(order[places])
    times = span * (1 + np.append(0.0, np.geomspace(0.01, 1000, 80)))
    remaining = left(times, chosen)
    reached = np.minimum(so_far + size[chosen] * (remaining[0] - remaining), most)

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
