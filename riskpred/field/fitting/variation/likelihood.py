"""The log-likelihood of a rate that varies.

In the cell of stratum s, period t and band a, the hazard of a report is exp(u_s + u_t + u_a). With
T the time at risk in a cell, each failure adds the log of the sum of T exp(u) over the cells that
it may lie in, and every cell subtracts its T exp(u).
"""

import numpy as np
from scipy import sparse

from riskpred.field.fitting.variation.exposure import Exposure
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.fitting.variation.placing import Placed
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals


class CellLikelihood:
    """A function of the list u of the strata's, the periods' and the bands' log rates."""

    def __init__(self, layout: Layout, exposure: Exposure, placed: Placed) -> None:
        periods, bands, self._size = layout.offsets
        self._first_band = bands
        self._certain, self._pieces, self._time = placed.certain, placed.pieces, exposure.time
        self._cells = (exposure.stratum, periods + exposure.period, bands + exposure.band)
        pieces = self._pieces
        self._piece_levels = _indicators(
            self._size, pieces.stratum, periods + pieces.period, bands + pieces.band
        )
        self._level_pieces = self._piece_levels.T.tocsr()
        self._starts = np.flatnonzero(np.diff(pieces.group, prepend=-1))
        self.reports = float(placed.certain[bands:].sum() + pieces.counts.sum())
        # For many columns at once, the bands are summed first.
        first, pair = group_rows(exposure.stratum, exposure.period)
        self._pairs = self._cells[0][first], self._cells[1][first]
        shape = (len(first), self._size)
        self._by_pair = sparse.csr_array((exposure.time, (pair, self._cells[2])), shape)
        self._last: tuple[bytes, Floats] = b"", np.zeros(0)

    def expected(self, u: Floats) -> Floats:
        """The reports that each cell should have had."""
        # A climb asks for the value, the gradient and the information at each point.
        key, expected = self._last
        if key != u.tobytes():
            stratum, period, band = self._cells
            expected = self._time * np.exp(u[stratum] + u[period] + u[band])
            expected.flags.writeable = False
            self._last = u.tobytes(), expected
        return expected

    def expected_by_level(self, u: Floats) -> Floats:
        expected = self.expected(u)
        stratum, period, band = (totals(level, expected, self._size) for level in self._cells)
        return stratum + period + band

    def observed_by_level(self, u: Floats) -> Floats:
        """The reports of each level, with those known only roughly shared out by their chances."""
        return np.asarray(self._certain + self._level_pieces @ self._shared(u))

    def total(self, u: Floats) -> Floats:
        """The reports expected in all, for each column of u."""
        rates = np.exp(np.minimum(u, 200.0))
        stratum, period = self._pairs
        total: Floats = np.einsum(
            "pb,pb,pb->b", self._by_pair @ rates, rates[stratum], rates[period]
        )
        return total

    def total_along(self, log_bands: Floats, u: Floats) -> Floats:
        """The same, with one set of log rates for the bands in place of each column's own."""
        by_level = np.exp(np.pad(log_bands, (self._first_band, 0)))
        weights = sparse.csr_array((self._by_pair @ by_level, self._pairs), (self._first_band,) * 2)
        rates = np.exp(np.minimum(u[: self._first_band], 200.0))
        total: Floats = np.einsum("sb,sb->b", weights @ rates, rates)
        return total

    def expected_in(self, u: Floats, periods: Ints) -> Floats:
        """The reports expected in each of these periods, split by level, as [period, level]."""
        expected, place = self.expected(u), np.full(self._size, -1)
        place[periods] = np.arange(len(periods))
        row = place[self._cells[1]]
        kept, size = row >= 0, len(periods) * self._size
        flat = sum(totals((row * self._size + x)[kept], expected[kept], size) for x in self._cells)
        return np.reshape(flat, (len(periods), self._size))

    def of_failures(self, u: Floats) -> Floats:
        """The failures' part of the log-likelihood, for each column of u."""
        if not len(self._starts):
            return self._certain @ u
        chances = self._pieces.weight[:, None] * np.exp(self._piece_levels @ u)
        sums = np.add.reduceat(chances, self._starts)
        return np.asarray(self._certain @ u + self._pieces.counts @ np.log(sums))

    def value(self, u: Floats) -> float:
        return float(self.of_failures(u[:, None])[0] - self.expected(u).sum())

    def gradient(self, u: Floats) -> Floats:
        return self.observed_by_level(u) - self.expected_by_level(u)

    def information(self, u: Floats) -> Floats:
        """What it would be if every failure's cell were known, less what is missing."""
        expected, size = self.expected(u), self._size
        stratum, period, band = self._cells
        pairs = [stratum * size + period, stratum * size + band, period * size + band]
        matrix = totals(np.concatenate(pairs), np.tile(expected, 3), size**2).reshape(size, size)
        matrix += matrix.T + np.diag(self.expected_by_level(u))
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
        return self.expected_by_level(none) + self.observed_by_level(none) > 0

    @property
    def has_rough_failures(self) -> bool:
        return len(self._pieces.group) > len(self._starts)

    def _shared(self, u: Floats) -> Floats:
        """The failures of each group, shared among its pieces."""
        pieces = self._pieces
        chances = pieces.weight * np.exp(self._piece_levels @ u) + 1e-300
        scale = pieces.counts / totals(pieces.group, chances, len(pieces.counts))
        return np.asarray(chances * scale[pieces.group])


def _indicators(size: int, *levels: Ints) -> sparse.csr_array:
    """A row for each element, with a 1 at each of its levels but -1."""
    column = np.concatenate(levels)
    row = np.tile(np.arange(len(levels[0])), len(levels))
    kept = column >= 0
    return sparse.csr_array(
        (np.ones(kept.sum()), (row[kept], column[kept])), (len(levels[0]), size)
    )
