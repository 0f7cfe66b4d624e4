"""The numbers behind an assessment's figures."""

from typing import Literal, TypedDict

from riskpred.results.common import Series
from riskpred.results.field.decision import WaitingRow
from riskpred.results.field.sections import PastPeriods, Steps
from riskpred.results.field.variation import VariationDiagnostics


class EventLine(TypedDict):
    label: str
    age: float
    units: float


class EventMarks(TypedDict):
    line: list[int]  # -1 for failures with no line
    time: list[float]
    count: list[float]


class Events(TypedDict):
    calendar: bool  # times count from the freeze, and are not ages
    lines: list[EventLine]
    marks: EventMarks


class History(Steps):
    """The reports so far, with those that the fit expects by each point of `grid`."""

    grid: list[float]
    expected: Series


class HistoryByAge(History):
    by_report: bool  # the ages are those of the batch at the claim


class FractionFailing(TypedDict):
    """The fitted share failing by each age or, if repeats count, the failures per unit."""

    ages: list[float]
    without_retirement: list[float]
    with_retirement: list[float] | None


class ProbabilityPlot(TypedDict):
    ages: list[float]
    shares: list[float]
    line: list[float]  # the ages of `fitted` and `band`
    fitted: list[float]
    band: list[Series]  # [lower, upper]


class MeanCount(TypedDict):
    """Failures per unit by each age, if none retired."""

    ages: list[float]
    counts: list[float]
    line: list[float]  # the ages of `fitted` and `band`
    fitted: list[float]
    band: list[Series]  # [lower, upper]


class ParameterPoints(TypedDict):
    sigma: Series
    mu: Series
    share: Series  # failing by the reference age; if repeats count, failures per unit


class Contours(ParameterPoints):
    """The log relative likelihood on a mesh, row after row."""

    columns: int
    relative: Series
    estimate: ParameterPoints


class Refits(ParameterPoints):
    """The parameters of the bootstrap's refits, with a histogram of the counts that they expect."""

    edges: list[float]
    counts: list[int]


class RecallCourse(TypedDict):
    times: list[float]
    failures: Series


class Bins(TypedDict):
    edges: Series
    observed: list[float]
    expected: list[float]


FitTest = Literal["fit_by_age", "fit_by_period"]
BinsByTest = dict[FitTest, Bins]  # of the tests that could be made


class AssessDiagnostics(TypedDict):
    raw_delay: list[float] | None  # if the delay was estimated
    oldest_age: float
    reference_age: float
    events: Events
    history: History | None
    past: PastPeriods | None
    recall: list[RecallCourse]  # for each row of `recall`
    bins: BinsByTest

    ages_in_use: bool  # the data are a life table in units of use
    retires_from_freeze: bool  # earlier removals are in the data
    waiting: list[WaitingRow]  # at waits that suit the unit, if the steps do not
    variation: VariationDiagnostics | None
    # Only with a steady fit, and the last only with no variation
    by_age: HistoryByAge | None
    fraction: FractionFailing | None
    probability: ProbabilityPlot | None
    mean_count: MeanCount | None  # in its place, if repeats count
    contours: Contours | None
    bootstrap: Refits | None
