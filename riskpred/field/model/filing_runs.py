"""Claims that come on file in runs, such as one at each month's end.

Their delay then depends on where in the cycle they failed, and just after a run the file is far
more complete than on average. So it is counted in whole cycles. Report dates that are known only by
month are runs too.
"""

from dataclasses import dataclass

import numpy as np

from riskpred.stats.arrays import Floats, totals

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
        times, index = np.unique(reported.round(9), return_inverse=True)
        counts = totals(index, count)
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
