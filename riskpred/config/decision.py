"""The `harm` and `recall` blocks."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from riskpred import limits
from riskpred.config.base import Block, Label, Labels, NonNegative, Number, Positive, Whole
from riskpred.config.messages import Invalid
from riskpred.config.ranges import OrShareRange
from riskpred.config.where import WhereBlock
from riskpred.notices import quoted

NO_ACTION = "no action"
Share = Annotated[Number, Field(ge=0, le=1)]


class MatrixRow(Block):
    at_least: Share
    categories: Annotated[list[Label], Field(min_length=4, max_length=4)]


def _covers_every_chance(rows: list[MatrixRow]) -> list[MatrixRow]:
    if len({row.at_least for row in rows}) < len(rows):
        raise Invalid("has two rows with the same at_least.", "Remove one.")
    return sorted(rows, key=lambda row: -row.at_least)


class Harm(Block):
    probability: Annotated[Number, Field(gt=0, le=1), OrShareRange]
    severity: Annotated[Whole, Field(ge=1, le=4)] | None = None
    service_life: Positive | None = None
    matrix: (
        Annotated[list[MatrixRow], Field(min_length=1), AfterValidator(_covers_every_chance)] | None
    ) = None


def _all_is_none(value: Any) -> Any:
    return None if value == "all" else value


class Plan(Block):
    start: NonNegative = 0.0
    completion: Annotated[Share, OrShareRange]
    half_time: NonNegative = 0.0
    effectiveness: Annotated[Share, OrShareRange] = 1.0
    batches: Annotated[
        Annotated[Labels, Field(min_length=1)] | None, BeforeValidator(_all_is_none)
    ] = None
    where: WhereBlock = {}
    cost_per_unit: NonNegative | None = None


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
