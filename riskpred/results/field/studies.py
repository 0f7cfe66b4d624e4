"""The results of `backtest` and `coverage`, which test the forecasts."""

from typing import Literal, TypedDict

from riskpred.results.common import NoDiagnostics
from riskpred.results.field.sections import (
    DataSection,
    DelayRow,
    FieldDocument,
    Headline,
    Prediction,
    SalesLagRow,
    Steps,
)

# --------------------------------------------------------------------------------------------------
# The result of `backtest`.


class BaseRewind(TypedDict):
    rewind: float
    date: str | None
    failures: int  # known then
    observed: int  # reported since
    uncertain: int
    removed: int


class JudgedRewind(BaseRewind, Prediction):
    headline: Headline
    outcome: Literal["below", "inside", "above"]


class FailedRewind(BaseRewind):
    """A rewind whose data gave no estimate. Its `outcome` is None."""

    expected: None
    calibrated: None
    integrated: None
    plugin: None
    interval: None
    planning_bound: None
    headline: None
    outcome: None
    error: str


Rewind = JudgedRewind | FailedRewind


class CoursePoint(Prediction):
    horizon: float


class BacktestDiagnostics(TypedDict):
    history: Steps
    courses: list[list[CoursePoint]]  # each rewind's forecast along the way; empty if it failed


class BacktestDocument(FieldDocument):
    command: Literal["backtest"]
    data: DataSection
    rewinds: list[Rewind]
    delay: list[DelayRow]
    sales_lag: list[SalesLagRow]
    diagnostics: BacktestDiagnostics


# --------------------------------------------------------------------------------------------------
# The result of `coverage`.

Method = Literal["plugin", "calibrated", "integrated", "planning_bound", "no_failure_bound"]


class TruthSection(TypedDict):
    fitted: bool
    distribution: str
    shape: float | None  # if the family is known by one
    scale: float | None
    mu: float
    sigma: float
    defective_fraction: float
    varies: bool  # each fleet has its own draw of the effects, around these parameters


class SimulatedSection(TypedDict):
    fleets: int
    no_estimate: int
    mean_failures: float


class CoverageRow(TypedDict):
    """The shares of fleets whose count fell below and above, with their standard errors."""

    horizon: float
    method: Method
    below: float
    below_error: float
    above: float
    above_error: float
    fleets: int


class CoverageDocument(FieldDocument):
    command: Literal["coverage"]
    data: DataSection
    truth: TruthSection
    simulated: SimulatedSection
    rows: list[CoverageRow]
    delay: list[DelayRow]
    sales_lag: list[SalesLagRow]
    diagnostics: NoDiagnostics
