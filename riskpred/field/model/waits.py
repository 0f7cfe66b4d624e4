"""The distribution of a wait, from records in which recent long waits cannot show yet.

It serves the reporting delay and the sales lag. A record's room is the longest wait that it could
have had and still be on file. The estimate is the reverse-time product limit:
P(wait = d | wait <= d) is the share with wait d among the records that have a wait of at most d
and a room of at least d.
"""

from dataclasses import dataclass

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.stats.arrays import Floats, totals, totals_by_value

MOST_VALUES = 12  # of an estimate; the steady model's work grows with them
# A wait is told apart from longer ones if so many records, and this share of all, had room for it.
ENOUGH_RECORDS, ENOUGH_SHARE = 10, 0.1
USUAL_SPREAD = 0.7  # of the log of a wait


@dataclass(frozen=True)
class WaitCounts:
    """The records counted by their wait, with one element for each wait in increasing order."""

    waits: Floats
    seen: Floats  # the records with that wait
    shorter: Floats  # the records with a shorter wait that had room for it

    @classmethod
    def of(cls, wait: Floats, room: Floats, count: Floats, longest: float | None) -> "WaitCounts":
        """Longer waits count as `longest`. If that is None, it is as long as the records show."""
        capped = np.minimum(wait, _well_seen(room, count) if longest is None else longest)
        waits, seen = totals_by_value(capped, count)
        too_recent = np.cumsum(totals(np.searchsorted(waits, room, "right"), count, len(waits) + 1))
        shorter = np.cumsum(seen) - seen - too_recent[:-1]
        if longest is not None and (shorter[1:] <= 0).any():
            raise NoEstimateError(
                "too few records are old enough to show how rare a wait of "
                f"{waits[shorter <= 0][-1]:.3g} is"
            )
        return cls(waits, seen, np.maximum(shorter, 1.0))

    def estimate(self) -> Pmf:
        return self._pmf(self.seen / (self.seen + self.shorter))

    def drawn(self, random: np.random.Generator) -> Pmf:
        """A distribution that could be the true one, by the random-weight bootstrap.

        That never leaves the waits seen, so a very few are stretched as well.
        """
        pmf = self._pmf(np.clip(random.beta(self.seen, self.shorter), 1e-12, 1 - 1e-12))
        stretch = np.exp(random.normal(0.0, USUAL_SPREAD / self.seen.sum()))
        return Pmf(pmf.values * stretch, pmf.masses)

    def _pmf(self, shares: Floats) -> Pmf:
        cdf = np.append(np.cumprod(1 - shares[:0:-1])[::-1], 1.0)
        return _with_few_values(self.waits, np.diff(cdf, prepend=0.0))


def _well_seen(room: Floats, count: Floats) -> float:
    """The longest wait that enough of the records had room for."""
    if (count == 1).all():  # sorting values is far quicker than finding their order
        room, so_far = np.sort(room)[::-1], np.cumsum(count)
    else:
        order = np.argsort(-room)
        room, so_far = room[order], np.cumsum(count[order])
    enough = min(max(ENOUGH_RECORDS, ENOUGH_SHARE * so_far[-1]), so_far[-1] / 2)
    return float(room[np.searchsorted(so_far, enough)])


def _with_few_values(waits: Floats, masses: Floats) -> Pmf:
    """The pmf on few values with the same mean. Its ends stay, so no record is ruled out."""
    if len(waits) <= MOST_VALUES:
        return Pmf.of(waits, masses)
    inner = Pmf.of(waits[1:-1], masses[1:-1]).condensed(MOST_VALUES - 2)
    return Pmf.of(
        np.concatenate([waits[:1], inner.values, waits[-1:]]),
        np.concatenate([masses[:1], inner.masses * masses[1:-1].sum(), masses[-1:]]),
    )
