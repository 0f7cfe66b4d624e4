"""The `model.usage` block."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from riskpred.config.about import About
from riskpred.config.base import (
    AnyCase,
    Block,
    Label,
    NonNegative,
    OrRange,
    Positive,
    TableSpec,
    one_of,
)
from riskpred.config.messages import Invalid
from riskpred.notices import Remedy

UNSTATED = "use unit"
WIDEST = 10  # sd over mean


class Rate(Block):
    """How much a unit is used in each time unit."""

    mean: Annotated[
        Annotated[Positive, OrRange] | None,
        About("Mean use per {unit}", "How much the average unit is used."),
    ] = None
    sd: Annotated[
        NonNegative | None,
        About(
            "Standard deviation of use",
            "How much that rate differs between units. The rates are then lognormal.",
        ),
    ] = None
    sample: Annotated[
        TableSpec | None,
        About(
            "Sample of rates",
            "A table of units' own rates, in place of the standard deviation.",
            see="#a-sample-of-rates",
            advanced=True,
        ),
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _mean_alone(cls, given: Any) -> Any:
        return given if isinstance(given, dict) and "range" not in given else {"mean": given}

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if self.sample:
            one_of(self, "sd", "sample")
        else:
            one_of(self, "mean", "sample")
        if self.sd and self.mean and self.sd > WIDEST * self.mean:
            remedy = Remedy(f"Give one of at most {WIDEST} times the mean.", keys=("sd",))
            raise Invalid(f"has a standard deviation of {self.sd:g}.", remedy)
        return self


Drives = Annotated[
    list[Annotated[Literal["failure", "retirement"], AnyCase]],
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
    AfterValidator(lambda given: sorted(set(given))),
]


class Usage(Block):
    unit: Annotated[
        Label,
        Field(max_length=40),
        About("Unit of use", "Such as mile, km, hour or cycle. Nothing is converted."),
    ] = UNSTATED
    rate: Annotated[
        Rate,
        About(
            "Rate of use",
            "The use in each {unit}.",
            manual="A number or a range alone is its `mean`.",
        ),
    ]
    limit: Annotated[
        Positive | None,
        About(
            "Warranty limit on use so far",
            "Failures after more use were not reported.",
            unset="no limit",
        ),
    ] = None
    drives: Annotated[
        Drives,
        About(
            "Use brings on",
            "Failure, retirement, both or neither.",
            manual="`[]` is neither.",
            advanced=True,
        ),
    ] = ["failure"]

    @property
    def stated_unit(self) -> str:
        return "" if self.unit == UNSTATED else self.unit
