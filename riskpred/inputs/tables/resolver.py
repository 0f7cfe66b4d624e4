"""Which of a user's columns has which role.

The resolver ranks each role's candidates. A column is sure if the config names it or its header
is a known one, in whatever spelling. Readers take the sure columns, warn of an unused one that is
likely, and leave the weaker guesses for `init` and the app to ask about.

To add a kind of evidence, give the layout a `Clue`; or, if it holds for every kind of table, add
it to `Resolver._clues`. A clue should test the header first, since cells are read only when asked
for.
"""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from enum import IntEnum, auto
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.tables.dates import is_day_number, readings
from riskpred.inputs.tables.headers import (
    as_text,
    comparable,
    find_column,
    is_number,
    spelled_out,
    split_unit,
    unit_named,
)
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.profiles import ColumnProfile, profiles_of
from riskpred.inputs.tables.sheet import Sheet
from riskpred.notices import listed, quoted, suggestion

# --------------------------------------------------------------------------------------------------
# What a caller wants of a table. All that the columns mean is stated here, by the caller.

ColumnTest = Callable[[ColumnProfile], bool]


class Evidence(IntEnum):
    """Why a column may have a role, from the strongest reason down."""

    SURE = auto()  # the config names it, or its header is a known one. Readers take only these
    FIT = auto()  # its cells fit those of other columns, or of another table. `init` suggests it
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
    # Other names of roles in `columns`. Like substitutes, they serve if the role has no column.
    aliases: Mapping[str, str] = field(default_factory=dict)
    may_share: tuple[str, ...] = ("mode", "status")  # the only roles that one column may serve

    @property
    def unit_key(self) -> str:
        """The config's key that gives the unit."""
        return "unit" if "value" in self.measures else "time_unit"

    def unmet(self, roles: Container[str]) -> list[tuple[str, ...]]:
        """The tuples of `required` that have none of these roles."""
        return [needed for needed in self.required if not any(role in roles for role in needed)]


# --------------------------------------------------------------------------------------------------
# Ranking each role's candidates.

ENDINGS = re.compile(r"e?s|e?d|no|nr|id|\d+")  # that leave a word's meaning as it is
# A spreadsheet's day number is taken for a date only from then until a few years from now.
FIRST_LIKELY_DAY = date(1990, 1, 1).toordinal()


@dataclass(frozen=True)
class Candidate:
    position: int
    header: str
    evidence: Evidence


class Resolver:
    """The roles of the columns under one header. Without `profiles` it goes by headers alone."""

    def __init__(
        self,
        header: list[Any],
        layout: Layout,
        named: Mapping[str, str] | None = None,
        ignored: Sequence[str] = (),
        profiles: Sequence[ColumnProfile] = (),
    ) -> None:
        self.header, self.layout, self.profiles = header, layout, profiles
        named = named or {}
        self.named = {role: name for role, name in named.items() if role not in layout.aliases}
        aliased = {layout.aliases[x]: name for x, name in named.items() if x in layout.aliases}
        # A role has several columns if their headers are equally good.
        self.sure = {role: x for role, name in self.named.items() if (x := _named(header, name))}
        aside = {i for name in ignored for i in find_column(header, name)}.union(
            *self.sure.values(), *(_named(header, name) for name in aliased.values())
        )
        self._free = {
            i: as_text(cell)
            for i, cell in enumerate(header)
            if isinstance(cell, str) and cell and not cell[0].isdigit() and i not in aside
        }
        # Most of the rows that are tried as the header hold no known name in any form.
        self._forms = {
            form(text)
            for text in self._free.values()
            for form in (spelled_out, comparable, _without_unit)
        }
        own_names = [(role, (role,)) for role in layout.columns]
        for role, names in (*own_names, *layout.columns.items()):
            self._take(role, self._headed(role, names))
        known = set(self.sure)
        for role, name in aliased.items():
            if role not in self.sure and role not in self.named:
                self.named[role] = name
                self._take(role, _named(header, name))
        for role, names in layout.substitutes:
            self._take(role, self._headed(role, names))
        self.substituted = self.sure.keys() - known  # the roles that had no header of their own
        if not self.complete:  # so that the reader can say that the unit is the wrong one
            for role in layout.measures:
                self._take(role, self._headed(role, self._known_names(role), any_unit=True))
        self.by_header_alone = set(self.sure)
        if layout.by_context:
            layout.by_context(self)

    @classmethod
    def of(cls, sheet: Sheet, layout: Layout, named: Mapping[str, str] | None = None) -> "Resolver":
        """The resolver of a sheet, with its block's `columns` unless others are `named`."""
        spec = sheet.block.spec
        named = spec.columns if named is None else named
        return cls(sheet.header, layout, named, spec.ignore, profiles_of(sheet))

    @property
    def complete(self) -> bool:
        """Whether the sure columns are all that the table needs."""
        return not self.layout.unmet(self.sure)

    def header_of(self, role: str) -> str:
        """The header of the role's sure column; '' if it has none."""
        return as_text(self.header[self.sure[role][0]]) if role in self.sure else ""

    def holds_dates(self, role: str) -> bool:
        """Whether the role has a sure column, and its cells are known to be dates."""
        columns = self.sure.get(role, []) if self.profiles else []
        return bool(columns) and all(self.profiles[i].holds == "dates" for i in columns)

    def take_together(self, **names: tuple[str, ...]) -> bool:
        """Give these roles the columns so headed, if each role is open and has one."""
        found = {
            role: self._headed(role, x) or self._headed(role, x, any_unit=True)
            for role, x in names.items()
        }
        if not all(found.values()):
            return False
        for role, columns in found.items():
            self._take(role, columns)
        return True

    def give_up(self, role: str) -> None:
        """Leave unused the column that has this role by its header alone."""
        if role not in self.named:
            self._free |= {i: as_text(self.header[i]) for i in self.sure.pop(role, [])}

    def candidates(self, role: str) -> list[Candidate]:
        """Every column that could have the role, the likeliest first."""
        found = []
        for i, profile in enumerate(self.profiles):
            sure = i in self.sure.get(role, [])
            if evidence := Evidence.SURE if sure else self.guess(role, profile):
                found.append(Candidate(i, profile.header, evidence))
        return sorted(found, key=lambda candidate: candidate.evidence)

    def guess(
        self, role: str, profile: ColumnProfile, weakest: Evidence = Evidence.KIND
    ) -> Evidence | None:
        """The best evidence that a column which is not sure has the role, down to `weakest`."""
        clues = sorted(self._clues(role), key=lambda clue: clue.evidence)
        best = next((x.evidence for x in clues if x.evidence <= weakest and x.test(profile)), None)
        if best is None or not profile.header:
            return None
        if not profile.filled:  # its values may begin further down
            return best if best == Evidence.LIKELY and profile.has_more_rows else None
        return best if self._is_of_kind(role, profile) else None

    def _clues(self, role: str) -> Iterator[Clue]:
        yield from (clue for clue in self.layout.clues if clue.role == role)
        yield Clue(role, Evidence.LIKELY, lambda x: _is_misspelling(x.header, role))
        if role in self.layout.measures:  # a known header, but in another unit
            known = _spellings(self._known_names(role), "")
            yield Clue(role, Evidence.LIKELY, lambda x: _without_unit(x.header) in known)
        yield Clue(role, Evidence.KIND, lambda x: True)

    def _is_of_kind(self, role: str, profile: ColumnProfile) -> bool:
        layout, values = self.layout, [value for value, _ in profile.commonest]
        if role in layout.fits and not layout.fits[role](profile):
            return False
        if role in layout.dates and profile.holds == "numbers":
            return _are_dates(profile)
        if role in layout.dates:
            return profile.holds == "dates"
        if role in layout.counts:
            whole = sum(any(parse_number(x, mark) % 1 == 0 for mark in ".,") for x in values)
            return profile.holds == "numbers" and 2 * whole >= len(values)
        return role not in layout.measures or profile.holds == "numbers"

    def _known_names(self, role: str) -> tuple[str, ...]:
        return (role, *self.layout.columns.get(role, ()))

    def _headed(self, role: str, names: tuple[str, ...], any_unit: bool = False) -> list[int]:
        """The free columns with one of these names; none if the role is settled already."""
        if role in self.sure or role in self.named or role not in self.layout.columns:
            return []
        is_measure = role in self.layout.measures
        wanted = _spellings(names, self.layout.unit if is_measure else "")
        if wanted.isdisjoint(self._forms):
            return []
        unit = unit_named(self.layout.unit)
        found = [
            i
            for i, text in self._free.items()
            if spelled_out(text) in wanted
            or (
                is_measure
                and (stated := split_unit(text)[1])
                and (any_unit or stated == unit)
                and _without_unit(text) in wanted
            )
        ]
        # "Batch #" is a batch, but "Part #" gives way to "Part".
        return found or [i for i, text in self._free.items() if comparable(text) in wanted]

    def _take(self, role: str, columns: list[int]) -> None:
        if columns:
            self.sure[role] = columns
            self._free = {i: text for i, text in self._free.items() if i not in columns}

    def positions(self, sheet: Sheet) -> dict[str, int]:
        """The one column of each sure role. Raises InputError if the table cannot be read so."""
        layout, place, block = self.layout, sheet.header_place, sheet.block
        have = f"Its columns are {listed(as_text(cell) for cell in self.header if cell != '')}."
        ours = [*layout.columns, *layout.on_request]
        for role, name in self.named.items():
            if role not in ours:
                raise InputError.at(
                    place,
                    f"{block.key}.columns names {quoted(role)}, which a {layout.name} table does "
                    "not have.",
                    f"{suggestion(role, ours)}Write it as our name: your header; "
                    f"our names are {listed(ours, 20)}.",
                )
            if role not in self.sure:
                raise InputError.about(
                    place,
                    f"{place} has no column {quoted(name)}, which was named as the {role}. {have}",
                    block.asks("Name one of those.", f"columns.{role}"),
                    block.reads("Or do without that column.", **{role: None}),
                )
        for role, columns in self.sure.items():
            if len(columns) > 1:
                names = [as_text(self.header[i]) for i in columns]
                raise InputError.at(
                    place.at_column(names[0]),
                    f"{listed(names)} could each be the {role} column.",
                    *block.choices(role, names),
                    code="several_columns",
                )
        self._refuse_two_roles(sheet)
        for roles in layout.unmet(self.sure):
            if not self.sure and _looks_like_data(self.header):
                raise InputError.about(
                    place,
                    f"{place} holds data, so the table has no header and no {roles[0]} column.",
                    f"Add a row of column names above the data; ours are {listed(layout.columns)}.",
                )
            raise InputError.about(
                place,
                f"{place} has no {' or '.join(roles)} column. {have}",
                "Add or rename one.",
                block.asks("Or say which column it is.", f"columns.{roles[0]}"),
                code="missing_column",
            )
        return {role: columns[0] for role, columns in self.sure.items()}

    def _refuse_two_roles(self, sheet: Sheet) -> None:
        for one, other in combinations(self.sure, 2):
            if self.sure[one] == self.sure[other] and not {one, other} <= {*self.layout.may_share}:
                header, block = self.header_of(one), sheet.block
                raise InputError.at(
                    sheet.header_place.at_column(header),
                    f"{quoted(header)} is named twice, as the {one} and as the {other}.",
                    *(
                        block.reads(f"Read it only as the {kept}.", **{dropped: None})
                        for kept, dropped in ((one, other), (other, one))
                        if dropped in block.spec.columns
                    ),
                    "Give each its own column.",
                    code="column_in_two_roles",
                )


def _are_dates(profile: ColumnProfile) -> bool:
    """Whether a column's numbers are dates, such as 202403 or 45352, and not amounts or codes."""
    values = [value for value, _ in profile.commonest]
    if not all(len(x) > 4 and readings(x) for x in values[:3]):
        return False
    days = profile.days[profile.numbers > 0]  # 0 stands for no date
    likely = np.isfinite(days)
    if is_day_number(values[0]):
        likely &= (days >= FIRST_LIKELY_DAY) & (days < date.today().toordinal() + 5 * 365)
    return bool(likely.mean() > 0.9)


def _named(header: list[Any], name: str) -> list[int]:
    """The columns that an entry of `columns` names. It may leave out the header's unit."""
    found = find_column(header, name)
    return found or find_column([split_unit(as_text(cell))[0] for cell in header], name)


def _without_unit(header: str) -> str:
    return spelled_out(split_unit(header)[0])


@lru_cache(256)  # every row that may be the header asks for the same ones
def _spellings(names: tuple[str, ...], unit: str) -> frozenset[str]:
    """The names, alone and with the unit: Age, Age (month), Age in months."""
    endings = [""]
    if unit := comparable(unit).removesuffix("s"):
        endings += [unit, f"{unit}s", f"in{unit}", f"in{unit}s"]
    stems = {*map(comparable, names), *map(spelled_out, names)}
    return frozenset(stem + ending for stem in stems for ending in endings)


def _is_misspelling(header: str, role: str) -> bool:
    """Whether the header is nearly the role's name. "Cage" and "county" are other words."""
    written, wanted = comparable(header), comparable(role)
    if not get_close_matches(written, [role], cutoff=0.8):
        return False
    if role in re.split(r"[\W_]+", header.casefold()):
        return True
    if written.startswith(wanted):
        ending = written.removeprefix(wanted)
        return ending in ("", wanted[-1]) or bool(ENDINGS.fullmatch(ending))
    return written[0] == wanted[0]


def _looks_like_data(row: list[Any]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return sum(map(is_number, filled)) >= len(filled) / 2
