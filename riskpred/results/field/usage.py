"""The `usage` section of an assessment: what the claims' readings show."""

from typing import Literal, TypedDict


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
