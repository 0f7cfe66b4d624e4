"""One of the `groups` of a tail analysis."""

from typing import Literal, TypedDict

from riskpred.results.common import Interval
from riskpred.results.fit import BootstrapSection, FitSection
from riskpred.results.tail.checks import GroupChecks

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
