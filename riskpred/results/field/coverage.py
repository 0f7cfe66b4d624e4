"""The result of `coverage`."""

from typing import Literal, TypedDict

from riskpred.results.common import NoDiagnostics
from riskpred.results.field.sections import DataSection, DelayRow, FieldDocument, SalesLagRow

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
