"""The `recall`, `waiting` and `risk` sections."""

from typing import Literal, TypedDict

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


class UnitRisk(TypedDict):
    """A unit's chance of any harm, and the highest of the scenarios' levels."""

    per_unit: float | None  # None with no failures
    category: str | None
    per_unit_upper: float
    category_upper: str | None


class PlanRisk(UnitRisk):
    """Of the units in service now, remedied or not. The levels take in the worst group."""

    level: str | None
    level_upper: str | None


class ShareAhead(Amount):
    horizon: float  # a year, if the time unit has a length


class ProgressCourse(TypedDict):
    times: list[float]
    shares: list[float]
    band: list[list[float]]


class ProgressSection(TypedDict):
    """A plan under way. Shares are of the units in service that it covers."""

    start: float
    start_date: str | None
    remedied: float  # units: as counted, or by the stated share
    share: float
    unremedied: float  # by any plan
    share_ahead: ShareAhead
    completion: Amount
    half_time: Amount
    effectiveness: Amount  # under 0 if remedied units fail more often
    effectiveness_basis: Literal["claims", "stated", "assumed"]
    claims: int | None  # since it began, if they say whether their units had been remedied
    claims_remedied: int | None
    course: ProgressCourse


class RecallRow(TypedDict):
    """No further action, or a plan. An amount is None if the config gives no harm, or no price."""

    name: str
    horizon: float
    under_way: bool  # its failures are then those of the first row, which includes it
    any_harm: float | None
    failures: Amount
    failures_averted: Amount
    harms: Amount | None
    harms_averted: Amount | None
    units_remedied: Amount
    reports: Amount | None
    cost: Cost | None
    outlay: float | None  # the expected cost without that of harms, if it is a choice with a price
    cost_per_harm_averted: Amount | None  # after the claims that it saves
    beaten_by: str | None  # a choice that is no worse on outlay or on harms
    risk: PlanRisk | None
    progress: ProgressSection | None
    uncertainty: DecisionShares | None  # if the harm or this plan has a range


class WaitingRow(TypedDict):
    name: str
    wait: float
    failures_added: float
    harms_added: float | None


class WorstGroup(UnitRisk):
    group: str
    units: int


class ScenarioRow(UnitRisk):
    """Its risk is the highest of all that the section gives."""

    name: str
    severity: int | None
    observed: int | None
    probability: float
    interval: list[float]


class AffectedRow(TypedDict):
    plan: str | None  # one that covers only some units; None for all the units assessed
    starts: list[float] | None  # of the first and the last batch, where 0 is the freeze
    dates: list[str | None] | None
    units: int
    in_service: float
    share_failing: Amount  # over the life of a unit that is never remedied


class HistoryRow(TypedDict):
    start: float
    end: float
    date: str | None  # of its end
    reports: int
    harms: int | None  # None unless a column says which failures did harm


class RiskSection(UnitRisk):
    """Its own four keys are for the life of a unit sold."""

    level: str | None  # the highest of all that are below
    level_upper: str | None
    in_service: UnitRisk | None  # of an unremedied unit, from now on
    worst: WorstGroup | None  # if the rate varies among groups
    worst_in_service: WorstGroup | None
    observed: int | None  # harms so far
    scenarios: list[ScenarioRow]
    affected: list[AffectedRow]
    history: list[HistoryRow]
