"""Modes that compete: a unit that fails by one cannot fail by another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from riskpred.field.prediction.part_summary import Course, fine_steps
from riskpred.stats.arrays import Floats

NEARLY_ALL = 1 - 1e-15


def first_failures(so_far: Floats) -> Floats:
    """From each mode's chance by the end of each step if it were alone, as [mode, step, ...]: its
    chance of being the first in each step. Within a step the hazards keep their proportions."""
    hazards = np.diff(-np.log1p(-np.minimum(so_far, NEARLY_ALL)), axis=1, prepend=0.0)
    total = hazards.sum(axis=0)
    failing = np.exp(total - np.cumsum(total, axis=0)) * -np.expm1(-total)
    return np.asarray(hazards * (failing / np.maximum(total, 1e-300)))


def aligned(courses: Sequence[Course]) -> list[Course]:
    """All with the horizons of the longest, since modes' warranties may end at different times."""
    horizons = max((course.horizons for course in courses), key=lambda times: times[-1])

    def moved(so_far: Floats, old: Floats, new: Floats) -> Floats:
        points = np.append(0.0, old)
        return np.column_stack([np.interp(new, points, np.append(0.0, x)) for x in so_far.T])

    def stretched(course: Course) -> Course:
        both = np.cumsum(np.column_stack([course.expected, course.means]), axis=0)
        both = np.diff(moved(both, course.horizons, horizons), axis=0, prepend=0.0)
        chances = moved(course.class_chances, fine_steps(course.horizons), fine_steps(horizons))
        roots = np.sqrt(np.maximum(both[:, 1:], 0.0))
        return replace(
            course, horizons=horizons, expected=both[:, 0], roots=roots, class_chances=chances
        )

    return [x if np.array_equal(x.horizons, horizons) else stretched(x) for x in courses]


def competing_expected(courses: Sequence[Course]) -> Floats:
    """The integral of each mode's hazard times the survival of all, as [mode, period]."""
    alone = np.array([course.class_chances for course in courses])
    units = np.array([course.class_units for course in courses])
    expected = np.array([course.expected for course in courses])

    def by_period(chances: Floats) -> Floats:
        steps = np.einsum("msc,mc->ms", chances, units)
        return np.asarray(steps.reshape(*expected.shape, -1).sum(axis=2))

    apart = by_period(np.diff(alone, axis=1, prepend=0.0))
    return np.asarray(expected * by_period(first_failures(alone)) / np.maximum(apart, 1e-300))


def competing_chances(courses: Sequence[Course], means: Floats) -> Floats:
    """A unit's chances as [mode, period, draw], from the means that each mode would have alone.

    The draws take the units as alike and each period as one step. The error of that is measured at
    the estimate, and taken out.
    """
    units = max(max(course.units for course in courses), 1.0)
    expected = np.array([course.expected for course in courses])
    rough = units * first_failures(np.cumsum(expected, axis=1) / units)
    mended = np.where(rough > 1e-12, competing_expected(courses) / np.maximum(rough, 1e-12), 1.0)
    chances = first_failures(np.cumsum(means, axis=1) / units)
    # As odds against not failing, so that a draw in which all fail stays one
    left = np.maximum(1 - chances.sum(axis=(0, 1)), 0.0)
    left *= (units - (rough * mended).sum() + 1e-9 * units) / (units - rough.sum() + 1e-9 * units)
    chances *= mended[:, :, None]
    return np.asarray(chances / np.maximum(chances.sum(axis=(0, 1)) + left, 1e-300))
