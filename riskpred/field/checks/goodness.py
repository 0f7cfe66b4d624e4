"""Whether the reports follow the steady fit: by age, by calendar period and by batch."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.field.checks import expected
from riskpred.field.checks.expected import bin_edges, count_in_bins
from riskpred.field.fitting.fit import Fit, fit_or_none
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.observations import impossible
from riskpred.stats.arrays import Bools, Floats, totals
from riskpred.stats.lifetime import POSITION

# --------------------------------------------------------------------------------------------------
# Whether the reports follow the fit, by age and by calendar period.

SIMULATIONS = 2000
MOST_BINS = 12
Curve = Callable[[Fit, Floats], Floats]  # the expected reports up to each point


@dataclass(frozen=True)
class Agreement:
    statistic: float
    p_value: float
    edges: Floats
    observed: Floats
    expected: Floats

    @property
    def misplaced(self) -> float:
        """The share of the reports that would have to move for the two to agree."""
        return float(np.abs(self.observed - self.expected).sum() / (2 * self.observed.sum()))


def by_age(fit: Fit, random: np.random.Generator) -> Agreement | None:
    failures = fit.fleet.failures
    upper = np.minimum(failures.upper, failures.batch_age)
    return _agreement(fit, expected.by_age, failures.lower, upper, (0.0, fit.fleet.oldest), random)


def by_period(fit: Fit, random: np.random.Generator) -> Agreement | None:
    fleet, failures = fit.fleet, fit.fleet.failures
    if not expected.has_calendar(fleet):
        return None
    shift = expected.calendar_shift(fit.model, failures)
    lower, upper = (np.minimum(x + shift, 0.0) for x in (failures.lower, failures.upper))
    return _agreement(fit, expected.by_time, lower, upper, (-fleet.batches.ages.max(), 0.0), random)


def _agreement(
    fit: Fit,
    curve: Curve,
    lower: Floats,
    upper: Floats,
    ends: tuple[float, float],
    random: np.random.Generator,
) -> Agreement | None:
    """Pearson's statistic without the part that a change of the parameters would remove.

    That makes it insensitive to their being estimated (Dzhaparidze and Nikulin's statistic).
    Its p-value is simulated, since the counts may be small.
    """
    estimate, total = fit.estimate, fit.fleet.reports
    points = np.linspace(*ends, 81)
    so_far = curve(fit, points)
    size = int(np.clip(total // 4, len(estimate.space.free) + 2, MOST_BINS))
    wanted = np.interp(np.arange(1, size) / size * so_far[-1], so_far, points)
    edges = bin_edges(lower, upper, wanted, ends[1] - ends[0])
    edges = edges[(edges > ends[0]) & (edges < ends[1])]

    def shares(theta: Floats, edges: Floats) -> Floats:
        moved = replace(fit, estimate=replace(estimate, theta=theta))
        reached = curve(moved, np.append(edges, ends[1]))
        return np.asarray(np.diff(reached, prepend=0.0) / reached[-1])

    # An edge that would leave a bin next to empty is dropped.
    reached = np.cumsum(shares(estimate.theta, edges))[:-1]
    edges = edges[(np.diff(reached, prepend=0.0) > 0.01) & (reached < 0.99)]
    if total < 5 or len(edges) < len(estimate.space.free):
        return None
    share = shares(estimate.theta, edges)
    slopes = []
    for axis in estimate.space.free:
        if axis != POSITION:  # that one sets the total, on which the test is conditional
            moved = estimate.theta.copy()
            moved[axis] -= 1e-4
            slopes.append((shares(moved, edges) - share) / 1e-4)
    directions = np.column_stack([share, *slopes]) / np.sqrt(share)[:, None]
    observed = count_in_bins(edges, lower, upper, fit.fleet.failures.count)
    counts = np.vstack([observed, random.multinomial(total, share, SIMULATIONS)])
    residuals = ((counts - total * share) / np.sqrt(total * share)).T
    residuals -= directions @ (np.linalg.pinv(directions, rcond=1e-3) @ residuals)
    statistics = (residuals**2).sum(axis=0)
    p_value = float(np.mean(statistics >= statistics[0] * (1 - 1e-9)))
    return Agreement(
        float(statistics[0]),
        p_value,
        np.concatenate([ends[:1], edges, ends[1:]]),
        observed,
        total * share,
    )


# --------------------------------------------------------------------------------------------------
# One bad batch, or all of them?
#
# If batches are alike, a failure at a given age falls on each in proportion to its units that could
# have shown it. So the failures are dealt out again that way, age by age, many times over.

MOST_DRAWS = 4_000_000
FAMILY_ERROR = 0.05  # the chance of naming any batch when all are alike


@dataclass(frozen=True)
class BatchTest:
    statistic: float
    p_value: float
    stands_out: Bools


def equal_batches(fit: Fit, random: np.random.Generator) -> BatchTest | None:
    fleet = fit.fleet
    names, name_of = fleet.batches.by_name()
    failures = fleet.failures[fleet.failures.batch >= 0]
    if len(names) < 2 or failures.count.sum() < 2:
        return None
    simulations = int(np.clip(MOST_DRAWS // len(names), 400, SIMULATIONS))
    size = int(np.clip(MOST_DRAWS // (simulations * len(names)), 1, 12))
    lower, upper = failures.lower, np.minimum(failures.upper, failures.batch_age)
    wanted = fleet.oldest * np.arange(1, size) / size
    edges = expected.bin_edges(lower, upper, wanted, fleet.oldest)
    edges = edges[(edges > 0) & (edges < fleet.oldest)]
    exposure = expected.by_age_and_batch(fit, np.append(edges, np.inf))
    exposure = np.array([totals(name_of, row, len(names)) for row in exposure])
    cell = expected.place(edges, lower, upper) * len(names) + name_of[failures.batch]
    observed = totals(cell, failures.count, exposure.size).reshape(exposure.shape)
    exposure = np.where(observed > 0, np.maximum(exposure, 1e-12), np.maximum(exposure, 0.0))

    statistic, p_value, named = _deal(observed, exposure, simulations, random)
    shares = exposure / np.maximum(exposure.sum(axis=1, keepdims=True), 1e-300)
    above_mean = observed.sum(axis=0) > observed.sum(axis=1) @ shares
    stands_out = named.copy()
    # A very bad batch can hide another, so the rest are tested again without it. One that is
    # better than the fleet's mean is not named, however good the others are.
    for _ in range(3):
        rest = ~stands_out
        if not named.any() or rest.sum() < 2:
            break
        named = (
            _deal(observed[:, rest], exposure[:, rest], simulations, random)[2] & above_mean[rest]
        )
        stands_out[rest] = named
    return BatchTest(statistic, p_value, stands_out)


def _deal(
    observed: Floats, exposure: Floats, simulations: int, random: np.random.Generator
) -> tuple[float, float, Bools]:
    """The deviance, its p-value, and the batches whose excess beats the simulated greatest."""
    mean = np.zeros(observed.shape[1])
    counts = np.zeros((simulations + 1, len(mean)))
    counts[0] = observed.sum(axis=0)
    for total, row in zip(observed.sum(axis=1), exposure, strict=True):
        if total:
            mean += total * row / row.sum()
            counts[1:] += random.multinomial(int(total), row / row.sum(), simulations)
    deviance = 2 * special.kl_div(counts, np.maximum(mean, 1e-300))
    statistics = deviance.sum(axis=1)
    excess = np.where(counts > mean, deviance, 0.0)
    greatest = np.sort(excess.max(axis=1))
    adjusted = 1 - np.searchsorted(greatest, excess[0] * (1 - 1e-9)) / len(greatest)
    p_value = float(np.mean(statistics >= statistics[0] * (1 - 1e-9)))
    return float(statistics[0]), p_value, adjusted <= FAMILY_ERROR


# --------------------------------------------------------------------------------------------------
# Ages that were fitted as exact, but that can only be whole periods.
#
# A test would take their lumps for misfit, so it is given the periods instead.

MOST_STEPS = 120  # up to the oldest age; a finer lattice does not disturb the tests


def lattice_step(fleet: Fleet) -> float | None:
    failures = fleet.failures
    if (failures.lower < failures.upper).any():
        return None
    ages = np.unique(failures.upper.round(9))
    if len(ages) < 2 or fleet.reports < 1.5 * len(ages):  # too few ties to show one
        return None
    step = float(np.diff(ages).min())
    steps = (ages - ages[0]) / step
    is_lattice = np.abs(steps - steps.round()).max() < 1e-3
    return step if is_lattice and fleet.oldest <= MOST_STEPS * step else None


def with_periods(fit: Fit) -> Fit:
    """Refitted with each age as the end of its period or as the middle, whichever fits better."""
    if (step := lattice_step(fit.fleet)) is None:
        return fit
    rows, refits = fit.fleet.rows, []
    for reach in (0.0, step / 2):
        upper = np.where(rows.failed, rows.upper + reach, rows.upper)
        lower = np.where(rows.failed, np.maximum(upper - step, rows.entry), rows.lower)
        fleet = replace(fit.fleet, rows=replace(rows, lower=lower, upper=upper))
        if not impossible(fleet.failures.merged(), fleet.batches, fit.model).any():
            refits.append(fit_or_none(fleet, fit.model))
    found = [refit for refit in refits if refit]
    return max(found, key=lambda refit: refit.estimate.log_likelihood, default=fit)
