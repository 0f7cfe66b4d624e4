"""Gaussian effects whose sizes are unknown, under any log-likelihood that is nearly quadratic.

Each effect is a block of coefficients with one standard deviation, whose prior is exponential. For
given deviations, Newton's method finds the mode and Laplace's method the evidence. The deviations
are drawn in turn, each given the others, with the coefficients integrated out.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Protocol

import numpy as np
from scipy import linalg

from riskpred.errors import NoEstimateError
from riskpred.stats.arrays import Bools, Floats, Ints

MAX_STEPS, MOVES_KEPT = 100, 5
ROUGH, FINE = 0.01, 1e-6  # the gain in log density at which a climb ends
SETTLING = 3  # rounds
# The deviations that an effect may take. The first stands for all below it.
SIZES = np.geomspace(0.004, 6.0, 56)
SIZE_EDGES = np.concatenate([[0.0], np.sqrt(SIZES[1:] * SIZES[:-1]), [np.inf]])


class Likelihood(Protocol):
    def value(self, x: Floats) -> float: ...

    def gradient(self, x: Floats) -> Floats: ...

    def information(self, x: Floats) -> Floats:
        """Minus the Hessian, or a positive semi-definite matrix near it."""


@dataclass(frozen=True)
class Block:
    """A list of blocks is in the order of their columns."""

    columns: slice
    mean_size: float  # of its prior


@dataclass(frozen=True)
class Mode:
    """The posterior's peak under a normal prior with mean 0 and these precisions."""

    x: Floats
    precisions: Floats
    information: Floats  # the likelihood's, here

    @cached_property
    def root(self) -> Floats:
        """The lower Cholesky factor of the posterior's precision."""
        rounding = 1e-13 * np.trace(self.information)  # far from the peak it exceeds a precision
        matrix = self.information.copy().T  # in LAPACK's order, or it is copied at each use
        np.fill_diagonal(matrix, matrix.diagonal() + self.precisions + rounding)
        return np.asarray(linalg.cholesky(matrix, lower=True, overwrite_a=True, check_finite=False))

    @cached_property
    def covariance(self) -> Floats:
        lower = linalg.lapack.dpotri(self.root, lower=True)[0]
        whole: Floats = lower + lower.T
        np.fill_diagonal(whole, lower.diagonal())
        return whole

    def moved_to(self, x: Floats, information: Floats) -> "Mode":
        """The mode at another place. It keeps the factor if the information is the same."""
        moved = Mode(x, self.precisions, information)
        if information is self.information:
            vars(moved)["root"] = self.root
        return moved

    def solve(self, right: Floats) -> Floats:
        return np.asarray(linalg.lapack.dpotrs(self.root, right, lower=True)[0])


@dataclass(frozen=True)
class Sweep:
    """One draw of every block's deviation."""

    sizes: Floats
    mode: Mode


def climb(likelihood: Likelihood, start: Mode, settled: float = ROUGH) -> Mode:
    """Newton's method. The matrix is kept for as long as it gives good steps.

    It may be far off in a direction that the data hardly fix, so the last moves correct it.
    """
    here, x, precisions = start, start.x, start.precisions

    def height(x: Floats) -> float:
        return likelihood.value(x) - float(precisions @ x**2) / 2

    top, last_gain, last = height(x), np.inf, None
    moves: deque[tuple[Floats, Floats]] = deque(maxlen=MOVES_KEPT)
    for _ in range(MAX_STEPS):
        gradient = likelihood.gradient(x) - precisions * x
        if last and (x - last[0]) @ (last[1] - gradient) > 0:
            moves.append((x - last[0], last[1] - gradient))
        step, last = _corrected_step(here, gradient, moves), (x, gradient)
        if (gain := float(gradient @ step) / 2) > last_gain / 5 and here.x is not x:
            here = here.moved_to(x, likelihood.information(x))
            step = _corrected_step(here, gradient, moves)
            gain = float(gradient @ step) / 2
        step /= max(np.abs(step).max() / 3, 1.0)
        last_gain, rise = gain, 0.0
        for share in 0.5 ** np.arange(12):
            if (rise := height(x + share * step) - top) > 0:
                x, top = x + share * step, top + rise
                break
        if gain < settled or not (rise > settled / 100 or here.x is not x):
            break
    else:
        if last_gain > 1:
            raise NoEstimateError("the likelihood has no peak")
    return here.moved_to(x, likelihood.information(x))


def _corrected_step(here: Mode, gradient: Floats, moves: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Newton's step with BFGS updates. Each move comes with the fall in the gradient over it."""
    if not moves:
        return here.solve(gradient)
    *earlier, (move, fall) = moves
    share = move @ gradient / (move @ fall)
    step = _corrected_step(here, gradient - share * fall, earlier)
    return np.asarray(step + (share - fall @ step / (move @ fall)) * move)


def with_sizes(mode: Mode, blocks: Sequence[Block], sizes: Floats) -> Mode:
    """A start for `climb` under other deviations."""
    precisions = mode.precisions.copy()
    for block, size in zip(blocks, sizes, strict=True):
        precisions[block.columns] = size**-2
    return Mode(mode.x, precisions, mode.information)


def settle(
    likelihood: Likelihood, start: Mode, blocks: Sequence[Block], rounds: int = SETTLING
) -> Mode:
    """From a mode to the one at which each deviation is its median, given the others."""
    mode = start
    for _ in range(rounds if blocks else 0):
        sizes = _draw_sizes(mode, blocks, np.full(len(blocks), 0.5))
        mode = climb(likelihood, with_sizes(mode, blocks, sizes))
    return mode


def sweeps(
    likelihoods: Sequence[Likelihood],
    start: Mode,
    blocks: Sequence[Block],
    random: np.random.Generator,
) -> Iterator[Sweep]:
    """A draw of the deviations for each likelihood, with its mode. `start` has been settled."""
    # Stratified, so that a few dozen draws give steady results
    count, mode = len(likelihoods), start
    strata = random.permuted(np.tile(np.arange(count), (len(blocks), 1)), axis=1)
    for likelihood, uniforms in zip(likelihoods, (strata.T + 0.5) / count, strict=True):
        sizes = _draw_sizes(mode, blocks, uniforms)
        mode = climb(likelihood, with_sizes(mode, blocks, sizes))
        yield Sweep(sizes, mode)


def log_evidence(likelihood: Likelihood, mode: Mode, blocks: Sequence[Block]) -> float:
    """The log of the integral of likelihood times prior, from a settled mode.

    Laplace's method integrates over the coefficients, and then each deviation is averaged out.
    """
    precisions = mode.precisions
    found = likelihood.value(mode.x) - float(precisions @ mode.x**2) / 2
    found += float(np.log(precisions).sum() / 2 - np.log(np.diag(mode.root)).sum())
    for block in blocks:
        own, precision = block.columns, precisions[block.columns][0]
        variances, _, place = _directions(mode.covariance[own, own], mode.x[own], precision)
        gains = _gains(np.append(SIZES, precision**-0.5), variances, place, precision)
        found += float(np.logaddexp.reduce(gains[:-1] + _log_prior(block.mean_size)) - gains[-1])
    return found


def _directions(covariance: Floats, mean: Floats, precision: float) -> tuple[Floats, ...]:
    """A block's posterior along independent directions: variances, directions and means."""
    variances, directions = np.linalg.eigh(covariance)
    return np.minimum(np.maximum(variances, 1e-300), 1 / precision), directions, directions.T @ mean


def _gains(sizes: Floats, variances: Floats, place: Floats, precision: float) -> Floats:
    """The log evidence for each deviation of a block, less that for no such effect."""
    spread = 1 + np.multiply.outer(sizes**2, 1 / variances - precision)
    fitted = sizes**2 * ((1 / spread) @ (place / variances) ** 2)
    return np.asarray((fitted - np.log(spread).sum(axis=1)) / 2)


@cache
def _log_prior(mean_size: float) -> Floats:
    """The log prior chance of each of `SIZES`."""
    return np.asarray(np.log(-np.diff(np.exp(-SIZE_EDGES / mean_size)) + 1e-300))


def _draw_sizes(mode: Mode, blocks: Sequence[Block], uniforms: Floats) -> Floats:
    mean, sizes = mode.x.copy(), np.zeros(len(blocks))
    # By Woodbury's formula, the changes of precision so far take (moved * shrink) @ moved.T from
    # the covariance. Only the columns of the block in hand are worked out.
    moved, shrink = np.zeros((len(mean), len(mean))), np.zeros(len(mean))
    for i, block in enumerate(blocks):
        own, precision = block.columns, mode.precisions[block.columns.start]
        start, width = own.start, own.stop - own.start
        taken = moved[start:, :start] @ (moved[own, :start] * shrink[:start]).T
        columns = mode.covariance[start:, own] - taken
        variances, directions, place = _directions(columns[:width], mean[own], precision)
        density = _gains(SIZES, variances, place, precision) + _log_prior(block.mean_size)
        so_far = np.exp(density - density.max()).cumsum()
        chosen = so_far.searchsorted(uniforms[i] * so_far[-1])
        sizes[i] = SIZES[min(int(chosen), len(SIZES) - 1)]
        change = sizes[i] ** -2 - precision
        shrink[own] = change / (1 + change * variances)
        moved[own.stop :, own] = across = columns[width:] @ directions
        mean[own.stop :] -= across @ (shrink[own] * place)
    return sizes


# --------------------------------------------------------------------------------------------------
# A Gaussian process at a set of places, as a few columns with independent coefficients.

NEGLIGIBLE = 3e-5  # times the greatest eigenvalue


def matern(places: Floats, length: float) -> Floats:
    r = np.sqrt(3) * np.abs(places[:, None] - places) / length
    return np.asarray((1 + r) * np.exp(-r))


def exponential(places: Floats, length: float) -> Floats:
    return np.asarray(np.exp(-np.abs(places[:, None] - places) / length))


@dataclass(frozen=True)
class Basis:
    """The process is seen @ a + unseen @ b, for standard normal a and b. Data bear on a alone."""

    seen: Floats  # [place, column]
    unseen: Floats  # 0 at the places with data

    @classmethod
    def of(cls, covariance: Floats, with_data: Bools) -> "Basis":
        """Cholesky's factor serves the rest, so that more places at the end change no others."""
        values, vectors = _leading(covariance[with_data][:, with_data])
        seen = covariance[:, with_data] @ (vectors / np.sqrt(values))
        rest = ~with_data
        left = covariance[rest][:, rest] - seen[rest] @ seen[rest].T
        unseen = np.zeros((len(covariance), len(left)))
        unseen[rest] = np.linalg.cholesky(left + 1e-6 * np.eye(len(left)))
        return cls(seen, unseen)

    @classmethod
    def independent(cls, deviations: Floats, with_data: Bools) -> "Basis":
        columns = np.diag(deviations)
        return cls(columns[:, with_data], columns[:, ~with_data])

    @classmethod
    def of_columns(cls, columns: Floats) -> "Basis":
        return cls(columns, np.zeros((len(columns), 0)))

    def at(self, places: Ints) -> "Basis":
        """With one row for each of these places. At -1 the process is 0."""
        present = (places >= 0)[:, None]
        return Basis(self.seen[places] * present, self.unseen[places] * present)


def _leading(covariance: Floats) -> tuple[Floats, Floats]:
    values, vectors = np.linalg.eigh(covariance)
    kept = values > max(NEGLIGIBLE * values.max(initial=0.0), 1e-9)
    # The sign of an eigenvector is arbitrary, and must not change which draws are made.
    signs = np.where(np.sqrt(np.arange(1, len(values) + 1)) @ vectors < 0, -1.0, 1.0)
    return values[kept], (vectors * signs)[:, kept]
