"""The reserve, the spares and the price of warranty terms."""

from typing import TypedDict

from riskpred.results.field.sections import Horizon


class Discounted(TypedDict):
    expected: float | None
    interval: list[float]


class Reserve(TypedDict):
    """The cost of all reports to come from the units sold so far.

    Each pair of amounts adds up to `expected`. They are None with no expected value, and in
    results from before they were kept.
    """

    expected: float | None
    interval: list[float]
    currency: str | None
    on_their_way: float | None  # for failures so far whose claims are not on file
    failures_to_come: float | None
    within_a_year: float | None  # these two are None too if the time unit has no length
    later: float | None
    discounted: Discounted | None  # the whole at the freeze, if there is a rate


class RunsOut(Horizon):
    chance: float  # that more reports than the stock have come by then


class Spares(TypedDict):
    """One spare for each report up to the horizon, which stands for the end of support."""

    service_level: float
    needed: int
    stock: int | None
    runs_out: list[RunsOut]  # empty with no stock
    last_report: float | None  # when that of the units sold so far is in; None if they never end


class PerUnit(TypedDict):
    """A mean over many new units."""

    expected: float | None  # None with no failures
    interval: list[float]


class PricedTerm(TypedDict):
    warranty: float
    limit: float | None  # on use
    claims_per_unit: PerUnit
    cost_per_unit: PerUnit | None  # None if reports have no price
    extrapolated: bool  # it covers ages, or use, beyond those on file
