"""The result of `backtest`."""

from typing import Literal, TypedDict

from riskpred.results.field.sections import (
    DataSection,
    DelayRow,
    FieldDocument,
    Headline,
    Prediction,
    SalesLagRow,
    Steps,
)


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
