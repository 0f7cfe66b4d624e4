"""The sections of an assessment about life, as if no unit retired."""

import math
from typing import Literal, TypedDict

from riskpred.results.common import Interval

FAR_OUT = 2.0  # times the oldest age observed


def is_far_out(age: float | None, lower: float | None, oldest: float) -> bool:
    """Whether an age lies beyond the data. One with no estimate is judged by its lower limit."""
    known = [x for x in (age, lower) if x is not None and not math.isnan(x)]
    return not known or bool(known[0] > FAR_OUT * oldest)


class LifeRow(TypedDict):
    """An age and the share failing by it. One was asked; `profile` is the interval of the other."""

    probability: float | None
    age: float | None
    profile: Interval
    use: float | None  # with usage: the use by which an asked share fails
    use_profile: Interval | None  # None without usage
    extrapolated: bool


class GroupLifeRow(TypedDict):
    """The same for one group, from the model that the forecast uses."""

    column: str | None  # None for the whole fleet, like the level
    level: str | None
    probability: float | None
    age: float | None
    interval: Interval
    interval_of: Literal["age", "probability"]  # the one that was not asked
    extrapolated: bool  # by the group's own oldest age


class LifeGroup(TypedDict):
    column: str | None
    level: str | None
    units: int
    failures: int
    oldest_age: float
    dead_on_arrival: int | None  # of those failures; None if the fleet has no such share
    # Of a plain Weibull fit to this group alone; None if it has no estimate
    shape: float | None
    scale: float | None


class DeadOnArrival(TypedDict):
    within: float  # the age by which they failed; 0 if that is what the data give
    failures: int
    share: float  # of the units so far
    interval: Interval
    newest: float | None  # that of the newest builds, which future units get; None if steady


class LifeSections(TypedDict):
    life: list[LifeRow]  # the steady model's
    life_by_group: list[GroupLifeRow]  # each group's rows together, in the order of `life_groups`
    life_groups: list[LifeGroup]  # the whole fleet first
    dead_on_arrival: DeadOnArrival | None
    # All failures serve where repeats count, and the data do not say which were a unit's first.
    life_basis: Literal["first_failures", "all_failures"]
