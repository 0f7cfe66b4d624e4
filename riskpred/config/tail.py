"""The configs of `tail` and `tail-study`. docs/config.md describes every key."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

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
)
from riskpred.config.messages import Invalid
from riskpred.config.report import Report
from riskpred.config.status import StatusTable
from riskpred.notices import quoted

Family = Literal[
    "weibull",
    "lognormal",
    "loglogistic",
    "frechet",
    "exponential",
    "normal",
    "logistic",
    "sev",
    "lev",
]
Value = Annotated[Number, Field(ge=-1e30, le=1e30)]
Pair = Annotated[list[Positive], Field(min_length=2, max_length=2)]
Probabilities = Annotated[list[Probability], Field(min_length=1, max_length=20)]


def _cut(value: Any) -> Any:
    if value is None:
        return None
    if str(value).strip().lower() == "auto":
        return "auto"
    with suppress(ValueError, TypeError):
        if 0 < float(value) <= 1 and not isinstance(value, bool):
            return float(value)
    raise Invalid(
        f"is {quoted(value)}.", "Give a quantile such as 0.5, or auto, or null for no cut."
    )


UpperCut = Annotated[Any, BeforeValidator(_cut)] | None


def _increasing(pair: list[float]) -> list[float]:
    if pair[0] >= pair[1]:
        raise Invalid(f"is {pair}.", "Give the lower end first, then a higher one.")
    return pair


class Belief(Block):
    distribution: Annotated[Literal["loguniform", "lognormal"], AnyCase]
    range: Annotated[Pair, AfterValidator(_increasing)]


class Prior(Block):
    probability: Probability
    percentile: Belief
    shape: Belief


class StrengthTable(StatusTable):
    group_columns: Labels = []


class TailConfig(Block):
    title: Label = "Percentiles of strength"
    unit: Annotated[str, Field(max_length=40)] = ""
    data: StrengthTable
    rounding: NonNegative = 0.0
    distribution: Annotated[Literal[Family, "auto"], AnyCase] = "weibull"
    censor_above_quantile: UpperCut = 0.5
    censor_above_value: Value | None = None
    censor_below_quantile: Probability | None = None
    probabilities: Probabilities = [0.01, 0.05, 0.10]
    spec_limit: Value | None = None
    level: Level = 0.95
    bound_level: Annotated[Number, Field(gt=0.5, le=0.999)] = 0.95
    bootstrap: Annotated[Literal["rows", "parametric"], AnyCase] = "rows"
    replicates: Replicates = 2000
    seed: Seed = 1
    prior: Prior | None = None
    report: Report | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_upper_cut(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("censor_above_value") is not None:
            return given | {"censor_above_quantile": None}
        return given

    @model_validator(mode="after")
    def _keeps_something(self) -> Self:
        below, above = self.censor_below_quantile, self.censor_above_quantile
        if below and isinstance(above, float) and below >= above:
            raise Invalid(
                f"has censor_below_quantile {below:g} and censor_above_quantile {above:g}, which "
                "keep nothing.",
                "For an upper tail, set censor_above_quantile: null.",
            )
        return self


class Population(Block):
    distribution: Annotated[Literal[Family, "two_regime"], AnyCase]
    shape: Annotated[Number, Field(ge=0.05, le=1000)] | None = None
    scale: Positive | None = None
    mu: Annotated[Number, Field(ge=-1e30, le=1e30)] | None = None
    sigma: Positive | None = None
    shapes: (
        Annotated[list[Annotated[Number, Field(ge=0.05, le=50)]], Field(min_length=2, max_length=2)]
        | None
    ) = None
    scales: Pair | None = None
    change: Positive | None = None

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        forms: list[tuple[str, ...]]
        if self.distribution in ("normal", "logistic", "sev", "lev"):
            forms = [("mu", "sigma")]
        elif self.distribution == "exponential":
            forms = [("scale",), ("mu",)]
        elif self.distribution == "two_regime":
            forms = [("shapes", "scales", "change")]
        else:
            forms = [("mu", "sigma"), ("shape", "scale")]
        given = {key for key, value in self if value is not None} - {"distribution"}
        if given not in map(set, forms):
            raise Invalid(
                f"has {', '.join(sorted(given)) or 'no parameters'}.",
                f"For {self.distribution}, give "
                f"{'; or '.join(' and '.join(form) for form in forms)}.",
            )
        return self


class TailStudyConfig(Block):
    title: Label = "Error of low percentiles by cut"
    population: Population
    distribution: Annotated[Family, AnyCase] = "weibull"
    size: Annotated[Whole, Field(ge=5, le=limits.SAMPLE_SIZE)] = 200
    samples: Annotated[Whole, Field(ge=10, le=limits.SIMULATIONS)] = 1000
    cut_quantiles: Annotated[list[UpperCut], Field(min_length=1, max_length=30)] = [
        None,
        0.9,
        0.7,
        0.5,
        0.4,
        0.3,
        0.2,
        0.1,
        "auto",
    ]
    probabilities: Probabilities = [0.01, 0.05, 0.10]
    seed: Seed = 1
    report: Report | None = None
