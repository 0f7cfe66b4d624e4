"""What a caller wants of a table. All that the columns mean is stated here, by the caller."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import TYPE_CHECKING

from riskpred.inputs.tables.profiles import ColumnProfile

if TYPE_CHECKING:
    from riskpred.inputs.tables.resolver import Resolver

ColumnTest = Callable[[ColumnProfile], bool]


class Evidence(IntEnum):
    """Why a column may have a role, from the strongest reason down."""

    SURE = auto()  # the config names it, or its header is a known one. Readers take only these
    LIKELY = auto()  # its header is nearly a known one. If it is not used, a warning says so
    SIGN = auto()  # a word in its header, or the values in its cells. `init` may suggest it
    KIND = auto()  # it merely holds the right kind of cells. `init` offers it as an answer


@dataclass(frozen=True)
class Clue:
    """A reason to guess that a column has a role, provided that its cells are of that kind."""

    role: str
    evidence: Evidence
    test: ColumnTest


@dataclass(frozen=True)
class Layout:
    """A kind of table, and how its columns are known. A role is our name for a column."""

    name: str
    columns: Mapping[str, tuple[str, ...]]  # by role, other headers that can mean nothing else
    measures: tuple[str, ...] = ()  # numbers that may have decimals
    counts: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()
    unit: str = ""  # a header may carry it in brackets: Age (months)
    required: tuple[tuple[str, ...], ...] = ()  # one of each tuple
    # Roles with headers that serve only if the role has no column yet, the best first
    substitutes: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # Takes the headers whose meaning depends on the table's other columns
    by_context: "Callable[[Resolver], None] | None" = None
    clues: tuple[Clue, ...] = ()
    fits: Mapping[str, ColumnTest] = field(default_factory=dict)  # by role; a guess must pass it
    totalled: tuple[str, ...] = ()  # words that may stand beside "Total" in a row's label
    grouped_by: tuple[str, ...] = ()  # the user's own headers, which the caller will use if present
    on_request: tuple[str, ...] = ()  # further roles, read only if `columns` names them
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names of roles, in `columns`

    @property
    def unit_key(self) -> str:
        """The config's key that gives the unit."""
        return "unit" if "value" in self.measures else "time_unit"

    def unmet(self, roles: Container[str]) -> list[tuple[str, ...]]:
        """The tuples of `required` that have none of these roles."""
        return [needed for needed in self.required if not any(role in roles for role in needed)]
