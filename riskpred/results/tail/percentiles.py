"""The result of `tail`: its groups, their checks and their comparison."""

from typing import Literal, TypedDict

from riskpred.results.common import (
    BaseDocument,
    BootstrapSection,
    FitSection,
    Interval,
    StoredConfig,
)
from riskpred.results.tail.diagnostics import TailDiagnostics

# --------------------------------------------------------------------------------------------------
# The checks on one group of a tail analysis: suspect values and the test of fit.


class Outlier(TypedDict):
    row: int
    value: float
    file: str | None  # if the table was read from several files or sheets


def row_of(outlier: Outlier) -> str:
    """The number of its row: "5", or "5 of b.csv"."""
    return f"{outlier['row']} of {outlier['file']}" if outlier["file"] else str(outlier["row"])


class PercentileWithout(TypedDict):
    """A percentile as the same config gives it for a table without the suspect values."""

    probability: float
    estimate: float
    lower_bound: float | None
    upper_bound: float | None


class FitTest(TypedDict):
    statistic: float  # Anderson and Darling's, over the range that is kept
    p_value: float  # simulated
    tested: int  # kept values; fewer than `kept` if a random part was tested


class LotOutlier(Outlier):
    p_value: float  # of the maximum normed residual in its lot


class LotChecks(TypedDict):
    """The checks that CMH-17 asks for before its ANOVA method."""

    spread_p_value: float | None  # of Levene's test that the lots scatter alike
    outliers: list[LotOutlier]


class GroupChecks(TypedDict):
    outliers: list[Outlier]  # they stay in every other result
    without_outliers: list[PercentileWithout]  # empty if there are none, or no fit
    fit_test: FitTest | None  # None where it cannot be made
    lot_checks: LotChecks | None  # None without lots, or if some values are censored


# --------------------------------------------------------------------------------------------------
# One of the `groups` of a tail analysis.

Basis = Literal["A", "B"]
BoundMethod = Literal["noncentral_t", "simulated", "profile", "lots"]


class FittedFamily(TypedDict):
    distribution: str
    log_likelihood: float
    aic: float


class FailedFamily(TypedDict):
    distribution: str
    log_likelihood: None
    aic: None
    error: str  # why it has no fit


RankingRow = FittedFamily | FailedFamily


class PercentileRow(TypedDict):
    probability: float
    estimate: float
    std_error: float | None
    lower_bound: float | None
    upper_bound: float | None
    wald: Interval
    profile: Interval
    bootstrap_t: Interval
    bootstrap_percentile: Interval
    bayesian: Interval | None  # if there is a prior
    empirical: float | None
    nonparametric: Interval
    nonparametric_bootstrap_t: Interval
    nonparametric_bootstrap_percentile: Interval
    uncut_estimate: float | None
    basis: Basis | None  # the lower bound at 95% of the 1st or the 10th percentile
    bound_method: BoundMethod
    pooled_lower_bound: float | None  # with lots: the bound that ignores them


class Description(TypedDict):
    mean: float | None
    sd: float | None
    min: float
    q1: float | None
    median: float | None
    q3: float | None
    max: float


class CutRow(TypedDict):
    cut_quantile: float
    probability: float
    estimate: float | None
    wald: Interval


class Lots(TypedDict):
    count: int
    p_value: float | None  # of the test that the lots are alike


class BelowLimit(TypedDict):
    """The share of the population below `spec_limit`."""

    estimate: float
    upper_bound: float | None


class GroupSection(GroupChecks):
    name: str
    n: int
    kept: int
    cut_quantile: float | None
    cut_value: float | None
    lower_cut_value: float | None
    fit: FitSection
    ranking: list[RankingRow]
    ranking_uncut: list[RankingRow]
    percentiles: list[PercentileRow]
    posterior_shape: Interval | None
    bootstrap: BootstrapSection
    description: Description
    cuts: list[CutRow]
    lots: Lots | None  # with a `lot` column
    below_limit: BelowLimit | None  # with a `spec_limit`


# --------------------------------------------------------------------------------------------------
# The sections of a tail analysis that compare its groups.

GroupTestName = Literal["t", "welch_t", "anova", "bartlett", "levene", "brown_forsythe"]


class CommonShapePercentile(TypedDict):
    group: str
    probability: float
    estimate: float | None
    wald: Interval
    profile: Interval


class CommonShape(TypedDict):
    statistic: float
    df: int
    p_value: float
    shape: float
    distribution: str
    log_likelihood: float
    aic: float
    aic_separate: float
    percentiles: list[CommonShapePercentile]


class GroupTest(TypedDict):
    test: GroupTestName
    first: str | None  # None in a test of all groups
    second: str | None
    statistic: float | None
    df: float | None
    p_value: float | None
    df_within: float | None


class Difference(TypedDict):
    """The first group's percentile less the second's."""

    first: str
    second: str
    probability: float
    difference: float | None
    interval: Interval
    empirical: float | None
    nonparametric: Interval
    each_level: float


# Written as a call, since `from` is a keyword
DifferingRange = TypedDict(
    "DifferingRange", {"first": str, "second": str, "from": float, "to": float, "weaker": str}
)


class KaplanMeierRow(TypedDict):
    group: str
    value: float
    failed: float
    std_error: float | None


# --------------------------------------------------------------------------------------------------
# The result of `tail`.


class CensoredRow(TypedDict):
    row: int | None  # in the input; None if equal rows were merged
    group: str
    value: float
    status: Literal["left censored", "failed", "right censored", "in an interval"]
    count: int
    interval: list[float | None] | None  # of a value that is known only so


class TailDocument(BaseDocument):
    command: Literal["tail"]
    level: float
    unit: str
    bound_level: float
    groups: list[GroupSection]
    common_shape: CommonShape | None
    tests: list[GroupTest]
    differences: list[Difference]
    curves_differ: list[DifferingRange]
    kaplan_meier: list[KaplanMeierRow]
    censored: list[CensoredRow]
    config: StoredConfig
    diagnostics: TailDiagnostics
