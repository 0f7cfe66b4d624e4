"""The `config` of a field result, with every default filled in.

A block that no report reads is left as `dict[str, object]`.
"""

from typing import Literal, NotRequired, TypedDict

from riskpred.results.common import ReportBlock
from riskpred.results.ranges import Assumed


class FailureBlock(TypedDict):
    distribution: str
    shape: Assumed | None
    sigma: Assumed | None
    defective_fraction: Assumed | Literal["estimate"]


class RetirementBlock(TypedDict):
    distribution: str
    mean: Assumed | None  # None if it is estimated
    shape: Assumed | None
    sd: Assumed | None
    estimate: NotRequired[dict[str, object] | Literal["removed"] | None]


class DelayEstimateBlock(TypedDict):
    longest: int


class DelayBlock(TypedDict):
    pmf: dict[str, float] | None
    estimate: DelayEstimateBlock | None


class SalesLagBlock(TypedDict):
    pmf: dict[str, float] | None
    estimate: NotRequired[DelayEstimateBlock | None]


class VariationBlock(TypedDict):
    calendar: bool
    season: bool
    build: bool
    age: bool
    by: list[str]
    changes: list[str]


class RateBlock(TypedDict):
    mean: Assumed | None  # None: that of the sample
    sd: float | None
    sample: dict[str, object] | None


class UsageBlock(TypedDict):
    unit: str
    rate: RateBlock
    limit: float | None
    drives: list[Literal["failure", "retirement"]]


class ModelBlock(TypedDict):
    failure: FailureBlock
    retirement: RetirementBlock | None
    delay: DelayBlock | Literal["auto"] | None
    sales_lag: SalesLagBlock | Literal["auto"] | None
    reported_fraction: Assumed
    warranty: float | None
    variation: NotRequired[VariationBlock | None]
    repeats: NotRequired[Literal["auto", "first", "count"]]
    usage: NotRequired[UsageBlock | None]


class LifeBlock(TypedDict):
    probabilities: list[float]
    ages: list[float]


class ForecastBlock(TypedDict):
    horizon: float
    step: float
    level: float
    replicates: int
    seed: int
    life: LifeBlock | None
    future_units: dict[str, int]
    cost_per_report: float | None
    currency: NotRequired[str | None]
    inflation: NotRequired[float]


class HarmBlock(TypedDict):
    probability: Assumed
    severity: int | None
    service_life: float | None
    matrix: list[dict[str, object]] | None


class PlanBlock(TypedDict):
    start: float
    completion: Assumed
    half_time: float
    effectiveness: Assumed
    batches: list[str] | None
    where: NotRequired[dict[str, object]]
    cost_per_unit: float | None


class SweepBlock(TypedDict):
    grid: dict[str, list[object]]  # by dotted key
    scenarios: list[dict[str, object]]


class TruthBlock(TypedDict):
    failure: dict[str, object]
    retirement: RetirementBlock | None
    delay: DelayBlock | None
    sales_lag: SalesLagBlock | None
    reported_fraction: float
    warranty: float | None
    variation: NotRequired[VariationBlock | None]
    repeats: NotRequired[Literal["auto", "first", "count"]]
    usage: NotRequired[UsageBlock | None]


class CoverageBlock(TypedDict):
    fleets: int
    replicates: int
    horizons: list[float]
    truth: TruthBlock | None


class ResolvedFieldConfig(TypedDict):
    title: str
    time_unit: str
    data: dict[str, object]
    model: ModelBlock
    forecast: ForecastBlock
    harm: HarmBlock | None
    recall: dict[str, PlanBlock]
    sweep: SweepBlock | None
    backtest: dict[str, object] | None
    coverage: CoverageBlock | None
    portfolio: NotRequired[dict[str, object] | None]
    report: NotRequired[ReportBlock | None]
