"""The `portfolio` block."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from riskpred import limits
from riskpred.config.about import About
from riskpred.config.base import Block, Whole, locate, without_nulls


class Portfolio(Block):
    ends_life: Annotated[
        bool | None,
        About(
            "A failure ends the unit",
            "If so, the modes compete. By default it does in a life table, and not in claims.",
            unset="by the form of the data",
        ),
    ] = None
    models: Annotated[
        dict[str, dict[str, Any]],
        BeforeValidator(without_nulls),
        About(
            "Models of single modes",
            "Each is laid over the common model, for its mode alone.",
            example={"Turbo": {"failure": {"shape": 2.8}}},
            advanced=True,
        ),
    ] = {}
    stock: Annotated[
        dict[str, Annotated[Whole, Field(ge=0, le=limits.UNITS)]],
        BeforeValidator(without_nulls),
        About(
            "Spares in stock, by part",
            "Each part with its stock at the freeze, to see when that runs out.",
            example={"Turbo": 120},
            see="close.md#spares",
            advanced=True,
        ),
    ] = {}
    recent: Annotated[
        Whole,
        Field(ge=1, le=24),
        About(
            "Recent periods", "The last periods, which are set against what was expected of them."
        ),
    ] = 3
    previous: Annotated[
        Annotated[str, BeforeValidator(locate)] | None,
        About(
            "Earlier run",
            "The output folder of a run to compare with. It may be the folder being written.",
            see="close.md#each-month",
            advanced=True,
        ),
    ] = None
