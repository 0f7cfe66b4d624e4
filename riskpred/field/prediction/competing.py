"""Modes that compete: a unit that fails by one cannot fail by another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from riskpred.field.prediction.part_summary import Projection, fine_steps
from riskpred.stats.arrays import Floats

NEARLY_ALL = 1 - 1e-15


def first_failures(so_far: Floats) -> Floats:
    """From each mode's chance by the end of each step if it were alone, as [mode, step, ...]: its
    chance of being the first in each step. Within a step the hazards keep their proportions."""
    hazards = np.diff(-np.log1p(-np.minimum(so_far, NEARLY_ALL)), axis=1, prepend=0.0)
    total = hazards.sum(axis=0)
    failing = np.exp(total - np.cumsum(total, axis=0)) * -np.expm1(-total)
    return np.asarray(hazards * (failing / np.maximum(total, 1e-300)))


def aligned(projections: Sequence[Projection]) -> list[Projection]:
    """The projections on the horizons of the longest, since warranties may end apart."""
    horizons = max((projection.horizons for projection in projections), key=lambda times: times[-1])

    def moved(so_far: Floats, old: Floats, new: Floats) -> Floats:
        points = np.append(0.0, old)
        return np.column_stack([np.interp(new, points, np.append(0.0, x)) for x in so_far.T])

    def stretched(projection: Projection) -> Projection:
        both = np.cumsum(np.column_stack([projection.expected, projection.means]), axis=0)
        both = np.diff(moved(both, projection.horizons, horizons), axis=0, prepend=0.0)
        chances = moved(
            projection.class_chances, fine_steps(projection.horizons), fine_steps(horizons)
        )
        roots = np.sqrt(np.maximum(both[:, 1:], 0.0))
        return replace(
            projection, horizons=horizons, expected=both[:, 0], roots=roots, class_chances=chances
        )

    return [x if np.array_equal(x.horizons, horizons) else stretched(x) for x in projections]


def competing_expected(projections: Sequence[Projection]) -> Floats:
    """The integral of each mode's hazard times the survival of all, as [mode, period]."""
    alone = np.array([projection.class_chances for projection in projections])
    units = np.array([projection.class_units for projection in projections])
    expected = np.array([projection.expected for projection in projections])

    def by_period(chances: Floats) -> Floats:
        steps = np.einsum("msc,mc->ms", chances, units)
        return np.asarray(steps.reshape(*expected.shape, -1).sum(axis=2))

    apart = by_period(np.diff(alone, axis=1, prepend=0.0))
    return np.asarray(expected * by_period(first_failures(alone)) / np.maximum(apart, 1e-300))


def competing_chances(projections: Sequence[Projection], means: Floats) -> Floats:
    """A unit's chances as [mode, period, draw], from the means that each mode would have alone.

    The draws take the units as alike and each period as one step. The error of that is measured at
    the estimate, and taken out.
    """
    units = max(max(projection.units for projection in projections), 1.0)
    expected = np.array([projection.expected for projection in projections])
    rough = units * first_failures(np.cumsum(expected, axis=1) / units)
    mended = np.where(
        rough > 1e-12, competing_expected(projections) / np.maximum(rough, 1e-12), 1.0
    )
    chances = first_failures(np.cumsum(means, axis=1) / units)
    # As odds against not failing, so that a draw in which all fail stays one
    left = np.maximum(1 - chances.sum(axis=(0, 1)), 0.0)
    left *= (units - (rough * mended).sum() + 1e-9 * units) / (units - rough.sum() + 1e-9 * units)
    chances *= mended[:, :, None]
    return np.asarray(chances / np.maximum(chances.sum(axis=(0, 1)) + left, 1e-300))
