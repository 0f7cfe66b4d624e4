"""What counts cost: at given prices, or as a sum of claims whose costs vary."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from riskpred.field.prediction.recall import Amount
from riskpred.stats.arrays import Floats, Ints

POPULATIONS = 4000  # of costs, that could have given those seen
# A few claims say little of their own spread, so it leans on one whose sd equals the mean.
USUAL_SPREAD, USUAL_SPREAD_WORTH = 1.0, 4.0
# Their tail leans on a lognormal's with this sigma, whose worth is in degrees of freedom.
USUAL_SIGMA, USUAL_SIGMA_WORTH, LARGEST_SIGMA = 1.0, 2.0, 2.5
# The chance that there is a dearer kind of repair than any seen, and its cost over the median's
DEAR_CHANCE, DEAR_FACTORS = 0.15, (3.0, 30.0)
DEAR_CHANCE_WORTH = 4.0  # in modes
# Likewise, a few modes say little of how far their means' logarithms lie apart.
USUAL_BETWEEN, USUAL_BETWEEN_WORTH = 1.0, 2.0
LARGEST_SCORE = 4.0  # up to which a lognormal sum's quantile rises with the count
LARGEST_LOG_FACTOR = 200.0  # keeps centuries of inflation finite


@dataclass(frozen=True)
class Tail:
    """What is believed of a mode's dearest claims, before its own costs are seen."""

    sigma: float = USUAL_SIGMA
    dear_chance: float = DEAR_CHANCE


USUAL_TAIL = Tail()


@dataclass(frozen=True, eq=False)
class ClaimCosts:
    """What is known of the cost of one claim."""

    mean: float
    claims: int = 0  # whose costs were seen
    spread: float = 0.0  # the variance of single claims, over the square of their mean
    seen: Floats = field(default_factory=lambda: np.zeros(0), repr=False)  # in rising order
    tail: Tail = USUAL_TAIL
    pooled: tuple[Floats, Floats] | None = field(default=None, repr=False)  # see `possible`

    @classmethod
    def fixed(cls, price: float) -> "ClaimCosts":
        return cls(price)

    @classmethod
    def of(cls, values: Floats) -> "ClaimCosts":
        """From the costs of one or more claims."""
        claims, mean = len(values), float(np.mean(values))
        if mean <= 0:
            return cls(0.0, claims)
        own = float(np.sum((values / mean - 1) ** 2))
        spread = (own + USUAL_SPREAD_WORTH * USUAL_SPREAD) / (claims - 1 + USUAL_SPREAD_WORTH)
        return cls(mean, claims, spread, np.sort(values))

    @cached_property
    def possible(self) -> tuple[Floats, Floats]:
        """Equally likely values of the true mean, in rising order, and the spread of each."""
        if self.pooled:
            return self.pooled
        if self.is_fixed:
            return np.full(1, self.mean), np.zeros(1)
        means, squares = _populations(self.seen / self.mean, self.tail)
        order = np.argsort(means)
        return self.mean * means[order], np.maximum(squares / means**2 - 1, 1e-12)[order]

    @property
    def means(self) -> Floats:
        return self.possible[0]

    @property
    def is_fixed(self) -> bool:
        return self.spread == 0

    def draws(self, size: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Means and spreads that could be the true ones, evenly spread and in random order."""
        chosen = (2 * random.permutation(size) + 1) * len(self.means) // (2 * size)
        return self.means[chosen], self.possible[1][chosen]


def _populations(costs: Floats, tail: Tail) -> tuple[Floats, Floats]:
    """The mean and the mean square of populations that could have given these sorted costs.

    Whatever the population, n costs cut it into n + 1 gaps whose shares are uniformly Dirichlet.
    So only what lies in the two outer gaps needs a model: a lognormal tail, or a dearer repair.
    """
    random = np.random.default_rng(0)  # these serve as quadrature nodes
    starts = _runs_of_gaps(len(costs) - 1)
    gaps = np.diff(starts, append=len(costs) - 1)
    shares = random.standard_gamma(np.append([1, 1], gaps)[:, None], (len(gaps) + 2, POPULATIONS))
    shares /= shares.sum(axis=0)
    cheapest, dearest, inner = shares[0], shares[1], shares[2:]
    paid = costs[costs > 0]
    squares, freedom, _ = _dearer_half(paid)
    doubt = random.chisquare(freedom + USUAL_SIGMA_WORTH, POPULATIONS)
    sigma = np.sqrt((squares + USUAL_SIGMA_WORTH * tail.sigma**2) / doubt)
    sigma = np.minimum(sigma, LARGEST_SIGMA)
    place, has_dear, level = random.random((3, POPULATIONS))
    least, most = DEAR_FACTORS
    dear = (has_dear < tail.dear_chance) * np.median(paid) * least * (most / least) ** level

    def moment(power: int) -> Floats:
        powers = costs**power
        lower, upper = (np.add.reduceat(x, starts) / gaps for x in (powers[:-1], powers[1:]))
        between = (1 - place) * (lower @ inner) + place * (upper @ inner)
        below = powers[0] * _beyond(cheapest, -power * sigma)
        above = np.maximum(powers[-1] * _beyond(dearest, power * sigma), dearest * dear**power)
        return np.asarray(below + between + above)

    return moment(1), moment(2)


def _runs_of_gaps(gaps: int) -> Ints:
    """Where each of a few runs starts. The dearest gaps differ most, so their runs are shortest."""
    if not gaps:
        return np.zeros(0, dtype=np.int64)
    from_top = np.append(np.geomspace(1, gaps, 20), np.linspace(1, gaps, 12))
    return np.unique(gaps - np.round(from_top).astype(np.int64))


def _dearer_half(paid: Floats) -> tuple[float, float, bool]:
    """Its log costs' squares about the median, their degrees of freedom, and whether one is dear.

    The cheaper half says nothing of the tail, since cheap claims may be of any kind.
    """
    logs = np.log(paid)
    above = np.maximum(logs - np.median(logs), 0.0)
    return float(above @ above), (len(paid) - 1) / 2, bool(above.max() > np.log(DEAR_FACTORS[0]))


def _beyond(share: Floats, sigma: Floats) -> Floats:
    """What a lognormal's top `share` adds to its mean, over the value at which that share starts.

    A negative sigma gives that of the bottom share.
    """
    score = special.ndtri(share)
    return np.asarray(np.exp(sigma * (sigma / 2 + score)) * special.ndtr(sigma + score))


def shrunk(modes: Sequence[ClaimCosts | None]) -> list[ClaimCosts | None]:
    """Each mode's mean, moved towards the others' as far as its own claims leave it in doubt.

    A mode with no costs (None) gets what the others suggest, if any of them has costs that vary.
    """
    modes = _with_others_tails(modes)
    known = [mode for mode in modes if mode and not mode.is_fixed]
    if not known:
        return list(modes)
    # The draws' far tail is mostly assumed, so expected costs are pooled by the claims' own spread.
    of_expected = _Pool.of([_LogMean.of_claims(mode) for mode in known])
    of_draws = _Pool.of([_LogMean.of_draws(mode) for mode in known])

    def unpriced() -> ClaimCosts:
        spread, new = float(np.mean([x.spread for x in known])), of_draws.new_mode
        means = np.exp(new.centre + np.sqrt(new.error) * even_scores(POPULATIONS))
        pooled = means, np.full(POPULATIONS, spread)
        return ClaimCosts(of_expected.new_mode.mean, 0, spread, pooled=pooled)

    def moved(mode: ClaimCosts) -> ClaimCosts:
        if mode.is_fixed or len(known) == 1:
            return mode
        new = of_draws.moved(own := _LogMean.of_draws(mode))
        logs = new.centre + (np.log(mode.means) - own.centre) * np.sqrt(new.error / own.error)
        mean = of_expected.moved(_LogMean.of_claims(mode)).mean
        return replace(mode, mean=mean, pooled=(np.exp(logs), mode.possible[1]))

    return [moved(mode) if mode else unpriced() for mode in modes]


@dataclass(frozen=True)
class _LogMean:
    """A mean cost's logarithm, taken as normal."""

    centre: float
    error: float  # its variance

    @classmethod
    def of_claims(cls, costs: ClaimCosts) -> "_LogMean":
        error = float(np.log1p(costs.spread / costs.claims))
        # Most samples of skewed costs miss the dearest claims, and so fall short of the mean.
        return cls(float(np.log(costs.mean)) + error / 2, error)

    @classmethod
    def of_draws(cls, costs: ClaimCosts) -> "_LogMean":
        low, middle, high = np.log(np.quantile(costs.means, special.ndtr([-1, 0, 1]))).tolist()
        return cls(middle, max((high - low) ** 2 / 4, 1e-18))

    @property
    def mean(self) -> float:
        return float(np.exp(self.centre + self.error / 2))


@dataclass(frozen=True)
class _Pool:
    """The modes' log means, as a normal population."""

    common: _LogMean
    between: float  # their variance

    @classmethod
    def of(cls, modes: Sequence[_LogMean]) -> "_Pool":
        logs, errors = np.array([(mode.centre, mode.error) for mode in modes]).T
        excess = max(float(np.sum((logs - logs.mean()) ** 2) - errors.sum()), 0.0)
        freedom = len(modes) - 1 + USUAL_BETWEEN_WORTH
        between = (excess + USUAL_BETWEEN_WORTH * USUAL_BETWEEN) / freedom
        weights = 1 / (between + errors)
        total = float(weights.sum())
        return cls(_LogMean(float(weights @ logs) / total, 1 / total), between)

    @property
    def new_mode(self) -> _LogMean:
        return _LogMean(self.common.centre, self.between + self.common.error)

    def moved(self, own: _LogMean) -> _LogMean:
        pull = own.error / (own.error + self.between)
        centre = (1 - pull) * own.centre + pull * self.common.centre
        return _LogMean(centre, (1 - pull) * own.error + pull**2 * self.common.error)


def _with_others_tails(modes: Sequence[ClaimCosts | None]) -> list[ClaimCosts | None]:
    """Each mode expects the tail that the others have shown, and no longer the usual one."""
    own = {i: mode for i, mode in enumerate(modes) if mode and len(mode.seen)}
    found = list(modes)
    if len(own) < 2:
        return found
    halves = np.array([_dearer_half(mode.seen[mode.seen > 0]) for mode in own.values()])
    # A mode counts for no more than the usual tail does, so that a large one cannot speak for all.
    halves[:, :2] *= USUAL_SIGMA_WORTH / np.maximum(halves[:, 1:2], USUAL_SIGMA_WORTH)
    others = np.column_stack([halves, halves[:, 1] > 0])  # one cost cannot show a dear one
    for (i, mode), row in zip(own.items(), others.sum(axis=0) - others, strict=True):
        squares, freedom, dear, asked = row.tolist()
        variance = (squares + USUAL_SIGMA_WORTH * USUAL_SIGMA**2) / (freedom + USUAL_SIGMA_WORTH)
        chance = (dear + DEAR_CHANCE_WORTH * DEAR_CHANCE) / (asked + DEAR_CHANCE_WORTH)
        found[i] = replace(mode, tail=Tail(variance**0.5, chance))
    return found


def even_scores(size: int) -> Floats:
    """Evenly spread quantiles of the standard normal."""
    return np.asarray(special.ndtri((np.arange(size) + 0.5) / size))


def sum_of_claims(counts: Floats | Ints, means: Floats, spreads: Floats, scores: Floats) -> Floats:
    """At these normal scores, of a lognormal with the sum's mean and variance.

    At the same score, a larger count never costs less.
    """
    variance = np.log1p(spreads / np.maximum(counts, 1))
    logs = np.sqrt(variance) * np.minimum(scores, LARGEST_SCORE) - variance / 2
    return np.asarray(counts * means * np.exp(logs))


def cost_draws(
    counts: Floats | Ints, costs: ClaimCosts, factors: Floats, random: np.random.Generator
) -> Floats:
    """The cost of counts[period, draw], at prices that are factors[period] times today's.

    A draw has one mean for all its periods, so its periods may be added up.
    """
    if costs.is_fixed:
        return np.asarray(costs.mean * factors[:, None] * counts, dtype=np.float64)
    means, spreads = costs.draws(counts.shape[1], random)
    sums = sum_of_claims(counts, means, spreads, random.standard_normal(counts.shape))
    return np.asarray(factors[:, None] * sums)


def inflation_factors(horizons: Floats, rate: float, years_per_unit: float) -> Floats:
    """Prices in the middle of each period up to these horizons, over those at the freeze."""
    middles = horizons - np.diff(horizons, prepend=0.0) / 2
    return np.asarray(
        np.exp(np.minimum(np.log1p(rate) * years_per_unit * middles, LARGEST_LOG_FACTOR))
    )


def total_cost(parts: Iterable[tuple[float | None, Amount | None]]) -> Amount | None:
    """The cost of the counts that have a price. Adding their ends errs on the wide side."""
    priced = [(price, count) for price, count in parts if price is not None and count is not None]
    if not priced:
        return None
    known = [price * count.expected for price, count in priced if count.expected is not None]
    lower = sum(price * count.interval[0] for price, count in priced)
    upper = sum(price * count.interval[1] for price, count in priced)
    return Amount(sum(known) if len(known) == len(priced) else None, (lower, upper))


# --------------------------------------------------------------------------------------------------
# From a count's prediction interval to that of its cost.

DRAWS = 8000


@dataclass(frozen=True)
class Pricing:
    """Every count is priced with the same draws, so that a larger one never costs less."""

    costs: ClaimCosts
    level: float
    means: Floats
    spreads: Floats
    count_scores: Floats  # normal, and scaled so that the interval's ends are at -1 and 1
    sum_scores: Floats  # standard normal

    @classmethod
    def of(cls, costs: ClaimCosts, level: float, seed: int) -> "Pricing":
        random = np.random.default_rng(seed)
        scores = even_scores(DRAWS)
        means, spreads = costs.draws(DRAWS, random)
        of_counts = scores / special.ndtri((1 + level) / 2)
        return cls(costs, level, means, spreads, of_counts, random.permutation(scores))

    @property
    def mean_interval(self) -> tuple[float, float]:
        return self._central(self.means)

    def cost(self, count: Amount, factor: float) -> Amount:
        """At `factor` times today's prices."""
        price, (lower, upper) = self.costs.mean * factor, count.interval
        expected = None if count.expected is None else price * count.expected
        if self.costs.is_fixed or upper == 0:
            return Amount(expected, (price * lower, price * upper))
        sums = sum_of_claims(self._counts(count), self.means, self.spreads, self.sum_scores)
        least, most = self._central(factor * sums)
        return Amount(expected, (least if lower else 0.0, most))

    def _counts(self, count: Amount) -> Floats:
        """Draws whose roots are normal on each side of the expected count, with its interval.

        So costs follow whichever method gave that interval.
        """
        lower, upper = np.sqrt(count.interval)
        middle = (lower + upper) / 2
        if count.expected is not None and lower <= np.sqrt(count.expected) <= upper:
            middle = np.sqrt(count.expected)
        widths = np.where(self.count_scores < 0, middle - lower, upper - middle)
        return np.asarray(np.round(np.maximum(middle + widths * self.count_scores, 0.0) ** 2))

    def _central(self, draws: Floats) -> tuple[float, float]:
        lower, upper = np.quantile(draws, [(1 - self.level) / 2, (1 + self.level) / 2]).tolist()
        return lower, upper
