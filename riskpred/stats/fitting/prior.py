"""Priors given as ranges, and a likelihood times a prior."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol, TypeVar

import numpy as np
from scipy import special

from riskpred.stats.arrays import Derivatives, Floats, Ints
from riskpred.stats.fitting.newton import Objective

# A log prior of one parameter, with its first two derivatives
LogPrior = Callable[[Floats], tuple[Floats, Floats | float, Floats | float]]


@dataclass(frozen=True)
class Belief:
    """A prior on a positive quantity: lognormal, or flat in its logarithm on a range.

    For a share, the logit takes the logarithm's place.
    """

    uniform: bool
    low: float
    high: float
    share: bool = False

    @classmethod
    def of_range(cls, ends: tuple[float, float], share: bool = False) -> "Belief":
        """The prior of an assumption whose central 99% lies between these ends."""
        return cls(False, *ends, share)

    def scaled(self, values: Floats) -> Floats:
        return np.asarray(special.logit(values) if self.share else np.log(values))

    def unscaled(self, x: Floats) -> Floats:
        return np.asarray(special.expit(x) if self.share else np.exp(x))

    @property
    def ends(self) -> Floats:
        return self.scaled(np.array([self.low, self.high]))

    @property
    def centre(self) -> float:
        """The prior's centre, on the log or logit scale like its spread."""
        return float(self.ends.mean())

    @property
    def spread(self) -> float:
        """The normal's sigma, for which the range is the central 99%."""
        return float(np.ptp(self.ends) / (2 * special.ndtri(0.995)))

    @property
    def median(self) -> float:
        return float(self.unscaled(np.array(self.centre)))

    def cdf(self, values: Floats) -> Floats:
        if self.uniform:
            return np.asarray(
                np.clip((self.scaled(values) - self.ends[0]) / np.ptp(self.ends), 0, 1)
            )
        return np.asarray(special.ndtr((self.scaled(values) - self.centre) / self.spread))

    def quantile(self, levels: Floats) -> Floats:
        if self.uniform:
            return self.unscaled(self.ends[0] + levels * np.ptp(self.ends))
        return self.at_score(special.ndtri(levels))

    def density_at(self, scores: Floats, mean: float, sd: float) -> Floats:
        """The density of the values at these scores, if the score is normal with these moments."""
        values = self.at_score(scores)
        stretch = np.maximum(values * (1 - values) if self.share else values, 1e-300)
        of_scores = np.exp(-(((scores - mean) / sd) ** 2) / 2) / np.sqrt(2 * np.pi)
        return np.asarray(of_scores / (sd * self.spread * stretch))

    def at_score(self, scores: Floats) -> Floats:
        """The values so many standard deviations from the normal's centre."""
        return self.unscaled(self.centre + self.spread * scores)

    def density(self) -> tuple[Floats, Floats]:
        """Edges over the prior's bulk, and its mean density between them."""
        if self.uniform:
            edges = self.quantile(np.linspace(0, 1, 61))
        else:
            edges = self.at_score(np.linspace(-3, 3, 61))
        return edges, np.diff(self.cdf(edges)) / np.diff(edges)

    def on(self, origin: float, unit: float) -> tuple[LogPrior, float, float]:
        """The log prior and bounds of x, where the scaled quantity is origin + unit * x."""
        weight = 0.0 if self.uniform else (unit / self.spread) ** 2
        middle = (self.centre - origin) / unit
        ends = np.sort((self.ends - origin) / unit) if self.uniform else (-np.inf, np.inf)
        return (
            (lambda x: (-weight * (x - middle) ** 2 / 2, -weight * (x - middle), -weight)),
            ends[0],
            ends[1],
        )


@dataclass(frozen=True)
class WithPrior:
    """The likelihood times a prior on one parameter."""

    objective: Objective
    axis: int
    log_prior: LogPrior

    def value(self, theta: Floats, which: Ints) -> Floats:
        return self.objective.value(theta, which) + self.log_prior(theta[self.axis])[0]

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        value, gradient, hessian = self.objective.derivatives(theta, which)
        prior, slope, curve = self.log_prior(theta[self.axis])
        gradient[self.axis] += slope
        hessian[self.axis, self.axis] += curve
        return value + prior, gradient, hessian


# --------------------------------------------------------------------------------------------------
# Nodes for integrating over a few quantities whose priors are standard normal.

ROUNDS = 8
EVEN_ENOUGH = 0.8  # the effective share of the nodes at which they are left where they are
LEAST_PRECISION = 0.5  # as a share of the last round's
LONGEST_MOVE = 4.0  # in the last round's standard deviations


class Fitted(Protocol):
    @property
    def height(self) -> float:
        """The log evidence, roughly and up to a constant."""


F = TypeVar("F", bound=Fitted)


@dataclass(frozen=True)
class Placed:
    scores: Floats  # [quantity, node]
    log_weights: Floats  # of the prior, over the density with which the nodes were laid


@cache
def normal_lattice(quantities: int, size: int) -> Floats:
    """Evenly spread points as [quantity, node], with mean 0 and the identity as covariance."""
    steps = np.arange(size)
    best, widest = np.zeros((quantities, size), dtype=np.int64), -1.0
    for generator in (g for g in range(1, size) if np.gcd(g, size) == 1):
        places = np.outer([pow(generator, i, size) for i in range(quantities)], steps) % size
        gap = (np.minimum(places, size - places)[:, 1:] ** 2).sum(axis=0).min()
        if gap > widest:
            best, widest = places, gap
    # Shifted, so that no node is extreme in every quantity at once
    shifts = np.arange(quantities)[:, None] * size // (quantities + 1)
    points = special.ndtri(((best + shifts) % size + 0.5) / size)
    values, vectors = np.linalg.eigh(points @ points.T / size)
    return np.asarray((vectors / np.sqrt(values)) @ vectors.T @ points)


def effective_share(log_weights: Floats) -> float:
    """1 if the weights are equal, and 1 / their number if one has them all."""
    return float(1 / (special.softmax(log_weights) ** 2).sum() / len(log_weights))


def follow_evidence(
    lattice: Floats, fit: Callable[[Floats], Sequence[F]]
) -> tuple[Placed, Sequence[F]]:
    """Move and shrink the lattice until it lies where the prior times the evidence does."""
    centre, root = np.zeros((len(lattice), 1)), np.eye(len(lattice))
    for _ in range(ROUNDS):
        scores = centre + root @ lattice
        placed = Placed(scores, ((lattice**2).sum(axis=0) - (scores**2).sum(axis=0)) / 2)
        fits = fit(scores)
        log_weights = placed.log_weights + np.array([x.height for x in fits])
        usable = np.isfinite(log_weights)
        if not usable.any() or effective_share(log_weights) > EVEN_ENOUGH:
            break
        slope, curve = _quadratic(lattice[:, usable], log_weights[usable])
        values, vectors = np.linalg.eigh(np.eye(len(lattice)) - curve)
        spread = vectors / np.sqrt(np.maximum(values, LEAST_PRECISION)) @ vectors.T
        move = spread @ spread @ slope
        if (length := np.linalg.norm(move)) > LONGEST_MOVE:  # too far off to tell the spread
            move, spread = move * LONGEST_MOVE / length, np.eye(len(lattice))
        centre, root = centre + root @ move[:, None], root @ spread
    return placed, fits


def _quadratic(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The gradient and Hessian at 0 of the nearest quadratic."""
    size = len(points)
    first, second = np.triu_indices(size)
    design = np.vstack([np.ones(len(values)), points, points[first] * points[second]])
    found = np.linalg.lstsq(design.T, values - values.max())[0]
    half = np.zeros((size, size))
    half[first, second] = found[size + 1 :]
    return np.asarray(found[1 : size + 1], dtype=float), half + half.T
