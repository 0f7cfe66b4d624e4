"""Bootstrap calibration of a prediction interval for Poisson-binomial counts.

Each replicate draws N* from the fitted distribution and takes v = F(N*; its own parameters). The
bounds are the fitted distribution's quantiles at the sample quantiles of v.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import NamedTuple

import numpy as np

from riskpred.stats.arrays import Floats, Ints, chunks
from riskpred.stats.counts.dft import window_pmfs
from riskpred.stats.counts.poisson_binomial import cdf_log_odds, quantiles

# Only two order statistics of v matter. An approximation ranks the replicates, and those within
# so many ranks get the exact transform; sampling noise in the rank is several times that.
SHORTLIST = 5
NO_COUNT = 1e-6  # below this expected count, the plug-in interval is used
MANY_ROWS = 200  # from which a second thread is worth having
ROWS_AT_ONCE, CHANCES_AT_ONCE = 6, 1_000_000


class Refitted(NamedTuple):
    """One row's chances as [group, replicate], and their first two power sums over the units."""

    chances: Floats
    mean: Floats
    square: Floats


class Calibration:
    """Takes the replicates' chances a few rows at a time, so that they need not all be held."""

    def __init__(self, fitted: Floats, units: Floats, uniforms: Floats, level: float) -> None:
        self._fitted, self._units, self._uniforms = fitted, units, uniforms
        self._pmfs = [
            window
            for part in chunks(len(fitted), 200_000 // max(len(units), 1))
            for window in window_pmfs(fitted[part], units)
        ]
        size = len(uniforms)
        self._tails = np.array([(1 - level) / 2, (1 + level) / 2])
        ranks = np.clip(np.ceil(self._tails * size - 1e-9).astype(np.int64) - 1, 0, size - 1)
        self._width = min(2 * SHORTLIST + 1, size)
        self._firsts = np.clip(ranks - SHORTLIST, 0, size - self._width)
        self._places = ranks - self._firsts

    def bounds(self, refitted: Iterator[Refitted], group_units: Floats) -> tuple[Ints, Ints]:
        """The calibrated and the plug-in interval, each as [2, row]."""
        chances, draws = zip(*self._shortlists(refitted), strict=True)
        exact = cdf_log_odds(np.clip(np.vstack(chances), 0, 1), group_units, np.concatenate(draws))
        rows = len(self._fitted)
        by_row = np.sort(exact.reshape(rows, 2, self._width))  # [row, end, shortlisted]
        levels = np.array([by_row[:, end, place] for end, place in enumerate(self._places)])
        plain = np.log(self._tails / self._tails[::-1])[:, None] + np.zeros(rows)
        levels = np.where(self._fitted @ self._units < NO_COUNT, plain, levels)
        found = [quantiles(self._fitted, self._units, odds) for odds in (*levels, *plain)]
        return np.array(found[:2]), np.array(found[2:])

    def _shortlists(self, refitted: Iterator[Refitted]) -> Iterator[tuple[Floats, Ints]]:
        numbered, job = enumerate(refitted), None
        if len(self._fitted) < MANY_ROWS:
            for row, own in numbered:
                yield from self._shortlisted({row: own})
            return
        # Some rows are ranked while the next are made. Neither needs the interpreter lock.
        with ThreadPoolExecutor(1) as pool:
            for first in numbered:
                more = min(ROWS_AT_ONCE, CHANCES_AT_ONCE // first[1].chances.size + 1) - 1
                rows = dict([first, *islice(numbered, more)])
                yield from job.result() if job else ()
                job = pool.submit(self._shortlisted, rows)
        yield from job.result() if job else ()

    def _shortlisted(self, rows: dict[int, Refitted]) -> list[tuple[Floats, Ints]]:
        """For each of these rows, the chances and the counts of its shortlisted replicates."""
        draws = np.array([self._drawn(row) for row in rows])
        means, squares = np.stack([x[1:] for x in rows.values()], axis=1)
        scores = np.where(draws < self._units.sum(), _normal_score(draws, means, squares), np.inf)
        found = []
        for row, score, counts in zip(rows.values(), scores, draws, strict=True):
            chosen = np.concatenate([_ranked(score, start, self._width) for start in self._firsts])
            found.append((row.chances[:, chosen].T, counts[chosen]))
        return found

    def _drawn(self, row: int) -> Ints:
        """Each replicate's count, from the fitted distribution."""
        first, pmf = self._pmfs[row]
        reached = np.searchsorted(self._uniforms, np.cumsum(pmf[:-1]), side="right")
        repeats = np.diff(np.concatenate([[0], reached, [len(self._uniforms)]]))
        return np.repeat(np.arange(first, first + len(pmf)), repeats)


def _ranked(score: Floats, first: int, width: int) -> Ints:
    """The indices whose ranks run from `first`. Two partitions are faster than one at two ranks."""
    if 2 * first < len(score):
        head = np.argpartition(score, first + width - 1)[: first + width]
        return head[np.argpartition(score[head], first)[first:]]
    tail = np.argpartition(score, first)[first:]
    return tail[np.argpartition(score[tail], width - 1)[:width]]


@np.errstate(all="ignore")
def _normal_score(n: Ints, mean: Floats, square: Floats) -> Floats:
    """About ndtri(F(n)): the saddle-point formula for the binomial with the same two moments."""
    mean = np.maximum(mean, 1e-100)
    spare = mean * np.maximum(mean / np.maximum(square, 1e-300) - 1, 1e-12)  # trials - mean
    excess = np.minimum(n + 0.5 - mean, 0.999 * spare)
    deviance = (mean + excess) * np.log1p(excess / mean)
    deviance += (spare - excess) * np.log1p(-excess / spare)
    root = np.copysign(np.sqrt(2 * np.abs(deviance) + 1e-300), excess)
    wald = excess * np.sqrt(1 / mean + 1 / spare)
    return np.asarray(np.where(np.abs(root) > 1e-3, root + np.log(wald / root) / root, root))
