"""The failures that a unit faces, over its life or from now on, and so its risk of harm."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.campaigns import Campaigns, Curve, Share
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Predictor
from riskpred.field.prediction.recall import RangeFactors
from riskpred.field.prediction.remedied import among
from riskpred.stats.arrays import Floats, weighted_quantile

STEPS = 32
GROUPS_AT_ESTIMATE, GROUPS_FOR_DRAWS = 256, 32


@dataclass(frozen=True)
class Risk:
    """The chance that a unit causes harm."""

    estimate: float | None  # None with no failures
    interval: tuple[float, float]


@dataclass(frozen=True)
class Faced:
    """Sums over each stratum, as [stratum, column]. The estimate is column 0, and draws follow."""

    units: Floats
    failures: Floats
    averted: Floats | None = None  # of those, by a further plan at the centre of its ranges

    def mean(self, strata: Floats) -> tuple[Floats, Floats]:
        """The failures of one unit, and those averted, with so much of each stratum."""
        units = np.maximum(strata @ self.units, 1e-300)
        averted = np.zeros_like(units) if self.averted is None else strata @ self.averted
        return strata @ self.failures / units, averted / units


def over_life(predictor: Predictor, strata: Groups, life: float) -> Faced:
    """What a new unit faces if it is never remedied. There is one group for each stratum."""
    each = [x.lifetime_failure(strata, life) for x in (predictor.best, predictor.draws)]
    failures = np.hstack(each) * predictor.sockets
    return Faced(np.ones_like(failures) * strata.units[:, None], failures * strata.units[:, None])


@dataclass(frozen=True)
class RestOfLife:
    """The time from the freeze until the units sold so far leave service."""

    predictor: Predictor
    last_age: float  # of a batch, on the scale of the groups' ages; may be infinite
    pace: float  # the age gained in a time unit
    end: float

    def of_fleet(self, groups: Groups) -> Faced:
        """What the units in service face if no more is done than is under way."""
        return Faced(*self._sums(groups, None))

    def of_unremedied(self, groups: Groups) -> Faced:
        """What the units that have had no remedy face if they never get one."""

        def unreached_now(campaigns: Campaigns, times: Floats, draws: int) -> Floats:
            return campaigns.unreached(np.zeros(len(times)), draws)

        return Faced(*self._sums(groups, unreached_now))

    def with_plan(self, fleet: Faced, covered: Groups, curve: Curve, effectiveness: float) -> Faced:
        prevented = effectiveness * curve.means(self._edges)
        _, averted = self._sums(covered, Campaigns.unreached, prevented)
        return replace(fleet, averted=averted)

    @property
    def _edges(self) -> Floats:
        return self.end * np.linspace(0, 1, STEPS + 1) ** 2

    def _sums(
        self, groups: Groups, whose: Share | None, shares: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The units in service, and these shares of each step's failures."""
        strata, edges = self.predictor.strata, self._edges
        groups = groups[(groups.ages >= 0) & (groups.ages < self.last_age)]
        shares = np.ones(STEPS) if shares is None else shares
        serving, failing = [], []
        both = (self.predictor.best, GROUPS_AT_ESTIMATE), (self.predictor.draws, GROUPS_FOR_DRAWS)
        for of_fleet, size in both:
            chances = among(of_fleet, whose) if whose else of_fleet
            few = groups.condensed(size) if len(groups) else Groups.empty()
            left = (self.last_age - few.ages) / self.pace
            within = np.clip((left - edges[:-1, None]) / np.diff(edges)[:, None], 0.0, 1.0)
            units = (few.strata == np.arange(len(strata) if strata else 1)[:, None]) * few.units
            steps = zip(chances.failures(few, edges[1:]), within * shares[:, None], strict=True)
            total = sum(chance * share[:, None].astype(chance.dtype) for chance, share in steps)
            (now,) = chances.in_service(few, np.zeros(1), np.inf)
            serving.append(units @ (now / chances.unreported(few)))
            failing.append(units @ np.nan_to_num(total))
        return np.hstack(serving), np.hstack(failing)


@np.errstate(divide="ignore")
def risk_of(
    predictor: Predictor, faced: Faced, strata: Floats, chance: float, drawn: RangeFactors, key: str
) -> Risk:
    """The mean risk with so much of each stratum. `key` names the factor on `chance`."""
    failures, averted = faced.mean(strata)

    def of_unit(harms: Floats) -> Floats:
        """If repeats count, each of a unit's sockets may do harm."""
        each = np.clip(harms / predictor.sockets, 0.0, 1.0)
        return np.asarray(-np.expm1(predictor.sockets * np.log1p(-each)))

    harms = [
        chance * drawn.factor(key, i) * (failures[1:] - drawn.of_plan(i) * averted[1:])
        for i in range(drawn.repeats)
    ]
    levels = (1 + np.array([-1, 1]) * predictor.level) / 2
    weights = drawn.repeated(predictor).weights.upper
    lower, upper = of_unit(weighted_quantile(np.concatenate(harms), weights, levels)).tolist()
    if predictor.bounds_only:
        return Risk(None, (0.0, upper))
    estimate = float(of_unit(chance * (failures[0] - averted[0])))
    return Risk(estimate, (min(lower, estimate), max(upper, estimate)))
