"""The numbers behind the figures of a tail analysis."""

from typing import TypedDict

from riskpred.results.common import Series


class Histogram(TypedDict):
    counts: list[int]
    edges: list[float]


class Box(TypedDict):
    whiskers: list[float]
    outliers: list[float]


class Density(TypedDict):
    edges: list[float]
    density: Series


class Belief(TypedDict):
    prior: Density
    posterior: Density


class Points(TypedDict):
    percentile: Series  # the one that the prior is about
    shape: Series


class Contour(Points):
    relative: float  # the likelihood along it, as a share of the greatest


class Plane(TypedDict):
    prior: Points
    posterior: Points
    estimate: Points
    contours: list[Contour]


class GroupDiagnostics(TypedDict):
    # The data's share failing by each value, and its bands as [lower, upper]
    values: list[float]
    shares: list[float]
    pointwise: list[Series]
    simultaneous: list[Series]

    # Each fit's value at the shares in `line`
    line: list[float]
    fitted: Series
    uncut: Series | None
    rivals: dict[str, Series]  # the best other families, by name

    histograms: list[Histogram | None]  # of the bootstrap, for each percentile
    box: Box
    beliefs: list[Belief]  # with a prior: of the percentile, then of the shape
    plane: Plane | None  # with a prior, if the family has a shape to fit


class RunChart(TypedDict):
    order: list[float]
    values: list[float]
    group: list[int]


class Residuals(TypedDict):
    z: list[float]
    shares: list[float]


class TailDiagnostics(TypedDict):
    groups: list[GroupDiagnostics]
    run: RunChart
    residuals: list[Residuals]  # of each group, if a common shape was fitted
