"""The maximum-likelihood fit of a fleet."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.fleet import Fleet
from riskpred.field.likelihood import STEEPEST, Likelihood
from riskpred.field.model import Model
from riskpred.field.windows import Ranges, evaluate
from riskpred.stats.arrays import Floats, chunks
from riskpred.stats.estimate import ONE, Estimate, covariance, decorrelating_shift, find_peak
from riskpred.stats.location_scale import LOG_SIGMA, move_reference
from riskpred.stats.newton import Objective, Space
from riskpred.stats.surrogate import Patch, build_patch

SHAPES = (1e-3, 1e4)  # a fit that reaches either is running away


@dataclass(frozen=True)
class Fit:
    fleet: Fleet
    model: Model
    likelihood: Likelihood
    estimate: Estimate
    patch: Patch | None

    def objective(self, weights: Floats) -> Objective:
        """The fastest accurate form of the likelihood under weights[term, problem]."""
        exact = self.likelihood.objective(weights)
        return exact if self.patch is None else self.patch.objective(weights, exact)

    def chances(self, ranges: Ranges) -> Floats:
        """The sums in `ranges` at the estimate."""
        return evaluate(self.model, ranges, self.estimate.reference, self.estimate.theta)[:, 0]


def parameter_space(model: Model) -> Space:
    size = 3 if model.defective_fraction is None else 2
    free = tuple(i for i in range(size) if i != LOG_SIGMA or model.sigma is None)
    lower = np.array([-np.inf, -np.log(SHAPES[1]), -50.0])[:size]
    upper = np.array([np.inf, -np.log(SHAPES[0]), 0.0])[:size]
    space = Space(free, lower, upper)
    if model.sigma is not None:
        return space.bounded(LOG_SIGMA, np.log(model.sigma), np.log(model.sigma))
    return space


@np.errstate(all="ignore")
def fit_fleet(fleet: Fleet, model: Model) -> Fit:
    if not fleet.reports:
        raise NoEstimateError("no failure has been reported")
    space, likelihood = parameter_space(model), Likelihood(fleet, model)
    peak = find_peak(likelihood.objective(), _starts(fleet, model, likelihood, space), space)
    if (steepest := 2 * float(np.exp(-peak[LOG_SIGMA, 0]))) > STEEPEST:
        likelihood = Likelihood(fleet, model, steepest)
        peak = find_peak(likelihood.objective(), peak, space)

    shift = decorrelating_shift(peak, covariance(likelihood.objective(), peak, space))
    shift = float(np.clip(shift, np.log(fleet.failures.upper.min() / fleet.oldest) - 1, 0.0))
    likelihood, peak = (
        likelihood.at_reference(likelihood.reference + shift),
        move_reference(peak, shift),
    )
    exact = likelihood.objective()
    estimate = Estimate(
        family=model.family,
        objective=exact,
        space=space,
        reference=likelihood.reference,
        theta=peak,
        log_likelihood=float(exact.value(peak, ONE)[0]),
        covariance=covariance(exact, peak, space),
        fraction=model.defective_fraction or 1.0,
    )
    fit = Fit(fleet, model, likelihood, estimate, _patch(likelihood, estimate))
    return replace(fit, estimate=replace(estimate, objective=fit.objective(likelihood.counts)))


def _starts(fleet: Fleet, model: Model, likelihood: Likelihood, space: Space) -> Floats:
    """Starts that give about the observed share of reports by the oldest age."""
    standard = model.family.standard
    share = fleet.reports / (fleet.rows.count.sum() + 1) / model.reported_fraction
    if model.defective_fraction is None:  # this likelihood may have several peaks
        fractions = np.minimum(share * np.array([1.02, 1.5, 4, 20, np.inf]), 1.0)
        fraction, log_sigma = (x.ravel() for x in np.meshgrid(fractions, [-1.5, 0.0, 1.0]))
        z = standard.quantile(np.minimum(share / fraction, 0.99))
        return space.clip(np.stack([z, log_sigma, np.log(fraction)]))
    z = standard.quantile(np.array(min(share / model.defective_fraction, 0.9)))
    starts = space.clip(np.stack([np.full(6, z), np.linspace(-2, 3, 6)]))
    values = np.nan_to_num(
        likelihood.objective().value(starts, np.arange(6)), nan=-np.inf, posinf=-np.inf
    )
    return starts[:, [np.argmax(values)]]


def _patch(likelihood: Likelihood, estimate: Estimate) -> Patch | None:
    if len(estimate.theta) != 2:
        return None

    def terms(theta: Floats) -> Floats:
        parts = chunks(theta.shape[1], likelihood.batch_size)
        return np.hstack([likelihood.terms(theta[:, part]) for part in parts])

    errors = np.maximum(np.sqrt(np.diag(estimate.covariance)), 1e-4)  # a fixed shape has none
    return build_patch(terms, likelihood.counts[:, 0], estimate.theta, errors)
