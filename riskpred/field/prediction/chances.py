"""From parameter draws to each group's chances: the one interface that every prediction uses."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

import numpy as np

from riskpred.field.model.fleet import Batches, Rows
from riskpred.field.model.groups import Groups
from riskpred.field.model.strata import Strata
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.counts.mixture import Weights, central_interval

# --------------------------------------------------------------------------------------------------
# The one interface from parameter draws to each group's chances.
#
# Forecasts, recall plans and harm are written against it, and do not know how a model was fitted.
#
# If repeats count, read "socket" for "unit" (see `Model.sockets`). Sums over `Groups.units` are
# still counts of claims and, since `in_service` gives a socket's share of its unit, of units.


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


# --------------------------------------------------------------------------------------------------
# The draws of several models side by side, as one set of chances.


@dataclass(frozen=True)
class JoinedChances:
    """Implements `Chances`."""

    parts: Sequence[Chances]

    def __len__(self) -> int:
        return sum(map(len, self.parts))

    def reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return _in_step([part.reports(groups, horizons) for part in self.parts])

    def failures(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return _in_step([part.failures(groups, horizons) for part in self.parts])

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        return _in_step([part.failures_reported(groups, horizons) for part in self.parts])

    def unreported(self, groups: Groups) -> Floats:
        return np.hstack([part.unreported(groups) for part in self.parts])

    def failed_unreported(self, groups: Groups) -> Floats:
        return np.hstack([part.failed_unreported(groups) for part in self.parts])

    def waiting(self, groups: Groups) -> Floats:
        return np.hstack([part.waiting(groups) for part in self.parts])

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterator[Floats]:
        return _in_step([part.in_service(groups, times, until) for part in self.parts])

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        return np.hstack([part.lifetime_failure(groups, life) for part in self.parts])

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        return self.parts[0].affordable(groups, horizons)


def _in_step(parts: Sequence[Iterable[Floats]]) -> Iterator[Floats]:
    return (np.concatenate(period, axis=1) for period in zip(*parts, strict=True))


# --------------------------------------------------------------------------------------------------
# The fleet as it stands: units still in service, and failures that have not been reported.


def in_service_now(best: Chances, groups: Groups, unsold_too: bool = False) -> Floats:
    """For each group, the chance that a unit with no report is in service."""
    until = np.inf if unsold_too else None
    serving: Floats = at_estimate(best.in_service(groups, np.zeros(1), until))[0]
    return serving / best.unreported(groups)[:, 0]


def units_in_service(best: Chances, groups: Groups, times: Floats) -> Floats:
    """The expected number at each time after the freeze."""
    return at_estimate(best.in_service(groups, times)) @ _new_units(best, groups)


def failed_unreported(best: Chances, groups: Groups) -> float:
    """The expected failures so far that are waiting to be reported, or never will be."""
    return float(_new_units(best, groups) @ best.failed_unreported(groups)[:, 0])


def _new_units(best: Chances, groups: Groups) -> Floats:
    """How many new units would be expected to leave so many without a report."""
    return groups.units / best.unreported(groups)[:, 0]


# --------------------------------------------------------------------------------------------------
# What every prediction is made from, however the model was fitted.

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
    batches: Batches = field(
        default_factory=Batches.none
    )  # which give the units' classes and warranties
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
        return self.group_for_each(running[running.count > 0]).merged()[0]

    def group_for_each(self, running: Rows) -> Groups:
        """The rows as groups, in their order and not merged."""
        units, batches = running.count * self.sockets, self.batches
        kinds = self.strata_of(running), batches.class_of(running), batches.warranty_of(running)
        return Groups(running.upper, units, *kinds)

    def future(self, units: Groups) -> Groups:
        units = replace(units, units=units.units * self.sockets)
        return units if self.strata is None else self.strata.future(units)

    def interval(self, means: Floats, variances: Floats, largest: int) -> Ints:
        """The integrated intervals, as [2, count], from moments as [count, draw]."""
        return central_interval(self.weights.mixtures(means, variances, largest), self.level)
