"""The `recall`, `waiting` and `risk` sections."""

from typing import TypedDict

from riskpred.results.field.assumptions import UncertaintyShare


class Amount(TypedDict):
    """A count to come."""

    expected: float | None  # None with no failures
    interval: list[float]


class Cost(Amount):
    currency: str | None


class DecisionShares(TypedDict):
    """The parts of two counts' variances. "fit" takes in the model's own ranges."""

    failures: list[UncertaintyShare]
    harms: list[UncertaintyShare] | None


class RecallRow(TypedDict):
    """No action, or a plan. An amount is None if the config gives no harm, or no price."""

    name: str
    horizon: float
    any_harm: float | None
    failures: Amount
    failures_averted: Amount
    harms: Amount | None
    harms_averted: Amount | None
    units_remedied: Amount
    reports: Amount | None
    cost: Cost | None
    uncertainty: DecisionShares | None  # if the harm or this plan has a range


class WaitingRow(TypedDict):
    name: str
    wait: float
    failures_added: float
    harms_added: float | None


class WorstGroup(TypedDict):
    group: str
    units: int
    per_unit: float
    category: str | None
    per_unit_upper: float
    category_upper: str | None


class RiskSection(TypedDict):
    per_unit: float | None
    category: str | None
    per_unit_upper: float
    category_upper: str | None
    worst: WorstGroup | None  # with variation, where the four above are the fleet's mean
