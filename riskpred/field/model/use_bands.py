"""What a rate of use does to failures, to the units in service and to a fitted life."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from riskpred.field.model.assumptions import Model, Retirement
from riskpred.field.model.usage import WIDEST, Usage
from riskpred.stats.arrays import Floats, Ints, totals
from riskpred.stats.interpolation import BEFORE, STENCIL, find_root, gauss_legendre, lagrange_shares
from riskpred.stats.lifetime import Lifetime, log_terms

# --------------------------------------------------------------------------------------------------
# G averaged over the rate of use, as fixed weights on the failure distribution.
#
# Log age, log use and the pace share one lattice, on which the limit is a node. The average over
# the pace is then a convolution that stops at the limit, and retirement thins the cells before it
# (if use drives retirement) or after it (if age does). Between nodes, G is interpolated.

COARSEST, AT_KINKS = 2.0**-4, 2.0**-6  # steps in log age
MOST_NODES = 1500
FIRST_RETIRED = 1e-5  # the share that retires below the lattice
POINTS = 4  # Gauss points in a cell


@dataclass(frozen=True)
class UseBands:
    """The bands below, between and above a run of ages. It serves as `AgeBands` does."""

    edges: Floats  # between the pieces, on the failure distribution's own log scale
    weights: Floats  # [band, piece]

    def __len__(self) -> int:
        return len(self.weights)

    def fold(self, pieces: Floats) -> Floats:
        return self.weights @ pieces

    def unfold(self, weights: Floats) -> Floats:
        return weights @ self.weights


@dataclass(frozen=True)
class Lattice:
    """The log ages origin + step * (first, ..., last)."""

    origin: float
    step: float
    first: int
    last: int

    @classmethod
    def around(cls, log_ages: Floats, origin: float, step: float) -> "Lattice":
        """A lattice with room for the stencils of these ages."""
        low, high = np.floor((np.array([log_ages.min(), log_ages.max()]) - origin) / step)
        return cls(origin, step, int(low) - BEFORE, int(high) + STENCIL - BEFORE - 1)

    def __len__(self) -> int:
        return self.last - self.first + 1

    @property
    def nodes(self) -> Floats:
        return self.origin + self.step * np.arange(self.first, self.last + 1.0)

    def stencils(self, log_ages: Floats) -> tuple[Ints, Floats]:
        """For each age, the nodes and shares of Lagrange's formula."""
        position = (log_ages - self.origin) / self.step
        cell = np.floor(position)
        start = cell.astype(np.int64) - self.first - BEFORE
        return start[:, None] + np.arange(STENCIL), lagrange_shares(position - cell)


def lattice_for(
    log_ages: Floats, usage: Usage, retirement: Retirement | None, steepest: float, fine: bool
) -> Lattice:
    """Steps are powers of 2, so that many calls share one table."""
    step = min(0.7 / (steepest + (2 / retirement.sigma if retirement else 0)), COARSEST)
    origin = 0.0
    if np.isfinite(usage.limit):  # its kink is blurred only by a smooth spread of rates
        origin = float(np.log(usage.limit / usage.mean))
        step = min(step, max(usage.spread / 4 if usage.sample is None else 0.0, AT_KINKS))
    span = log_ages.max() - min(log_ages.min(), _unretired(usage, retirement))
    span += np.ptp(usage.extremes) / 2
    power = max(np.floor(np.log2(step)) - fine, np.ceil(np.log2(span / MOST_NODES + 1e-9)))
    return Lattice.around(log_ages, origin, float(2.0**power))


def use_bands(ages: Lattice, usage: Usage, retirement: Retirement | None) -> UseBands:
    """The bands that the lattice's nodes part."""
    lowest = (_unretired(usage, retirement) - ages.origin) / ages.step
    block = max(int(1 / ages.step), STENCIL)
    first = (int(min(ages.first, lowest)) - STENCIL) // block * block
    last = -(-(ages.last + STENCIL) // block) * block
    table = _table(Lattice(ages.origin, ages.step, first, last), usage, retirement)
    start, stop = ages.first - first + 1, ages.last - first + 1
    rows = table.weights
    return UseBands(
        table.edges, np.vstack([rows[:start].sum(0), rows[start:stop], rows[stop:].sum(0)])
    )


def _unretired(usage: Usage, retirement: Retirement | None) -> float:
    """A log age by which next to no unit has retired."""
    if retirement is None:
        return np.inf
    sooner = 2 * usage.spread * usage.drives_retirement
    return retirement.log_age_outlived_by(1 - FIRST_RETIRED) - sooner


@lru_cache(maxsize=12)
def _table(ages: Lattice, usage: Usage, retirement: Retirement | None) -> UseBands:
    if not usage.drives_failure:
        kept = Model(retirement=retirement, usage=usage).share_covered(_cell_points(ages))
        return UseBands(ages.nodes, _thinned(np.eye(len(ages) + 1), kept))
    uses, at_nodes = mixing(ages, usage)
    weights: Floats = np.zeros((len(ages) + 1, len(uses) + 1))
    weights[:-1, :-1] = np.cumsum(at_nodes[:, ::-1], axis=1)[:, ::-1]
    weights[-1] = 1.0 if np.isinf(usage.limit) else weights[-2]
    weights = np.diff(weights, axis=0, prepend=0.0)
    weights[np.abs(weights) < 1e-14] = 0.0  # what should cancel, does
    if retirement is not None:
        clock = uses if usage.drives_retirement else ages
        kept = np.exp(Model(retirement=retirement).log_not_retired(_cell_points(clock)))
        if usage.drives_retirement:
            weights = _thinned(weights.T, kept, transposed=True).T
        else:
            weights = _thinned(weights, kept)
    return UseBands(uses.nodes + np.log(usage.mean), weights)


def mixing(ages: Lattice, usage: Usage) -> tuple[Lattice, Floats]:
    """Nodes of log(use / mean), and weights[age, node] for the mean of a function of the use.

    The use stops at the limit.
    """
    slowest, moments = _pace_cells(usage, ages.step)
    first, stop = ages.first + slowest, ages.last + slowest + len(moments)  # of cells of use
    if np.isfinite(usage.limit):
        first, stop = min(first, -1), min(stop, 0)
    cells, room = stop - first, len(ages) + stop - first
    uses = Lattice(ages.origin, ages.step, first - STENCIL, stop + STENCIL)
    weights = np.zeros((len(ages), len(uses)))
    ahead = ages.last + slowest - first  # cells of use below the oldest age's slowest units
    for i in range(STENCIL):
        padded = np.concatenate([np.zeros(ahead), moments[:, i], np.zeros(room)])
        start = STENCIL - BEFORE + i
        weights[:, start : start + cells] += sliding_window_view(padded, cells)[: len(ages)][::-1]
    if np.isfinite(usage.limit) and stop == 0:
        faster = np.append(np.cumsum(moments.sum(axis=1)[::-1])[::-1], 0.0)
        past = np.clip(-np.arange(ages.first, ages.last + 1) - slowest, 0, len(moments))
        weights[:, -uses.first] += faster[past]
    return uses, weights


def _pace_cells(usage: Usage, step: float) -> tuple[int, Floats]:
    """The slowest cell of paces, and what each cell's units put on the nodes of its stencil."""
    if usage.sample is None:
        slowest, fastest = usage.extremes
        nodes = step * np.arange(np.ceil(slowest / step), np.floor(fastest / step) + 1)
        edges = np.union1d(nodes, usage.pace_of(np.linspace(-WIDEST, WIDEST, 27)))
        places, weights = gauss_legendre(POINTS)
        widths = np.diff(edges)[:, None]
        paces = (edges[:-1, None] + widths * places).ravel()
        deviates = paces / usage.spread + usage.spread / 2
        masses = (widths * weights).ravel() * np.exp(-(deviates**2) / 2)
    else:
        paces, counts = np.unique(usage.sampled_paces.round(5), return_counts=True)
        masses = counts.astype(float)
    cell = np.floor(paces / step).astype(np.int64)
    shares = lagrange_shares(paces / step - cell) * (masses / masses.sum())[:, None]
    return int(cell.min()), np.stack([totals(cell - cell.min(), x) for x in shares.T], axis=1)


def _cell_points(lattice: Lattice) -> Floats:
    """Ages[band, point]. Each of the two outer bands is taken as one more cell."""
    starts = np.append(lattice.nodes[0] - lattice.step, lattice.nodes)
    return np.asarray(np.exp(starts[:, None] + lattice.step * gauss_legendre(POINTS)[0]))


def _thinned(rises: Floats, kept: Floats, transposed: bool = False) -> Floats:
    """The integral of kept[band, point] against a function that has rises[band, column]."""
    shares = kept @ _slopes()
    for outer in (slice(BEFORE + 1), slice(-BEFORE - 1, None)):  # these have no full stencil
        shares[outer] = 0.0
        shares[outer, BEFORE] = kept[outer].mean(axis=1)
    found, size = np.zeros(rises.shape), len(rises)
    for i, shift in enumerate(range(-BEFORE, BEFORE + 1)):
        own = slice(max(-shift, 0), size - max(shift, 0))
        other = slice(own.start + shift, own.stop + shift)
        target, source = (other, own) if transposed else (own, other)
        found[target] += shares[own, i, None] * rises[source]
    return found


@cache
def _slopes() -> Floats:
    """Each Gauss point's weight times the slope there, as shares[point, cell] of nearby rises."""
    (places, weights), nudge = gauss_legendre(POINTS), 1e-5
    slopes = (lagrange_shares(places + nudge) - lagrange_shares(places - nudge)) / (2 * nudge)
    return np.asarray(weights[:, None] * np.cumsum(slopes[:, :0:-1], axis=1)[:, ::-1])


# --------------------------------------------------------------------------------------------------
# The share of units still in service, where their use ends their lives.


def still_serving(
    model: Model,
    unfailed: Callable[[Floats], Floats],
    steepest: float,
    parts: Iterable[tuple[Floats, Floats]],
) -> Floats:
    """The sum over parts (ages, weights) of weight * P(neither failed nor retired), [age, column].

    `unfailed` gives the survival function at uses[node, 1]. Failure and retirement are averaged
    together, since the same units come early to both.
    """
    assert model.usage is not None
    usage, parts = replace(model.usage, limit=np.inf), list(parts)
    every = np.concatenate([ages[ages > 0] for ages, _ in parts] + [np.ones(1)])
    ends = np.log([every.min(), every.max()])
    lattice = lattice_for(ends, usage, model.retirement, steepest, fine=False)
    uses, mixed = mixing(lattice, usage)
    at_mean_rate = np.exp(uses.nodes)[:, None]
    values = unfailed(at_mean_rate * usage.mean)
    plain = replace(model, usage=None)
    if usage.drives_retirement:
        values = mixed @ (values * np.exp(plain.log_not_retired(at_mean_rate)))
    else:
        values = (mixed @ values) * np.exp(plain.log_not_retired(np.exp(lattice.nodes)))[:, None]
    size, width = len(parts[0][0]), len(lattice)
    shares, new = np.zeros(size * width), np.zeros(size)
    for ages, weights in parts:
        started = np.flatnonzero(ages > 0)
        nodes, own = lattice.stencils(np.log(ages[started]))
        places = started[:, None] * width + nodes
        shares += totals(places.ravel(), (own * weights[started, None]).ravel(), size * width)
        new += weights * (ages <= 0)
    return np.asarray(np.clip(shares.reshape(size, width) @ values + new[:, None], 0.0, 1.0))


# --------------------------------------------------------------------------------------------------
# A fitted life on its other scale: in age if use drives failure, and in use if age does.

RATES = 400  # points for the mean over rates


@dataclass(frozen=True)
class OtherScale:
    """Life on the scale that was not fitted, age or use, for a fleet in which no unit retires."""

    usage: Usage
    lifetime: Lifetime

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        """What turns a value into one on the lifetime's scale, and the units' shares."""
        paces, shares = self.usage.points(RATES)
        rates = self.usage.mean * np.exp(paces)
        return rates if self.usage.drives_failure else 1 / rates, shares / shares.sum()

    def cdf(self, values: Floats) -> Floats:
        factors, shares = self._factors
        return self.lifetime.cdf(values[:, None] * factors) @ shares

    def cumulative_hazard(self, values: Floats) -> Floats:
        """The mean number of failures, if they repeat."""
        factors, shares = self._factors
        return self.lifetime.cumulative_hazard(values[:, None] * factors) @ shares

    def quantile(self, share: float) -> float:
        """Not a number if so many never fail."""
        own = float(self.lifetime.values_at(np.array([share]))[0])
        if not 0 < own < np.inf:
            return own
        ends = np.log(own / self._factors[0])

        def missing(log_value: float) -> float:
            return share - float(self.cdf(np.exp([log_value]))[0])

        return float(np.exp(find_root(missing, ends.min() - 0.01, ends.max() + 0.01)))

    @np.errstate(all="ignore")
    def typical_life(self, values: Floats) -> Floats:
        """On the lifetime's scale: the geometric mean for the units that fail at these values.

        To first order, a change of parameters moves the two curves alike at these two points.
        """
        (factors, shares), life = self._factors, self.lifetime
        logs = np.log(values[:, None] * factors)
        density = log_terms(life.family.standard, "exact", logs - life.reference, life.theta)
        weights = shares * np.exp(density - density.max(axis=1, keepdims=True))
        return np.asarray(np.exp((weights * logs).sum(axis=1) / weights.sum(axis=1)))


def failed_by_age(model: Model, lifetime: Lifetime, ages: Floats) -> Floats:
    """If none retired: the share failed by the data's ages, or the failures per unit."""
    usage = model.acting_usage
    curve = OtherScale(usage, lifetime) if usage and usage.drives_failure else lifetime
    return curve.cumulative_hazard(ages) if model.repeats else curve.cdf(ages)
