"""The `data` block of the field commands: the tables, and what is stated about them."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from riskpred.config.about import About
from riskpred.config.base import (
    AnyCase,
    Block,
    Labels,
    NonNegative,
    TableSpec,
    WhereBlock,
    as_labels,
    one_of,
)
from riskpred.config.messages import Invalid
from riskpred.notices import Remedy, quoted

# --------------------------------------------------------------------------------------------------
# The block of a Nevada chart.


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


# --------------------------------------------------------------------------------------------------
# The block of a table that says of each row whether it failed.


def _one_or_several(value: Any) -> Any:
    labels = as_labels(value)
    return labels[0] if len(labels) == 1 else labels


class StatusTable(TableSpec):
    failed_code: Annotated[
        Annotated[str | list[str], BeforeValidator(_one_or_several)] | None,
        About(
            "Statuses of failures",
            "The values of the status that mean a failure.",
            unset="detected",
            see="tables.md#status",
        ),
    ] = None
    running_code: Annotated[
        Labels,
        About("Statuses of running units", "Those that mean that a unit is still in service."),
    ] = []
    removed_code: Annotated[
        Labels,
        About(
            "Statuses of removed units",
            "Those that mean that a unit left service without this failure.",
        ),
    ] = []
    left_censored_code: Annotated[
        Labels,
        About(
            "Statuses of earlier failures",
            "Those that mean a failure at some time before the row's age.",
        ),
    ] = []


# --------------------------------------------------------------------------------------------------
# The `data` block of the field commands: the tables, and what is stated about them.

YEAR_MONTH_DAY = re.compile(r"(\d{4})[-/](\d\d?)(?:[-/](\d\d?)(?:[ T]00:00(?::00)?)?)?")


def iso_date(value: Any) -> str:
    """A month alone stands for its last day."""
    found = YEAR_MONTH_DAY.fullmatch(str(value).strip())
    if found and 1800 <= int(found[1]) <= 2200:
        year, month = int(found[1]), int(found[2])
        with suppress(ValueError):
            _, last_day = monthrange(year, month)
            return date(year, month, int(found[3] or last_day)).isoformat()
    raise Invalid(f"is {quoted(value)}.", "Give a real date as year-month-day: 2024-03-31.")


def first_day(value: Any) -> str:
    """A month alone stands for its first day."""
    text = str(value).strip()
    return iso_date(f"{text}-01" if re.fullmatch(r"\d{4}[-/]\d\d?", text) else value)


Reasons = Annotated[
    list[Annotated[Literal["before_service", "past_warranty", "unlisted_units"], AnyCase]],
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
]


class Data(Block):
    batches: Annotated[
        TableSpec | None,
        About(
            "Table of units",
            "The units shipped or sold, by batch or one by one.",
            manual="It goes with `data.failures`.",
            see="data.md",
            advanced=True,
        ),
    ] = None
    failures: Annotated[
        TableSpec | None,
        About(
            "Table of claims",
            "The failures that were reported among those units.",
            see="data.md",
            advanced=True,
        ),
    ] = None
    life_table: Annotated[
        StatusTable | None,
        About(
            "Life table",
            "Failed and unfailed units in one table, in place of units and claims.",
            manual="It takes [statuses](#statuses) too.",
            see="tables.md#life-tables",
            advanced=True,
        ),
    ] = None
    nevada: Annotated[
        Nevada | None,
        About(
            "Nevada chart",
            "Returns by period of shipment, in place of units and claims.",
            manual="It takes [a chart's keys](#a-nevada-chart) too.",
            see="tables.md#nevada-charts",
            advanced=True,
        ),
    ] = None
    freeze_date: Annotated[
        Annotated[str, BeforeValidator(iso_date)] | None,
        About(
            "Freeze date",
            "The last day that the data cover. It is needed with dates.",
            example="2025-06-30",
        ),
    ] = None
    observed_from: Annotated[
        Annotated[str, BeforeValidator(first_day)] | None,
        About(
            "On file from",
            "The first day from which reports are on file. Earlier ones are unknown, not absent.",
            example="2023-01-01",
        ),
    ] = None
    leave_out: Annotated[
        Reasons,
        About(
            "Claims to leave out",
            "These are counted and left out, not refused. It needs a table of claims.",
            choices={
                "before_service": "Claims from before service",
                "past_warranty": "Claims past the warranty",
                "unlisted_units": "Claims on units that are not listed",
            },
            see="tables.md#claims-to-leave-out",
        ),
    ] = []
    unknown_costs: Annotated[
        list[Annotated[Literal["placeholders", "open_claims"], AnyCase]],
        BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
        About(
            "Costs that are not known",
            "Amounts that stand for no cost. Their claims are priced like the others.",
            choices={"placeholders": "Placeholders and slips", "open_claims": "Open claims"},
            see="tables.md#cost",
            advanced=True,
        ),
    ] = []
    where: Annotated[
        WhereBlock,
        About(
            "Rows to keep",
            "For each column, the values to keep or limits on them. It holds in every table that "
            "has the column.",
            example={"Plant": ["North", "South"], "Age": {"from": 3, "to": 24}},
            unset="all",
            see="data.md#choosing-rows",
        ),
    ] = {}
    rounding: Annotated[
        NonNegative, About("Rounding ({unit}s)", "The width to which failure ages are rounded.")
    ] = 0.0

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        one_of(self, "batches", "life_table", "nevada")
        if (self.batches is None) != (self.failures is None):
            remedy = Remedy("Give both, or neither.", keys=("batches", "failures"))
            raise Invalid("has only one of batches and failures.", remedy)
        if self.leave_out and self.failures is None:
            remedy = Remedy("Leave none out.", {"leave_out": None})
            raise Invalid("has claims to leave out, but no table of claims.", remedy)
        if self.observed_from and self.freeze_date and self.observed_from > self.freeze_date:
            raise Invalid(
                f"is on file from {self.observed_from}, which is after the freeze.",
                Remedy(
                    "Give the first day from which failures are on file.", keys=("observed_from",)
                ),
            )
        return self

    @property
    def first_on_file(self) -> date | None:
        return date.fromisoformat(self.observed_from) if self.observed_from else None

    @property
    def freeze(self) -> date | None:
        return date.fromisoformat(self.freeze_date) if self.freeze_date else None
