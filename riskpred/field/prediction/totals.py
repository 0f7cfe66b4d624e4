"""Each part's reports and costs to come, and those of all parts together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskpred.field.prediction import coupling
from riskpred.field.prediction.competing import aligned, competing_chances, competing_expected
from riskpred.field.prediction.cost import ClaimCosts, cost_draws
from riskpred.field.prediction.forecast import never_falling
from riskpred.field.prediction.part_summary import DRAWS, PartSummary, Projection, columns
from riskpred.field.prediction.recall import Amount
from riskpred.stats.arrays import Floats, Ints

COUNTS = 5  # drawn for each draw of the means
SIZE = COUNTS * DRAWS


@dataclass(frozen=True)
class Series:
    """One column for each horizon, and then one for each period's own."""

    expected: Floats  # not a number if there are no reports so far
    interval: Floats | Ints  # as [2, column]; whole numbers for counts

    def at(self, column: int) -> Amount:
        expected, (lower, upper) = float(self.expected[column]), self.interval[:, column].tolist()
        return Amount(None if np.isnan(expected) else expected, (lower, upper))


@dataclass(frozen=True)
class Outlook:
    counts: Series
    costs: Series | None  # None with no price
    reserve: Amount | None  # None with no price, or if the reports never end


@dataclass(frozen=True)
class Totals:
    parts: list[Outlook]
    total: Outlook  # has costs, or a reserve, only if every part has
    shared_calendar: float


@np.errstate(all="ignore")
def add_up(
    parts: Sequence[PartSummary],
    costs: Sequence[ClaimCosts | None],
    level: float,
    seed: int,
    price_factors: Callable[[Floats], Floats] = np.ones_like,
) -> Totals:
    """The outlook of each part, and of their total. The parts have the same horizons.

    `costs` are already shrunk, and `price_factors` gives the inflation of each period.
    """
    shared = coupling.shared_calendar(parts)

    def over(chosen: list[int], projections: list[Projection], stream: int) -> list[_Pair]:
        random = np.random.default_rng([seed, 7, stream])
        adder = _Adder(level, shared, price_factors, random, random.standard_normal(SIZE))
        return adder.pairs([parts[i] for i in chosen], projections, [costs[i] for i in chosen])

    ahead = over(list(range(len(parts))), [part.ahead for part in parts], 0)
    reserves: list[Amount | None] = [None] * len(ahead)
    ending = {i: part.reserve for i, part in enumerate(parts) if part.reserve}
    if ending and any(costs):
        *each, total = (
            cost.at(len(cost.expected) // 2 - 1) if cost else None
            for _, cost in over(list(ending), list(ending.values()), 1)
        )
        for i, reserve in zip(ending, each, strict=True):
            reserves[i] = reserve
        reserves[-1] = total if len(ending) == len(parts) else None
    outlooks = [Outlook(*pair, reserve) for pair, reserve in zip(ahead, reserves, strict=True)]
    return Totals(outlooks[:-1], outlooks[-1], shared)


_Pair = tuple[Series, Series | None]  # counts and costs


@dataclass(frozen=True)
class _Adder:
    level: float
    shared: float
    price_factors: Callable[[Floats], Floats]
    random: np.random.Generator
    common: Floats  # a normal score for each draw, which all parts feel

    def pairs(
        self,
        parts: list[PartSummary],
        projections: list[Projection],
        costs: list[ClaimCosts | None],
    ) -> list[_Pair]:
        """The counts and costs of each part, and last those of the total."""
        held = coupling.tempered(projections, parts)
        sums = np.zeros((2, 2 * len(projections[0].horizons), SIZE))
        least = np.zeros((2, 2, sums.shape[1]))  # no total's bound lies below a part's
        found: list[_Pair] = []
        if len(parts) > 1 and all(len(projection.class_units) for projection in projections):
            held = aligned(held)
            for part, projection, cost, expected, counts in zip(
                parts,
                held,
                costs,
                competing_expected(held),
                self._competing(parts, held),
                strict=True,
            ):
                draws = self._priced(counts, projection, cost)
                sums += draws
                ends = self._ends(np.sort(draws, axis=2))
                found.append(self._pair(part, replace(projection, expected=expected), cost, ends))
        else:
            for part, own, projection, cost in zip(parts, projections, held, costs, strict=True):
                draws = self._sorted_draws(part, projection, cost)
                sums += np.take_along_axis(draws, self._ranks(part, projection)[None], axis=2)
                if projection is own:
                    ends = self._exact_ends(draws, own, cost)
                    least = np.maximum(least, ends)
                else:  # a rare part keeps its own, wider bounds
                    ends = self._exact_ends(self._sorted_draws(part, own, cost), own, cost)
                found.append(self._pair(part, projection, cost, ends))
        if len(found) == 1:
            return found * 2
        return [*found, _total(found, np.maximum(self._ends(np.sort(sums, axis=2)), least))]

    def _pair(
        self, part: PartSummary, projection: Projection, cost: ClaimCosts | None, ends: Floats
    ) -> _Pair:
        expected = projection.expected * (1.0 if part.reports else np.nan)
        counts = _series(columns(expected), ends[0], whole=True)
        if cost is None:
            return counts, None
        paid = expected * cost.mean * self.price_factors(projection.horizons)
        return counts, _series(columns(paid), ends[1])

    def _priced(self, counts: Floats, projection: Projection, cost: ClaimCosts | None) -> Floats:
        """The counts and their costs, as [kind, column, draw]."""
        paid = np.zeros_like(counts)
        if cost:
            paid = cost_draws(counts, cost, self.price_factors(projection.horizons), self.random)
        return np.stack([columns(counts), columns(paid)])

    def _sorted_draws(
        self, part: PartSummary, projection: Projection, cost: ClaimCosts | None
    ) -> Floats:
        return np.sort(self._priced(self._alone(part, projection), projection, cost), axis=2)

    def _exact_ends(
        self, ordered: Floats, projection: Projection, cost: ClaimCosts | None
    ) -> Floats:
        """The part's own bounds on its counts, and those on its costs moved in step with them."""
        drawn, paid = self._ends(ordered)
        price = (cost.mean if cost else 0.0) * np.tile(self.price_factors(projection.horizons), 2)
        return np.stack(
            [projection.bounds, projection.bounds * np.where(drawn > 0, paid / drawn, price)]
        )

    def _ends(self, ordered: Floats) -> Floats:
        """The interval's ends as [kind, 2, column], from draws as [kind, column, sorted draw]."""
        outside = min(int((1 - self.level) / 2 * SIZE + 1e-9), SIZE // 2 - 1)
        return np.moveaxis(ordered[:, :, [outside, -1 - outside]], 2, 1)

    def _ranks(self, part: PartSummary, projection: Projection) -> Ints:
        shares = coupling.common_shares(projection, part.varies, self.shared)
        shares = shares * coupling.share_of_means(projection)
        return coupling.coupled_ranks(self.common, shares, self.random)

    def _alone(self, part: PartSummary, projection: Projection) -> Floats:
        """Counts as [period, draw]."""
        means = np.tile(projection.means, COUNTS)
        if part.repeats:
            return self.random.poisson(means).astype(np.float64)
        trials = np.tile(projection.trials, COUNTS)
        return self._dealt(trials, means / np.maximum(np.maximum(trials, means.sum(axis=0)), 1.0))

    def _competing(
        self, parts: list[PartSummary], projections: list[Projection]
    ) -> Iterator[Floats]:
        """Each unit goes to one mode and period at most, so whole draws are paired."""
        means = []
        for part, projection in zip(parts, projections, strict=True):
            last = len(projection.horizons) - 1
            share = coupling.common_shares(projection, part.varies, self.shared)[last : last + 1]
            (ranks,) = coupling.coupled_ranks(self.common, share, self.random)
            means.append(projection.means[:, ranks // COUNTS])  # they are in order of their sums
        chances = competing_chances(projections, np.array(means))
        units = np.full(SIZE, max(projection.units for projection in projections))
        return iter(self._dealt(units, chances.reshape(-1, SIZE)).reshape(chances.shape))

    def _dealt(self, trials: Floats, chances: Floats) -> Floats:
        """Multinomial counts as [cell, draw]."""
        cells = np.vstack([chances * (1 - 1e-12), np.zeros(SIZE)]).T
        return self.random.multinomial(trials.astype(np.int64), cells).T[:-1].astype(np.float64)


def _total(found: list[_Pair], ends: Floats) -> _Pair:
    counts = _series(_sum([count for count, _ in found]), ends[0], whole=True)
    priced = [cost for _, cost in found if cost]
    return counts, _series(_sum(priced), ends[1]) if len(priced) == len(found) else None


def _sum(series: list[Series]) -> Floats:
    """Parts with no reports add nothing, unless no part has any."""
    expected = np.array([x.expected for x in series])
    return np.where(np.isnan(expected).all(axis=0), np.nan, np.nansum(expected, axis=0))


def _series(expected: Floats, bounds: Floats, whole: bool = False) -> Series:
    """The series with bounds that hold the expected value and never fall with the horizon."""
    inside = np.round(expected) if whole else expected
    lower = np.where(np.isnan(expected), 0.0, np.fmin(bounds[0], inside))
    interval: Any = np.stack([lower, np.fmax(bounds[1], inside)])
    horizons = len(expected) // 2
    interval[:, :horizons] = never_falling(interval[:, :horizons])
    return Series(expected, interval.astype(np.int64) if whole else interval)
