"""The wait between shipment and service, estimated from records that carry both dates."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.waits import WaitCounts
from riskpred.stats.arrays import Floats, group_rows, totals

DRAWS = 100  # from which the likely lags are chosen
MOST_SALES = 0.9
UNSEEN_VALUES = 4  # that stand for the waits too long to have shown


@dataclass(frozen=True)
class Waits:
    """Groups of alike records. Each shows its wait only because that was at most its room.

    A unit's room is the time since its shipment. A claim's is less by its age and its delay, since
    the unit also had to fail and be reported.
    """

    wait: Floats  # infinite for a unit that is still unsold
    room: Floats
    count: Floats
    of_units: bool  # else of claims

    @classmethod
    def of(cls, wait: Floats, room: Floats, count: Floats, of_units: bool) -> "Waits":
        wait, room = wait[count > 0].round(9), room[count > 0].round(9)
        if not len(wait):
            return cls(wait, room, np.zeros(0), of_units)
        first, group = group_rows(wait, room)
        return cls(wait[first], room[first], totals(group, count[count > 0]), of_units)

    def rewound(self, back: float) -> "Waits":
        """The sample of waits as it was known `back` before the freeze."""
        room = (self.room - back).round(9)
        seen = self.wait <= room
        kept = seen | (self.of_units & (room > 0))
        return Waits.of(np.where(seen, self.wait, np.inf), room, self.count * kept, self.of_units)

    def redrawn(self, lag: Pmf, random: np.random.Generator) -> "Waits":
        """Records with the same room, and waits drawn from this lag."""
        rooms, group = np.unique(self.room, return_inverse=True)
        room, wait = np.meshgrid(rooms, lag.values, indexing="ij")
        chances = lag.masses * (self.of_units | (wait <= room))
        possible = chances.sum(axis=1)
        sizes = (totals(group, self.count) * (possible > 0)).astype(np.int64)
        count = random.multinomial(sizes, chances / np.maximum(possible, 1e-300)[:, None])
        wait = np.where(wait <= room, wait, np.inf)
        return Waits.of(wait.ravel(), room.ravel(), count.ravel().astype(float), self.of_units)


@dataclass(frozen=True)
class LagSample:
    waits: Waits
    longest: int | None  # None: as long as the records show

    def rewound(self, back: float) -> "LagSample":
        return replace(self, waits=self.waits.rewound(back))

    def redrawn(self, lag: Pmf, random: np.random.Generator) -> "LagSample":
        return replace(self, waits=self.waits.redrawn(lag, random))

    def estimate(self) -> Pmf:
        return self._with_stock(self._counts().estimate())

    def likely_lags(self, size: int, random: np.random.Generator) -> list[Pmf]:
        """So many lags that could be the true one, whose means spread as the estimate's error."""
        counts = self._counts()
        drawn = sorted((counts.drawn(random) for _ in range(DRAWS)), key=lambda lag: lag.mean)
        scores = special.ndtri((np.arange(size) + 0.5) / size)
        places = (special.ndtr(scores / scores.std()) * DRAWS).astype(np.int64)
        # After n waits, the next is the shortest with a chance of 1 / (n + 1). Half of that is put
        # at no wait, so that no lag rules out a claim.
        quick = 0.5 / (counts.seen.sum() + 1)
        return [self._with_stock(drawn[i].or_none(quick)) for i in places]

    def _counts(self) -> WaitCounts:
        waits = self.waits
        sold = np.isfinite(waits.wait)
        if not sold.any():
            raise NoEstimateError("no unit or claim has both a ship date and a start date")
        return WaitCounts.of(waits.wait[sold], waits.room[sold], waits.count[sold], self.longest)

    def _with_stock(self, lag: Pmf) -> Pmf:
        """The stock shows what share waits longer than any unit yet could, though not how long.

        If most sales come long before that, the units with no start are not waiting, but undated.
        """
        waits = self.waits
        sold, oldest = np.isfinite(waits.wait), float(waits.room.max())
        longest = 2 * oldest if self.longest is None else self.longest
        if sold.all() or longest <= oldest or lag.cdf(np.array(oldest / 2)) > MOST_SALES:
            return lag
        share = min(waits.count[sold].sum() / (waits.count @ lag.cdf(waits.room)), 1.0)
        unseen = np.linspace(oldest, longest, UNSEEN_VALUES + 1)[1:]
        rest = np.full(UNSEEN_VALUES, (1 - share) / UNSEEN_VALUES)
        return Pmf.of(np.append(lag.values, unseen), np.append(lag.masses * share, rest))
