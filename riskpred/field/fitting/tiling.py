"""A fast form of the likelihood of many terms, where the defective fraction p is a parameter.

A report's term is log p + log P and a survivor's is log(1 - p P), where P depends on z0 and
log sigma alone. So P is interpolated in those two, and p stays exact. The reports add up to one
polynomial. The survivors' terms are nearly linear combinations of a few, which stand in for all.

If the data leave p open, refits spread along a ridge too long for one polynomial. So the plane is
cut into tiles, each built once the exact likelihood has cost as much there as building it would.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from riskpred.field.fitting.likelihood import BOTH, Likelihood, summed_logs
from riskpred.stats.arrays import Bools, Derivatives, Floats, Ints, chunks, group_rows
from riskpred.stats.fitting.estimate import covariance, decorrelating_shift
from riskpred.stats.fitting.newton import Objective
from riskpred.stats.fitting.profile import Substituted
from riskpred.stats.fitting.surrogate import Patch, nodes
from riskpred.stats.lifetime import POSITION, move_reference

FEWEST_TERMS = 150  # below this, the exact likelihood is about as fast
FRACTION = BOTH.stop  # the axis of log p
WIDTHS = np.array([[1.5], [0.4]])  # of the largest tiles, in z0 and log sigma
LEVELS = 4  # a tile that is too rough gives way to its quarters
SIZE = 14  # points on each axis of a tile
VISITS = 16  # exact derivatives that cost about as much as a tile
TOLERANCE = 2e-5  # on the log-likelihood, if every term erred the same way
MOST_COEFFICIENTS = 60_000_000  # in all tiles together
AT_ONCE = 256  # problems, whose arrays then stay in the cache
Key = tuple[int, float, float]  # a tile's level, and its place on each axis


@dataclass(frozen=True)
class Tile:
    reports: Patch  # log P of each report's term
    stand_ins: Patch  # P of a few survivors' terms
    shares: Floats  # [stand-in, survivors' term]


class Tiling:
    def __init__(self, likelihood: Likelihood, peak: Floats) -> None:
        # Tiles have their own reference point, at which z0 and log sigma are uncorrelated given p.
        given_fraction = covariance(
            likelihood.objective(), peak, likelihood.space.without(FRACTION)
        )
        self._shift = decorrelating_shift(peak, given_fraction)
        likelihood = likelihood.at_reference(likelihood.reference + self._shift)
        peak = move_reference(peak, self._shift)
        self.likelihood, self.reports = likelihood, likelihood.terms.reports
        likeliest = -np.expm1(likelihood.logs(peak)[self.reports :].min(initial=0.0))
        # The stand-ins serve while no survivor's p P is greater than this.
        self.most_chance = float(min(3 * likeliest, (1 + likeliest) / 2))
        self.tiles: dict[Key, Tile | None] = {}  # None where the terms are too rough
        self._corner = peak[BOTH] - 0.4 * WIDTHS  # the peak is then on no edge, at any level
        self._visits: Counter[Key] = Counter()
        self._room = MOST_COEFFICIENTS // (SIZE**2 * len(likelihood.counts))  # in tiles

    def objective(self, weights: Floats) -> Objective:
        """The sum of terms under weights[term, problem]; one column serves all problems."""
        tiled = _Tiled(self, weights, self.likelihood.objective(weights))
        return Substituted(tiled, lambda theta, _: move_reference(theta, self._shift)[POSITION])

    def locate(self, theta: Floats) -> Iterator[tuple[Key, Tile, Ints]]:
        """The tiles that hold any of these points, each with its columns."""
        left = np.flatnonzero(np.isfinite(theta).all(axis=0))
        for level in range(LEVELS):
            if not len(left):
                return
            places = np.floor((theta[BOTH, left] - self._corner) / WIDTHS * 2**level)
            first, group = group_rows(*places)
            too_rough = np.zeros(len(left), dtype=bool)
            for i, (across, up) in enumerate(places[:, first].T.tolist()):
                key, inside = (level, across, up), group == i
                self._visits[key] += int(inside.sum())
                if key not in self.tiles and self._visits[key] >= VISITS and self._room:
                    self.tiles[key] = self._build(key)
                if tile := self.tiles.get(key):
                    yield key, tile, left[inside]
                elif key in self.tiles:
                    too_rough |= inside
            left = left[too_rough]

    @np.errstate(all="ignore")
    def _build(self, key: Key) -> Tile | None:
        width = WIDTHS / 2 ** key[0]
        centre = self._corner + width * (np.array(key[1:])[:, None] + 0.5)
        half_width = 0.501 * width  # so that rounding puts no point outside
        points = nodes(centre, half_width, SIZE)
        logs = self.likelihood.many_logs(np.vstack([points, np.zeros(SIZE**2)]))
        counts = np.abs(self.likelihood.counts[:, 0])
        reports = Patch.through(logs[: self.reports], centre, half_width)
        chances = -np.expm1(logs[self.reports :])
        is_smooth = reports.errors @ counts[: self.reports] < TOLERANCE
        if not (is_smooth and self.most_chance > 0 and np.isfinite(chances).all()):
            return None
        highest = np.minimum(self.most_chance / chances.max(axis=0), 1.0)  # p, at each point
        counts = counts[self.reports :]
        # Chosen at fractions spread over their range, and tested at others.
        spread = np.random.default_rng(0).random((2, SIZE**2))
        known, unseen = (np.log1p(-chances * highest * np.sqrt(x)) for x in spread)
        chosen, shares = _stand_ins(np.hstack([known, np.log1p(-chances * highest)]), counts)
        stand_ins = Patch.through(chances[chosen], centre, half_width)
        error = np.abs(counts @ (unseen - shares.T @ unseen[chosen])).max()
        error += np.median(highest) * stand_ins.errors @ np.abs(shares @ counts)
        if not error < TOLERANCE:
            return None
        self._room -= 1
        return Tile(reports, stand_ins, shares)


def _stand_ins(values: Floats, counts: Floats) -> tuple[Ints, Floats]:
    """A few rows of values[term, point], and the shares[row, term] that give all from them."""
    triangle, order = linalg.qr(values.T, mode="r", pivoting=True)
    # What the first k rows leave of each term, as a root mean square over the points
    left = np.sqrt(np.cumsum(triangle[::-1] ** 2, axis=0)[::-1] / values.shape[1])
    rank = max(int((left @ counts[order] > TOLERANCE / 10).sum()), 1)
    shares = np.empty((rank, len(values)))
    shares[:, order] = linalg.solve_triangular(triangle[:rank, :rank], triangle[:rank])
    return order[:rank], shares


@dataclass(frozen=True)
class _Tiled:
    tiling: Tiling
    weights: Floats
    exact: Objective
    # For each tile: the reports' polynomial, their number, and the stand-ins' weights
    _sums: dict[Key, tuple[Objective, Floats, Floats]] = field(default_factory=dict)

    def value(self, theta: Floats, which: Ints) -> Floats:
        value, left = np.empty(len(which)), np.ones(len(which), dtype=bool)
        for part, table, reports, count, weights in self._parts(theta, which, 1, left):
            value[part] = reports.value(theta[BOTH, part], which[part])
            value[part] += count * theta[FRACTION, part]
            value[part] += (weights * np.log1p(-table[0, 0])).sum(axis=0)
        if left.any():
            value[left] = self.exact.value(theta[:, left], which[left])
        return value

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        value, left = np.empty(len(which)), np.ones(len(which), dtype=bool)
        gradient, hessian = np.empty(theta.shape), np.empty((len(theta), *theta.shape))
        for part, table, reports, count, weights in self._parts(theta, which, 3, left):
            slopes = table[[1, 0, 2, 1, 0], [0, 1, 0, 1, 2]].swapaxes(0, 1)  # in Slope's order
            total, slope, curve = summed_logs(table[0, 0], slopes, weights, 0, by_fraction=True)
            theirs = reports.derivatives(theta[BOTH, part], which[part])
            value[part] = total + theirs[0] + count * theta[FRACTION, part]
            slope[BOTH] += theirs[1]
            slope[FRACTION] += count
            curve[BOTH, BOTH] += theirs[2]
            gradient[:, part], hessian[:, :, part] = slope, curve
        if left.any():
            exact = self.exact.derivatives(theta[:, left], which[left])
            value[left], gradient[:, left], hessian[:, :, left] = exact
        return value, gradient, hessian

    def _parts(
        self, theta: Floats, which: Ints, orders: int, left: Bools
    ) -> Iterator[tuple[Ints, Floats, Objective, Floats, Floats]]:
        """Columns that a tile serves, with its p P and its sums. Clears them in `left`."""
        for key, tile, columns in self.tiling.locate(theta):
            if key not in self._sums:
                reported, survived = np.split(self.weights, [self.tiling.reports])
                polynomial = tile.reports.objective(reported, self.exact)
                self._sums[key] = polynomial, reported.sum(axis=0), tile.shares @ survived
            reports, count, weights = self._sums[key]
            for chunk in chunks(len(columns), AT_ONCE):
                part = columns[chunk]
                table = tile.stand_ins.each(theta[BOTH, part], orders)
                table *= np.exp(theta[FRACTION, part])
                served = table[0, 0].max(axis=0) <= self.tiling.most_chance
                if not served.all():
                    part, table = part[served], table[..., served]
                if len(part):
                    left[part] = False
                    own = which[part] if len(count) > 1 else np.zeros_like(part)
                    yield part, table, reports, count[own], weights[:, own]
