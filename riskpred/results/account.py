"""A row of `inputs`: how one table was read."""

from typing import Literal, TypedDict, cast

NevadaAges = Literal["interval", "exact", "mid_period"]


class AccountDetails(TypedDict):
    """What a reader notes if it applies to the table."""

    grouped_by: list[str]  # the other headers that `by` or a plan's `where` names

    # What had to be decided, if the table has such columns
    decimal: str | None
    date_order: str | None
    failed_code: str | None

    notes: list[str]  # anything else, each as a phrase

    # Totals
    units: int | None
    failures: int | None
    retired: int | None  # of a tracked sample
    removed: int | None
    unsold: int | None
    values: int | None
    unplaced: int | None  # failures with an age but no batch
    after_freeze: int | None  # rows whose failure came later, and so count as running

    # Of a Nevada chart
    layout: Literal["calendar", "age"] | None
    period: str | None
    cumulative: bool | None
    ages: NevadaAges | None
    returns_after_freeze: int | None
    returns_before_records: int | None  # those before data.observed_from


class TableAccount(AccountDetails):
    table: str
    file: str
    header_row: int
    columns: dict[str, str]  # the header that was taken for each role
    unused_columns: list[str]
    rows: int
    left_out: dict[str, int]  # rows, by the reason


def no_details() -> AccountDetails:
    """The details of a table about which the reader has nothing to note."""
    nulls: dict[str, object] = dict.fromkeys(AccountDetails.__annotations__)
    return cast(AccountDetails, nulls | {"grouped_by": [], "notes": []})
