"""Each part's reports and costs to come, and those of all parts together."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskpred.field.prediction.cost import ClaimCosts, cost_draws
from riskpred.field.prediction.forecast import never_falling
from riskpred.field.prediction.part_summary import (
    DRAWS,
    PartSummary,
    Projection,
    columns,
    fine_steps,
)
from riskpred.field.prediction.recall import Amount
from riskpred.field.prediction.runoff import Runoff
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.counts.mixture import Mixture, Weights

# --------------------------------------------------------------------------------------------------
# How the parts of a portfolio inform each other, and how far their futures move together.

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


# --------------------------------------------------------------------------------------------------
# Each part's reports and costs to come, and those of all parts together.

COUNTS = 5  # drawn for each draw of the means
SIZE = COUNTS * DRAWS


@dataclass(frozen=True)
class Series:
    """One column for each horizon, and then one for each period's own."""

    expected: Floats  # not a number if there are no reports so far
    interval: Floats | Ints  # as [2, column]; whole numbers for counts
    rivalled: Mixture | None = None  # the counts up to each horizon, of a mode that competes

    def at(self, column: int) -> Amount:
        expected, (lower, upper) = float(self.expected[column]), self.interval[:, column].tolist()
        return Amount(None if np.isnan(expected) else expected, (lower, upper))


@dataclass(frozen=True)
class Outlook:
    counts: Series
    costs: Series | None  # None with no price
    reserve: Amount | None  # None with no price, or if the reports never end
    runoff: Runoff | None  # of the reserve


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
    shared = shared_calendar(parts)

    @np.errstate(all="ignore")  # which each thread has for itself
    def over(chosen: list[int], projections: list[Projection], stream: int) -> list[_Pair]:
        random = np.random.default_rng([seed, 7, stream])
        adder = _Adder(level, shared, price_factors, random, random.standard_normal(SIZE))
        return adder.pairs([parts[i] for i in chosen], projections, [costs[i] for i in chosen])

    ending = {i: part.reserve for i, part in enumerate(parts) if part.reserve}
    own = list(ending.values())
    # Drawing and sorting need no interpreter lock, and each sum has its own random numbers.
    with ThreadPoolExecutor(1) as pool:
        reserves = pool.submit(over, list(ending), own, 1) if ending and any(costs) else None
        ahead = over(list(range(len(parts))), [part.ahead for part in parts], 0)
    outlooks = [Outlook(*pair, None, None) for pair in ahead]
    if reserves:
        *each, total = (cost for _, cost in reserves.result())
        runoffs = []
        for i, projection, cost in zip(ending, own, each, strict=True):
            if cost:
                steps = _longest(own) if _compete(own) else projection.horizons
                runoffs.append(Runoff.of(steps, cost.expected[len(steps) :]))
                outlooks[i] = _with_reserve(outlooks[i], cost, runoffs[-1])
        if total and len(ending) == len(parts):
            outlooks[-1] = _with_reserve(outlooks[-1], total, Runoff.joined(runoffs))
    return Totals(outlooks[:-1], outlooks[-1], shared)


def _with_reserve(outlook: Outlook, cost: Series, runoff: Runoff) -> Outlook:
    return replace(outlook, reserve=cost.at(len(cost.expected) // 2 - 1), runoff=runoff)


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
        held = tempered(projections, parts)
        sums = np.zeros((2, 2 * len(projections[0].horizons), SIZE))
        least = np.zeros((2, 2, sums.shape[1]))  # no total's bound lies below a part's
        found: list[_Pair] = []
        if _compete(projections):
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
                count, paid = self._pair(part, replace(projection, expected=expected), cost, ends)
                so_far, most = draws[0, : len(counts)], int(projection.units)
                mixture = Mixture.binned(np.full(SIZE, 1 / SIZE), so_far, 0 * so_far, most)
                found.append((replace(count, rivalled=mixture), paid))
        else:
            for part, own, projection, cost in zip(parts, projections, held, costs, strict=True):
                draws = self._sorted_draws(part, projection, cost)
                places = self._ranks(part, projection) + SIZE * np.arange(sums.shape[1])[:, None]
                sums += draws.reshape(2, -1).take(places, axis=1)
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
        shares = common_shares(projection, part.varies, self.shared)
        shares = shares * share_of_means(projection)
        return coupled_ranks(self.common, shares, self.random)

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
            share = common_shares(projection, part.varies, self.shared)[last : last + 1]
            (ranks,) = coupled_ranks(self.common, share, self.random)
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


# --------------------------------------------------------------------------------------------------
# Modes that compete: a unit that fails by one cannot fail by another.

NEARLY_ALL = 1 - 1e-15


def _compete(projections: Sequence[Projection]) -> bool:
    return len(projections) > 1 and all(len(projection.class_units) for projection in projections)


def _longest(projections: Sequence[Projection]) -> Floats:
    return max((projection.horizons for projection in projections), key=lambda times: times[-1])


def first_failures(so_far: Floats) -> Floats:
    """From each mode's chance by the end of each step if it were alone, as [mode, step, ...]: its
    chance of being the first in each step. Within a step the hazards keep their proportions."""
    hazards = np.diff(-np.log1p(-np.minimum(so_far, NEARLY_ALL)), axis=1, prepend=0.0)
    total = hazards.sum(axis=0)
    failing = np.exp(total - np.cumsum(total, axis=0)) * -np.expm1(-total)
    return np.asarray(hazards * (failing / np.maximum(total, 1e-300)))


def aligned(projections: Sequence[Projection]) -> list[Projection]:
    """The projections on the horizons of the longest, since warranties may end apart."""
    horizons = _longest(projections)

    def moved(so_far: Floats, old: Floats, new: Floats) -> Floats:
        points = np.append(0.0, old)
        return np.column_stack([np.interp(new, points, np.append(0.0, x)) for x in so_far.T])

    def stretched(projection: Projection) -> Projection:
        both = np.cumsum(np.column_stack([projection.expected, projection.means]), axis=0)
        both = np.diff(moved(both, projection.horizons, horizons), axis=0, prepend=0.0)
        chances = moved(
            projection.class_chances, fine_steps(projection.horizons), fine_steps(horizons)
        )
        roots = np.sqrt(np.maximum(both[:, 1:], 0.0))
        return replace(
            projection, horizons=horizons, expected=both[:, 0], roots=roots, class_chances=chances
        )

    return [x if np.array_equal(x.horizons, horizons) else stretched(x) for x in projections]


def competing_expected(projections: Sequence[Projection]) -> Floats:
    """The integral of each mode's hazard times the survival of all, as [mode, period]."""
    alone = np.array([projection.class_chances for projection in projections])
    units = np.array([projection.class_units for projection in projections])
    expected = np.array([projection.expected for projection in projections])

    def by_period(chances: Floats) -> Floats:
        steps = np.einsum("msc,mc->ms", chances, units)
        return np.asarray(steps.reshape(*expected.shape, -1).sum(axis=2))

    apart = by_period(np.diff(alone, axis=1, prepend=0.0))
    return np.asarray(expected * by_period(first_failures(alone)) / np.maximum(apart, 1e-300))


def competing_chances(projections: Sequence[Projection], means: Floats) -> Floats:
    """A unit's chances as [mode, period, draw], from the means that each mode would have alone.

    The draws take the units as alike and each period as one step. The error of that is measured at
    the estimate, and taken out.
    """
    units = max(max(projection.units for projection in projections), 1.0)
    expected = np.array([projection.expected for projection in projections])
    rough = units * first_failures(np.cumsum(expected, axis=1) / units)
    mended = np.where(
        rough > 1e-12, competing_expected(projections) / np.maximum(rough, 1e-12), 1.0
    )
    chances = first_failures(np.cumsum(means, axis=1) / units)
    # As odds against not failing, so that a draw in which all fail stays one
    left = np.maximum(1 - chances.sum(axis=(0, 1)), 0.0)
    left *= (units - (rough * mended).sum() + 1e-9 * units) / (units - rough.sum() + 1e-9 * units)
    chances *= mended[:, :, None]
    return np.asarray(chances / np.maximum(chances.sum(axis=(0, 1)) + left, 1e-300))
