"""The `uncertainty` and `usage` sections: what the data say of the assumptions."""

from typing import Literal, TypedDict

# --------------------------------------------------------------------------------------------------
# What the ranges add to an assessment.


class UncertaintyShare(TypedDict):
    """A part of the count's variance at the horizon. The parts add up to 1."""

    source: str  # a range's dotted key; or model.retirement.estimate, "fit" or "chance"
    share: float


class RangeSummary(TypedDict):
    median: float
    interval: list[float]  # the central 99%, which for the prior is the range
    density: list[float]  # at the range's `values`


class RangeResult(TypedDict):
    """An assumption of the model that was given as a range, before and after the data."""

    key: str
    values: list[float]
    prior: RangeSummary
    posterior: RangeSummary
    moved: bool  # whether the data shifted or narrowed it enough to be worth drawing


# --------------------------------------------------------------------------------------------------
# The `usage` section of an assessment: what the claims' readings show.


class UsePoints(TypedDict):
    """Claims with a reading and an age in service; an even selection if they are many."""

    age: list[float]
    reading: list[float]


class UseRates(TypedDict):
    """Rates of use per time unit, for the fleet and for the claims."""

    fleet: float  # the assumed mean
    fleet_band: list[float]  # the rates of the middle 90% of the fleet
    claims: float  # the mean of reading / age
    expected_of_claims: float | None  # what the fit expects of that mean


class UseScales(TypedDict):
    """Two fits to the same claims and readings, with the same number of parameters."""

    log_likelihood_use: float
    log_likelihood_age: float
    better: Literal["use", "age", "neither"]  # neither: they differ by less than 2
    assumed: Literal["use", "age"]


class UsageSection(TypedDict):
    claims: int
    with_readings: int
    points: UsePoints
    rates: UseRates
    scales: UseScales | None  # None if either has no estimate
