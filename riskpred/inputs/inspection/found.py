"""What an inspection returns. It is plain data, from which to write a config or fill a form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.resolver import Candidate
from riskpred.notices import Notice, Place, Remedy
from riskpred.results.common import TableAccount

Kind = Literal["batches", "failures", "life_table", "nevada", "strengths"]
Form = Literal["claims", "life_table", "nevada", "strengths"]
Key = tuple[str, ...]
Use = Kind | Literal["unused"]
# What the user says that tables are: by file and sheet, or by file and None for all its sheets
Stated = Mapping[tuple[Path, str | None], Use]
NAMES: dict[Kind, str] = {
    "batches": "the units that were sold or shipped",
    "failures": "failures or claims",
    "life_table": "a life table",
    "nevada": "a Nevada chart",
    "strengths": "strengths",
}


@dataclass(frozen=True)
class Role:
    candidates: tuple[Candidate, ...]  # the likeliest first
    chosen: Candidate | None = None
    doubtful: bool = False  # the user has to confirm the choice
    named: bool = False  # the config has to name it, since the reader would not find it unaided


@dataclass(frozen=True)
class FoundTable:
    path: Path
    place: Place  # with its sheet
    header_row: int
    columns: tuple[ColumnProfile, ...]
    preview: tuple[tuple[str, ...], ...]
    rows: int  # below the header, totals and notes included
    kind: Kind | None  # None if it was passed over
    reason: str  # for the kind, or for passing it over
    roles: dict[str, Role] = field(default_factory=dict)


@dataclass(frozen=True)
class Setting:
    """A key of the config."""

    key: Key
    value: Any
    note: str = ""


def question(
    key: Key,
    place: Place,
    finding: str,
    answers: Mapping[Any, str] | None = None,
    suggested: Any = None,
    otherwise: str = "",
) -> Notice:
    """A notice that asks for a key which the files cannot settle.

    `answers` gives each value its label, and `otherwise` says how to give one of the user's own.
    """
    dotted = ".".join(key)
    remedies = [
        Remedy(label, {dotted: value}, suggested=value is not None and value == suggested)
        for value, label in (answers or {}).items()
    ]
    if otherwise:
        remedies.append(Remedy(otherwise, keys=(dotted,)))
    return Notice("question", key[-1], place.at_key(dotted), finding, tuple(remedies))


def asked_key(question: Notice) -> Key:
    return tuple((question.place.key or "").split("."))


def answers_to(question: Notice) -> dict[Any, str]:
    """The values that are offered, with their labels. A list or a block is given by its label."""
    return {
        x.label if isinstance(value, list | dict) else value: x.label
        for x in question.remedies
        for value in x.settings.values()
    }


def suggested_answer(question: Notice) -> Any:
    """The value that the files favour; None if they favour none."""
    return next(
        (value for x in question.remedies if x.suggested for value in x.settings.values()), None
    )


@dataclass
class Inspection:
    tables: list[FoundTable] = field(default_factory=list)
    form: Form | None = None  # None if no config can be written; `problems` says why
    settings: list[Setting] = field(default_factory=list)
    questions: list[Notice] = field(default_factory=list)
    suggestions: list[Setting] = field(default_factory=list)  # they fit the data, and are off
    # What the readers say when each question has its suggested answer
    accounts: list[TableAccount] = field(default_factory=list)
    problems: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
