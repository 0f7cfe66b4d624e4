"""The result of `assess`."""

from typing import Literal, TypedDict

from riskpred.results.common import BootstrapSection, FitSection
from riskpred.results.field.assumptions import RangeResult, UncertaintyShare, UsageSection
from riskpred.results.field.decision import RecallRow, RiskSection, WaitingRow
from riskpred.results.field.diagnostics import AssessDiagnostics
from riskpred.results.field.life import LifeSections
from riskpred.results.field.money import PricedTerm, Reserve, Spares
from riskpred.results.field.sections import (
    CostPerReport,
    CountInterval,
    DataSection,
    DelayRow,
    FieldDocument,
    ForecastRow,
    Headline,
    Horizon,
    LateReports,
    SalesLagRow,
)
from riskpred.results.field.variation import ScopeRow, VariationSection

FAMILY_NAMES = ("weibull", "lognormal", "loglogistic", "frechet")


class BatchRow(TypedDict):
    batch: str
    units: int
    reports: float  # a failure with no batch is shared among them
    expected_so_far: float | None
    expected: float | None
    integrated: CountInterval | None
    stands_out: bool
    in_service: float
    failures_per_unit: float | None
    rank: int | None


class ModelTest(TypedDict):
    statistic: float | None
    p_value: float


class ModelTests(TypedDict):
    equal_batches: ModelTest | None
    fit_by_age: ModelTest | None
    fit_by_period: ModelTest | None


class ComparedModel(TypedDict):
    defective_fraction: float
    shape: float
    log_likelihood: float
    aic: float
    expected: float


class ModelComparison(TypedDict):
    plain: ComparedModel
    defective: ComparedModel
    statistic: float
    p_value: float


class FamilyRow(TypedDict):
    """The steady fit under one failure distribution."""

    distribution: str
    sigma: float
    log_likelihood: float
    aic: float
    close: bool  # it fits about as well as the best
    expected: float  # further reports, by the horizon


class FleetSection(TypedDict):
    unremedied: float  # of those in service
    in_service: float
    failed_unreported: float | None
    future_units: int
    future_expected: float | None


class RetirementEstimate(TypedDict):
    """The retirement distribution, as estimated from a tracked sample or the removed rows."""

    mean: float
    shape: float  # 1 / sigma
    units: int
    retired: int


class InServiceRow(Horizon):
    expected: float


class AssessDocument(FieldDocument, LifeSections):
    command: Literal["assess"]
    data: DataSection
    fit: FitSection | None  # the steady model's; with variation there may be none
    bootstrap: BootstrapSection
    headline: Headline
    forecast: list[ForecastRow]
    periods: list[ForecastRow]
    late_reports: LateReports | None
    reserve: Reserve | None
    spares: Spares | None
    terms: list[PricedTerm]
    cost_per_report: CostPerReport | None
    batches: list[BatchRow]
    tests: ModelTests
    comparison: ModelComparison | None
    families: list[FamilyRow]  # those that have an estimate
    fleet: FleetSection
    in_service: list[InServiceRow]
    recall: list[RecallRow]  # no action first
    waiting: list[WaitingRow]
    risk: RiskSection | None
    delay: list[DelayRow]
    sales_lag: list[SalesLagRow]
    variation: VariationSection | None
    scope: list[ScopeRow]
    uncertainty: list[UncertaintyShare]
    ranges: list[RangeResult]
    usage: UsageSection | None
    retirement: RetirementEstimate | None
    diagnostics: AssessDiagnostics
