"""Units that are dead on arrival: finding them, and their share.

They are a burst of failures at the very start of service. Left in the fit, they would make the
rate seem to fall with age, and would decide which builds seem bad. So they get the first band of
age to themselves, and the curve and the effects are fitted to the units that outlived it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.field.fitting.variation.exposure import Exposure, time_at_risk
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, Rows, failed_within, rounded_to_zero
from riskpred.field.model.strata import Months
from riskpred.stats.arrays import Floats, totals

# --------------------------------------------------------------------------------------------------
# The age within which units fail on arrival.
#
# The failures up to a trial age c are set against those up to 3c and 9c. Any smooth curve is about
# a Weibull's over so short a run, so a burst shows as far more in the first than a Weibull allows.

SHORTEST = 1e-5  # times the oldest age: the band that stands for an age of exactly 0
TRIED = 2.0 ** np.arange(-5, 1)  # in months, or in 32nds of the oldest age with no calendar
SHAPES = np.geomspace(0.4, 6.0, 24)  # a rate that falls faster than the first of these is a burst
EXCESSES = np.append(1.0, np.geomspace(1.3, 1e7, 47))
LEAST_EXCESS, LEAST_GAIN, FEWEST = 2.0, 7.0, 5  # the gain is in the log-likelihood
MOST_IN_DOUBT = 0.25  # the failures that may lie on either side, as a share of those in the burst


def arrival_age(
    fleet: Fleet, model: Model, layout: Layout, exposure: Exposure, months: Months | None
) -> float:
    """The age by which the burst is over; 0 if there is none. The layout has no such band yet."""
    failures, found = fleet.failures[fleet.failures.count > 0], 0.0
    if (failures.upper == 0).any():
        found = min(max(rounded_to_zero(fleet), SHORTEST * layout.oldest), layout.oldest / 2)
    lag = max(model.lag.values[-1], layout.lag.values[-1])
    unaged = failures.age_unknown & (lag > 0)
    aged, earliest = failures[~unaged], failures.lower - lag * unaged
    # Where starts are known by the month, a failure early in it has an age that means nothing.
    unsure = -np.nanmin(failures.failed_at + failures.batch_age, initial=0.0)
    for end in _trial_ages(aged, layout.oldest, months):
        inside = ~unaged & failed_within(failures, end)
        burst = failures.count @ (inside & (failures.upper > found))
        in_doubt = failures.count @ (~inside & (earliest < end * 0.99))
        if end > max(found, 0.9 * unsure) and burst >= max(FEWEST, in_doubt / MOST_IN_DOUBT):
            edges = np.minimum([found, end, 3 * end, 9 * end], layout.oldest)
            found = end if _is_burst(aged[aged.upper > found], layout, exposure, edges) else found
    return found


def _trial_ages(failures: Rows, oldest: float, months: Months | None) -> list[float]:
    """Ages at which some failure's interval ends, in order. One is the data's own first period."""
    ends = np.unique(failures.upper)
    tried = TRIED * (months.length if months else oldest / 32)
    tried = np.append(tried, failures.upper[failures.lower == 0].min(initial=np.inf))
    last = np.searchsorted(ends, 1.05 * tried[tried <= oldest / 4], side="right") - 1
    return list(np.unique(np.maximum(ends[last[last >= 0]], SHORTEST * oldest)).tolist())


def _is_burst(failures: Rows, layout: Layout, exposure: Exposure, edges: Floats) -> bool:
    """Whether the first of three spans of age has too many failures, stratum by stratum."""
    strata, bands = layout.strata.known, layout.bands_seen
    stratum, of_cell = layout.strata.of_batch[failures.batch], exposure.stratum
    if (stratum < 0).any():
        strata, stratum, of_cell = 1, 0 * stratum, 0 * of_cell
    width = np.maximum(failures.upper - failures.lower, 1e-9 * edges[1])
    passed = np.clip(1 - (failures.upper - edges[1:, None]) / width, 0.0, 1.0)
    counts = np.diff([totals(stratum, failures.count * x, strata) for x in passed], 1, 0, 0.0).T
    seen = layout.ages[: bands + 1]
    time = totals(of_cell * bands + exposure.band, exposure.time, strata * bands)
    watched = time.reshape(strata, bands) / np.diff(seen)
    own = counts.any(axis=1)
    counts, watched = counts[own], watched[own]
    # As [shape, span, band], and then as [shape, span, stratum]
    within = np.clip(seen, edges[:-1, None], edges[1:, None]) / edges[1]
    expected = np.diff(within ** SHAPES[:, None, None]) @ watched.T + 1e-12
    whole = EXCESSES[:, None, None] * expected[:, 0] + expected[:, 1:].sum(axis=1)
    fits = np.einsum("xks,sk->x", np.log(expected), counts) - np.log(whole) @ counts.sum(axis=1)
    fits = fits.max(axis=1) + counts[:, 0].sum() * np.log(EXCESSES)
    return bool(EXCESSES[fits.argmax()] > LEAST_EXCESS and fits.max() > fits[0] + LEAST_GAIN)


# --------------------------------------------------------------------------------------------------
# Their share. Each stratum's is a gamma variable about its kind's, as scattered as the data show.

SCATTERS = np.geomspace(0.03, 3.0, 20)  # standard deviations, as shares of the mean
MEAN_SCATTER = 0.4  # of their exponential prior


@dataclass(frozen=True)
class Arrivals:
    """For each stratum of the data."""

    failures: Floats
    watched: Floats  # the units whose failure on arrival would be on file, less half the failures

    @classmethod
    def of(cls, fleet: Fleet, model: Model, layout: Layout) -> "Arrivals":
        rows, strata = fleet.rows, layout.strata
        dead = failed_within(rows, layout.arrival)
        spread = replace(
            rows,
            lower=np.where(dead, 0.0, rows.lower),
            upper=np.where(dead, layout.arrival, rows.upper),
        )
        time = time_at_risk(replace(fleet, rows=spread), model, layout)[:, :, 0].sum(axis=1)
        watched = np.maximum(time / layout.arrival, 1e-9)
        stratum, count = strata.of_batch[rows.batch[dead]], rows.count[dead]
        failures = totals(stratum[stratum >= 0], count[stratum >= 0], strata.known)
        failures = failures + count[stratum < 0].sum() * watched / watched.sum()
        return cls(failures, np.maximum(watched, failures / 2 * (not model.repeats)))

    def hazards(self, layout: Layout, draws: int, random: np.random.Generator) -> Floats:
        """The cumulative hazard over the band, as [stratum, column]: the mean, and then draws.

        Future units follow the newest, and may differ from them as much as the strata do.
        """
        known, recent = layout.strata.known, layout.strata.recent_mix()
        kind = np.unique(layout.strata.kind[:known], return_inverse=True)[1]
        # Each kind is given half a failure at the fleet's rate.
        count = totals(kind, self.failures) + 0.5
        units = totals(kind, self.watched) + 0.5 * self.watched.sum() / self.failures.sum()
        weights = self._scatter_weights((count / units)[kind])
        sizes = random.choice(SCATTERS**-2, draws, p=weights)
        means = (random.gamma(count[:, None], size=(len(count), draws)) / units[:, None])[kind]
        seen, watched = self.failures[:, None], self.watched[:, None]
        drawn = random.gamma(sizes + seen) / (sizes / means + watched)
        mean = (SCATTERS**-2 + seen) / (SCATTERS**-2 / (count / units)[kind, None] + watched)
        past = np.column_stack([mean @ weights, drawn])
        ahead = recent[:known] @ past * np.append(1.0, random.gamma(sizes) / sizes)
        return np.vstack([past, np.tile(ahead, (len(recent) - known, 1))])

    def _scatter_weights(self, means: Floats) -> Floats:
        """The posterior of `SCATTERS`, from the negative binomial's likelihood."""
        size, count, expected = SCATTERS[:, None] ** -2, self.failures, means * self.watched
        terms = special.gammaln(size + count) - special.gammaln(size) + size * np.log(size)
        terms -= (size + count) * np.log(size + expected)
        prior = np.log(SCATTERS) - SCATTERS / MEAN_SCATTER
        return np.asarray(special.softmax(terms.sum(axis=1) + prior))
