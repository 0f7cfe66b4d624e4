"""The `harm` and `recall` blocks."""

from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from riskpred import limits
from riskpred.config.about import About
from riskpred.config.base import (
    Block,
    Label,
    Labels,
    NonNegative,
    Number,
    OrShareRange,
    Positive,
    TableSpec,
    WhereBlock,
    Whole,
    one_of,
)
from riskpred.config.data import first_day
from riskpred.config.messages import Invalid
from riskpred.notices import Remedy, quoted

NO_ACTION, ANY_HARM = "no action", "harm"
Share = Annotated[Number, Field(ge=0, le=1)]


class MatrixRow(Block):
    at_least: Annotated[
        Share, About("Least chance", "The row holds from this chance of harm upwards.")
    ]
    categories: Annotated[
        list[Label],
        Field(min_length=4, max_length=4),
        About("Risk levels", "One name for each of the four severities."),
    ]


def _covers_every_chance(rows: list[MatrixRow]) -> list[MatrixRow]:
    if len({row.at_least for row in rows}) < len(rows):
        raise Invalid("has two rows with the same at_least.", "Remove one.")
    return sorted(rows, key=lambda row: -row.at_least)


Chance = Annotated[Number, Field(gt=0, le=1), OrShareRange]


class _Outcome(Block):
    """The keys that hold for all harm, or for one scenario."""

    probability: Annotated[
        Chance | None,
        About(
            "Chance of harm",
            "The chance that one failure harms someone. A range is narrowed by the harms so far.",
            example=0.05,
            unset="from the harms so far",
            likely=True,
        ),
    ] = None
    observed: Annotated[
        Annotated[Whole, Field(ge=0)] | None,
        About(
            "Harms so far",
            "How many of the reports on file came with harm, even if that is 0.",
            manual="Or name the claims' column of harms as `harm` in the table's `columns`.",
            likely=True,
        ),
    ] = None
    severity: Annotated[
        Annotated[Whole, Field(ge=1, le=4)] | None,
        About(
            "Severity",
            "As in the UK's PRISM method, where 1 is the least. Without it, no risk level is "
            "given.",
        ),
    ] = None
    cost: Annotated[
        NonNegative | None, About("Cost of a harm", "That of one harm. None is assumed.")
    ] = None


class Scenario(_Outcome):
    steps: Annotated[
        Annotated[list[Chance], Field(min_length=1, max_length=20)] | None,
        About("Steps", "The chance of each step from a failure to the harm. They multiply."),
    ] = None

    @model_validator(mode="after")
    def _one_chance(self) -> Self:
        if self.steps is not None:
            one_of(self, "probability", "steps")
        return self


def _named(blocks: Any) -> Any:
    """Blocks under the user's names, less those that are switched off."""
    if not isinstance(blocks, dict):
        return blocks
    for name in blocks:
        if "." in name or name.strip().lower() in ("", NO_ACTION):
            raise Invalid(
                f"has the name {quoted(name)}.",
                f"Choose another: a name has no dot, and '{NO_ACTION}' is always there.",
            )
    return {name: block for name, block in blocks.items() if block is not None}


class Harm(_Outcome):
    scenarios: Annotated[
        dict[str, Scenario],
        Field(max_length=limits.SCENARIOS),
        BeforeValidator(_named),
        About(
            "Scenarios",
            "Each way in which a failure does harm, under a name. It has a probability, or steps "
            "that multiply, or the harms observed; and perhaps a severity and a cost of its own.",
            example={"fire": {"steps": [0.2, 0.05], "severity": 4}},
            unset="one",
            see="recall.md#harm",
            advanced=True,
            whole=True,
        ),
    ] = {}
    service_life: Annotated[
        Positive | None,
        About(
            "Service life ({unit}s)",
            "For the risk per unit. It is needed if there is no retirement.",
            unset="unlimited",
        ),
    ] = None
    matrix: Annotated[
        Annotated[list[MatrixRow], Field(min_length=1), AfterValidator(_covers_every_chance)]
        | None,
        About(
            "Risk matrix",
            "Each row gives a least chance of harm, and the risk level for each of the four "
            "severities. End it with a row from 0.",
            example=[{"at_least": 0, "categories": ["low", "low", "medium", "high"]}],
            unset="PRISM",
            advanced=True,
        ),
    ] = None

    @model_validator(mode="after")
    def _chances_are_in_one_place(self) -> Self:
        for key in ("probability", "observed") if self.scenarios else ():
            if getattr(self, key) is not None:
                remedy = Remedy("Give it for each scenario instead.", keys=(key, "scenarios"))
                raise Invalid(f"has both {key} and scenarios.", remedy, code="both_given")
        return self

    @property
    def each(self) -> dict[str, Scenario]:
        """Its scenarios, with its severity and cost where they have none; or itself as one."""
        shared = {key: getattr(self, key) for key in _Outcome.model_fields}
        return {
            name: Scenario.model_construct(**shared | {k: v for k, v in x if v is not None})
            for name, x in (self.scenarios or {ANY_HARM: Scenario()}).items()
        }


class ProgressTable(TableSpec):
    cumulative: Annotated[
        bool | None,
        About(
            "Counts",
            "What the numbers in the table count.",
            choices={False: "Counts are each period’s remedies", True: "Counts are running totals"},
            unset="each period's",
        ),
    ] = None


def _time_or_date(value: Any) -> Any:
    with suppress(ValueError, TypeError):
        if abs(float(value)) <= 1e30 and not isinstance(value, bool):
            return float(value)
    return None if value is None else first_day(value)


def _all_is_none(value: Any) -> Any:
    return None if value == "all" else value


class Plan(Block):
    start: Annotated[
        Any,
        BeforeValidator(_time_or_date),
        About(
            "Start ({unit}s)",
            "How long after the end of the data the plan starts, or its date. If that is before "
            "the end of the data, as with -12, the plan is under way.",
            unset="0",
            likely=True,
        ),
    ] = None
    completion: Annotated[
        Annotated[Share, OrShareRange] | None,
        About(
            "Share remedied",
            "The share of units in service that is remedied in the end. A further plan acts on "
            "those that the plans under way have not reached.",
            example=0.6,
            likely=True,
        ),
    ] = None
    half_time: Annotated[
        NonNegative | None,
        About(
            "Time to halfway ({unit}s)",
            "How long the plan takes to get halfway. 0 remedies all at once.",
            unset="0",
            likely=True,
        ),
    ] = None
    progress: Annotated[
        ProgressTable | None,
        About(
            "Remedies so far",
            "A table of dates with counts, or with serial numbers. The start, the share remedied "
            "and the time to halfway then come from it.",
            see="recall.md#a-recall-under-way",
        ),
    ] = None
    effectiveness: Annotated[
        Annotated[Share, OrShareRange] | None,
        About(
            "Effectiveness",
            "The share of a remedied unit's failures that is prevented.",
            unset="1, or what the claims on remedied units show",
            advanced=True,
            likely=True,
        ),
    ] = None
    batches: Annotated[
        Annotated[Labels, Field(min_length=1)] | None,
        BeforeValidator(_all_is_none),
        About("Only these batches", "Their names.", unset="all", advanced=True),
    ] = None
    where: Annotated[
        WhereBlock,
        About(
            "Only these units",
            "Conditions on the units' columns. With batches too, a unit must meet both. A plan "
            "with either does not take in future units.",
            example={"Plant": ["North"]},
            unset="all",
            see="data.md#groups",
            advanced=True,
        ),
    ] = {}
    cost_per_unit: Annotated[
        NonNegative | None, About("Cost per unit", "The cost of one remedy.")
    ] = None
    fixed_cost: Annotated[
        NonNegative | None,
        About("Fixed cost", "The cost of the campaign, however many units it reaches."),
    ] = None

    @model_validator(mode="after")
    def _has_one_course(self) -> Self:
        one_of(self, "completion", "progress")
        if self.progress:
            one_of(self, "half_time", "progress")
        return self

    @model_validator(mode="before")
    @classmethod
    def _with_usual_values(cls, given: Any) -> Any:
        """A plan under way may take from its records what it does not state."""
        if not isinstance(given, dict) or given.get("progress") is not None:
            return given
        usual = {"start": 0.0, "half_time": 0.0, "effectiveness": 1.0}
        with suppress(ValueError, TypeError):
            if float(given.get("start") or 0) >= 0:
                return given | {key: x for key, x in usual.items() if given.get(key) is None}
        return given | ({"half_time": 0.0} if given.get("half_time") is None else {})


def _few_plans(plans: Any) -> Any:
    if isinstance(plans, dict) and len(plans) > limits.PLANS:
        raise Invalid(f"is over the limit of {limits.PLANS} plans.", "Sweep a plan's keys instead.")
    return _named(plans)


Plans = Annotated[dict[str, Plan], BeforeValidator(_few_plans)]
