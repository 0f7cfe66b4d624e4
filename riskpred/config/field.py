"""The config of the field commands. docs/config.md describes every key."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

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
from riskpred.config.base import (
    AnyCase,
    Block,
    Label,
    Labels,
    Level,
    NonNegative,
    Number,
    Positive,
    Probability,
    Replicates,
    Seed,
    Whole,
    one_of,
)
from riskpred.config.data import Data, first_day
from riskpred.config.decision import Harm, Plans
from riskpred.config.messages import Invalid
from riskpred.config.portfolio import Portfolio
from riskpred.config.ranges import OrRange, OrShareRange, number_or_range, ranges_in
from riskpred.config.report import Report
from riskpred.config.status import StatusTable
from riskpred.config.sweep import Sweep
from riskpred.config.usage import Usage
from riskpred.notices import quoted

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
                f"is over the limit of {limits.WAITS:,} times.", "Use a longer time_unit."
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
    raise Invalid(f"is {quoted(value)}.", "Give a share above 0 and at most 1, or `estimate`.")


def _fraction_or_range(value: Any) -> Any:
    return number_or_range(value, _fraction, share=True)


class Failure(Block):
    distribution: Annotated[
        Literal["auto", "weibull", "lognormal", "loglogistic", "frechet"], AnyCase
    ] = "auto"
    shape: Annotated[Shape, OrRange] | None = None
    sigma: Annotated[Number, Field(ge=0.005, le=50), OrRange] | None = None
    defective_fraction: Annotated[Any, BeforeValidator(_fraction_or_range)] = 1.0

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if self.shape is not None:
            one_of(self, "shape", "sigma")
        return self

    @property
    def family(self) -> str:
        """That of the steady model."""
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
    distribution: Annotated[Literal["weibull", "lognormal"], AnyCase] = "weibull"
    mean: Annotated[Positive, OrRange] | None = None
    shape: Annotated[Number, Field(ge=0.1, le=100), OrRange] | None = None
    sd: Annotated[Positive, OrRange] | None = None
    estimate: Annotated[
        StatusTable | Literal["removed"] | None, PlainValidator(_table_or_removed)
    ] = None

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        one_of(self, "mean", "estimate")
        if self.mean is None:
            one_of(self, "estimate", "shape", "sd")
            return self
        one_of(self, "shape", "sd")
        if self.sd is not None and not 0.01 <= self.sd / self.mean <= 100:
            raise Invalid(f"has sd {self.sd:g}.", "Give one from 0.01 to 100 times the mean.")
        return self


class WaitEstimate(Block):
    longest: Annotated[Whole, Field(ge=1, lt=limits.WAITS)]


class Wait(Block):
    """The reporting delay, or the sales lag."""

    pmf: Masses | None = None
    estimate: WaitEstimate | None = None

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
        "Give auto; or a block, such as {pmf: {0: 0.7, 1: 0.3}}; or null for no wait.",
    )


WaitSetting = Wait | Literal["auto"] | None


def _in_order(dates: list[str]) -> list[str]:
    return sorted(set(dates))


def _distinct(columns: list[str]) -> list[str]:
    return list({squeezed: x for x in columns if (squeezed := x.strip().casefold())}.values())


Changes = list[Annotated[str, BeforeValidator(first_day)]]


class Variation(Block):
    calendar: bool = True
    season: bool = True
    build: bool = True
    age: bool = True
    by: Annotated[Labels, Field(max_length=limits.COLUMNS_BY), AfterValidator(_distinct)] = []
    changes: Annotated[
        Changes,
        BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
        Field(max_length=limits.CHANGES),
        AfterValidator(_in_order),
    ] = []


def _auto(given: Any) -> Any:
    if given is None or isinstance(given, dict):
        return given
    if str(given).strip().lower() == "auto":
        return {}
    raise Invalid(
        f"is {quoted(given)}.",
        "Give auto; or a block, such as {by: [plant]}; or null for a steady rate.",
    )


class Model(Block):
    failure: Failure = Field(default_factory=Failure)
    retirement: Retirement | None = None
    delay: Annotated[WaitSetting, PlainValidator(_wait_or_auto)] = "auto"
    sales_lag: Annotated[WaitSetting, PlainValidator(_wait_or_auto)] = "auto"
    reported_fraction: Annotated[Number, Field(ge=1e-6, le=1), OrShareRange] = 1.0
    warranty: Positive | None = None
    variation: Annotated[Variation | None, BeforeValidator(_auto)] = Field(
        default_factory=Variation
    )
    repeats: Annotated[Literal["auto", "first", "count"], AnyCase] = "auto"
    usage: Usage | None = None

    @model_validator(mode="before")
    @classmethod
    def _steady_beside_an_estimated_fraction(cls, given: Any) -> Any:
        failure = given.get("failure") if isinstance(given, dict) else None
        fraction = failure.get("defective_fraction") if isinstance(failure, dict) else None
        return {"variation": None} | given if _is_estimate(fraction) else given

    @model_validator(mode="after")
    def _one_way_to_level_off(self) -> Self:
        if self.variation and self.failure.defective_fraction == "estimate":
            raise Invalid(
                "has both variation and failure.defective_fraction: estimate.",
                "Remove the second: the age effect of variation covers failures that level off.",
            )
        if self.repeats == "count" and self.failure.defective_fraction != 1:
            raise Invalid(
                "has both repeats: count and a failure.defective_fraction.",
                "Remove one. Counted repeats take all units to be alike; if claims level off with "
                "age, set variation: auto.",
            )
        return self


class Life(Block):
    probabilities: Annotated[list[Probability], Field(max_length=100)] = []
    ages: Annotated[list[Positive], Field(max_length=100)] = []


class Forecast(Block):
    horizon: Positive
    step: Positive | None = None
    level: Level = 0.9
    replicates: Replicates = 10_000
    seed: Seed = 1
    life: Life | None = None
    future_units: Annotated[dict[str, Units], AfterValidator(_are_times)] = {}
    cost_per_report: NonNegative | None = None
    currency: Annotated[Label, Field(max_length=12)] | None = None
    inflation: Annotated[Number, Field(gt=-0.5, le=1)] = 0.0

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
                "Give a longer step.",
            )
        return self

    @property
    def horizons(self) -> list[float]:
        assert self.step is not None
        rows = math.ceil(self.horizon / self.step - 1e-9)
        return [float(f"{row * self.step:.12g}") for row in range(1, rows)] + [self.horizon]


class Backtest(Block):
    rewind: Annotated[list[Positive], Field(min_length=1, max_length=200)]


class TrueFailure(Failure):
    scale: Positive | None = None
    mu: Annotated[Number, Field(ge=-70, le=70)] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        one_of(self, "shape", "sigma")
        one_of(self, "scale", "mu")
        if self.defective_fraction == "estimate":
            raise Invalid("has defective_fraction: estimate.", "A truth needs a number.")
        return self


class Truth(Model):
    failure: TrueFailure
    delay: Wait | None = None
    sales_lag: Wait | None = None
    variation: Annotated[Variation | None, BeforeValidator(_auto)] = None

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        for key, _ in ranges_in(self, ""):
            raise Invalid(f"has a range for {key[1:]}.", "A truth needs a number.")
        for key, wait in (("delay", self.delay), ("sales_lag", self.sales_lag)):
            if wait and wait.estimate:
                raise Invalid(f"has {key}.estimate.", "A truth needs a pmf.")
        if self.retirement and self.retirement.estimate:
            raise Invalid("has retirement.estimate.", "A truth needs a mean, and a shape or sd.")
        if self.usage and self.usage.rate.sample:
            raise Invalid("has usage.rate.sample.", "A truth needs a mean and an sd.")
        if self.variation:
            raise Invalid(
                "has variation, but a stated truth is steady.",
                "Remove it; or remove the whole truth, to simulate the fitted rate as it varies.",
            )
        return self


class Coverage(Block):
    fleets: Annotated[Whole, Field(ge=1, le=limits.SIMULATIONS)] = 1000
    replicates: Replicates = 1000
    horizons: Annotated[list[Positive], Field(max_length=12)] = []
    truth: Truth | None = None


class FieldConfig(Block):
    title: Label = "Field failures"
    time_unit: Annotated[Label, Field(max_length=40)] = "period"
    data: Data
    model: Model = Field(default_factory=Model)
    forecast: Forecast
    harm: Harm | None = None
    recall: Plans = {}
    sweep: Sweep | None = None
    backtest: Backtest | None = None
    coverage: Coverage | None = None
    portfolio: Portfolio | None = None
    report: Report | None = None

    @field_validator("harm")
    @classmethod
    def _has_a_life(cls, harm: Harm | None, context: ValidationInfo) -> Harm | None:
        model = context.data.get("model")
        if harm and model and not model.retirement and harm.service_life is None:
            raise Invalid(
                "needs service_life, since the model has no retirement: units would serve until "
                "they failed, whatever the data.",
                "Add the age at which they leave service.",
            )
        return harm
