"""Maximum likelihood under forced censoring, for many samples at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.stats.arrays import Bools, Derivatives, Floats, Ints, chunks
from riskpred.stats.families import Family, Standard
from riskpred.stats.fitting.estimate import ONE, Estimate, covariance
from riskpred.stats.fitting.newton import Space, maximize
from riskpred.stats.fitting.surrogate import build_patch
from riskpred.stats.kaplan_meier import Curve
from riskpred.stats.lifetime import (
    LOG_SIGMA,
    POSITION,
    Kind,
    log_terms,
    quantile_offset,
    summed_terms,
)
from riskpred.strength.samples import MOST_ROWS, Samples

# --------------------------------------------------------------------------------------------------
# Likelihood terms for values that are known only by the class they were rounded to.


@dataclass(frozen=True)
class Classes:
    """The classes that values were rounded to, as [row, sample], or [row, 1] if shared."""

    standard: Standard
    ends: Floats  # the lower and the upper ends, stacked, as offsets from the reference
    weights: Floats

    @np.errstate(all="ignore")
    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        """The weighted sum of the log probabilities, with its gradient and Hessian."""
        weights = self.weights[:, which % self.weights.shape[1]]
        u = self.ends[:, :, which % self.ends.shape[2]] * np.exp(-theta[LOG_SIGMA])
        z = theta[POSITION] + u
        # The difference is taken on the side where it does not cancel.
        below, above = self.standard.log_cdf(z), self.standard.log_sf(z)
        larger, smaller = np.where(z[0] > 0, above, below[::-1])
        log_chance = larger + np.log(-np.expm1(smaller - larger))

        density = np.exp(self.standard.log_pdf(z) - log_chance)
        slope = density * self.standard.score(z)
        first = np.stack([density, -u * density])
        second = np.array([[slope, -u * slope], [-u * slope, u * density + u * u * slope]])
        gradient = first[:, 1] - first[:, 0]
        hessian = second[:, :, 1] - second[:, :, 0] - gradient[:, None] * gradient

        def summed(terms: Floats) -> Floats:
            return np.asarray(np.where(weights > 0, weights * terms, 0.0).sum(axis=-2))

        return summed(np.nan_to_num(log_chance, nan=-np.inf)), summed(gradient), summed(hessian)


# --------------------------------------------------------------------------------------------------
# Maximum likelihood under forced censoring, for many samples at once.

FEWEST_KEPT = 3
CACHE_SIZED = 30_000  # array elements


@dataclass(frozen=True)
class Cut:
    """Where each sample is censored by force. Values from `lower` to `upper` stay exact."""

    lower: Floats
    upper: Floats

    @classmethod
    def at(cls, samples: Samples, below: float | None, above: float | Floats | None) -> "Cut":
        """The cut at these quantiles of each sample.

        At these quantiles. None, 1, or a quantile that a sample never reaches cuts nothing.

        The samples' stated cut, if they have one, replaces any `above` but None.
        """
        none = np.full(samples.columns, np.nan)
        lower = none if below is None else samples.quantile(below)
        upper = (
            none
            if above is None
            else np.where(np.asarray(above) < 1, samples.quantile(above), none)
        )
        stated = None if above is None else samples.stated_cut
        if stated is not None:
            upper = np.full(samples.columns, stated)
        if samples.ends is not None:
            upper = cut_between(samples.ends[:, :, 0], upper)
        elif samples.rounding:  # what is cut off lies beyond the last kept value's class
            values, present = samples.values, samples.weights > 0
            starts, ends = samples.class_ends
            least = np.where(present & (values >= lower), starts, np.inf).min(axis=0)
            greatest = np.where(present & (values <= upper), ends, -np.inf).max(axis=0)
            lower = np.where(np.isnan(lower), np.nan, least)
            if stated is not None:  # the classes that are cut off may start well above the kept
                steps = np.floor((stated - greatest) / samples.rounding + 0.5 + 1e-9)
                greatest = greatest + samples.rounding * np.nan_to_num(steps, posinf=0.0)
            upper = np.where(np.isnan(upper), np.nan, greatest)
        return cls(np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf))

    def exact(self, samples: Samples) -> Floats:
        """The weight of each row that the cut leaves exact."""
        inside = (samples.values <= self.upper) & (samples.values >= self.lower)
        return samples.weights * (inside & samples.failed)


def _own(array: Floats, which: Ints) -> Floats:
    return array if array.shape[1] == 1 else array[:, which]


@dataclass(frozen=True)
class Likelihood:
    """The log-likelihood of cut samples, on the data's own scale so that families compare."""

    family: Family
    terms: list[tuple[Kind, Floats, Floats]]  # offsets from the reference, and weights
    constant: Floats
    classes: Classes | None = None

    def _blocks(self, which: Ints) -> Iterator[tuple[slice, Kind, Floats, Floats]]:
        for kind, offsets, weights in self.terms:
            for rows in chunks(len(offsets), CACHE_SIZED):
                for part in chunks(len(which), CACHE_SIZED // (rows.stop - rows.start)):
                    yield (
                        part,
                        kind,
                        _own(offsets[rows], which[part]),
                        _own(weights[rows], which[part]),
                    )

    def value(self, theta: Floats, which: Ints) -> Floats:
        total = self.constant[which % len(self.constant)]
        for part, kind, offsets, weights in self._blocks(which):
            total[part] += (
                weights * log_terms(self.family.standard, kind, offsets, theta[:, part])
            ).sum(axis=0)
        if self.classes:
            total += self.classes.derivatives(theta, which)[0]
        return total

    def derivatives(self, theta: Floats, which: Ints) -> Derivatives:
        sums = (
            self.constant[which % len(self.constant)],
            np.zeros((2, len(which))),
            np.zeros((2, 2, len(which))),
        )
        for part, kind, offsets, weights in self._blocks(which):
            found = summed_terms(self.family.standard, kind, offsets, weights, theta[:, part])
            for total, term in zip(sums, found, strict=True):
                total[..., part] += term
        if self.classes:
            for total, term in zip(sums, self.classes.derivatives(theta, which), strict=True):
                total += term
        return sums


@dataclass(frozen=True)
class Fits:
    """A fit to each sample. Where `found` is false there is none."""

    likelihood: Likelihood
    space: Space
    reference: float
    theta: Floats
    found: Bools
    kept: Floats

    def covariances(self) -> Floats:
        """The estimates' covariance matrices, as [parameter, parameter, sample]."""
        (a, b), (_, d) = -self.likelihood.derivatives(self.theta, np.arange(len(self.found)))[2]
        if LOG_SIGMA not in self.space.free:
            none = np.zeros_like(a)
            return np.array([[1 / a, none], [none, none]])
        return np.asarray(np.array([[d, -b], [-b, a]]) / (a * d - b * b))

    def quantiles(self, probabilities: Floats) -> Floats:
        """The fitted quantiles on the family's scale of y, as [probability, sample]."""
        z = self.likelihood.family.standard.quantile(probabilities)[:, None]
        return np.where(self.found, self.reference + quantile_offset(self.theta, z), np.nan)

    def errors(self, probabilities: Floats) -> Floats:
        """The standard errors of `quantiles`."""
        (a, b), (_, d) = self.covariances()
        offset = self.quantiles(probabilities) - self.reference
        sigma = np.exp(self.theta[LOG_SIGMA])
        return np.asarray(np.sqrt(sigma**2 * a - 2 * sigma * offset * b + offset**2 * d))


@np.errstate(all="ignore")
def fit_each(samples: Samples, cut: Cut, family: Family, near: Fits | None = None) -> Fits:
    """A fit to each sample. `near`, a fit to a similar sample or to each, saves some steps."""
    y, exact = family.transform(samples.values), cut.exact(samples)
    usable = np.isfinite(y).all(axis=0) & np.ones(samples.columns, dtype=bool)
    rows = np.flatnonzero(exact.any(axis=1))
    used = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0, 1)
    kept_y, exact = y[used], exact[used]
    kept = exact.sum(axis=0)
    mean = (exact * kept_y).sum(axis=0) / kept
    spread = np.sqrt((exact * (kept_y - mean) ** 2).sum(axis=0) / kept)
    distinct = spread > 1e-13 * np.abs(mean) if family.fixed_sigma is None else True
    usable &= (kept >= FEWEST_KEPT) & distinct
    if samples.ends is not None and family.fixed_sigma is None:
        usable &= disagree(samples.ends, samples.weights, cut.exact(samples), cut.upper)
    centre = float(np.median(mean[usable])) if usable.any() else 0.0
    reference = near.reference if near else centre

    weights, values, failed = samples.weights, samples.values, samples.failed
    terms: list[tuple[Kind, Floats, Floats]] = [("exact", kept_y - reference, exact)]
    constant, classes = -kept * mean if family.logarithmic else np.zeros_like(kept), None
    if samples.by_class and samples.ends is None:
        starts, ends = (x[used] for x in samples.class_ends)
        offsets = family.transform(np.stack([starts, ends])) - reference
        terms = [("left", offsets[1], exact * (starts == 0))]
        constant, classes = (
            np.zeros_like(kept),
            Classes(family.standard, offsets, exact * (starts > 0)),
        )
    if samples.ends is not None:
        starts, ends = samples.ends[:, used]
        known = starts == ends
        unbounded = ~known & (starts <= (0 if family.logarithmic else -np.inf))
        offsets = family.transform(np.stack([np.where(unbounded, ends, starts), ends])) - reference
        kinds: tuple[tuple[Kind, Bools], ...] = (("exact", known), ("left", unbounded))
        terms = [(kind, offsets[1, x[:, 0]], exact[x[:, 0]]) for kind, x in kinds if x.any()]
        constant = -(exact * known * kept_y).sum(axis=0) * family.logarithmic
        bounded = ~(known | unbounded)[:, 0]
        classes = Classes(family.standard, offsets[:, bounded], exact[bounded])
    sides: tuple[tuple[Kind, Floats, Bools], ...] = (
        ("right", cut.upper, values > cut.upper),
        ("left", cut.lower, failed & (values < cut.lower)),
    )
    for kind, edge, beyond in sides:
        if beyond.any():
            offset = np.where(np.isfinite(edge), family.transform(edge) - reference, 0.0)
            terms.append((kind, offset[None], (weights * beyond).sum(axis=0)[None]))
    if not failed.all():
        own = (~failed).any(axis=1)
        terms.append(
            ("right", y[own] - reference, (weights * (~failed & (values <= cut.upper)))[own])
        )
    likelihood = Likelihood(family, terms, constant, classes)

    space = _space(family, float(np.median(spread[usable])) if usable.any() else 1.0)
    if near is None:
        start = _start(samples, cut, family, kept, reference - mean, spread)
    else:
        start = near.theta + np.zeros(samples.columns)
    theta, chosen = space.clip(start), np.flatnonzero(usable)
    if len(chosen):
        best = maximize(
            likelihood, theta[:, chosen], space, chosen, 1e-10 if samples.columns == 1 else 1e-6
        )
        theta[:, chosen], usable[chosen] = best.theta, best.converged
    return Fits(likelihood, space, reference, theta, usable, kept)


def _space(family: Family, spread: float) -> Space:
    if family.fixed_sigma:
        return Space.location_scale((np.log(family.fixed_sigma), np.log(family.fixed_sigma)))
    return Space.location_scale((np.log(spread) - 30, np.log(spread) + 30))


def _start(
    samples: Samples, cut: Cut, family: Family, kept: Floats, shift: Floats, spread: Floats
) -> Floats:
    """Starting parameters, which match the kept values' mean and spread to the family's."""
    first = (samples.weights * (samples.values < cut.lower)).sum(axis=0)
    z = family.standard.quantile(
        (first + kept * np.linspace(0.01, 0.99, 50)[:, None]) / samples.size
    )
    sigma = family.fixed_sigma or spread / z.std(axis=0)
    # No value may start so far out that its term swamps all the others.
    ends = family.transform(samples.values[[0, -1]])
    reach = np.minimum(ends[1], family.transform(cut.upper)) - ends[0]
    sigma = family.fixed_sigma or np.maximum(sigma, reach / 30)
    return np.stack([z.mean(axis=0) + shift / sigma, np.broadcast_to(np.log(sigma), shift.shape)])


@np.errstate(all="ignore")
def fit_one(
    sample: Samples, cut: Cut, family: Family, interpolated: bool = False
) -> tuple[Estimate, Fits]:
    """The fit to one sample, as an estimate with intervals and as `Fits`.

    With `interpolated`, a large sample's likelihood is replaced by a fast, accurate copy.
    """
    negative = sample.ends is not None and (np.isfinite(sample.ends) & (sample.ends < 0)).any()
    if family.logarithmic and (sample.values[0, 0] <= 0 or negative):
        raise NoEstimateError("it needs values above 0")
    fits = fit_each(sample, cut, family)
    if fits.kept[0] < FEWEST_KEPT:
        raise NoEstimateError(
            f"only {fits.kept[0]:.0f} values stay exact, and {FEWEST_KEPT} are needed"
        )
    if not fits.found[0]:
        alike = np.ptp(sample.values[cut.exact(sample) > 0]) == 0
        raise NoEstimateError(
            "the values that stay exact are all equal" if alike else "the fit does not converge"
        )
    exact, theta = fits.likelihood, fits.theta
    matrix = covariance(exact, theta, fits.space)
    estimate = Estimate(
        family, exact, fits.space, fits.reference, theta, float(exact.value(theta, ONE)[0]), matrix
    )
    if interpolated and len(sample.values) > MOST_ROWS:
        errors, one = np.maximum(np.sqrt(np.diag(matrix)), 1e-4), np.ones((1, 1))
        patch = build_patch(
            lambda t: exact.value(t, np.arange(t.shape[1]))[None], one[0], theta, errors
        )
        estimate = replace(estimate, objective=patch.objective(one, exact) if patch else exact)
    return estimate, fits


# --------------------------------------------------------------------------------------------------
# What can be said of a sample in which some values are known only as intervals.


def cut_between(ends: Floats, cuts: Floats) -> Floats:
    """Each cut, moved up until no interval spans it, since such a value has no known side."""
    starts, stops = ends[:, np.argsort(ends[0], kind="stable")]
    reach = np.append(-np.inf, np.maximum.accumulate(stops))
    while ((further := reach[np.searchsorted(starts, cuts)]) > cuts).any():
        cuts = np.maximum(cuts, further)
    return np.where(cuts < reach[-1], cuts, np.nan)


def disagree(ends: Floats, weights: Floats, kept: Floats, cuts: Floats) -> Bools:
    """For each sample, whether no one value lies in every row. If one does, sigma fits as 0."""
    starts = np.where(weights > 0, np.minimum(ends[0], cuts), -np.inf)
    stops = np.where(kept > 0, ends[1], np.inf)
    return np.asarray(starts.max(axis=0) > stops.min(axis=0))


def known_steps(sample: Samples) -> tuple[Curve, Ints]:
    """The Kaplan-Meier curve, and those of its steps that no interval spans."""
    if sample.ends is None:
        return sample.curve, np.arange(len(sample.curve.values))
    ends = sample.ends[:, :, 0]
    curve = Samples.of(ends[1], sample.failed[:, 0], sample.weights[:, 0]).curve
    spanned = cut_between(ends, curve.values) != curve.values
    return curve, np.flatnonzero(~spanned | (curve.values == curve.values[-1]))
