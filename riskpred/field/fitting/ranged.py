"""A quick refit at one node of the ranges, which starts from the fit at their centre."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.fitting.fit import Fit
from riskpred.field.fitting.likelihood import STEEPEST, Likelihood
from riskpred.field.fitting.priors import Priors
from riskpred.field.model.assumptions import Model
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.newton import Objective, maximize
from riskpred.stats.fitting.space import LOCATION_SCALE
from riskpred.stats.fitting.surrogate import build_patch

MANY_TERMS = 200  # from which a node's likelihood is worth interpolating


def _quickest(likelihood: Likelihood, peak: Floats, matrix: Floats) -> Objective:
    exact = likelihood.objective()
    if likelihood.space.names != LOCATION_SCALE or len(likelihood.counts) < MANY_TERMS:
        return exact
    errors = np.maximum(np.sqrt(np.diag(matrix)), 1e-4)
    patch = build_patch(likelihood.many_logs, likelihood.counts[:, 0], peak, errors)
    return patch.objective(likelihood.counts, exact) if patch else exact


@dataclass(frozen=True)
class NodePeak:
    """The peak under other assumptions, on the same axes as the fit at their centre."""

    centre: Fit
    priors: Priors
    likelihood: Likelihood
    theta: Floats
    value: float
    baseline: float = 0.0  # the part of it that is no evidence for the node

    @property
    def height(self) -> float:
        return self.value - self.baseline

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, centre: Fit, model: Model, priors: Priors) -> "NodePeak":
        near = centre.estimate
        likelihood = Likelihood(centre.fleet, model, max(STEEPEST, 2 / near.sigma))
        likelihood = likelihood.at_reference(near.reference)
        objective = priors.times(likelihood.objective(), near.space)
        best = maximize(objective, near.theta, near.space, tolerance=1e-4)
        return cls(centre, priors, likelihood, best.theta, float(best.value[0]))

    @np.errstate(all="ignore")
    def fit(self) -> Fit:
        near, likelihood = self.centre.estimate, self.likelihood
        objective = self.priors.times(
            _quickest(likelihood, self.theta, near.covariance), near.space
        )
        estimate = replace(near, objective=objective, theta=self.theta, log_likelihood=self.value)
        return Fit(self.centre.fleet, likelihood.model, likelihood, estimate, None)
