"""Sums of the form  sum of weight * (G(upper) - G(lower)),  for many parameter vectors at once.

G(t) is the chance of failing in service by age t. Every probability in the field model is such a
sum. It is linear in the failure distribution, so the weights are worked out once.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import SAME_AGE
from riskpred.field.model.quadrature import AgeBands, make_bands
from riskpred.field.model.usage import Usage
from riskpred.field.model.use_bands import UseBands, lattice_for, use_bands
from riskpred.stats.arrays import Floats, Ints, chunks, spans, totals
from riskpred.stats.interpolation import BEFORE, STENCIL, lagrange_shares
from riskpred.stats.lifetime import Lifetime
from riskpred.stats.location_scale import cell_probabilities, quantile_offset

DENSE_LIMIT = 400_000  # matrix entries
ENTRIES_PER_RANGE = 16  # a larger matrix is still quicker than the ranges, up to this
LARGEST_MATRIX = 25_000_000


@dataclass(frozen=True)
class AgeRanges:
    """Weighted ranges (lower, upper] of age in service; `row` names the sum each belongs to."""

    row: Ints
    lower: Floats
    upper: Floats
    weight: Floats
    size: int

    @classmethod
    def of(cls, row: Ints, lower: Floats, upper: Floats, weight: Floats, size: int) -> "AgeRanges":
        """From arrays that broadcast together. Empty ranges are left out."""
        arrays = np.broadcast_arrays(row, np.maximum(lower, 0.0), upper, weight)
        kept = (arrays[2] > arrays[1]) & (arrays[3] != 0)
        return cls(arrays[0][kept], arrays[1][kept], arrays[2][kept], arrays[3][kept], size)

    @classmethod
    def join(cls, *parts: "AgeRanges") -> "AgeRanges":
        """The row-by-row sum."""
        row = np.concatenate([part.row for part in parts])
        order = np.argsort(row, kind="stable")
        lower = np.concatenate([part.lower for part in parts])[order]
        upper = np.concatenate([part.upper for part in parts])[order]
        weight = np.concatenate([part.weight for part in parts])[order]
        return cls(row[order], lower, upper, weight, max(part.size for part in parts))


def age_before(age: Floats, wait: Floats) -> Floats:
    """age - wait, with rounding noise removed: for shapes below 1, G(1e-16) is far from G(0)."""
    left = age - wait
    return np.where(np.abs(left) < SAME_AGE * np.abs(wait), 0.0, left)


def reported_between(model: Model, lower: Floats, upper: Floats) -> AgeRanges:
    """H(upper) - H(lower): reported while the batch's age is in (lower, upper]."""
    lag = model.lag
    return AgeRanges.of(
        np.arange(len(upper))[:, None],
        age_before(lower[:, None], lag.values),
        np.minimum(age_before(upper[:, None], lag.values), model.warranty),
        model.reported_fraction * lag.masses,
        len(upper),
    )


def on_file_by(model: Model, ages: Floats, since: float) -> AgeRanges:
    """Reported by these ages of the batch, and at most -since before them."""
    return reported_between(model, np.maximum(ages + since, 0.0), ages)


def failed_between(
    model: Model, lower: Floats, upper: Floats, age: Floats, lag: Pmf, since: float = -np.inf
) -> AgeRanges:
    """Failed in (lower, upper], and reported by this age of the batch, at most -since before it."""
    upper = np.minimum(upper, model.warranty)
    if np.isfinite(since) and (early := lower + lag.values[0] < age + since).any():
        rest = failed_between(model, lower, np.where(early, lower, upper), age, lag)
        each = np.flatnonzero(early)[:, None]
        start = np.maximum(lower[each], age_before(age[each] + since, lag.values))
        end = np.minimum(upper[each], age_before(age[each], lag.values))
        end = np.where(end - start > SAME_AGE * end, end, 0.0)
        weights = model.reported_fraction * lag.masses
        return AgeRanges.join(rest, AgeRanges.of(each, start, end, weights, len(upper)))
    in_time = np.searchsorted(lag.values, age - upper, side="right")
    partly = np.maximum(np.searchsorted(lag.values, age - lower) - in_time, 0)
    row, wait = spans(in_time, partly)
    cut = age_before(age[row], lag.values[wait])
    cut = np.where(cut - lower[row] > SAME_AGE * cut, np.minimum(cut, upper[row]), 0.0)
    share, size = model.reported_fraction, len(upper)
    return AgeRanges.join(
        AgeRanges.of(np.arange(size), lower, upper, share * lag.cdf(age - upper), size),
        AgeRanges.of(row, lower[row], cut, share * lag.masses[wait], size),
    )


def failed_since_shipment(
    model: Model, lower: Floats, upper: Floats, age: Floats, since: float = -np.inf
) -> AgeRanges:
    """Failed while the batch's age was in (lower, upper], and reported by this age of it."""
    parts = []
    for wait, mass in zip(model.sales_lag.values[:, None], model.sales_lag.masses, strict=True):
        start, end, reach = (np.maximum(age_before(x, wait), 0.0) for x in (lower, upper, age))
        part = failed_between(model, start, end, reach, model.delay, since)
        parts.append(replace(part, weight=part.weight * mass))
    return AgeRanges.join(*parts)


class Windows:
    """The linear map from a failure distribution to the sums in `ranges`.

    G is computed at every end of a range. If `spacing` is given and takes fewer points, G is
    interpolated instead, from points in log age that are spacing / (steepest slope) apart.
    With `usage`, G is the mean over the rates of use, and is always interpolated if they differ.
    """

    def __init__(
        self,
        ranges: AgeRanges,
        retirement: Retirement | None,
        steepest: float,
        youngest: float = np.inf,
        spacing: float | None = None,
        sockets: int = 1,
        usage: Usage | None = None,
    ) -> None:
        self.sockets = sockets
        upper = ranges.upper
        if usage is not None:
            upper = np.maximum(np.minimum(upper, usage.last_covered), ranges.lower)
        if retirement is not None and np.isinf(upper).any():
            end = Model(retirement=retirement, usage=usage).age_outlived_by(1e-15)
            upper = np.where(np.isinf(upper), np.maximum(end, ranges.lower), upper)
        ends = np.concatenate([[0.0, np.inf], ranges.lower, upper])
        ages = np.unique(ends)
        place = np.searchsorted(ages, ends)
        self._reused = spacing is not None
        self.ranges = ranges
        self._lower, self._upper = np.split(place[2:], 2)
        nodes = np.log(ages[1:-1])
        # Each age takes G from a run of nodes. Node 0 is age 0, and the last is infinity.
        self._nodes: Ints = np.arange(len(ages))[:, None]
        self._shares: Floats = np.ones((len(ages), 1))
        self.bands: AgeBands | UseBands
        if usage is not None and usage.spread and len(nodes):
            lattice = lattice_for(nodes, usage, retirement, steepest, fine=spacing is None)
            self._nodes, self._shares = _with_ends(*lattice.stencils(nodes), len(lattice))
            self.bands = use_bands(lattice, usage, retirement)
            return
        if spacing is not None and len(nodes):
            step = spacing / (steepest + (2 / retirement.sigma if retirement else 0))
            if (nodes[-1] - nodes[0]) / step + STENCIL < len(nodes):
                nodes, self._nodes, self._shares = _stencils(nodes, step)
        self.bands = make_bands(nodes, retirement, steepest, youngest)
        if usage is not None and usage.drives_failure:
            self.bands = replace(self.bands, edges=self.bands.edges + np.log(usage.mean))

    @classmethod
    def of(
        cls,
        model: Model,
        ranges: AgeRanges,
        steepest: float,
        youngest: float = np.inf,
        spacing: float | None = None,
    ) -> "Windows":
        usage = model.acting_usage
        return cls(ranges, model.retirement, steepest, youngest, spacing, model.sockets, usage)

    def pieces(self, lifetime: Lifetime) -> Floats:
        """The chance that a unit that can fail does so in each piece, as [piece, column]."""
        offsets = self.bands.edges[:, None] - lifetime.reference
        return cell_probabilities(
            lifetime.family.standard.one_of(self.sockets), offsets, lifetime.theta
        )

    def matrix(self, rows: slice) -> Floats:
        """Weights[row, band] on the chance of failing in service in each band."""
        ranges, width = self.ranges, len(self.bands) + 1
        part = slice(*np.searchsorted(ranges.row, [rows.start, rows.stop]))
        base, size = (ranges.row[part, None] - rows.start) * width, rows.stop - rows.start
        at_nodes = np.zeros(size * width)
        for ends, sign in ((self._upper[part], 1), (self._lower[part], -1)):
            shares = sign * ranges.weight[part, None] * self._shares[ends]
            at_nodes += totals((base + self._nodes[ends]).ravel(), shares.ravel(), size * width)
        weights = np.cumsum(at_nodes.reshape(size, width)[:, :0:-1], axis=1)[:, ::-1]
        return np.where(np.abs(weights) > 1e-14, weights, 0.0)  # what should cancel, does

    @cached_property
    def _dense(self) -> Floats | None:
        if self.ranges.size * (len(self.bands.edges) + 1) > DENSE_LIMIT:
            return None
        return self.bands.unfold(self.matrix(slice(0, self.ranges.size)))

    @cached_property
    def _by_band(self) -> Floats | None:
        """The matrix, where long waits give each row so many ranges that it repays its making."""
        size, bands = self.ranges.size, len(self.bands)
        largest = min(ENTRIES_PER_RANGE * len(self.ranges.row), LARGEST_MATRIX)
        if not self._reused or size * bands > largest:
            return None
        weights = np.empty((size, bands))
        for rows in chunks(size, DENSE_LIMIT // 4 // bands):
            weights[rows] = self.matrix(rows)
        return weights

    @property
    def cost(self) -> int:
        """The longest array that one parameter vector needs."""
        pieces = len(self.bands.edges) + 1
        by_range = self._dense is None and self._by_band is None
        return max(pieces, len(self.ranges.row) if by_range else self.ranges.size)

    def apply(self, pieces: Floats) -> Floats:
        """The sums, as [row, column], for probabilities (or their derivatives) [piece, column]."""
        if self._dense is not None:
            return self._dense @ pieces
        bands = self.bands.fold(pieces)
        if self._by_band is not None:
            return self._by_band @ bands
        zero = np.zeros((1, bands.shape[1]))
        below = self._at_ages(np.cumsum(np.vstack([zero, bands]), axis=0))
        above = self._at_ages(np.cumsum(np.vstack([zero, bands[::-1]]), axis=0)[::-1])
        # Where G has levelled off, its differences are taken from the other end.
        upper, lower = below[self._upper], above[self._lower]
        inside = np.where(
            np.abs(upper) <= np.abs(lower), upper - below[self._lower], lower - above[self._upper]
        )
        sums = np.zeros((self.ranges.size, bands.shape[1]))
        starts = np.flatnonzero(np.diff(self.ranges.row, prepend=-1))
        if len(starts):
            inside *= self.ranges.weight[:, None]
            sums[self.ranges.row[starts]] = np.add.reduceat(inside, starts)
        return sums

    def _at_ages(self, at_nodes: Floats) -> Floats:
        if self._nodes.shape[1] == 1:
            return at_nodes
        values: Floats = np.einsum("as,asb->ab", self._shares, at_nodes[self._nodes])
        return values


def _stencils(log_ages: Floats, step: float) -> tuple[Floats, Ints, Floats]:
    """Evenly spaced nodes, and for each age the nodes and shares of Lagrange's formula."""
    position = (log_ages - log_ages[0]) / step
    first = np.floor(position).astype(np.int64)
    nodes = log_ages[0] + step * (np.arange(first[-1] + STENCIL) - BEFORE)
    index = first[:, None] + np.arange(STENCIL)
    return nodes, *_with_ends(index, lagrange_shares(position - first), len(nodes))


def _with_ends(index: Ints, shares: Floats, nodes: int) -> tuple[Ints, Floats]:
    """The stencils with rows added for age 0 and infinity, each of which has its own node."""
    zero, whole = np.zeros(STENCIL, dtype=np.int64), np.eye(1, STENCIL)
    return np.vstack([zero, index + 1, zero + nodes + 1]), np.vstack([whole, shares, whole])


def evaluate(model: Model, ranges: AgeRanges, lifetime: Lifetime) -> Floats:
    """The sums under a few lifetimes, to full accuracy, as [row, column]."""
    steepest, reference = 3 + float(lifetime.shape.max()), lifetime.reference
    # Panels must be narrow wherever the failure distribution has its mass.
    z = lifetime.family.standard.quantile(np.array(1e-6))
    bulk = reference + float(quantile_offset(lifetime.theta, z).min())
    youngest = float(np.exp(np.clip(bulk, reference - 30 / steepest, reference)))
    windows = Windows.of(model, ranges, steepest, youngest / model.life_per_age)
    return np.maximum(windows.apply(windows.pieces(lifetime)), 0.0) * lifetime.fraction


def failed_by(model: Model, ages: Floats, lifetime: Lifetime) -> Floats:
    """G at each age, as [age, column]."""
    ranges = AgeRanges.of(np.arange(len(ages)), np.zeros(1), ages, np.ones(1), len(ages))
    return evaluate(model, ranges, lifetime)
