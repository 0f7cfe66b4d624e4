"""Other models for the same data: each family, and a fraction of units that can fail."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.fit import Fit, fit_fleet
from riskpred.field.fitting.likelihood import parameter_space
from riskpred.field.model.assumptions import Model
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES, Family
from riskpred.stats.fitting.estimate import RatioTest, likelihood_ratio
from riskpred.stats.fitting.newton import maximize
from riskpred.stats.lifetime import LOG_SIGMA, POSITION, Lifetime

# --------------------------------------------------------------------------------------------------
# The same data under each family of failure distributions.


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


# --------------------------------------------------------------------------------------------------
# Can every unit fail, or only a few?


@dataclass(frozen=True)
class FractionTest:
    fixed: Fit
    estimated: Fit
    test: RatioTest


def compare_fractions(fit: Fit) -> FractionTest | None:
    """This fit beside that of the other of the two models; None if the other has no fit."""
    is_estimated = fit.model.defective_fraction is None
    model = replace(fit.model, defective_fraction=1.0 if is_estimated else None)
    try:
        other = fit_fleet(fit.fleet, model, near=fit)
    except NoEstimateError:
        return None
    fixed, estimated = (other, fit) if is_estimated else (fit, other)
    test = likelihood_ratio(
        fixed.estimate.log_likelihood,
        estimated.estimate.log_likelihood,
        on_boundary=fixed.model.defective_fraction == 1,
    )
    return FractionTest(fixed, estimated, test)
