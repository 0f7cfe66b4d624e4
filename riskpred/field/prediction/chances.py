"""The one interface from parameter draws to each group's chances.

Forecasts, recall plans and harm are written against it, and do not know how a model was fitted.

If repeats count, read "socket" for "unit" (see `Model.sockets`). Sums over `Groups.units` are
still counts of claims and, since `in_service` gives a socket's share of its unit, of units.
"""

from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.stats.arrays import Floats


class Chances(Protocol):
    """Every array is [group, draw]. Periods run from the freeze to each horizon in turn."""

    def __len__(self) -> int:
        """The number of draws."""

    def reports(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        """For each period, the chance that a unit with no report so far is reported in it."""

    def failures(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        """For each period, the chance that a unit with no report fails in service in it."""

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterable[Floats]:
        """The chance of failing in each period and being reported by the last horizon."""

    def unreported(self, groups: Groups) -> Floats:
        """The chance that a new unit has no report by the freeze."""

    def failed_unreported(self, groups: Groups) -> Floats:
        """The chance that a new unit has failed by the freeze, and has no report."""

    def waiting(self, groups: Groups) -> Floats:
        """The chance that a unit with no report has failed, and that its report will come."""

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterable[Floats]:
        """At each time in order, the chance that a new unit is neither failed nor retired.

        Units that have yet to enter service count too, if they do so before `until`.
        """

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        """The chance that a new unit fails in service by this age.

        It faces retirement from new, even where the fleet's applies only from the freeze on.
        """

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        """The groups, condensed if they are too many for `reports` to take."""


def at_estimate(periods: Iterable[Floats]) -> Floats:
    """The chances under a single draw, as [period, group]."""
    return np.array([period[:, 0] for period in periods])


def report_chance(best: Chances, groups: Groups, horizon: float) -> Floats:
    """Each group's chance of a report by the horizon, under a single draw."""
    chance: Floats = at_estimate(best.reports(groups, np.array([horizon])))[0]
    return chance


def by_period(steps: Iterator[Floats], edges: Floats, horizons: Floats) -> Iterator[Floats]:
    """The sums of the steps up to each horizon, which increase and are among their edges."""
    for count in np.diff(np.searchsorted(edges, horizons), prepend=0):
        total = next(steps)
        for _ in range(count - 1):
            total = total + next(steps)
        yield total
