"""What every prediction is made from, however the model was fitted."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from riskpred.field.model.fleet import Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.strata import Strata
from riskpred.field.prediction.chances import Chances
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.counts.weights import Weights, central_interval

Method = Literal["calibrated", "integrated"]


@dataclass(frozen=True)
class Refits:
    """The bootstrap's refits, which calibrate an interval."""

    # The chances under the refits, followed by those under the posterior's draws. One pass over
    # both costs less than two.
    with_draws: Chances
    uniforms: Floats  # one for each refit


@dataclass(frozen=True)
class Predictor:
    best: Chances  # at the estimate
    draws: Chances
    weights: Weights
    level: float
    reports: int  # that the fit rests on
    headline: Method = "integrated"  # whose interval is the prediction interval
    refits: Refits | None = None
    narrower_priors: list[Weights] = field(default_factory=list)  # to see if the prior matters
    strata: Strata | None = None  # None in a steady fleet
    sockets: int = 1  # in each unit; chances and groups count sockets, not units

    @property
    def bounds_only(self) -> bool:
        """With no failures there is no expected count, and under `best` no unit fails."""
        return self.reports == 0

    def strata_of(self, rows: Rows) -> Ints:
        if self.strata is None:
            return np.zeros(len(rows), dtype=np.int64)
        return self.strata.of_batch[rows.batch]

    def groups(self, running: Rows) -> Groups:
        return Groups.of(running.upper, running.count * self.sockets, self.strata_of(running))

    def future(self, units: Groups) -> Groups:
        units = replace(units, units=units.units * self.sockets)
        return units if self.strata is None else self.strata.future(units)

    def interval(self, means: Floats, variances: Floats, largest: int) -> Ints:
        """The integrated intervals, as [2, count], from moments as [count, draw]."""
        return central_interval(self.weights.mixtures(means, variances, largest), self.level)
