"""The checks on one group of a tail analysis: suspect values and the test of fit."""

from typing import TypedDict


class Outlier(TypedDict):
    row: int
    value: float


class PercentileWithout(TypedDict):
    """A percentile as the same config gives it for a table without the suspect values."""

    probability: float
    estimate: float
    lower_bound: float | None
    upper_bound: float | None


class FitTest(TypedDict):
    statistic: float  # Anderson and Darling's, over the range that is kept
    p_value: float  # simulated
    tested: int  # kept values; fewer than `kept` if a random part was tested


class GroupChecks(TypedDict):
    outliers: list[Outlier]  # they stay in every other result
    without_outliers: list[PercentileWithout]  # empty if there are none, or no fit
    fit_test: FitTest | None  # None where it cannot be made
