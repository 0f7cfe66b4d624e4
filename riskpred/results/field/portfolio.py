"""The result of `portfolio`."""

from typing import Literal, TypedDict

from riskpred.results.common import StoredNotice
from riskpred.results.field.money import Reserve, Spares
from riskpred.results.field.sections import (
    CountInterval,
    DataSection,
    FieldDocument,
    ForecastRow,
    LateReports,
    PastPeriods,
    ReportCost,
    Steps,
)

AlarmKind = Literal["builds", "recent"]


class ModeForecast(TypedDict):
    """A part's reports from the units sold so far. A later run is judged against these."""

    horizon: float
    expected: float | None
    integrated: CountInterval


class FittedMode(TypedDict):
    """A part that has a forecast. Its counts and costs are up to the horizon."""

    mode: str
    reports: int  # so far
    fitted: Literal[True]
    expected: float | None
    integrated: CountInterval
    cost: ReportCost | None
    reserve: Reserve | None
    paid_to_date: float | None  # the sum of its claims' costs; None with no cost column
    spares: Spares | None
    warnings: list[StoredNotice]
    forecast: list[ModeForecast]


class FailedMode(TypedDict):
    mode: str
    reports: int
    fitted: Literal[False]
    paid_to_date: float | None
    error: str


class Alarm(TypedDict):
    mode: str
    kind: AlarmKind
    since: str | None  # the first build or period in it, as an ISO date; None with no dates
    time: float  # the same, where 0 is the freeze
    observed: float
    expected: float
    p_value: float
    new: bool | None  # against the previous run, if there is one


class PartRate(TypedDict):
    """The rate of a part with an alarm in one build, over that of all its builds; or in one group,
    over that of the group with the most units."""

    mode: str
    effect: str  # "build", "batch", or the name of a column
    level: str
    time: float | None  # of a build, where 0 is the freeze; None for a group
    units: int
    reports: float
    ratio: float
    interval: list[float]


class RollForward(TypedDict):
    """closing = opening + new_sales - paid + change_in_estimate, to the cent and undiscounted."""

    opening: float
    new_sales: float
    paid: float
    change_in_estimate: float
    closing: float


class ModeChange(TypedDict):
    """A part's change since the previous run. What either run lacks is None."""

    mode: str
    observed: int | None  # the reports since its freeze, from the units that it forecast
    expected: float | None  # what it forecast of them
    interval: CountInterval | None
    outcome: Literal["below", "inside", "above"] | None
    reserve_before: float | None
    reserve_now: float | None
    reserve_new_units: float | None  # the part of that for the units sold since
    reports_before: int | None  # on file at its freeze
    paid_before: float | None  # for those
    roll_forward: RollForward | None


class Previous(TypedDict):
    freeze_date: str | None
    total: ModeChange
    units: int  # in its data
    units_since: int | None  # sold since; the reserve now covers these too
    oldest_age: float | None  # of its units, then
    observed_from: str | None
    alarms: list[list[str]]  # the mode and kind of each that it had


class AlarmChart(TypedDict):
    """The observed and expected reports behind an alarm, by build or by period."""

    times: list[float]
    observed: list[float]
    expected: list[float]


class Panel(TypedDict):
    """A part's reports so far, and those to come by a few horizons, all cumulative."""

    history: Steps
    horizons: list[float]
    expected: list[float | None]
    intervals: list[CountInterval]


class PortfolioDiagnostics(TypedDict):
    history: Steps
    past: PastPeriods | None
    panels: list[Panel | None]  # one for each of `modes`
    alarms: list[AlarmChart]  # one for each of `alarms`


class PortfolioDocument(FieldDocument):
    command: Literal["portfolio"]
    data: DataSection
    headline: Literal["integrated"]
    ends_life: bool
    forecast: list[ForecastRow]
    periods: list[ForecastRow]
    sold_forecast: list[ModeForecast]  # of all parts, without future units
    late_reports: LateReports | None
    reserve: Reserve | None
    modes: list[FittedMode | FailedMode]  # by the cost to come, or else the count; failed ones last
    roll_forward: RollForward | None  # from the previous run's reserve to this one's
    alarms: list[Alarm]
    part_rates: list[PartRate]
    previous: Previous | None
    changes: list[ModeChange]
    diagnostics: PortfolioDiagnostics
