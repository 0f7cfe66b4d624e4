"""The log-likelihood of a rate that varies.

In the cell of stratum s, period t and band a, the hazard of a report is exp(u_s + u_t + u_a). With
T the time at risk in a cell, each failure adds the log of the sum of T exp(u) over the cells that
it may lie in, and every cell subtracts its T exp(u).

Where kinds of unit differ in shape, u also holds each kind's coefficients, and a cell's log rate
gains their product with the band's terms; see shapes.py.
"""

import numpy as np
from scipy import sparse

from riskpred.field.fitting.variation.exposure import Exposure
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.fitting.variation.placing import Placed
from riskpred.stats.arrays import Bools, Floats, Ints, chunks, totals

MOST_AT_ONCE = 1_000_000  # numbers in one array


class CellLikelihood:
    """A function of the list u: the log rates of strata, periods and bands, and the own shapes.

    A cell's rate is that of its pair (stratum and period) times that of its place on an age curve
    (shape and band). So sums over the cells are products with one sparse matrix, [pair, place].
    """

    def __init__(self, layout: Layout, exposure: Exposure, placed: Placed) -> None:
        periods, bands, self._first_shape = layout.offsets
        self._first_band, self._size, self._kinds = bands, layout.levels, layout.shapes.kinds
        self._certain, self._pieces, self._time = placed.certain, placed.pieces, exposure.time
        self._terms = layout.shapes.at(layout.middle_ages[: layout.bands_seen])
        pieces = self._pieces
        self._piece_levels = _indicators(
            self._size, pieces.stratum, periods + pieces.period
        ) + self._age_levels(pieces.shape, pieces.band)
        self._level_pieces = self._piece_levels.T.tocsr()
        self._starts = np.flatnonzero(np.diff(pieces.group, prepend=-1))
        self.reports = float(placed.certain[layout.band_levels].sum() + pieces.counts.sum())

        # The cells are in order of stratum, period and band.
        pair = exposure.stratum * layout.periods + exposure.period
        first = np.flatnonzero(np.diff(pair, prepend=-1))
        self._pairs = exposure.stratum[first], periods + exposure.period[first]
        self._pair_levels = _indicators(self._size, *self._pairs)
        curves = max(self._kinds, 1)
        # Units with no batch may have no kind either.
        shape = np.minimum(layout.shape_of[exposure.stratum], curves - 1)
        self._place_levels = self._age_levels(
            *np.divmod(np.arange(curves * layout.bands_seen), layout.bands_seen)
        )
        self._times = sparse.csr_array(
            (exposure.time, shape * layout.bands_seen + exposure.band, np.append(first, len(pair))),
            (len(first), curves * layout.bands_seen),
        )
        # SciPy makes a new matrix of each transpose, which takes longer than a product with it.
        self._level_pairs, self._level_places = self._pair_levels.T, self._place_levels.T
        self._place_times = self._times.T
        self._last: tuple[bytes, tuple[Floats, Floats]] = b"", (np.zeros(0), np.zeros(0))

    def _age_levels(self, shape: Ints, band: Ints) -> sparse.csr_array:
        """A row for each of these places on the age curves, which gives its log rate from u."""
        levels = _indicators(self._size, self._first_band + band)
        if not self._kinds:
            return levels
        terms = self._terms.shape[1]
        columns = self._first_shape + shape[:, None] * terms + np.arange(terms)
        starts = terms * np.arange(len(band) + 1)
        own = sparse.csr_array((self._terms[band].ravel(), columns.ravel(), starts), levels.shape)
        return sparse.csr_array(levels + own)

    def _rates(self, u: Floats) -> tuple[Floats, Floats]:
        """The rates of the pairs and of the places."""
        rates = np.exp(np.minimum(u[: self._first_band], 200.0))
        by_place = np.exp(np.minimum(self._place_levels @ u, 200.0))
        return rates[self._pairs[0]] * rates[self._pairs[1]], by_place

    def _margins(self, u: Floats) -> tuple[Floats, Floats]:
        """The reports that each pair and each place should have had."""
        # A climb asks for the value, the gradient and the information at each point.
        if self._last[0] != u.tobytes():
            pairs, places = self._rates(u)
            margins = pairs * (self._times @ places), places * (self._place_times @ pairs)
            self._last = u.tobytes(), margins
        return self._last[1]

    def expected(self, u: Floats) -> Floats:
        """The reports that each cell should have had."""
        (pairs, places), times = self._rates(u), self._times
        return np.asarray(self._time * pairs.repeat(np.diff(times.indptr)) * places[times.indices])

    def _pairs_by_age(self, u: Floats) -> sparse.csr_array:
        """The reports expected of each pair, split by the levels of the bands and shapes."""
        times = self._times
        cells = sparse.csr_array((self.expected(u), times.indices, times.indptr), times.shape)
        return sparse.csr_array(cells @ self._place_levels)

    def expected_by_level(self, u: Floats) -> Floats:
        pairs, places = self._margins(u)
        return np.asarray(self._level_pairs @ pairs + self._level_places @ places)

    def observed_by_level(self, u: Floats) -> Floats:
        """The reports of each level, with those known only roughly shared out by their chances."""
        return np.asarray(self._certain + self._level_pieces @ self._shared(u))

    def total(self, u: Floats) -> Floats:
        """The reports expected in all, for each column of u."""
        found = []
        for part in chunks(u.shape[1], max(MOST_AT_ONCE // max(self._times.shape), 1)):
            pairs, places = self._rates(u[:, part])
            found.append(np.einsum("pb,pb->b", self._times @ places, pairs))
        return np.concatenate(found)

    def total_along(self, log_bands: Floats, u: Floats) -> Floats:
        """The same, with one set of log rates for the bands in place of each column's own."""
        if self._kinds:
            u = u.copy()
            u[self._first_band : self._first_shape] = log_bands[:, None]
            return self.total(u)
        by_pair = self._times @ np.exp(log_bands[: len(self._terms)])
        weights = sparse.csr_array((by_pair, self._pairs), (self._first_band,) * 2)
        rates = np.exp(np.minimum(u[: self._first_band], 200.0))
        total: Floats = np.einsum("sb,sb->b", weights @ rates, rates)
        return total

    def expected_in(self, u: Floats, periods: Ints) -> Floats:
        """The reports expected in each of these periods, split by level, as [period, level]."""
        by_pair = _scaled(self._pair_levels, self._margins(u)[0]) + self._pairs_by_age(u)
        return np.asarray((self._pair_levels[:, periods].T @ by_pair).toarray())

    def of_failures(self, u: Floats) -> Floats:
        """The failures' part of the log-likelihood, for each column of u."""
        if not len(self._starts):
            return self._certain @ u
        chances = self._pieces.weight[:, None] * np.exp(self._piece_levels @ u)
        sums = np.add.reduceat(chances, self._starts)
        return np.asarray(self._certain @ u + self._pieces.counts @ np.log(sums))

    def value(self, u: Floats) -> float:
        return float(self.of_failures(u[:, None])[0] - self._margins(u)[0].sum())

    def gradient(self, u: Floats) -> Floats:
        return self.observed_by_level(u) - self.expected_by_level(u)

    def information(self, u: Floats) -> Floats:
        """What it would be if every failure's cell were known, less what is missing."""
        matrix: Floats = (self._pair_levels.T @ self._pairs_by_age(u)).toarray()
        matrix += matrix.T
        both = self._pair_levels, self._place_levels
        for levels, expected in zip(both, self._margins(u), strict=True):
            matrix += (levels.T @ _scaled(levels, expected)).toarray()
        if self.has_rough_failures:
            pieces, levels = self._pieces, self._piece_levels
            shared, each = self._shared(u), np.arange(len(pieces.group) + 1)
            scaled = shared / np.sqrt(pieces.counts[pieces.group])
            starts = np.append(self._starts, each[-1])
            by_group = sparse.csr_array((scaled, each[:-1], starts)) @ levels
            weighted = sparse.csr_array((shared, each[:-1], each)) @ levels
            missing = (self._level_pieces @ weighted).toarray() - (by_group.T @ by_group).toarray()
            # Blurred dates say next to nothing of single months. By chance they may seem to say
            # less than nothing, and Laplace's method would then favour wild swings.
            missing[: self._first_band, : self._first_band] /= 2
            matrix -= missing
        return matrix

    @property
    def levels_with_data(self) -> Bools:
        none = np.zeros(self._size)
        found = self.expected_by_level(none) + self.observed_by_level(none) > 0
        found[self._first_shape :] = True
        return found

    @property
    def has_rough_failures(self) -> bool:
        return len(self._pieces.group) > len(self._starts)

    def _shared(self, u: Floats) -> Floats:
        """The failures of each group, shared among its pieces."""
        pieces = self._pieces
        chances = pieces.weight * np.exp(self._piece_levels @ u) + 1e-300
        scale = pieces.counts / totals(pieces.group, chances, len(pieces.counts))
        return np.asarray(chances * scale[pieces.group])


def _scaled(matrix: sparse.csr_array, factors: Floats) -> sparse.csr_array:
    """The matrix with each row times its factor."""
    data = matrix.data * factors.repeat(np.diff(matrix.indptr))
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)


def _indicators(size: int, *levels: Ints) -> sparse.csr_array:
    """A row for each element, with a 1 at each of its levels but -1."""
    column = np.concatenate(levels)
    row = np.tile(np.arange(len(levels[0])), len(levels))
    kept = column >= 0
    return sparse.csr_array(
        (np.ones(kept.sum()), (row[kept], column[kept])), (len(levels[0]), size)
    )
