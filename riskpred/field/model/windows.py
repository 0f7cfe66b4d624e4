"""Sums of the form  sum of weight * (G(upper) - G(lower)),  for many parameter vectors at once.

G(t) is the chance of failing in service by age t. Every probability in the field model is such a
sum. It is linear in the failure distribution, so the weights are worked out once.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import SAME_AGE
from riskpred.field.model.usage import Usage
from riskpred.field.model.use_bands import UseBands, lattice_for, use_bands
from riskpred.stats.arrays import Floats, Ints, chunks, spans, totals
from riskpred.stats.interpolation import BEFORE, STENCIL, gauss_legendre, lagrange_shares
from riskpred.stats.lifetime import Lifetime, cell_probabilities, quantile_offset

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


# --------------------------------------------------------------------------------------------------
# Retirement as a discrete distribution on Gauss points.
#
# With retirement confined to a set of ages, the chance of failing in service in any band of ages is
# a sum of plain failure probabilities with fixed, positive weights. That is integration by parts,
# so a density that is infinite at age 0 does no harm.

# Gauss points for a panel over which the integrand's logarithm changes by at most so much
CHANGES, ORDERS = (0.02, 0.2, 0.6, 1.2), (2, 3, 4, 6, 8)
WIDEST_CHANGE = 2.0
MOST_PANELS = 2000


@dataclass(frozen=True)
class AgeBands:
    """The bands below, between and above given ages, each cut into pieces by retirement points."""

    edges: Floats  # log ages between the pieces
    in_service: Floats  # the chance of not having retired, in each piece
    starts: Ints  # each band's first piece

    def __len__(self) -> int:
        return len(self.starts)

    def fold(self, pieces: Floats) -> Floats:
        """From failure probabilities of pieces to the chance of failing in service in each band."""
        if len(self.starts) == len(self.in_service):
            return pieces
        return np.add.reduceat(pieces * self.in_service[:, None], self.starts)

    def unfold(self, weights: Floats) -> Floats:
        """From weights[row, band] to the equivalent weights on pieces."""
        lengths = np.diff(self.starts, append=len(self.in_service))
        return np.repeat(weights, lengths, axis=1) * self.in_service


def make_bands(
    log_ages: Floats, retirement: Retirement | None, steepest: float, youngest: float
) -> AgeBands:
    """Bands that are accurate for shapes up to `steepest` whose mass lies above age `youngest`."""
    if retirement is None or not len(log_ages):
        return AgeBands(log_ages, np.ones(len(log_ages) + 1), np.arange(len(log_ages) + 1))
    slope = steepest + 3 / retirement.sigma
    panels = _panels(np.union1d(log_ages, min(np.log(youngest), log_ages[0])), retirement, slope)
    points, masses = _gauss_points(panels, retirement, slope)
    edges = np.concatenate([log_ages, points])
    order = np.argsort(edges, kind="stable")
    leaving = np.concatenate([np.zeros(len(log_ages)), masses])[order]
    last = np.exp(retirement.family.standard.log_sf(retirement.z(panels[-1:])))
    in_service = np.cumsum(np.concatenate([last, leaving[::-1]]))[::-1]
    starts = np.concatenate([[0], np.flatnonzero(order < len(log_ages)) + 1])
    return AgeBands(edges[order], in_service, starts)


def _panels(log_ages: Floats, retirement: Retirement, slope: float) -> Floats:
    """Narrow panels between the ages, then ever wider ones down to where none has retired."""
    gaps = np.diff(log_ages)
    width = max(WIDEST_CHANGE / slope, gaps.sum() / MOST_PANELS)
    parts = np.ceil(gaps / width).astype(np.int64)
    gap, part = spans(np.zeros_like(parts), parts)
    below, bottom = [log_ages[0]], retirement.log_age_outlived_by(1 - 1e-11)
    top = retirement.log_age_outlived_by(1e-300)
    while below[-1] > bottom:
        below.append(min(below[-1] - width, top))
        width *= 1.7
        if below[-1] > retirement.mu - 3 * retirement.sigma:
            width = min(width, 1.5 * retirement.sigma)
    between = log_ages[gap] + gaps[gap] * part / parts[gap]
    return np.concatenate([below[:0:-1], between, log_ages[-1:]])


def _gauss_points(panels: Floats, retirement: Retirement, slope: float) -> tuple[Floats, Floats]:
    """Points and their masses, scaled so that each panel holds exactly its share of retirements."""
    standard, widths = retirement.family.standard, np.diff(panels)
    shares = -np.diff(np.exp(standard.log_sf(retirement.z(panels))))
    rules = np.searchsorted(CHANGES, slope * widths)
    points, masses = [np.zeros(0)], [np.zeros(0)]
    for rule in np.unique(rules):
        chosen = np.flatnonzero(rules == rule)
        nodes, weights = gauss_legendre(ORDERS[rule])
        places = panels[chosen, None] + widths[chosen, None] * nodes
        log_density = standard.log_pdf(retirement.z(places))
        mass = weights * np.exp(log_density - log_density.max(axis=1, keepdims=True))
        points.append(places.ravel())
        masses.append((mass * (shares[chosen] / mass.sum(axis=1))[:, None]).ravel())
    return np.concatenate(points), np.concatenate(masses)


# --------------------------------------------------------------------------------------------------
# H, the chance of a report by each age of a batch, at a cost that long waits do not raise.

MOST_WAITS = 64  # a lag with more values is applied on a grid
GRID_STEPS = 16_384  # at most


def has_many_waits(model: Model) -> bool:
    return len(model.lag.values) > MOST_WAITS


def reported_by(model: Model, ages: Floats, lifetime: Lifetime) -> Floats:
    """H at ages of any shape, under one lifetime."""
    if has_many_waits(model) and 0 < ages.max(initial=0.0) < np.inf:
        return _on_grid(model, ages, lifetime)
    ranges = reported_between(model, np.zeros(ages.size), ages.ravel())
    return evaluate(model, ranges, lifetime).reshape(ages.shape)


def on_file_after(
    model: Model, wait: Pmf, ages: Floats, reach: Floats, lifetime: Lifetime
) -> Floats:
    """The chance of an event by ages[point, batch] that, after a further wait, is within reach.

    That is the sum of P(d) H(min(age, reach - d)). The waits that are too long for an age all end
    at reach - d, whatever the age, so one running sum for each batch serves all of its points.
    """
    latest = age_before(reach, wait.values[:, None])
    chances = reported_by(model, np.vstack([np.minimum(ages, reach), latest]), lifetime)
    at_ages, at_latest = np.split(chances, [len(ages)])
    too_long = np.cumsum((wait.masses[:, None] * at_latest)[::-1], axis=0)[::-1]
    too_long = np.vstack([too_long, np.zeros(len(reach))])
    in_time = np.searchsorted(wait.values, reach - ages, side="right")
    return wait.cdf(reach - ages) * at_ages + np.take_along_axis(too_long, in_time, axis=0)


def even_grid(oldest: float, most_steps: int) -> Floats:
    """Ages from 0. The step is a power of 2, so that whole ages and waits lie on the grid."""
    step = 2.0 ** np.ceil(np.log2(oldest / most_steps))
    return np.asarray(step * np.arange(np.ceil(oldest / step) + 1))


def _on_grid(model: Model, ages: Floats, lifetime: Lifetime) -> Floats:
    """G convolved with the lag."""
    oldest, lag = ages.max(), model.lag
    grid = even_grid(oldest, GRID_STEPS)
    failed = failed_by(model, np.minimum(grid, model.warranty), lifetime)[:, 0]
    # A wait between two points of the grid is shared between them.
    place = np.minimum(lag.values / grid[1], len(grid))
    below = place.astype(np.int64)
    above = lag.masses * (place - below)
    masses = totals(np.append(below, below + 1), np.append(lag.masses - above, above))
    reported = np.convolve(failed, masses)[: len(grid)]
    return np.asarray(model.reported_fraction * np.interp(ages, grid, reported))
