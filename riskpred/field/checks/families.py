"""The same data under each family of failure distributions."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.fitting.fit import Fit
from riskpred.field.fitting.likelihood import parameter_space
from riskpred.field.model.assumptions import Model
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES, Family
from riskpred.stats.fitting.newton import maximize
from riskpred.stats.lifetime import Lifetime
from riskpred.stats.location_scale import LOG_SIGMA, POSITION


@dataclass(frozen=True)
class FamilyFit:
    model: Model
    lifetime: Lifetime
    log_likelihood: float


def fit_families(fit: Fit, names: Iterable[str]) -> dict[str, FamilyFit | None]:
    """The fit under each family, with as many parameters; None where there is no estimate."""
    own = FamilyFit(fit.model, fit.lifetime, fit.estimate.log_likelihood)
    return {
        name: own if name == fit.model.family.name else _refit(fit, FAMILIES[name])
        for name in names
    }


@np.errstate(all="ignore")
def _refit(fit: Fit, family: Family) -> FamilyFit | None:
    start = _tangent(fit, family)
    # One sigma means different things in different families, so a fixed one keeps its slope.
    sigma = None if fit.model.sigma is None else float(np.exp(start[LOG_SIGMA, 0]))
    model = replace(fit.model, family=family, sigma=sigma)
    likelihood, space = copy(fit.likelihood), parameter_space(model)
    likelihood.model, likelihood.space = model, space  # its terms and nodes serve every family
    objective = likelihood.objective()
    start = start[: len(space.names)]  # a fraction with a range is held where the fit put it
    best = maximize(objective, start, space, tolerance=1e-3)
    if not best.converged[0] and sigma is None:
        # A thin lower tail can leave an early failure no chance, so start again with a wide one.
        start[LOG_SIGMA] += 2.0
        best = maximize(objective, start, space, tolerance=1e-3)
    is_inside = space.lower[LOG_SIGMA] < best.theta[LOG_SIGMA, 0] < space.upper[LOG_SIGMA]
    if not best.converged[0] or (sigma is None and not is_inside):
        return None
    return FamilyFit(model, likelihood.lifetime(best.theta), float(best.value[0]))


def _tangent(fit: Fit, family: Family) -> Floats:
    """The parameters with the fit's share failing, and its failure rate, at the reference age."""
    own, theta = fit.model.family.standard, fit.estimate.theta.copy()
    z = theta[POSITION].copy()
    theta[POSITION] = family.standard.at_hazard(-own.log_sf(z))
    theta[LOG_SIGMA] += np.log(family.standard.hazard(theta[POSITION]) / own.hazard(z))
    return theta
