"""The config of the field commands. docs/config.md describes every key."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
    model_validator,
)

from riskpred import limits
from riskpred.config.about import About, Section
from riskpred.config.base import (
    ACCEPT,
    REPORT,
    TITLE,
    AnyCase,
    Block,
    Label,
    Labels,
    Level,
    NonNegative,
    Number,
    OrRange,
    OrShareRange,
    Positive,
    Probability,
    Replicates,
    Report,
    Seed,
    Whole,
    one_of,
    ranges_in,
)
from riskpred.config.data import Data, StatusTable, first_day
from riskpred.config.decision import Harm, Plans
from riskpred.config.messages import ITSELF, Invalid
from riskpred.config.portfolio import Portfolio
from riskpred.config.sweep import Sweep
from riskpred.config.usage import Usage
from riskpred.notices import Remedy, quoted

DEFAULT_ROWS = 400
Shape = Annotated[Number, Field(ge=0.02, le=200)]


def spread(given: Mapping[str, float]) -> dict[float, float]:
    """Keys such as `2` and `3-5` as times; every whole time in a range takes the value."""
    found: dict[float, float] = {}
    for key, value in given.items():
        times = _times(key)
        if not times:
            raise Invalid(f"has the key {quoted(key)}.", "Give a time from 0 up, or a range: 3-5.")
        if len(found) + len(times) > limits.WAITS:
            raise Invalid(
                f"is over the limit of {limits.WAITS:,} times.", "Use a longer time unit."
            )
        for time in times:
            if time in found:
                raise Invalid(f"gives the time {time:g} twice.", "Let the ranges not overlap.")
            found[float(time)] = value
    return found


def _times(key: str) -> Sequence[float]:
    if span := re.fullmatch(r"\s*(\d{1,9})\s*[-–]\s*(\d{1,9})\s*", key):
        return range(int(span[1]), int(span[2]) + 1)
    if re.fullmatch(r"\d+\.?\d*(e[-+]?\d\d?)?", key):
        return [float(key)]
    return []


def _sums_to_one(pmf: dict[str, float]) -> dict[str, float]:
    total = math.fsum(spread(pmf).values())
    if abs(total - 1) > 1e-6:
        raise Invalid(
            f"sums to {total:.7g}, not 1.",
            "Correct the probabilities; a range such as 3-5 gives that probability to each of "
            "its times.",
        )
    return pmf


def _are_times(given: dict[str, Any]) -> dict[str, Any]:
    spread(given)
    return given


Units = Annotated[Whole, Field(ge=0, le=limits.UNITS)]
Masses = Annotated[dict[str, Annotated[Number, Field(ge=0, le=1)]], AfterValidator(_sums_to_one)]


def _is_estimate(value: Any) -> bool:
    return str(value).strip().lower() == "estimate"


def _fraction(value: Any) -> Any:
    if _is_estimate(value):
        return "estimate"
    with suppress(ValueError, TypeError):
        if 1e-15 <= float(value) <= 1 and not isinstance(value, bool):
            return float(value)
    raise Invalid(
        f"is {quoted(value)}.", "Give a share above 0 and at most 1, or the word estimate."
    )


class Failure(Block):
    distribution: Annotated[
        Literal["auto", "weibull", "lognormal", "loglogistic", "frechet"],
        AnyCase,
        About(
            "Life distribution",
            "The curve that is fitted to the ages at failure.",
            choices={"auto": "Weibull or lognormal, as the data show"},
            see="model.md#what-is-worked-out",
            likely=True,
        ),
    ] = "auto"
    shape: Annotated[
        Annotated[Shape, OrRange] | None,
        About(
            "Fixed shape",
            "Above 1 is wear-out, and below 1 is early failure.",
            unset="fitted",
            advanced=True,
        ),
    ] = None
    sigma: Annotated[
        Annotated[Number, Field(ge=0.005, le=50), OrRange] | None,
        About(
            "Fixed sigma",
            "In place of the shape: the spread of log life, which is 1 over the shape.",
            unset="fitted",
            advanced=True,
        ),
    ] = None
    defective_fraction: Annotated[
        Any,
        BeforeValidator(_fraction),
        OrShareRange,
        About(
            "Share that can fail",
            "At most 1, and less if only some units have the defect.",
            words={"estimate": "to fit it"},
            advanced=True,
            likely=True,
        ),
    ] = 1.0

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if self.shape is not None:
            one_of(self, "shape", "sigma")
        return self

    @property
    def family(self) -> str:
        """The family that the steady model uses."""
        return "weibull" if self.distribution == "auto" else self.distribution

    @property
    def weighs_families(self) -> bool:
        """Whether a rate that varies may follow the lognormal too."""
        return self.distribution == "auto" and self.shape is None and self.sigma is None


def _table_or_removed(given: Any) -> Any:
    if given is None or isinstance(given, StatusTable):
        return given
    if isinstance(given, str) and given.strip().lower() == "removed":
        return "removed"
    return StatusTable.model_validate(given)


class Retirement(Block):
    distribution: Annotated[
        Literal["weibull", "lognormal"],
        AnyCase,
        About("Distribution", "The curve of ages at retirement.", advanced=True),
    ] = "weibull"
    mean: Annotated[
        Annotated[Positive, OrRange] | None,
        About(
            "Mean service life ({unit}s)",
            "The average age at which a unit is scrapped or replaced.",
        ),
    ] = None
    shape: Annotated[
        Annotated[Number, Field(ge=0.1, le=100), OrRange] | None,
        About("Shape", "The higher it is, the closer to the mean units retire."),
    ] = None
    sd: Annotated[
        Annotated[Positive, OrRange] | None,
        About(
            "Standard deviation ({unit}s)", "The spread of service lives, in place of the shape."
        ),
    ] = None
    estimate: Annotated[
        StatusTable | Literal["removed"] | None,
        PlainValidator(_table_or_removed),
        About(
            "Tracked retirements",
            "A table of tracked units, in place of the mean and its spread.",
            words={"removed": "for the life table's own removed rows"},
            manual="It takes [statuses](#statuses) too.",
            see="tables.md#a-tracked-sample-of-retirements",
            advanced=True,
        ),
    ] = None

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        one_of(self, "mean", "estimate")
        if self.mean is None:
            one_of(self, "estimate", "shape", "sd")
            return self
        one_of(self, "shape", "sd")
        if self.sd is not None and not 0.01 <= self.sd / self.mean <= 100:
            remedy = Remedy("Give one from 0.01 to 100 times the mean.", keys=("sd",))
            raise Invalid(f"has a standard deviation of {self.sd:g}.", remedy)
        return self


class WaitEstimate(Block):
    longest: Annotated[
        Whole,
        Field(ge=1, lt=limits.WAITS),
        About(
            "Longest wait to estimate ({unit}s)",
            "In place of the shares, which then come from the dates in your data.",
        ),
    ]


class Wait(Block):
    """The reporting delay, or the sales lag."""

    pmf: Annotated[
        Masses | None,
        About(
            "Shares by wait",
            "Each wait in {unit}s, with its share. A span such as 1-3 gives its share to each "
            "whole wait in it. They sum to 1.",
            example={"0": 0.7, "1-3": 0.1},
        ),
    ] = None
    estimate: Annotated[WaitEstimate | None, About("Estimated wait")] = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        one_of(self, "pmf", "estimate")
        return self


def _wait_or_auto(given: Any) -> Any:
    if given is None or isinstance(given, dict | Wait):
        return given if given is None else Wait.model_validate(given)
    if str(given).strip().lower() == "auto":
        return "auto"
    raise Invalid(
        f"is {quoted(given)}.",
        Remedy(
            "Say whether there is a wait.",
            in_yaml="Give auto; or a block, such as {pmf: {0: 0.7, 1: 0.3}}; or null for none.",
        ),
    )


WaitSetting = Wait | Literal["auto"] | None


def _in_order(dates: list[str]) -> list[str]:
    return sorted(set(dates))


def _distinct(columns: list[str]) -> list[str]:
    return list({squeezed: x for x in columns if (squeezed := x.strip().casefold())}.values())


Changes = list[Annotated[str, BeforeValidator(first_day)]]


class Variation(Block):
    calendar: Annotated[
        bool,
        About(
            "Calendar effect",
            "A varying rate may drift over time, for all units at once.",
            advanced=True,
        ),
    ] = True
    season: Annotated[
        bool, About("Season effect", "A varying rate may follow the time of year.", advanced=True)
    ] = True
    build: Annotated[
        bool,
        About("Build effect", "A varying rate may differ between build periods.", advanced=True),
    ] = True
    age: Annotated[
        bool,
        About("Age effect", "A varying rate may depart from the life distribution.", advanced=True),
    ] = True
    by: Annotated[
        Labels,
        Field(max_length=limits.COLUMNS_BY),
        AfterValidator(_distinct),
        About(
            "Separate rates by",
            "Columns of your data, each of whose values gets its own rate and life.",
            example=["plant", "supplier"],
            advanced=True,
        ),
    ] = []
    shapes: Annotated[
        bool,
        About(
            "Separate shapes",
            "Each of those values may also age in its own way, unless the shape is fixed.",
            see="life.md",
            advanced=True,
        ),
    ] = True
    dead_on_arrival: Annotated[
        bool,
        About(
            "Dead on arrival",
            "A burst of failures at the very start of service is a share of its own.",
            see="life.md#dead-on-arrival",
            advanced=True,
        ),
    ] = True
    changes: Annotated[
        Changes,
        BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
        Field(max_length=limits.CHANGES),
        AfterValidator(_in_order),
        About(
            "Design changes",
            "Build dates from which units were meant to be different.",
            example=["2024-03-01", "2024-09-15"],
            advanced=True,
        ),
    ] = []


def _auto(given: Any) -> Any:
    if given is None or isinstance(given, dict):
        return given
    if str(given).strip().lower() == "auto":
        return {}
    raise Invalid(
        f"is {quoted(given)}.",
        Remedy(
            "Say whether the rate may vary.",
            in_yaml="Give auto; or a block, such as {by: [plant]}; or null for a steady rate.",
        ),
    )


class Model(Block):
    failure: Annotated[Failure, About("Failure rate", section=Section.FAILURE)] = Field(
        default_factory=Failure
    )
    retirement: Annotated[
        Retirement | None,
        About(
            "Retirement",
            "Units that leave service unseen can no longer fail.",
            unset="none",
            manual="Give `mean` with `shape` or `sd`; or give `estimate`.",
            section=Section.RETIREMENT,
        ),
    ] = None
    delay: Annotated[
        WaitSetting,
        PlainValidator(_wait_or_auto),
        About(
            "Reporting delay",
            "The wait from a failure until its claim is on file. It is estimated if claims have "
            "two dates. With one, it is inferred from how few the last months have.",
            choices={
                "auto": "Work it out, unless it is stated",
                None: "None: all claims are on file",
            },
            see="model.md#late-claims",
            section=Section.DELAY,
        ),
    ] = "auto"
    sales_lag: Annotated[
        WaitSetting,
        PlainValidator(_wait_or_auto),
        About(
            "Sales lag",
            "The wait from shipment to service. It is estimated if the data have both dates. With "
            "a lag, batch ages count from shipment.",
            choices={"auto": "Work it out, unless it is stated", None: "None: units start at once"},
            see="model.md#stock-before-sale",
            section=Section.SALES_LAG,
        ),
    ] = "auto"
    reported_fraction: Annotated[
        Number,
        Field(ge=1e-6, le=1),
        OrShareRange,
        About("Share ever reported", "The share of failures that reach you at all.", likely=True),
    ] = 1.0
    warranty: Annotated[
        Positive | None,
        About(
            "Warranty so far ({unit}s)",
            "The cover that the claims on file were made under: failures at a greater age were "
            "not reported. It goes on, unless you give another from now on.",
            unset="no limit",
            likely=True,
        ),
    ] = None
    variation: Annotated[
        Variation | None,
        BeforeValidator(_auto),
        About(
            "Variation of the rate",
            "A varying rate may move with the calendar, the season, the build date and age. It is "
            "steady if the share that can fail is estimated.",
            choices={"auto": "It may vary", None: "It is steady"},
            see="model.md#a-rate-that-varies",
            section=Section.FAILURE,
        ),
    ] = Field(default_factory=Variation)
    repeats: Annotated[
        Literal["auto", "first", "count"],
        AnyCase,
        About(
            "Repeat claims",
            "Whether a unit leaves at its first claim, or is repaired and goes on.",
            choices={
                "auto": "Count every claim if units come back",
                "first": "Count only the first",
                "count": "Count every claim",
            },
            see="model.md#what-is-worked-out",
        ),
    ] = "auto"
    usage: Annotated[Usage | None, About("Usage", section=Section.USAGE)] = None

    @model_validator(mode="before")
    @classmethod
    def _steady_beside_an_estimated_fraction(cls, given: Any) -> Any:
        failure = given.get("failure") if isinstance(given, dict) else None
        fraction = failure.get("defective_fraction") if isinstance(failure, dict) else None
        return {"variation": None} | given if _is_estimate(fraction) else given


class Life(Block):
    probabilities: Annotated[
        list[Probability],
        Field(max_length=100),
        About(
            "B-lives",
            "Shares failed whose ages you want, as if no unit retired.",
            unset="B1 and B10, if no ages are given either",
            see="life.md",
            example=[0.01, 0.1],
        ),
    ] = []
    ages: Annotated[
        list[Positive],
        Field(max_length=100),
        About(
            "Share failed by ages",
            "Ages at which you want the share failed, as if no unit retired.",
            unset="the warranty’s end, if no B-lives are given either",
            example=[12, 36],
        ),
    ] = []


class Spares(Block):
    service_level: Annotated[
        Level,
        About("Service level", "The chance that the stock needed lasts until the horizon."),
    ] = 0.95
    stock: Annotated[
        Units | None,
        About(
            "Spares in stock",
            "Those on hand at the freeze, to see when they run out. In a portfolio it is the stock "
            "of each part that has none of its own.",
            unset="none given",
        ),
    ] = None


class Term(Block):
    warranty: Annotated[Positive, About("Warranty ({unit}s)", "The age at which cover ends.")]
    limit: Annotated[
        Positive | None,
        About("Limit on use", "The use at which cover ends.", unset="as from now on"),
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Term) else {"warranty": given}


class Forecast(Block):
    horizon: Annotated[
        Positive,
        About(
            "Horizon ({unit}s)",
            "How far past the end of the data to look.",
            likely=True,
        ),
    ]
    step: Annotated[
        Positive | None,
        About(
            "Period length ({unit}s)",
            "The forecast has one row for each period, and always one at the horizon.",
            unset="automatic",
            manual="By default it is 1, or a round step that gives at most 400 rows.",
            advanced=True,
        ),
    ] = None
    level: Annotated[
        Level,
        About(
            "Interval level",
            "0.9 gives a prediction interval that should hold the true count 9 times in 10. "
            "Intervals for parameters and lives are at 95%.",
            likely=True,
        ),
    ] = 0.9
    replicates: Annotated[
        Replicates,
        About(
            "Replicates",
            "Those of the steady model's bootstrap. More make the intervals steadier, and take "
            "longer.",
            advanced=True,
        ),
    ] = 10_000
    seed: Annotated[
        Seed,
        About(
            "Seed",
            "The same seed gives the same numbers again, in the bootstrap and in a varying rate's "
            "draws.",
            advanced=True,
        ),
    ] = 1
    warranty: Annotated[
        Positive | None,
        About(
            "Warranty from now on ({unit}s)",
            "The cover of every failure after the end of the data, in units already sold too. "
            "The past stays as it was.",
            unset="as so far",
            see="forecast.md#5-ask-what-another-warranty-would-cost",
            section=Section.WARRANTY,
            likely=True,
        ),
    ] = None
    limit: Annotated[
        Positive | None,
        About(
            "Limit on use from now on",
            "The same for the warranty's limit on use. It needs a rate of use.",
            unset="as so far",
            see="forecast.md#5-ask-what-another-warranty-would-cost",
            section=Section.USAGE,
        ),
    ] = None
    terms: Annotated[
        list[Term],
        Field(max_length=24),
        About(
            "Warranty terms to price",
            "For each, the claims and cost that one new unit will bring.",
            example=[24, 36],
            manual="A number alone is a term's `warranty`.",
            see="forecast.md#the-price-of-terms",
            section=Section.WARRANTY,
        ),
    ] = []
    life: Annotated[Life | None, About("Lives", advanced=True)] = None
    future_units: Annotated[
        dict[str, Units],
        AfterValidator(_are_times),
        About(
            "Units still to come",
            "Each time after the end of the data, from 0, with the units that enter service then. "
            "With a sales lag, they are shipped then. A span gives its units to each whole time "
            "in it.",
            example={"1-6": 500},
            advanced=True,
        ),
    ] = {}
    cost_per_report: Annotated[
        NonNegative | None,
        About(
            "Cost of a failure",
            "One price for every report. A cost column in your data takes its place.",
            manual="Name that column in the table's [`columns`](#a-tables-block).",
            section=Section.COSTS,
            likely=True,
        ),
    ] = None
    currency: Annotated[
        Annotated[Label, Field(max_length=12)] | None,
        About("Currency", "A label, such as USD. Nothing is converted.", section=Section.COSTS),
    ] = None
    inflation: Annotated[
        Number,
        Field(gt=-0.5, le=1),
        About(
            "Yearly inflation",
            "0.04 is 4% a year. It raises past claims' costs to the freeze, and later ones to the "
            "middle of their period. The time unit must have a length.",
            section=Section.COSTS,
        ),
    ] = 0.0
    discount: Annotated[
        Annotated[Number, Field(ge=0, lt=1)] | None,
        About(
            "Yearly discount rate",
            "0.05 is 5% a year. The reserve is then also given at its worth on the freeze date. "
            "The time unit must have a length.",
            unset="not discounted",
            see="close.md#the-reserve",
            section=Section.COSTS,
        ),
    ] = None
    spares: Annotated[
        Spares | None,
        About(
            "Spares",
            "One for each report up to the horizon, so set that to the end of support.",
            see="close.md#spares",
            section=Section.COSTS,
        ),
    ] = None

    @model_validator(mode="after")
    def _fill_step(self) -> Self:
        if self.step is None:
            steps = (digit * 10.0**power for power in range(31) for digit in (1, 2, 5))
            step = next(step for step in steps if self.horizon / step <= DEFAULT_ROWS)
            return self.model_copy(update={"step": step})
        if self.horizon / self.step > limits.HORIZON_ROWS:
            raise Invalid(
                f"has horizon {self.horizon:g} and step {self.step:g}, which is over the limit of "
                f"{limits.HORIZON_ROWS:,} rows.",
                Remedy("Give a longer step.", keys=("step",)),
            )
        return self

    @property
    def longest_warranty(self) -> float | None:
        """Of the cover from the freeze on and the terms to price, if either is stated."""
        return max([self.warranty or 0.0, *(term.warranty for term in self.terms)]) or None

    @property
    def horizons(self) -> list[float]:
        assert self.step is not None
        rows = math.ceil(self.horizon / self.step - 1e-9)
        return [float(f"{row * self.step:.12g}") for row in range(1, rows)] + [self.horizon]


class Backtest(Block):
    rewind: Annotated[
        Annotated[list[Positive], Field(min_length=1, max_length=200)] | None,
        About(
            "Times to go back ({unit}s)",
            "A back-test moves the freeze back by each of these, and forecasts from there.",
            example=[6, 12],
            unset="up to three that suit the data",
        ),
    ] = None


class TrueFailure(Failure):
    scale: Annotated[Positive | None, About("Scale", "The true characteristic life.")] = None
    mu: Annotated[
        Annotated[Number, Field(ge=-70, le=70)] | None,
        About("Mu", "The log of the scale, in its place."),
    ] = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        one_of(self, "shape", "sigma")
        one_of(self, "scale", "mu")
        if self.defective_fraction == "estimate":
            raise Invalid(
                "leaves the share that can fail to be estimated.",
                Remedy("A truth needs a number.", keys=("defective_fraction",)),
            )
        return self


class Truth(Model):
    failure: Annotated[TrueFailure, About("True failure rate")]
    delay: Annotated[Wait | None, About("True reporting delay")] = None
    sales_lag: Annotated[Wait | None, About("True sales lag")] = None
    variation: Annotated[
        Variation | None,
        BeforeValidator(_auto),
        About("Variation of the rate", "A stated truth has none."),
    ] = None

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        for key, _ in ranges_in(self, ""):
            raise Invalid(
                f"has a range for {key[1:]}.", Remedy("A truth needs a number.", keys=(key[1:],))
            )
        for key, wait in (("delay", self.delay), ("sales_lag", self.sales_lag)):
            if wait and wait.estimate:
                raise Invalid(
                    f"has {key}.estimate.",
                    Remedy("A truth needs the share of each wait.", keys=(f"{key}.pmf",)),
                )
        if self.retirement and self.retirement.estimate:
            needed = ("retirement.mean", "retirement.shape")
            raise Invalid(
                "has retirement.estimate.",
                Remedy("A truth needs a mean and a spread.", keys=needed),
            )
        if self.usage and self.usage.rate.sample:
            needed = ("usage.rate.mean", "usage.rate.sd")
            raise Invalid(
                "has usage.rate.sample.", Remedy("A truth needs a mean and a spread.", keys=needed)
            )
        if self.variation:
            raise Invalid(
                "has variation, but a stated truth is steady.",
                Remedy("Take the rate as steady.", {"variation": None}),
                Remedy(
                    "Or state no truth, to simulate the fitted rate as it varies.", {ITSELF: None}
                ),
            )
        return self


class Coverage(Block):
    fleets: Annotated[
        Whole,
        Field(ge=1, le=limits.SIMULATIONS),
        About(
            "Simulated fleets",
            "Coverage counts how many of their intervals hold the true count.",
            see="testing.md",
        ),
    ] = 1000
    replicates: Annotated[
        Replicates,
        About("Replicates for each fleet", "More make each interval steadier.", advanced=True),
    ] = 1000
    horizons: Annotated[
        list[Positive],
        Field(max_length=12),
        About(
            "Horizons to check",
            "The intervals are checked at each of these.",
            example=[12, 60],
            unset="the forecast's",
            advanced=True,
        ),
    ] = []
    truth: Annotated[
        Truth | None,
        About(
            "True model",
            "The whole model from which fleets are simulated.",
            example={"failure": {"shape": 2, "scale": 900}},
            unset="the fit",
            manual="It is a `model` block whose `failure` has `scale` or `mu`, and `shape` or "
            "`sigma`.",
            advanced=True,
            whole=True,
        ),
    ] = None


class FieldConfig(Block):
    main_section: ClassVar = Section.FORECAST

    title: Annotated[Label, TITLE] = "Field failures"
    time_unit: Annotated[
        Label,
        Field(max_length=40),
        About(
            "Time unit",
            "The unit of every age and time. Dates work with day, week, month, quarter and year, "
            "and any other word is a label. Changing it converts no number.",
            advanced=True,
        ),
    ] = "period"
    data: Annotated[Data, About("Data", section=Section.DATA)]
    model: Annotated[Model, About("Model", section=Section.WARRANTY)] = Field(default_factory=Model)
    forecast: Annotated[Forecast, About("Forecast")]
    harm: Annotated[Harm | None, About("Harm", section=Section.HARM)] = None
    recall: Annotated[Plans, About("Recall plans", section=Section.RECALL)] = {}
    sweep: Annotated[Sweep | None, About("Sweep", section=Section.SWEEP)] = None
    backtest: Annotated[Backtest | None, About("Back-test", section=Section.TESTS)] = None
    coverage: Annotated[Coverage | None, About("Coverage", section=Section.TESTS)] = None
    portfolio: Annotated[Portfolio | None, About("Portfolio", section=Section.PORTFOLIO)] = None
    accept: Annotated[Labels, ACCEPT] = []
    report: Annotated[Report | None, REPORT] = None

    @property
    def has_plan_under_way(self) -> bool:
        freeze = self.data.freeze_date or ""
        return any(
            plan.progress
            or (plan.start <= freeze if isinstance(plan.start, str) else plan.start < 0)
            for plan in self.recall.values()
        )

    @field_validator("harm")
    @classmethod
    def _has_a_life(cls, harm: Harm | None, context: ValidationInfo) -> Harm | None:
        model = context.data.get("model")
        if harm and model and not model.retirement and harm.service_life is None:
            raise Invalid(
                "needs a service life, since the model has no retirement: units would serve until "
                "they failed, whatever the data.",
                Remedy("Give the age at which they leave service.", keys=("service_life",)),
            )
        return harm
