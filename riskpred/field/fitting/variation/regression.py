"""From the parameters to the log rates: a level, a shape, and each effect's coefficients."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import linalg

from riskpred.field.fitting.variation.curve import LOG_SHAPES, Curves
from riskpred.field.fitting.variation.effects import KNOWN_SIZE, Effect
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.fitting.variation.likelihood import CellLikelihood
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.latent import Block, Mode, climb
from riskpred.stats.fitting.prior import Belief

LEVEL, SHAPE = -2, -1  # the last two parameters
# The prior of a log shape that has no range. The parameter is its distance from the mean.
MEAN_LOG_SHAPE, LOG_SHAPE_SD = 0.3, 1.5
FLAT, NEARLY_FLAT = 1e-6, 0.01  # as precisions
# The information is kept until the cells' log rates have moved by this, as a root mean square.
SAME_RATES = 0.1


@dataclass(frozen=True)
class _Information:
    """The likelihood's, at some log rates."""

    log_rates: Floats
    expected: Floats  # the reports, by level
    of_levels: Floats
    slopes: Floats  # of the bands' log rates in the shape
    of_parameters: Floats
    with_bands: Floats  # as [parameter, band]


class Regression:
    """Implements `latent.Likelihood`."""

    def __init__(
        self,
        layout: Layout,
        cells: CellLikelihood,
        curves: Curves,
        effects: Sequence[Effect],
        flat_shape: bool,
        shape: Belief | None = None,
    ) -> None:
        self.cells, self.curves, self.effects = cells, curves, effects
        self.bands = layout.band_levels
        ends = np.cumsum([0, *(effect.basis.seen.shape[1] for effect in effects)])
        self.columns = [slice(start, end) for start, end in pairwise(ends.tolist())]
        self.design = np.zeros((layout.levels, ends[-1] + 2))
        self.precisions = np.zeros(ends[-1] + 2)
        for effect, columns in zip(effects, self.columns, strict=True):
            self.design[effect.levels, columns] = effect.basis.seen
            self.precisions[columns] = effect.size**-2
        self.design[self.bands, LEVEL] = 1.0
        self.precisions[LEVEL] = FLAT
        self.precisions[SHAPE] = NEARLY_FLAT if flat_shape else LOG_SHAPE_SD**-2
        self.mean_log_shape, self.has_range = MEAN_LOG_SHAPE, shape is not None
        if shape:
            self.mean_log_shape, self.precisions[SHAPE] = shape.centre, shape.spread**-2
        # For each run of columns, the levels that it acts on, up to the last with data
        self._parts: list[tuple[slice, slice]] = []
        levels, with_data = [*(x.levels for x in effects), self.bands], cells.levels_with_data
        for rows, columns in zip(levels, [*self.columns, slice(LEVEL, None)], strict=True):
            count = int(np.flatnonzero(with_data[rows]).max(initial=-1)) + 1
            self._parts.append((slice(rows.start, rows.start + count), columns))
        # The log of each period's share on file, over the share that the exposure assumes
        self.offset: Floats = np.zeros(len(self.design))
        self._kept: list[_Information] = []  # shared with copies
        self._last: dict[bytes, tuple[Floats, Floats]] = {}  # likewise

    def with_offset(self, offset: Floats) -> "Regression":
        """The regression with this added to the log rates of the likelihood alone."""
        other = copy(self)
        other.offset = offset
        return other

    def borrow_information(self, other: "Regression") -> None:
        """Start from that of a regression that has the same cells and effects."""
        self._kept[:] = other._kept

    def first_mode(self) -> Mode:
        """The mode with each effect's deviation at the mean of its prior."""
        start = np.zeros(len(self.precisions))
        if len(self.curves.lifetime) > 1:  # each curve expects the reports that there are
            observed = self.cells.observed_by_level(self._at(start))[self.bands]
            shapes = LOG_SHAPES[1:-1] - self.mean_log_shape
            heights = (observed @ self.curves.log_hazards)[1:-1]
            start[SHAPE] = shapes[np.argmax(heights - self.precisions[SHAPE] * shapes**2 / 2)]
        return climb(self, Mode(start, self.precisions, self.information(start)))

    @property
    def sized(self) -> list[int]:
        """The effects whose standard deviation is unknown."""
        return [i for i, effect in enumerate(self.effects) if effect.source not in KNOWN_SIZE]

    @property
    def blocks(self) -> list[Block]:
        return [Block(self.columns[i], self.effects[i].size) for i in self.sized]

    def log_rates(self, x: Floats) -> Floats:
        """The log rates as [level, column], from parameters as [parameter, column]."""
        u = self.design @ x
        u[self.bands] += self.curves.at(self.mean_log_shape + x[SHAPE])
        return u

    def filed_rates(self, x: Floats) -> Floats:
        """The log rates that the reports on file follow."""
        return self.log_rates(x) + self.offset[:, None]

    def levelled(self, x: Floats, reports: Floats) -> Floats:
        """The parameters to predict with: those that expect so many reports so far."""
        x = x.copy()
        for effect, columns in zip(self.effects, self.columns, strict=True):
            if effect.source == "nuisance":
                x[columns] = 0.0
        x[LEVEL] += np.log(reports / self.cells.total(self.filed_rates(x)))
        return x

    def value(self, x: Floats) -> float:
        if not LOG_SHAPES[0] <= self.mean_log_shape + x[SHAPE] <= LOG_SHAPES[-1]:
            return -np.inf
        return self.cells.value(self._at(x))

    def gradient(self, x: Floats) -> Floats:
        by_level = self.cells.gradient(self._at(x))
        gradient = by_level @ self.design
        gradient[SHAPE] = by_level[self.bands] @ self._shape_slopes(x)
        return gradient

    def information(self, x: Floats) -> Floats:
        return self._information(x).of_parameters

    def band_information(self, x: Floats) -> Floats:
        """Between the parameters and the log rates of the bands, up to the last with data."""
        return self._information(x).with_bands

    def slopes(self, x: Floats) -> Floats:
        """The derivatives of the log rates, as [level, parameter]."""
        slopes = self.design.copy()
        slopes[self.bands, SHAPE] = self._shape_slopes(x)
        return slopes

    def _information(self, x: Floats) -> _Information:
        """It changes little from one sweep to the next, and would be most of a sweep's work."""
        u, shape_slopes = self._at(x), self._shape_slopes(x)
        expected = self.cells.expected_by_level(u)
        if not self._kept or not self._is_near(self._kept[0], u, expected):
            self._kept[:] = [self._made(x, u, expected, self.cells.information(u))]
        kept = self._kept[0]
        # A change of shape mostly stretches its slopes, and so one row and column of the matrix.
        weighted = kept.expected[self.bands] * kept.slopes
        whole = float(weighted @ kept.slopes)
        stretch = float(weighted @ shape_slopes) / whole if whole > 0 else 1.0
        rest = kept.expected[self.bands] @ (shape_slopes - stretch * kept.slopes) ** 2
        if not rest <= (SAME_RATES * stretch) ** 2 * whole:
            self._kept[:] = [self._made(x, kept.log_rates, kept.expected, kept.of_levels)]
        elif abs(stretch - 1) > SAME_RATES / 10:
            matrix = kept.of_parameters.copy()
            matrix[SHAPE] *= stretch
            matrix[:, SHAPE] *= stretch
            self._kept[:] = [replace(kept, slopes=stretch * kept.slopes, of_parameters=matrix)]
        return self._kept[0]

    def _made(self, x: Floats, u: Floats, expected: Floats, of_levels: Floats) -> _Information:
        slopes = self.slopes(x)
        with_levels = self._projected(slopes, of_levels)
        matrix = self._projected(slopes, with_levels.T)
        with_bands = with_levels[:, self._parts[-1][0]].copy()
        del with_levels  # it is large where there are many groups
        if self.cells.has_rough_failures:  # what is missing can exceed what is there, by chance
            matrix -= _negative_part(matrix)
        return _Information(u, expected, of_levels, slopes[self.bands, SHAPE], matrix, with_bands)

    def _projected(self, slopes: Floats, matrix: Floats) -> Floats:
        """slopes.T @ matrix, by the blocks of slopes that are not 0."""
        found = np.empty((slopes.shape[1], matrix.shape[1]))
        for levels, columns in self._parts:
            found[columns] = slopes[levels, columns].T @ matrix[levels]
        return found

    def _is_near(self, kept: _Information, u: Floats, expected: Floats) -> bool:
        """By the cells' rates. Trends in build, date and age may move far, and cancel there."""
        moved = u - kept.log_rates
        square = moved @ kept.of_levels @ moved / kept.expected[self.bands].sum()
        # A small group's information counts as much for that group as a large one's.
        counted = np.flatnonzero(kept.expected[: self.bands.start] > 0)
        furthest = np.abs(np.log(expected[counted] / kept.expected[counted])).max()
        furthest = max(furthest, np.abs(moved[self.bands.stop :]).max(initial=0.0) / 2)
        return bool(abs(square) < SAME_RATES**2 and furthest < 3 * SAME_RATES)

    def _at(self, x: Floats) -> Floats:
        return self._point(x)[0] + self.offset

    def _shape_slopes(self, x: Floats) -> Floats:
        return self._point(x)[1]

    def _point(self, x: Floats) -> tuple[Floats, Floats]:
        """The log rates and the bands' slopes in the shape. A climb asks often at each point."""
        if (key := x.tobytes()) not in self._last:
            self._last.clear()
            slopes = self.curves.slope(self.mean_log_shape + x[SHAPE])
            self._last[key] = self.log_rates(x[:, None])[:, 0], slopes
        return self._last[key]


def _negative_part(matrix: Floats) -> Floats:
    """Of a symmetric matrix, beyond rounding. Its few eigenvectors cost far less than all."""
    if not np.isfinite(matrix).all():
        return np.full_like(matrix, np.nan)
    rounding = 1e-15 * np.abs(matrix.diagonal()).sum()
    values, vectors = linalg.eigh(matrix, subset_by_value=(-np.inf, -rounding), check_finite=False)
    return np.asarray((vectors * values) @ vectors.T)
