"""Parts of results.json that several field commands share."""

from typing import Literal, TypedDict

from riskpred.results.common import BaseDocument, StoredConfig

CountInterval = list[int]  # [lower, upper]
Headline = Literal["calibrated", "integrated"]  # the method that gives the prediction interval


class SalesLagFound(TypedDict):
    basis: Literal["stated", "dates"]
    mean: float | None  # this and the next are None in results from before they were kept
    unsold: float | None  # the shipped units that are expected not to be in service yet
    starts_unknown: bool  # start dates are on file mostly for units that failed


class Parts(TypedDict):
    column: str
    count: int


class WorkedOut(TypedDict):
    """What the data decided, where the config says auto."""

    varies: bool
    repeats: Literal["first", "count"]
    repeat_claims: int  # on units that came back, if it is for their sake that all claims count
    delay: Literal["stated", "dates", "inferred"]
    sales_lag: SalesLagFound | None
    families: dict[str, float]  # each curve's weight in an assessment's varying rate; else empty
    parts: Parts | None  # if the failures are of several parts or modes


class LateCost(TypedDict):
    expected: float
    interval: list[float]
    currency: str | None


class LateReports(TypedDict):
    """The failures so far whose reports are still to come on file."""

    basis: Literal["stated", "dates", "inferred"]
    mean_delay: float
    expected: float
    interval: CountInterval
    cost: LateCost | None
    ends_early: float  # the part of the delay that is a file older than its freeze


class FieldDocument(BaseDocument):
    worked_out: WorkedOut
    level: float
    time_unit: str
    freeze_date: str | None
    config: StoredConfig


class DataSection(TypedDict):
    units: int
    failures: int
    batches: int


class SalesLagRow(TypedDict):
    lag: float
    probability: float


class DelayRow(TypedDict):
    delay: float
    probability: float


class Horizon(TypedDict):
    horizon: float
    date: str | None


class Prediction(TypedDict):
    """A count of reports, by every method. With no failures there are only bounds."""

    expected: float | None
    calibrated: CountInterval | None
    integrated: CountInterval
    plugin: CountInterval | None
    planning_bound: int
    interval: CountInterval  # the one to use: that which `headline` names


class ReportCost(TypedDict):
    expected: float | None
    interval: list[float]
    planning_bound: float
    currency: str | None


class CostPerReport(TypedDict):
    """How a report was priced, at the prices of the freeze."""

    source: Literal["column", "cost_per_report"]
    claims: int  # whose costs were used
    mean: float
    interval: list[float]  # of the mean
    sd: float  # of single claims, as the intervals take it
    rise_since_claims: float  # what past costs were multiplied by, for inflation
    reserve_horizon: float | None  # when the last report is in
    reserve_extrapolates: bool  # it runs to ages far past those observed


class ForecastRow(Horizon, Prediction):
    cost: ReportCost | None  # if reports have a price


class Steps(TypedDict):
    """The reports that had come by each time or age."""

    at: list[float]
    observed: list[float]


class PastPeriods(TypedDict):
    """The reports of the periods up to the freeze, each as long as a step of the forecast."""

    edges: list[float]  # one more than the periods; the last is 0
    reports: list[float]
