"""The `data` block of the field commands: the tables, and what is stated about them."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from riskpred.config.base import (
    AnyCase,
    Block,
    NonNegative,
    TableSpec,
    one_of,
)
from riskpred.config.messages import Invalid
from riskpred.config.nevada import Nevada
from riskpred.config.status import StatusTable
from riskpred.config.where import WhereBlock
from riskpred.notices import quoted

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
    list[Annotated[Literal["before_service", "past_warranty"], AnyCase]],
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
]


class Data(Block):
    batches: TableSpec | None = None
    failures: TableSpec | None = None
    life_table: StatusTable | None = None
    nevada: Nevada | None = None
    freeze_date: Annotated[str, BeforeValidator(iso_date)] | None = None
    observed_from: Annotated[str, BeforeValidator(first_day)] | None = None
    leave_out: Reasons = []
    where: WhereBlock = {}
    rounding: NonNegative = 0.0

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        one_of(self, "batches", "life_table", "nevada")
        if (self.batches is None) != (self.failures is None):
            raise Invalid("has only one of batches and failures.", "Give both, or neither.")
        if self.leave_out and self.failures is None:
            raise Invalid("has leave_out, which is for batches and failures.", "Remove it.")
        if self.observed_from and self.freeze_date and self.observed_from > self.freeze_date:
            raise Invalid(
                f"has observed_from {self.observed_from}, which is after the freeze.",
                "Give the first day from which failures are on file.",
            )
        return self

    @property
    def first_on_file(self) -> date | None:
        return date.fromisoformat(self.observed_from) if self.observed_from else None

    @property
    def freeze(self) -> date | None:
        return date.fromisoformat(self.freeze_date) if self.freeze_date else None
