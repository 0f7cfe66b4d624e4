"""The maximum-likelihood fit of a fleet."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.likelihood import BOTH, STEEPEST, Likelihood
from riskpred.field.fitting.tiling import FEWEST_TERMS, Tiling
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet
from riskpred.notices import NOWHERE
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.estimate import (
    ONE,
    Estimate,
    Quantity,
    covariance,
    decorrelating_shift,
    find_peak,
    named_parameters,
)
from riskpred.stats.fitting.newton import LOCATION_SCALE, LOG_FRACTION, Objective, Space, maximize
from riskpred.stats.fitting.prior import Belief, WithPrior
from riskpred.stats.fitting.surrogate import Patch, build_patch
from riskpred.stats.interpolation import find_root
from riskpred.stats.lifetime import LOG_SIGMA, POSITION, Lifetime, move_reference

# --------------------------------------------------------------------------------------------------
# Ranges for the failure shape and the defective fraction, as priors on the parameters.


@dataclass(frozen=True)
class Priors:
    shape: Belief | None = None  # of 1 / sigma
    fraction: Belief | None = None

    def __bool__(self) -> bool:
        return bool(self.shape or self.fraction)

    def times(self, objective: Objective, space: Space) -> Objective:
        if self.shape:
            objective = WithPrior(objective, LOG_SIGMA, self.shape.on(0.0, -1.0)[0])
        if self.fraction and (axis := space.axis(LOG_FRACTION)) is not None:
            objective = WithPrior(objective, axis, self._of_log_fraction)
        return objective

    def _of_log_fraction(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The logit-normal's log density in x = log p, with its derivatives."""
        assert self.fraction is not None
        sound, spread = -np.expm1(np.minimum(x, -1e-15)), self.fraction.spread
        odds = np.exp(x) / sound
        score = (np.log(odds) - self.fraction.centre) / spread
        rise = 1 / (sound * spread)
        value = -(score**2) / 2 - np.log(sound)
        return value, odds - score * rise, odds / sound - rise**2 - score * rise * odds


NO_PRIORS = Priors()


# --------------------------------------------------------------------------------------------------
# The maximum-likelihood fit of a fleet.


@dataclass(frozen=True)
class Fit:
    fleet: Fleet
    model: Model
    likelihood: Likelihood
    estimate: Estimate
    patch: Patch | Tiling | None

    def objective(self, weights: Floats) -> Objective:
        """The fastest accurate form of the likelihood under weights[term, problem]."""
        if isinstance(self.patch, Tiling):
            return self.patch.objective(weights)
        exact = self.likelihood.objective(weights)
        return exact if self.patch is None else self.patch.objective(weights, exact)

    @property
    def lifetime(self) -> Lifetime:
        return self.estimate.lifetime

    @cached_property
    def fraction_unidentified(self) -> bool:
        """Whether the defective fraction is estimated, and the data allow that it is 1."""
        log_fraction = self.estimate.log_fraction(0.95)
        return log_fraction is not None and log_fraction.profile[1] >= 0


@np.errstate(all="ignore")
def fit_fleet(
    fleet: Fleet, model: Model, priors: Priors = NO_PRIORS, near: Fit | None = None
) -> Fit:
    """The peak of the likelihood times any priors, whose parameters the model must leave free.

    `near` is a fit of the same fleet that differs only in its defective fraction.
    """
    if not fleet.reports:
        raise NoEstimateError("no failure has been reported")
    steepest = max(STEEPEST, 2 * priors.shape.high if priors.shape else 0.0)
    likelihood = Likelihood(fleet, model, steepest)
    space = likelihood.space

    def with_priors(likelihood: Likelihood) -> Objective:
        return priors.times(likelihood.objective(), space)

    if priors:
        peak = find_peak(with_priors(likelihood), _likely_starts(fleet, likelihood, priors), space)
    elif (fraction_axis := space.axis(LOG_FRACTION)) is not None:
        peak = _peak_with_fraction(fleet, likelihood, fraction_axis, near)
    else:
        peak = find_peak(likelihood.objective(), _start(fleet, likelihood, space), space)
    if (needed := 2 * float(np.exp(-peak[LOG_SIGMA, 0]))) > steepest:
        likelihood = Likelihood(fleet, model, needed)
        peak = maximize(with_priors(likelihood), peak, space).theta

    shift = decorrelating_shift(peak, covariance(with_priors(likelihood), peak, space))
    if not priors:  # with them the whole shift is needed, or the level's prior tilts the shape's
        shift = _within_observed_ages(shift, fleet, model)
    likelihood = likelihood.at_reference(likelihood.reference + shift)
    peak = move_reference(peak, shift)
    estimate = Estimate(
        family=model.family,
        objective=with_priors(likelihood),
        space=space,
        reference=likelihood.reference,
        theta=peak,
        log_likelihood=float(likelihood.objective().value(peak, ONE)[0]),
        covariance=covariance(with_priors(likelihood), peak, space),
        fraction=model.defective_fraction or 1.0,
    )
    fit = Fit(fleet, model, likelihood, estimate, None if near else _patch(likelihood, estimate))
    fit = replace(fit, estimate=replace(estimate, objective=fit.objective(likelihood.counts)))
    return _under_priors(fit, priors) if priors else fit


def _within_observed_ages(shift: float, fleet: Fleet, model: Model) -> float:
    """A move of the reference point from the oldest age, to no earlier than the first failures."""
    usage = model.acting_usage
    leeway = 3 * usage.spread if usage and usage.drives_failure else 0.0  # for heavy and light use
    earliest = np.log(fleet.failures.upper.min() / fleet.oldest) - 1
    return float(np.clip(shift, earliest - leeway, leeway))


def _under_priors(fit: Fit, priors: Priors) -> Fit:
    """The fit with intervals that allow for the priors.

    Its model holds their parameters at the peak, since its checks refit with no priors.
    """
    model, estimate = fit.model, fit.estimate
    objective = priors.times(estimate.objective, estimate.space)
    # Level with the likelihood at the peak, from which profiles are measured
    offset = estimate.log_likelihood - objective.value(estimate.theta, ONE)[0]
    objective = WithPrior(objective, POSITION, lambda z: (np.full_like(z, offset), 0.0, 0.0))
    if priors.shape:
        model = replace(model, sigma=estimate.sigma)
    if priors.fraction:
        model = replace(model, defective_fraction=float(estimate.lifetime.fraction[0]))
    return replace(fit, model=model, estimate=replace(estimate, objective=objective))


def _share_reported(fleet: Fleet, model: Model) -> float:
    sockets = fleet.units * model.sockets
    return float(fleet.reports / (sockets + 1) / model.reported_fraction)


def _best(likelihood: Likelihood, starts: Floats, most: int) -> Floats:
    values = likelihood.objective().value(starts, np.arange(starts.shape[1]))
    return starts[:, np.argsort(-np.nan_to_num(values, nan=-np.inf, posinf=-np.inf))[:most]]


def _start(fleet: Fleet, likelihood: Likelihood, space: Space) -> Floats:
    """The best of some starts that give about the observed share of reports by the oldest age."""
    model = likelihood.model
    share = min(_share_reported(fleet, model) / (model.defective_fraction or 1.0), 0.9)
    z = model.standard.quantile(np.array(share))
    return _best(likelihood, space.clip(np.stack([np.full(6, z), np.linspace(-2, 3, 6)])), 1)


def _likely_starts(fleet: Fleet, likelihood: Likelihood, priors: Priors) -> Floats:
    """Starts that the priors favour, and that give about the observed share of reports."""
    model, space = likelihood.model, likelihood.space
    share = _share_reported(fleet, model)
    fractions = np.array([model.defective_fraction or 1.0])
    if priors.fraction:
        fractions = priors.fraction.at_score(np.array([0.0, 2.5]))
    elif model.defective_fraction is None:
        fractions = np.minimum(share * np.array([1.5, 20, np.inf]), 1.0)
    log_sigmas = [-priors.shape.centre] if priors.shape else [-1.0, 0.5]
    fraction, log_sigma = (x.ravel() for x in np.meshgrid(fractions, log_sigmas))
    rows = [model.standard.quantile(np.minimum(share / fraction, 0.9)), log_sigma]
    if space.axis(LOG_FRACTION) is not None:
        rows.append(np.log(fraction))
    return space.clip(np.stack(rows))


def _peak_with_fraction(
    fleet: Fleet, likelihood: Likelihood, fraction_axis: int, near: Fit | None
) -> Floats:
    """This likelihood may have several peaks, and may be all but level in the fraction."""
    model, space, objective = likelihood.model, likelihood.space, likelihood.objective()
    share, standard = _share_reported(fleet, model), model.family.standard
    fractions = np.minimum(share * np.array([1.02, 1.5, 4, 20, np.inf]), 1.0)
    fraction, log_sigma = (x.ravel() for x in np.meshgrid(fractions, [-1.5, 0.0, 1.0]))
    z = standard.quantile(np.minimum(share / fraction, 0.99))
    starts = space.clip(np.stack([z, log_sigma, np.log(fraction)]))
    starts = _best(likelihood, starts, max(min(likelihood.batch_size // 4, 8), 1))
    whole = starts[:, :1].copy()  # the best of them, with every unit able to fail
    whole[fraction_axis] = 0.0
    if near is not None:
        whole[BOTH] = move_reference(
            near.estimate.theta[BOTH], likelihood.reference - near.estimate.reference
        )
    plain = maximize(objective, whole, space.without(fraction_axis))
    starts = np.hstack([starts, plain.theta])
    try:
        return find_peak(objective, starts, space)
    except NoEstimateError:
        highest = maximize(objective, starts, space, np.zeros(starts.shape[1], dtype=np.int64))
        if highest.value.max() > plain.value[0] + 1e-4:
            raise
    # No smaller fraction does better than 1, so that is the estimate.
    return find_peak(objective, plain.theta, space.without(fraction_axis))


def _patch(likelihood: Likelihood, estimate: Estimate) -> Patch | Tiling | None:
    if estimate.space.names != LOCATION_SCALE:
        is_costly = len(likelihood.counts) >= FEWEST_TERMS
        return Tiling(likelihood, estimate.theta) if is_costly else None

    errors = np.maximum(np.sqrt(np.diag(estimate.covariance)), 1e-4)  # a fixed shape has none
    return build_patch(likelihood.many_logs, likelihood.counts[:, 0], estimate.theta, errors)


def fit_or_none(fleet: Fleet, model: Model, priors: Priors = NO_PRIORS) -> Fit | None:
    try:
        return fit_fleet(fleet, model, priors)
    except NoEstimateError:
        return None


# --------------------------------------------------------------------------------------------------
# What a fleet with no failures shows, if the shape is fixed: a bound, and no estimate.

NEXT_TO_NONE = 1e-100  # as a share failing
HIGHEST_POSITION = 40.0  # at which all have failed


@dataclass(frozen=True)
class ZeroFailureBound:
    fleet: Fleet
    model: Model
    likelihood: Likelihood
    position: float  # the highest z0 that the data allow; infinite if they rule nothing out

    def theta_at(self, position: float) -> Floats:
        return _theta_at(self.likelihood, position)

    @property
    def worst(self) -> Lifetime:
        return self.likelihood.lifetime(self.theta_at(self.position))

    @property
    def lifetime(self) -> Lifetime:
        """Where the likelihood is highest: no unit ever fails."""
        return self.likelihood.lifetime(self.theta_at(_lowest_position(self.model)))

    def parameters(self) -> dict[str, Quantity]:
        location = Quantity.unknown(float(self.worst.mu[0]), np.inf)
        log_sigma = Quantity.fixed(float(self.likelihood.space.lower[LOG_SIGMA]))
        return named_parameters(self.model.family, location, log_sigma)


@np.errstate(all="ignore")
def bound_fleet(fleet: Fleet, model: Model, chance: float) -> ZeroFailureBound:
    """The bound is where the chance of no report at all falls to `chance`."""
    if fleet.oldest <= model.lag.values[0]:
        raise NoEstimateError.about(
            NOWHERE,
            "These data support no bound: no unit is old enough for a failure to have been "
            "reported.",
            "Check the ages.",
            code="no_bound",
        )
    likelihood = Likelihood(fleet, model)
    objective = likelihood.objective()

    def excess(position: float) -> float:
        return float(objective.value(_theta_at(likelihood, position), ONE)[0] - np.log(chance))

    position = find_root(excess, _lowest_position(model), HIGHEST_POSITION)
    if position == HIGHEST_POSITION:  # so few units can fail that no scale is ruled out
        position = np.inf
    return ZeroFailureBound(fleet, model, likelihood, position)


def _theta_at(likelihood: Likelihood, position: float) -> Floats:
    return np.array([[position], [likelihood.space.lower[LOG_SIGMA]]])


def _lowest_position(model: Model) -> float:
    return float(model.family.standard.quantile(np.array(NEXT_TO_NONE)))
