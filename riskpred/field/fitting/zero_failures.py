"""What a fleet with no failures shows, if the shape is fixed: a bound, and no estimate."""

from dataclasses import dataclass

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.likelihood import Likelihood
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet
from riskpred.notices import NOWHERE
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.estimate import ONE, Quantity, named_parameters
from riskpred.stats.lifetime import Lifetime
from riskpred.stats.location_scale import LOG_SIGMA
from riskpred.stats.roots import find_root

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
