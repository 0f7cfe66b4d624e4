"""Recall plans that began before the freeze, and the share of units that each has reached.

A remedy that works leaves a unit unable to fail, and one that does not leaves it as it was. Shares
are of the units in service that have no report at the freeze. Units that the plans treat alike form
a class, and class 0 is that of future units and of those with no batch.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.stats.arrays import Bools, Floats

PARTS = 6  # of each period of a count of remedies
STEPS = 24  # in which a campaign's past, or its future, is followed
INSTANT = 1e-7  # a remedy of all units at once takes this share of the time followed


@dataclass(frozen=True)
class Curve:
    """The share remedied: completion * (1 - 2^(-(time - start) / half_time)) after the start."""

    start: float = 0.0
    completion: float = 0.0
    half_time: float = 0.0

    def at(self, times: Floats) -> Floats:
        since = times - self.start
        if not self.half_time:
            return np.asarray(self.completion * (since >= 0))
        return np.asarray(self.completion * (1 - np.exp2(-np.maximum(since, 0) / self.half_time)))

    def means(self, edges: Floats) -> Floats:
        """The mean share between each edge and the next."""
        since = np.maximum(edges - self.start, 0.0)
        area = self.completion * since - self.half_time / np.log(2) * self.at(edges)
        return np.asarray(np.clip(np.diff(area) / np.diff(edges), 0.0, self.completion))


@dataclass(frozen=True)
class Progress:
    """The share remedied, as counted up to some time and as it may go on from there."""

    times: Floats  # increasing, from the start to the end of the count
    shares: Floats  # by each of those times, as [time, class]
    later: Floats  # increasing, from the end of the count
    # By each of those, the share reached of the units then left, as [time, future]. The first
    # future is the median, and the others are equally likely.
    futures: Floats

    @property
    def start(self) -> float:
        return float(self.times[0])

    @cached_property
    def _smooth(self) -> tuple[Floats, Floats]:
        """Finer times and their shares. A straight line through a quarter lags a brisk start."""
        from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

        places = np.linspace(0, len(self.times) - 1, PARTS * (len(self.times) - 1) + 1)
        times = np.interp(places, np.arange(len(self.times)), self.times)
        return times, PchipInterpolator(self.times, self.shares)(times)

    def at(self, times: Floats, draws: int) -> Floats:
        """The shares as [time, class, draw]. A single draw is the median."""
        counted = _interpolated(times, *self._smooth)[:, :, None]
        chosen = 1 + np.arange(draws) % (self.futures.shape[1] - 1) if draws > 1 else [0]
        ahead = _interpolated(times, self.later, self.futures)[:, None, chosen]
        return np.asarray(counted + (1 - self.shares[-1])[:, None] * ahead)


def _interpolated(times: Floats, known: Floats, values: Floats) -> Floats:
    """The rows of values[known, ...] at these times. They stay level beyond the ends."""
    place = np.interp(times, known, np.arange(len(known)))
    below = np.minimum(place.astype(np.int64), len(known) - 2)
    share = (place - below)[:, None]
    return np.asarray(values[below] * (1 - share) + values[below + 1] * share)


@dataclass(frozen=True)
class Campaign:
    name: str
    covers: Bools  # for each class
    course: Curve | Progress
    effectiveness: float = 1.0


@dataclass(frozen=True)
class Campaigns:
    plans: tuple[Campaign, ...]  # in the order of their starts

    @property
    def start(self) -> float:
        return self.plans[0].course.start

    @property
    def are_counted(self) -> bool:
        """Whether any plan's future is estimated, and so differs among draws."""
        return any(isinstance(plan.course, Progress) for plan in self.plans)

    def reached(self, times: Floats, draws: int = 1) -> list[Floats]:
        """For each plan, the share that it has remedied, as [time, class, draw or 1].

        A plan acts on the units that the earlier ones have not reached.
        """
        found: list[Floats] = []
        left: Floats | float = 1.0
        for plan in self.plans:
            if isinstance(plan.course, Progress):
                share = np.minimum(plan.course.at(times, draws), left)
            else:
                share = plan.course.at(times)[:, None, None] * left
            found.append(share * plan.covers[:, None])
            left = left - found[-1]
        return found

    def unreached(self, times: Floats, draws: int = 1) -> Floats:
        """The share that no plan has remedied."""
        return np.asarray(1 - sum(self.reached(times, draws)))

    def can_fail(self, times: Floats, draws: int = 1) -> Floats:
        """The share that has no remedy, or one that does not work."""
        pairs = zip(self.plans, self.reached(times, draws), strict=True)
        return np.asarray(1 - sum(plan.effectiveness * share for plan, share in pairs))

    def edges(self, first: float, last: float) -> Floats:
        """Times from the first to the last, between which the shares change little."""
        marks = [np.array([first, last])]
        for plan in self.plans:
            course = plan.course
            if isinstance(course, Curve) and not course.half_time:
                marks.append(course.start + np.array([-INSTANT, 0.0]) * (last - first))
            else:  # a campaign is fastest at first
                start = np.clip(course.start, first, last)
                marks.append(start + (last - start) * np.linspace(0, 1, STEPS + 1) ** 2)
        return np.unique(np.clip(np.concatenate(marks), first, last))

    def with_values(self, values: dict[str, float]) -> "Campaigns":
        """With the completions and effectivenesses that have their dotted keys among these."""

        def changed(plan: Campaign) -> Campaign:
            course, key = plan.course, f"recall.{plan.name}"
            if isinstance(course, Curve):
                completion = values.get(f"{key}.completion", course.completion)
                course = replace(course, completion=completion)
            effectiveness = values.get(f"{key}.effectiveness", plan.effectiveness)
            return replace(plan, course=course, effectiveness=effectiveness)

        if not any(key.startswith("recall.") for key in values):
            return self
        return Campaigns(tuple(map(changed, self.plans)))

    def rewound(self, back: float) -> "Campaigns":
        """The same campaigns on the clock of an earlier freeze."""

        def moved(course: Curve | Progress) -> Curve | Progress:
            if isinstance(course, Curve):
                return replace(course, start=course.start + back)
            return replace(course, times=course.times + back, later=course.later + back)

        return Campaigns(tuple(replace(x, course=moved(x.course)) for x in self.plans))


# Some share of the units at each time, for so many draws, as [time, class, draw or 1]
Share = Callable[[Campaigns, Floats, int], Floats]
