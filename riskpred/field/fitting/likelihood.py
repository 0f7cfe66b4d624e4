"""The log-likelihood of field data, for many parameter vectors at once.

It is the sum, over the units, of the logarithms of the rows of the table in docs/method.md:

    1  failed in (l, u], and reported     q sum_d P(d) max(0, G(min(u, A - d, L)) - G(l))
    2  failed at t, and reported          q G'(t) P(delay <= A - t)
    3  reported in (l, u]                 H(u) - H(l)
    4  no report, or removed at A         1 - H(A)
    5  first observed at age e            its term, divided by 1 - H(e)

Row 5 is row 4 with a negative count, so it needs no code here. If repeats count, the terms are
those of sockets, and a claim may be on any socket of its unit.

With usage, G and H are means over the rate of use. If use drives failure, a claim with a reading
is row 2 on the scale of use, and row 2 without one is the slope of G across a sliver of ages.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from riskpred.field.fitting.terms import Terms
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, Rows, socket_rows
from riskpred.field.model.observations import (
    log_exact_factor,
    log_filed,
    log_reading_factor,
    report_ranges,
)
from riskpred.field.model.windows import AgeRanges, Windows
from riskpred.stats.arrays import Bools, Derivatives, Floats, Ints, chunks
from riskpred.stats.fitting.newton import LOG_FRACTION, Space
from riskpred.stats.lifetime import (
    LOG_SIGMA,
    Kind,
    Lifetime,
    Slope,
    cdf_derivatives,
    log_terms,
    summed_terms,
)

SHAPES = (1e-3, 1e4)  # a fit that reaches either is running away
STEEPEST = 20.0  # the shape up to which terms are accurate, unless more is asked for
CACHE_SIZED = 24_000  # array elements
SLIVER = 1e-4  # as a share of an age
BOTH = slice(LOG_SIGMA + 1)  # z0 and log sigma


def parameter_space(model: Model) -> Space:
    """z0 and log sigma; and log p if the defective fraction is estimated."""
    log_sigma = (-np.log(SHAPES[1]), -np.log(SHAPES[0]))
    if model.sigma is not None:
        log_sigma = (np.log(model.sigma), np.log(model.sigma))
    others = {LOG_FRACTION: (-50.0, 0.0)} if model.defective_fraction is None else {}
    return Space.location_scale(log_sigma, others)


def _by_use(rows: Rows, model: Model) -> tuple[Bools, Bools]:
    """The failures whose life is a reading, and those at an exact age and an unknown use."""
    usage = model.acting_usage
    if usage is None or not usage.drives_failure:
        return np.zeros(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
    exact = rows.failed & (rows.lower == rows.upper)
    return rows.has_reading, exact & ~rows.has_reading & (usage.spread > 0)


def _with_slivers(ranges: AgeRanges, ages: Floats, sliver: Bools) -> AgeRanges:
    row = np.flatnonzero(sliver)
    lower, upper = ages[row] * (1 - SLIVER), ages[row] * (1 + SLIVER)
    return AgeRanges.join(ranges, AgeRanges.of(row, lower, upper, np.ones(1), len(ages)))


class Likelihood:
    def __init__(self, fleet: Fleet, model: Model, steepest: float = STEEPEST) -> None:
        self.model = model
        self.space = parameter_space(model)
        self.reference = float(np.log(fleet.oldest * model.life_per_age))
        self.terms = Terms.of(
            socket_rows(fleet, model), model.lag.values[-1], fleet.batches.fully_on_file
        )
        self.counts = self.terms.tally(self.terms.groups.count[:, None])
        rows = self.terms.rows
        self._log_ages = np.log(np.minimum(rows.upper, model.warranty) * model.life_per_age)[
            :, None
        ]
        read, sliver = _by_use(rows, model)
        self._log_ages[read, 0] = np.log(rows.reading[read])

        # Row 2: p times the density of log T, times a factor that is free of the parameters
        exact = rows.failed & (rows.lower == rows.upper) & ~sliver | read
        self._exact = np.flatnonzero(exact)
        factor = log_reading_factor if read.any() else log_exact_factor
        self._log_factor = factor(rows[exact], fleet.batches, model)[:, None]
        self._constants = np.log(model.sockets) * rows.failed[:, None]
        self._constants[sliver, 0] += log_filed(rows[sliver], fleet.batches, model)
        self._constants[sliver, 0] -= np.log(2 * SLIVER * rows.upper[sliver])
        self._has_constants = model.repeats or bool(sliver.any())

        # Row 4 where every unit can fail and every failure is seen: the survival function
        is_plain = model.sees_every_failure and model.defective_fraction == 1
        is_plain &= model.acting_usage is None
        survived = ~rows.failed & (is_plain and fleet.batches.fully_on_file)
        self._survived = np.flatnonzero(survived)

        # Rows 1 and 3, and row 4 otherwise: sums of ranges of G
        self._summed = np.flatnonzero(~exact & ~survived)
        ranges = report_ranges(rows[self._summed], fleet.batches, model)
        if sliver.any():
            ranges = _with_slivers(ranges, rows.upper[self._summed], sliver[self._summed])
        youngest = rows.upper[rows.failed].min(initial=np.inf) * np.exp(-4 / steepest)
        windows = Windows.of(model, ranges, steepest, youngest, spacing=0.1)
        reports = int(rows.failed[self._summed].sum())
        self._sums = LinearTerms(windows, reports, bool(fleet.rows.entry.any()))

        self.batch_size = CACHE_SIZED // max(windows.cost, len(rows))

    def logs(self, theta: Floats) -> Floats:
        """Each term's logarithm, as [term, problem]."""
        standard, lifetime = self.model.standard, self.lifetime(theta)
        offsets = self._log_ages - self.reference
        logs = np.empty((len(self.counts), len(lifetime)))
        if len(self._exact):
            density = log_terms(standard, "exact", offsets[self._exact], theta)
            logs[self._exact] = density + self._log_factor + np.log(lifetime.fraction)
        if len(self._survived):
            logs[self._survived] = log_terms(standard, "right", offsets[self._survived], theta)
        if len(self._summed):
            logs[self._summed] = self._sums.logs(lifetime)
        if self._has_constants:
            logs += self._constants
        return logs

    def many_logs(self, theta: Floats) -> Floats:
        """Each term's logarithm for many problems, worked a few at a time."""
        parts = chunks(theta.shape[1], self.batch_size)
        return np.hstack([self.logs(theta[:, part]) for part in parts])

    def derivatives(self, theta: Floats, weights: Floats) -> Derivatives:
        """The sum of `logs` under weights[term, problem], with its gradient and Hessian."""
        standard, lifetime = self.model.standard, self.lifetime(theta)
        fraction_axis = self.space.axis(LOG_FRACTION)
        value: Floats = np.zeros(len(lifetime))
        gradient: Floats = np.zeros(theta.shape)
        hessian: Floats = np.zeros((len(theta), *theta.shape))
        if len(self._summed):
            value, gradient, hessian = self._sums.derivatives(
                lifetime, weights[self._summed], by_fraction=fraction_axis is not None
            )

        offsets = self._log_ages - self.reference
        plain: dict[Kind, Ints] = {"exact": self._exact, "right": self._survived}
        for kind, rows in plain.items():
            if len(rows):
                total, slope, curve = summed_terms(
                    standard, kind, offsets[rows], weights[rows], theta
                )
                value += total
                gradient[BOTH] += slope
                hessian[BOTH, BOTH] += curve

        # The rest of row 2: its factor, and p
        exact = weights[self._exact]
        count = exact.sum(axis=0)
        value += (exact * self._log_factor).sum(axis=0) + count * np.log(lifetime.fraction)
        if fraction_axis is not None:
            gradient[fraction_axis] += count
        if self._has_constants:
            value += (weights * self._constants).sum(axis=0)
        return value, gradient, hessian

    def lifetime(self, theta: Floats) -> Lifetime:
        fraction = self.space.fractions(theta, self.model.defective_fraction or 1.0)
        return Lifetime(self.model.family, self.reference, theta[BOTH], fraction)

    def at_reference(self, reference: float) -> "Likelihood":
        moved = copy(self)
        moved.reference = reference
        return moved

    def objective(self, weights: Floats | None = None) -> "Weighted":
        return Weighted(self, self.counts if weights is None else weights)


@dataclass(frozen=True)
class Weighted:
    """The likelihood under weights[term, problem]; one column of weights serves all problems."""

    likelihood: Likelihood
    weights: Floats

    def value(self, theta: Floats, which: Ints) -> Floats:
        return np.concatenate(
            [
                (self.likelihood.logs(theta[:, part]) * self._weights(which[part])).sum(axis=0)
                for part in chunks(len(which), self.likelihood.batch_size)
            ]
        )

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        parts = [
            self.likelihood.derivatives(theta[:, part], self._weights(which[part]))
            for part in chunks(len(which), self.likelihood.batch_size)
        ]
        value, gradient, hessian = (np.concatenate(x, axis=-1) for x in zip(*parts, strict=True))
        return value, gradient, hessian

    def _weights(self, which: Ints) -> Floats:
        return self.weights if self.weights.shape[1] == 1 else self.weights[:, which]


# --------------------------------------------------------------------------------------------------
# Terms log P and log(1 - P), where P is a sum of ranges of G, with their derivatives.

Z, S, ZZ, ZS, SS = Slope
P = len(Slope)  # by the log of the defective fraction
SMALLEST, LARGEST = 1e-290, 1 - 1e-12  # beyond these, P or 1 - P has lost its digits


@dataclass(frozen=True)
class LinearTerms:
    windows: Windows
    reports: int  # so many terms come first and are log P; the rest are log(1 - P)
    late_entry: bool = False  # some are then divided by, so their rounding errors could win

    def logs(self, lifetime: Lifetime) -> Floats:
        return _logs(self._chances(lifetime), self.reports)

    def derivatives(self, lifetime: Lifetime, weights: Floats, by_fraction: bool) -> Derivatives:
        """The weighted sum, by z0 and log sigma; and if asked, by the log of the fraction."""
        chance = self._chances(lifetime)
        slopes = self._slopes(lifetime) * lifetime.fraction
        return summed_logs(chance, slopes, weights, self.reports, by_fraction)

    def _chances(self, lifetime: Lifetime) -> Floats:
        if_defective = self.windows.apply(self.windows.pieces(lifetime))
        chance: Floats = np.clip(if_defective, 0.0, 1.0) * lifetime.fraction
        if self.late_entry:
            chance[: self.reports][chance[: self.reports] < SMALLEST] = 0.0
            chance[self.reports :] = np.minimum(chance[self.reports :], LARGEST)
        return chance

    def _slopes(self, lifetime: Lifetime) -> Floats:
        """The derivatives of each P for a unit that can fail, as [term, Slope, problem]."""
        edges = self.windows.bands.edges[:, None] - lifetime.reference
        standard = lifetime.family.standard.one_of(self.windows.sockets)
        at_edges = cdf_derivatives(standard, edges, lifetime.theta)
        pieces = np.zeros((len(edges) + 1, len(Slope), len(lifetime)))
        pieces[:-1] = at_edges
        pieces[1:] -= at_edges
        side_by_side = self.windows.apply(pieces.reshape(len(pieces), -1))
        return side_by_side.reshape(-1, len(Slope), len(lifetime))


def summed_logs(
    chance: Floats, slopes: Floats, weights: Floats, reports: int, by_fraction: bool
) -> Derivatives:
    """The weighted sum of terms, from each P and its derivatives[term, Slope, problem]."""
    # P' / P for a report, and -P' / (1 - P) for none
    divisor = np.vstack([chance[:reports], chance[reports:] - 1])
    ratios = slopes / divisor[:, None]
    first: list[int] = [Z, S]
    second: list[list[int]] = [[ZZ, ZS], [ZS, SS]]
    if by_fraction:  # P is proportional to p, so a derivative by log p changes nothing
        ratios = np.concatenate([ratios, (chance / divisor)[:, None]], axis=1)
        first = [Z, S, P]
        second = [[ZZ, ZS, Z], [ZS, SS, S], [Z, S, P]]
    weighted = ratios * weights[:, None]
    sums = weighted.sum(axis=0)
    outer = np.einsum("tib,tjb->ijb", weighted[:, first], ratios[:, first])
    return (weights * _logs(chance, reports)).sum(axis=0), sums[first], sums[second] - outer


def _logs(chance: Floats, reports: int) -> Floats:
    return np.vstack([np.log(chance[:reports]), np.log1p(-chance[reports:])])
