"""Every sheet of a file, with its likeliest header and what its columns hold."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from riskpred import limits
from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.files import read_bytes
from riskpred.inputs.field import layouts
from riskpred.inputs.field.life.layout import life_table
from riskpred.inputs.inspection.found import Kind, Stated, Use
from riskpred.inputs.strengths import forms
from riskpred.inputs.tables.column import trimmed
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.profiles import ColumnProfile, profiles_of
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import COMPLETE, Sheet
from riskpred.inputs.tables.workbook.read import SIGNATURES, visible_sheets
from riskpred.notices import Notice, Place, listed, quoted

PREVIEW_ROWS = 8
OTHER_ROWS = 2  # so many empty cells may belong to totals and notes


def layout_of(kind: Kind, unit: str = "") -> Layout:
    makers = {
        "batches": layouts.batches,
        "failures": layouts.failures,
        "life_table": life_table,
        "strengths": forms.layout,
    }
    return makers[kind](unit)


@dataclass(frozen=True, eq=False)
class Source:
    """A sheet, and the file that it is in."""

    path: Path
    sheet: Sheet
    stated: Use | None = None  # what the user says that it is
    parts: "tuple[Source, ...]" = ()  # if it was joined from several

    @cached_property
    def profiles(self) -> tuple[ColumnProfile, ...]:
        return profiles_of(self.sheet)

    @property
    def address(self) -> tuple[str, str | None]:
        """Its file's path, and its sheet's name."""
        return str(self.path), self.sheet.place.sheet

    @property
    def headers(self) -> frozenset[str]:
        """Its headers in any order and spelling, to compare with another sheet's."""
        return frozenset(comparable(x.header) for x in self.profiles if x.header)

    @property
    def preview(self) -> tuple[tuple[str, ...], ...]:
        tops = [cells[:PREVIEW_ROWS] for cells in self.sheet.columns]
        return tuple(tuple(as_text(trimmed(x)) for x in row) for row in zip(*tops, strict=True))


def read_source(path: Path, title: str | None, header_row: int | None = None) -> Source:
    spec = TableSpec(file=path, sheet=title, header_row=header_row)
    return Source(path, Reader().sheet(spec, "data", header_score))


def sheet_titles(path: Path) -> Sequence[str | None]:
    """The titles of a workbook's sheets that hold cells. Any other file has one, which is None."""
    file = Place(path.name)
    content = read_bytes(path, file, limits.TABLE_BYTES, "Remove unused columns.")
    return visible_sheets(content, file) if content.startswith(SIGNATURES) else [None]


def read_sources(path: Path) -> tuple[list[Source], list[Notice]]:
    """The sheets that could be read, and why the others could not."""
    try:
        titles = sheet_titles(path)
    except InputError as error:
        return [], _without_settings(error)
    sources: list[Source] = []
    problems: list[Notice] = []
    for title in titles:
        try:
            sources.append(_under_its_header(read_source(path, title)))
        except InputError as error:
            problems += _without_settings(error)
    return sources, problems


def with_stated_uses(path: Path, sources: list[Source], stated: Stated) -> list[Source]:
    """A file's sheets, with what the user says of them. Raises InputError at a wrong name."""
    uses = {
        title and title.casefold(): use for (file, title), use in stated.items() if file == path
    }
    titles = [source.sheet.place.sheet or "" for source in sources]
    for file, title in stated:
        if file == path and title and title.casefold() not in map(str.casefold, titles):
            raise InputError.about(
                Place(path.name),
                f"{path.name} has no sheet {quoted(title)} that can be read.",
                f"Name one of {listed(titles)}." if any(titles) else "Give the file's name alone.",
            )
    return [
        replace(source, stated=uses.get(title.casefold(), uses.get(None)))
        for source, title in zip(sources, titles, strict=True)
    ]


def _without_settings(error: InputError) -> list[Notice]:
    """The error's problems, less the remedies that need a config, as there is none yet."""
    return [
        replace(
            problem, remedies=tuple(x for x in problem.remedies if not x.settings and not x.keys)
        )
        for problem in error.problems
    ]


def _under_its_header(source: Source) -> Source:
    """The sheet under the row above, if that is a header with an empty corner."""
    sheet = source.sheet
    numbers = sum(map(is_number, sheet.header))
    if not numbers or sheet.header_row == 1:
        return source
    with suppress(InputError):
        above = read_source(source.path, sheet.place.sheet, sheet.header_row - 1)
        filled, filled_below = (sum(x != "" for x in s.header) for s in (above.sheet, sheet))
        if filled == filled_below - 1 > 1 and above.sheet.header[0] == "":
            return above
    return source


def header_score(row: list[Any]) -> float:
    """A row's score as any table's header. One match is no evidence: "failed" is a cell too."""
    best = 0
    for kind in ("batches", "failures", "life_table"):
        resolver = Resolver(row, layout_of(kind))
        if len(resolver.sure) > 1:
            best = max(best, len(resolver.sure) + COMPLETE * resolver.complete)
    return best


def is_number(cell: Any) -> bool:
    return any(not np.isnan(parse_number(cell, mark)) for mark in ".,")
