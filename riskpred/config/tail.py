"""The configs of `tail` and `tail-study`. docs/config.md describes every key."""

from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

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
    Positive,
    Probability,
    Replicates,
    Report,
    Seed,
    Whole,
)
from riskpred.config.data import StatusTable
from riskpred.config.messages import Invalid
from riskpred.notices import Remedy, quoted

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
PERCENTILES = About(
    "Percentiles", "As shares: 0.05 is the strength that 5% fall below.", likely=True
)
SEED = About("Seed", "The same seed gives the same numbers again.", advanced=True)


def _cut(value: Any) -> Any:
    if value is None:
        return None
    if str(value).strip().lower() == "auto":
        return "auto"
    with suppress(ValueError, TypeError):
        if 0 < float(value) <= 1 and not isinstance(value, bool):
            return float(value)
    raise Invalid(
        f"is {quoted(value)}.",
        Remedy(
            "Give a quantile such as 0.5, or auto, or no cut.", in_yaml="No cut is written null."
        ),
    )


UpperCut = Annotated[Any, BeforeValidator(_cut)] | None


def _increasing(pair: list[float]) -> list[float]:
    if pair[0] >= pair[1]:
        raise Invalid(f"is {pair}.", "Give the lower end first, then a higher one.")
    return pair


class Belief(Block):
    distribution: Annotated[
        Literal["loguniform", "lognormal"],
        AnyCase,
        About(
            "Belief about the {block}",
            "A log-uniform stays within the range. For a lognormal, the range is its central 99%.",
        ),
    ]
    range: Annotated[
        Pair,
        AfterValidator(_increasing),
        About("Range of the {block}", "Its low and its high end."),
    ]


class Prior(Block):
    probability: Annotated[
        Probability, About("Percentile that you know of", "As a share.", example=0.05)
    ]
    percentile: Annotated[Belief, About("Percentile")]
    shape: Annotated[Belief, About("Shape")]


class StrengthTable(StatusTable):
    group_columns: Annotated[
        Labels,
        About(
            "Columns of groups",
            "The headers of a wide table, one for each group.",
            see="tables.md#strengths",
        ),
    ] = []


class TailConfig(Block):
    main_section: ClassVar = Section.STRENGTH

    title: Annotated[Label, TITLE] = "Percentiles of strength"
    unit: Annotated[str, Field(max_length=40), About("Unit", "A label, such as MPa.")] = ""
    data: Annotated[
        StrengthTable,
        About(
            "Table of strengths",
            "The measured values.",
            manual="It takes [statuses](#statuses) and [groups](#a-table-of-strengths) too.",
            see="tables.md#strengths",
            section=Section.DATA,
        ),
    ]
    rounding: Annotated[
        NonNegative,
        About(
            "Rounding",
            "The width to which the values are rounded. The cut then moves to the edge of its "
            "class.",
            advanced=True,
        ),
    ] = 0.0
    distribution: Annotated[
        Literal[Family, "auto"],
        AnyCase,
        About(
            "Distribution",
            "The curve that is fitted to the weak values.",
            choices={"auto": "Choose by each group's least AIC"},
            likely=True,
        ),
    ] = "weibull"
    censor_above_quantile: Annotated[
        UpperCut,
        About(
            "Cut above this quantile",
            "Stronger values count only as being above the cut.",
            words={"auto": "to choose it from the data", None: "to fit all values"},
            likely=True,
        ),
    ] = 0.5
    censor_above_value: Annotated[
        Value | None,
        About(
            "Cut above this value",
            "It cuts every group, and every bootstrap sample, and replaces the quantile.",
            advanced=True,
        ),
    ] = None
    censor_below_quantile: Annotated[
        Probability | None,
        About("Cut below this quantile", "For an upper tail.", advanced=True, likely=True),
    ] = None
    probabilities: Annotated[Probabilities, PERCENTILES] = [0.01, 0.05, 0.10]
    spec_limit: Annotated[
        Value | None,
        About("Lower specification limit", "The report gives the share of values below it."),
    ] = None
    level: Annotated[
        Level, About("Interval level", "The confidence of two-sided intervals.", advanced=True)
    ] = 0.95
    bound_level: Annotated[
        Number,
        Field(gt=0.5, le=0.999),
        About("Bound level", "The confidence of one-sided bounds.", advanced=True, likely=True),
    ] = 0.95
    bootstrap: Annotated[
        Literal["rows", "parametric"],
        AnyCase,
        About(
            "Bootstrap",
            "Where its samples come from.",
            choices={"rows": "Your rows", "parametric": "The fitted curve"},
            advanced=True,
        ),
    ] = "rows"
    replicates: Annotated[
        Replicates,
        About("Replicates", "More make the intervals steadier, and take longer.", advanced=True),
    ] = 2000
    seed: Annotated[Seed, SEED] = 1
    prior: Annotated[
        Prior | None,
        About(
            "Prior knowledge",
            "A prior so far from the data that no posterior can be computed is refused.",
            section=Section.PRIOR,
        ),
    ] = None
    accept: Annotated[Labels, ACCEPT] = []
    report: Annotated[Report | None, REPORT] = None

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
                Remedy("For an upper tail, make no cut above.", {"censor_above_quantile": None}),
            )
        return self


class Population(Block):
    distribution: Annotated[
        Literal[Family, "two_regime"],
        AnyCase,
        About(
            "Distribution",
            "Give a family its mu and sigma, or a log family its shape and scale. The exponential "
            "takes only a scale. Two regimes take shapes, scales and a change.",
            choices={"two_regime": "Two regimes"},
        ),
    ]
    shape: Annotated[
        Annotated[Number, Field(ge=0.05, le=1000)] | None,
        About("Shape", "The higher it is, the less strengths scatter."),
    ] = None
    scale: Annotated[Positive | None, About("Scale", "The characteristic strength.")] = None
    mu: Annotated[
        Annotated[Number, Field(ge=-1e30, le=1e30)] | None,
        About("Mu", "The location, on the log scale for a family of positive values."),
    ] = None
    sigma: Annotated[Positive | None, About("Sigma", "The spread, on the same scale as mu.")] = None
    shapes: Annotated[
        Annotated[list[Annotated[Number, Field(ge=0.05, le=50)]], Field(min_length=2, max_length=2)]
        | None,
        About("Shapes of two regimes", "Two Weibull shapes."),
    ] = None
    scales: Annotated[Pair | None, About("Scales of two regimes", "Two Weibull scales.")] = None
    change: Annotated[
        Positive | None, About("Change of regime", "The strength at which the second takes over.")
    ] = None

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
            ways = [
                Remedy(f"For {self.distribution}, give {' and '.join(form)}.", keys=form)
                for form in forms
            ]
            raise Invalid(f"has {', '.join(sorted(given)) or 'no parameters'}.", *ways)
        return self


class TailStudyConfig(Block):
    main_section: ClassVar = Section.STUDY

    title: Annotated[Label, TITLE] = "Error of low percentiles by cut"
    population: Annotated[Population, About("Population", section=Section.POPULATION)]
    distribution: Annotated[
        Family, AnyCase, About("Fitted distribution", "It may differ from the population's.")
    ] = "weibull"
    size: Annotated[
        Whole,
        Field(ge=5, le=limits.SAMPLE_SIZE),
        About("Sample size", "The values in each sample."),
    ] = 200
    samples: Annotated[
        Whole,
        Field(ge=10, le=limits.SIMULATIONS),
        About("Samples", "More make the comparison steadier."),
    ] = 1000
    cut_quantiles: Annotated[
        list[UpperCut],
        Field(min_length=1, max_length=30),
        About(
            "Cuts to compare",
            "Each is a quantile, or auto, or none for no cut.",
            manual="None is written `null`.",
            example=[None, 0.5, "auto"],
            advanced=True,
        ),
    ] = [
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
    probabilities: Annotated[Probabilities, PERCENTILES] = [0.01, 0.05, 0.10]
    seed: Annotated[Seed, SEED] = 1
    report: Annotated[Report | None, REPORT] = None
