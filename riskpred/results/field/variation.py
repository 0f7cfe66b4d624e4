"""The `variation` and `scope` sections of an assessment, and the numbers behind their figures."""

from typing import Literal, TypedDict

from riskpred.results.common import Series
from riskpred.results.field.sections import CountInterval

# "batch" is of named batches within their builds, and "column" of one of the user's columns.
EffectKind = Literal["calendar", "season", "build", "batch", "age", "column"]


class SteadyForecast(TypedDict):
    """The steady model's forecast at the horizon. Both values are None if it has no estimate."""

    expected: float | None
    interval: CountInterval | None


class Contrast(TypedDict):
    """The plainest difference in an effect: the levels from `first` to `last`, against others."""

    first: str
    last: str
    span: list[str]  # in words, the month in which they begin and that in which they end
    against: str | None  # one level, or else all the others
    ratio: float
    interval: list[float]


class EffectRow(TypedDict):
    effect: str  # its kind, or the column's name
    size: float  # the standard deviation of its log ratios, over the reports
    matters: bool
    kind: EffectKind
    contrast: Contrast | None  # None for age, or with a single level


class LevelRow(TypedDict):
    """One level of an effect, with its rate ratio.

    A column's ratios are to its value with the most units. Others are to the effect's mean.
    """

    effect: str
    level: str
    units: int | None  # this and the last two are None for the calendar and the season
    reports: float
    ratio: float
    interval: list[float]
    expected: float | None  # further reports by the horizon, from the units that have started
    integrated: CountInterval | None
    kind: EffectKind
    time: float | None  # of a build or a calendar period, where 0 is the freeze


class ChangeRow(TypedDict):
    """A stated change: the rate of the builds after it over that of the builds before it.

    Each side reaches as far as the next change.
    """

    date: str
    ratio: float | None  # None if one side has no units
    interval: list[float] | None
    time: float
    reports_before: float
    reports_after: float


class VariationSection(TypedDict):
    steady: SteadyForecast
    effects: list[EffectRow]
    levels: list[LevelRow]
    changes: list[ChangeRow]


class ScopeRow(TypedDict):
    """A step of the scope curve: so many units, worst first, cover so many failures to come."""

    units: float  # in service or still to be sold
    failures: float
    batches: list[str]  # that this step adds


class ClaimsAtAge(TypedDict):
    """Reports per thousand units of each build by an age in service, allowing for any delay."""

    age: float
    per_thousand: Series  # for each level of `build`; None where it is too young


class GroupCurve(TypedDict):
    """The share of a group's units that is reported to have failed by each age."""

    label: str
    ages: list[float]
    shares: list[float]
    line: list[float]  # the ages of `fitted`
    fitted: list[float]


class RateByAge(TypedDict):
    """Reports for each unit and time unit, at the fleet's mean of the other effects."""

    ages: list[float]
    rate: list[float]
    band: list[Series]  # [lower, upper]


class VariationDiagnostics(TypedDict):
    claims_at_age: list[ClaimsAtAge]
    grouped_by: str  # what tells the groups apart
    groups: list[GroupCurve]
    rate_by_age: RateByAge
