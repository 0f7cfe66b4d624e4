"""The block of a Nevada chart."""

from typing import Annotated, Literal

from riskpred.config.about import About
from riskpred.config.base import AnyCase, TableSpec


class Nevada(TableSpec):
    layout: Annotated[
        Annotated[Literal["calendar", "age"], AnyCase] | None,
        About(
            "Layout",
            "What the periods of the chart count.",
            choices={"calendar": "Periods of return", "age": "Periods since shipment"},
            unset="detected",
        ),
    ] = None
    transposed: Annotated[
        bool | None,
        About(
            "Shipments in columns", "In the usual chart, each shipment is a row.", unset="detected"
        ),
    ] = None
    cumulative: Annotated[
        bool,
        About(
            "Cells",
            "What the numbers in the chart count.",
            choices={False: "Cells are each period’s returns", True: "Cells are running totals"},
        ),
    ] = False
    ages: Annotated[
        Literal["interval", "exact"],
        AnyCase,
        About(
            "Ages",
            "The age of a unit that fails in the k-th period after shipment.",
            choices={"interval": "From k − 1 to k", "exact": "Exactly k"},
            manual="`exact` cannot go with a delay or a sales lag.",
        ),
    ] = "interval"
    first_return: Annotated[
        Annotated[Literal["shipment_period", "next_period"], AnyCase] | None,
        About(
            "First returns",
            "The period of the returns in the first column.",
            choices={
                "shipment_period": "Returns start in the period of shipment",
                "next_period": "Returns start in the period after shipment",
            },
            unset="detected",
        ),
    ] = None
    blank_is_zero: Annotated[
        bool, About("Blanks as zeros", "Whether the blanks inside the triangle are zeros.")
    ] = False
