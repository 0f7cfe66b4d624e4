"""The sections that results of several commands share: inputs, warnings, provenance and fit."""

from dataclasses import asdict
from typing import Any, Literal, TypedDict, cast

from riskpred.notices import Kind, Notice, Place, Remedy

# --------------------------------------------------------------------------------------------------
# A row of `inputs`: how one table was read.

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


# --------------------------------------------------------------------------------------------------
# The keys that every result has.

Interval = list[float | None]  # [lower, upper]; an end may not exist
Series = list[float | None]  # numbers to draw, which may have gaps
StoredConfig = dict[str, Any]  # with every default filled in; results/config.py reads it


class StoredRemedy(TypedDict):
    label: str
    settings: dict[str, Any]
    keys: list[str]


class StoredNotice(TypedDict):
    """One of a result's `warnings`: a `Notice` as plain data."""

    code: str
    message: str  # the finding and the remedies, as the terminal prints them
    finding: str
    remedies: list[StoredRemedy]
    place: dict[str, Any]  # the fields of a `Place`
    is_question: bool  # a result holds a question only once it has been accepted


def stored(notice: Notice) -> StoredNotice:
    return {
        "code": notice.code,
        "message": str(notice),
        "finding": notice.finding,
        "remedies": [
            {"label": x.label, "settings": dict(x.settings), "keys": list(x.keys)}
            for x in notice.remedies
        ],
        "place": asdict(notice.place) | {"other_rows": list(notice.place.other_rows)},
        "is_question": notice.kind == "question",
    }


def restored(item: StoredNotice) -> Notice:
    remedies = tuple(Remedy(x["label"], x["settings"], tuple(x["keys"])) for x in item["remedies"])
    kind: Kind = "question" if item["is_question"] else "warning"
    return Notice(kind, item["code"], Place(**item["place"]), item["finding"], remedies)


class Provenance(TypedDict):
    version: str
    seed: int
    sha256: dict[str, str]  # by table


class BaseDocument(TypedDict):
    """Each command adds `command`, `level`, `config` and `diagnostics`, with types of its own."""

    format: int
    title: str
    warnings: list[StoredNotice]
    inputs: list[TableAccount]
    provenance: Provenance


class NoDiagnostics(TypedDict):
    """The empty diagnostics of a command whose figures need no further numbers."""


# --------------------------------------------------------------------------------------------------
# The `fit` and `bootstrap` sections, which field and strength results share.

ParameterName = Literal["shape", "scale", "mu", "sigma", "defective_fraction"]


class Parameter(TypedDict):
    estimate: float | None
    std_error: float | None
    wald: Interval
    profile: Interval


class FitSection(TypedDict):
    distribution: str
    log_likelihood: float | None  # None with no failures
    aic: float | None
    parameters: dict[ParameterName, Parameter]  # always mu and sigma; the others if it has them


class BootstrapSection(TypedDict):
    replicates: int
    failed: int
