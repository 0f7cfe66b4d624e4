"""The `harm` and `recall` blocks."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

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
    WhereBlock,
    Whole,
)
from riskpred.config.messages import Invalid
from riskpred.notices import quoted

NO_ACTION = "no action"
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


class Harm(Block):
    probability: Annotated[
        Number,
        Field(gt=0, le=1),
        OrShareRange,
        About("Chance of harm", "The chance that one failure harms someone.", example=0.05),
    ]
    severity: Annotated[
        Annotated[Whole, Field(ge=1, le=4)] | None,
        About(
            "Severity",
            "As in the UK's PRISM method, where 1 is the least. Without it, no risk level is "
            "given.",
        ),
    ] = None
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


def _all_is_none(value: Any) -> Any:
    return None if value == "all" else value


class Plan(Block):
    start: Annotated[
        NonNegative,
        About(
            "Start ({unit}s)", "How long after the end of the data the plan starts.", likely=True
        ),
    ] = 0.0
    completion: Annotated[
        Share,
        OrShareRange,
        About(
            "Share remedied",
            "The share of units in service that is remedied in the end.",
            example=0.6,
            likely=True,
        ),
    ]
    half_time: Annotated[
        NonNegative,
        About(
            "Time to halfway ({unit}s)",
            "How long the plan takes to get halfway. 0 remedies all at once.",
            likely=True,
        ),
    ] = 0.0
    effectiveness: Annotated[
        Share,
        OrShareRange,
        About(
            "Effectiveness",
            "The share of a remedied unit's failures that is prevented.",
            advanced=True,
            likely=True,
        ),
    ] = 1.0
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


def _named_plans(plans: Any) -> Any:
    if not isinstance(plans, dict):
        return plans
    for name in plans:
        if "." in name or name.strip().lower() in ("", NO_ACTION):
            raise Invalid(
                f"has a plan called {quoted(name)}.",
                f"Rename it: a name has no dot, and '{NO_ACTION}' is always there.",
            )
    if len(plans) > limits.PLANS:
        raise Invalid(f"is over the limit of {limits.PLANS} plans.", "Sweep a plan's keys instead.")
    return {name: plan for name, plan in plans.items() if plan is not None}


Plans = Annotated[dict[str, Plan], BeforeValidator(_named_plans)]
