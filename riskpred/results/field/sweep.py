"""The result of `sweep`."""

from typing import Literal, TypedDict

from riskpred.results.common import FitSection, Series, StoredNotice
from riskpred.results.field.decision import RecallRow, RiskSection
from riskpred.results.field.sections import (
    CountInterval,
    FieldDocument,
    ForecastRow,
    Headline,
    Horizon,
)


class BaseCell(TypedDict):
    settings: dict[str, object]  # by dotted key
    scenario: str | None


class FittedCell(BaseCell):
    fitted: Literal[True]
    fit: FitSection | None  # the steady model's; with variation there may be none
    headline: Headline
    forecast: list[ForecastRow]
    recall: list[RecallRow]
    risk: RiskSection | None
    warnings: list[StoredNotice]
    weight: float | None  # if the cells are pooled
    varies: bool  # whether its rate does
    # If it varies: the log of the evidence for this cell over that for its steady model
    log_bayes_factor: float | None


class FailedCell(BaseCell):
    fitted: Literal[False]
    error: str


SweepCell = FittedCell | FailedCell


class PooledRow(Horizon):
    expected: float
    integrated: CountInterval


class SensitivityRow(TypedDict):
    key: str
    lowest: float
    lowest_at: str
    highest: float
    highest_at: str
    plan: str | None  # the outcome is the failures under this plan, or else the reports


class Factor(TypedDict):
    key: str
    values: list[str]


class HeatMap(TypedDict):
    axes: list[int]  # the places in `factors` of the rows' key and of the columns'
    plan: str | None
    values: list[Series]


class SweepDiagnostics(TypedDict):
    factors: list[Factor]
    heat: HeatMap | None
    harms: list[SensitivityRow]  # how far each key moves the harms with no further action


class SweepDocument(FieldDocument):
    command: Literal["sweep"]
    cells: list[SweepCell]
    pooled: list[PooledRow]
    sensitivity: list[SensitivityRow]
    diagnostics: SweepDiagnostics
