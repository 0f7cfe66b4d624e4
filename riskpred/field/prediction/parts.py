"""What parts of the fleet still face: its batches, its builds, or any other classes of units."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.fleet import Rows
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Predictor, at_estimate, in_service_now, report_chance
from riskpred.stats.arrays import Bools, Floats, Ints, totals

MOST_WITH_INTERVALS = 500


@dataclass(frozen=True)
class PartsForecast:
    """One element for each part, up to the horizon."""

    in_service: Floats
    at_risk: Floats  # those, and the units that have yet to be sold
    reports: Floats
    failures: Floats
    repeats: bool = False  # a unit may then fail more than once

    @property
    @np.errstate(all="ignore")
    def failures_per_unit(self) -> Floats:
        each = np.minimum(self.failures / self.at_risk, np.inf if self.repeats else 1.0)
        return np.where(self.at_risk > 1e-9, each, np.nan)

    @property
    def overdrawn(self) -> Bools:
        """Where a varying rate gives clearly more failures than there should be units left."""
        return (self.failures > 1.1 * self.at_risk + 1) & (not self.repeats)

    @property
    def worst_first(self) -> Ints:
        return np.argsort(-np.nan_to_num(self.failures_per_unit), kind="stable")

    def summed(self, part: Ints) -> "PartsForecast":
        """With these parts joined into larger ones."""
        return replace(
            self,
            in_service=totals(part, self.in_service),
            at_risk=totals(part, self.at_risk),
            reports=totals(part, self.reports),
            failures=totals(part, self.failures),
        )


def forecast_batches(
    predictor: Predictor, running: Rows, size: int, horizon: float
) -> PartsForecast:
    """For each of so many batches, from their running units."""
    groups, group = predictor.group_for_each(running).merged()
    best = predictor.best

    def summed(chance: Floats) -> Floats:
        return totals(running.batch, running.count * predictor.sockets * chance[group], size)

    return PartsForecast(
        in_service=summed(in_service_now(best, groups)),
        at_risk=summed(in_service_now(best, groups, unsold_too=True)),
        reports=summed(report_chance(best, groups, horizon)),
        failures=summed(at_estimate(best.failures(groups, np.array([horizon])))[0]),
        repeats=predictor.sockets > 1,
    )


def batch_intervals(predictor: Predictor, running: Rows, part: Ints, horizon: float) -> Ints | None:
    """The intervals of each part's reports, as [2, part]; None if the batches are too many."""
    if not 0 < len(running) <= MOST_WITH_INTERVALS:
        return None
    groups, group = predictor.group_for_each(running).merged()
    (chance,) = predictor.draws.reports(groups, np.array([horizon]))
    units = np.zeros((part.max() + 1, len(groups)))
    np.add.at(units, (part[running.batch], group), running.count * predictor.sockets)
    return predictor.interval(units @ chance, units @ (chance * (1 - chance)), int(units.sum()))


class StrataForecast:
    """The reports to come from the units of any sets of strata."""

    def __init__(self, predictor: Predictor, groups: Groups, size: int, horizon: float) -> None:
        self._predictor, self._largest = predictor, int(groups.units.sum())
        best = report_chance(predictor.best, groups, horizon)
        self._expected = totals(groups.strata, groups.units * best, size)
        few = groups.condensed(32)
        (chance,) = predictor.draws.reports(few, np.array([horizon]))
        units = (few.strata == np.arange(size)[:, None]) * few.units
        self._means, self._variances = units @ chance, units @ (chance * (1 - chance))

    def of(self, members: Floats) -> tuple[Floats, Ints]:
        """From [set, stratum]: each set's expected count, and the intervals as [2, set]."""
        moments = members @ self._means, members @ self._variances
        return members @ self._expected, self._predictor.interval(*moments, self._largest)
