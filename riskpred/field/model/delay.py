"""The reporting delay: how it is found, and what claims with both their dates show of it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.fleet import Rows
from riskpred.field.model.waits import WaitCounts
from riskpred.stats.arrays import Bools, Floats, Ints, totals, totals_by_value

# --------------------------------------------------------------------------------------------------
# Claims that come on file in runs, such as one at each month's end.
#
# Their delay then depends on where in the cycle they failed, and just after a run the file is far
# more complete than on average. So it is counted in whole cycles. Report dates that are known only
# by month are runs too.

# A run has so many claims, and this share of those within so many days of it.
FEWEST_CLAIMS, LEAST_SHARE, NEAR = 3, 0.15, 15
FEWEST_RUNS = 3
IN_RUNS = 0.25  # the least share of all claims that come in them
REGULAR, TOLERANCE = 0.7, 0.25  # this share of the gaps between runs is so near to the usual one


@dataclass(frozen=True)
class FilingRuns:
    ends: Floats  # of the cycles, in order; the last is the end of the latest report's day or month
    cycle: float  # their usual length

    @classmethod
    def find(cls, reported: Floats, count: Floats, day: float, width: float) -> "FilingRuns | None":
        """From the times of the reports, each the middle of a date that is so wide."""
        times, counts = totals_by_value(reported.round(9), count)
        so_far = np.append(0.0, np.cumsum(counts))
        first, last = (np.searchsorted(times, times + side * NEAR * day) for side in (-1, 1))
        in_run = counts >= np.maximum(FEWEST_CLAIMS, LEAST_SHARE * (so_far[last] - so_far[first]))
        if in_run.sum() < FEWEST_RUNS or counts @ in_run < IN_RUNS * counts.sum():
            return None
        runs = times[in_run]
        gaps = np.diff(runs)
        cycle = float(np.median(gaps))
        if cycle < 4 * day or np.mean(np.abs(gaps / cycle - 1) < TOLERANCE) < REGULAR:
            return None
        # A cycle may have had too few claims to show its run.
        numbers = np.append(0.0, np.cumsum(np.maximum(np.round(gaps / cycle), 1)))
        runs = np.interp(np.arange(numbers[-1] + 1), numbers, runs)
        return cls(np.minimum(runs - runs[-1] + times[-1] + width / 2, 0.0), cycle)

    @property
    def since_last(self) -> float:
        return float(-self.ends[-1])

    def waits(self, failed: Floats, reported: Floats, count: Floats) -> tuple[Floats, ...]:
        """Each claim's delay as it bears on the freeze, its room, and its count."""
        kept = failed > self.ends[0]
        ago, reported_ago = (
            len(self.ends) - 1 - np.searchsorted(self.ends[:-1], x[kept])
            for x in (failed, reported)
        )
        delay = self.since_last + self.cycle * np.maximum(ago - reported_ago, 0)
        return delay, self.since_last + self.cycle * (ago + 0.5), count[kept]


# --------------------------------------------------------------------------------------------------
# The reporting delay: how it is found, and what claims with both their dates show of it.


@dataclass(frozen=True)
class DelaySource:
    """Where a study's delay comes from."""

    # "dates": from failure and report dates. "inferred": from the shortfall of the last periods.
    basis: Literal["stated", "dates", "inferred"] = "stated"
    longest: int | None = None  # if the user set a limit to what the dates show
    in_steady_model: bool = True  # it cannot be beside removed units or late entry
    day: float = 0.0  # in time units, like the next
    report_width: float = 0.0  # of a report's date: a day, or a month


@dataclass(frozen=True)
class Delays:
    """The waits that claims may have before they are on file, in order of their means."""

    options: tuple[Pmf, ...]
    chances: Floats
    # The options in which the last periods lack more than any pair of dates shows
    has_shortfall: Bools
    by_dates: bool = False  # dates show the delay, so a shortfall is a file older than its freeze

    @classmethod
    def of(
        cls, options: list[Pmf], chances: Floats, has_shortfall: Bools, by_dates: bool
    ) -> "Delays":
        order = np.argsort([option.mean for option in options], kind="stable")
        chances = chances[order] / chances.sum()
        return cls(tuple(options[i] for i in order), chances, has_shortfall[order], by_dates)

    @property
    def shortfall_is_likely(self) -> bool:
        return bool(self.chances @ self.has_shortfall > 0.5)

    @property
    def best(self) -> Pmf:
        """The mixture of the options with a shortfall, if that is likely; else of the others."""
        chances = self.chances * (self.has_shortfall == self.shortfall_is_likely)
        kept = np.flatnonzero(chances > 1e-3 * chances.max())
        values = np.concatenate([self.options[i].values for i in kept])
        masses = np.concatenate([self.options[i].masses * chances[i] for i in kept])
        return Pmf.of(values, masses).condensed(32)

    @property
    def ends_early(self) -> float:
        """How long before the freeze the file seems to end, where that can be told."""
        if not (self.by_dates and self.shortfall_is_likely):
            return 0.0
        plain = [
            x.mean for x, short in zip(self.options, self.has_shortfall, strict=True) if not short
        ]
        return max(self.best.mean - float(np.mean(plain)), 0.0)

    def equally_likely(self, size: int) -> Ints:
        """The places of so many options, at even steps of probability."""
        places = np.searchsorted(np.cumsum(self.chances), (np.arange(size) + 0.5) / size)
        return np.minimum(places, len(self.options) - 1)


def timed(rows: Rows) -> tuple[Floats, Floats, Floats]:
    """The delay, time to the freeze and count of each failure that has both dates."""
    both = ~np.isnan(rows.reported_at - rows.failed_at) & (rows.count > 0)
    delay = np.maximum(rows.reported_at[both] - rows.failed_at[both], 0.0).round(9)
    return delay, np.maximum(-rows.failed_at[both].round(9), delay), rows.count[both]


def timed_fairly(rows: Rows, observed_from: float) -> Rows:
    """A failure from before the file begins is on it only if its delay was long."""
    return rows if np.isinf(observed_from) else rows[rows.failed_at >= observed_from]


def raw_histogram(rows: Rows, longest: int) -> Floats:
    """The share of the claims on file with each whole delay."""
    delay, _, count = timed(rows)
    whole = np.minimum(np.floor(delay + 0.5), longest).astype(np.int64)
    return np.asarray(totals(whole, count, longest + 1) / count.sum())


def filing_runs(rows: Rows, source: DelaySource) -> FilingRuns | None:
    dated = ~np.isnan(rows.reported_at) & (rows.count > 0)
    if not source.day or not dated.any():
        return None
    return FilingRuns.find(
        rows.reported_at[dated], rows.count[dated], source.day, source.report_width
    )


def delay_counts(
    rows: Rows, observed_from: float, source: DelaySource, ends_early: float = 0.0
) -> WaitCounts:
    """The delays counted at the dates' resolution, for a file that ends `ends_early` too soon."""
    rows = timed_fairly(rows, observed_from)
    delay, room, count = timed(rows)
    if not len(delay):
        raise NoEstimateError("no claim has both a failure date and a report date")
    if (runs := filing_runs(rows, source)) and (-room > runs.ends[0]).any():
        delay, room, count = runs.waits(-room, delay - room, count)
        return WaitCounts.of(delay, room, count, source.longest)
    return WaitCounts.of(delay, np.maximum(room - ends_early, delay), count, source.longest)
