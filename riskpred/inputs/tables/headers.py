"""Which of a user's columns is which."""

import re
import unicodedata
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from math import isfinite
from typing import Any

from riskpred.errors import InputError
from riskpred.inputs.tables.block import TableBlock
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.units import split_unit, unit_named
from riskpred.notices import Place, listed, quoted, suggestion
from riskpred.results.spreadsheet import unguarded

ABBREVIATIONS = {
    "dt": "date",
    "dte": "date",
    "no": "number",
    "nbr": "number",
    "num": "number",
    "nr": "number",
    "qty": "quantity",
    "cnt": "count",
    "svc": "service",
    "ser": "serial",
    "shp": "ship",
    "rtn": "return",
    "rpt": "report",
    "mfg": "manufacture",
}


def as_text(cell: Any) -> str:
    """A label as it was typed; a workbook holds the label 7 as the number 7.0."""
    if not isinstance(cell, str):
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if re.match(r'=".*"$', cell):  # how some exports keep a label's leading zeros
        cell = cell[2:-1]
    elif "'" in cell:
        cell = unguarded(cell)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\u00a0", " ")


@lru_cache(4096, typed=True)
def comparable(header: Any) -> str:
    """A header without its case, spacing and punctuation."""
    text = as_text(header).casefold()
    return re.sub(r"[\W_]+", "", text) or text


@lru_cache(4096)
def spelled_out(header: str) -> str:
    """As `comparable`, with abbreviations in full: In-Service Dt, SerialNbr, Claim #."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " number ")
    words = re.findall(r"[^\W_]+", parted.casefold())
    return "".join(ABBREVIATIONS.get(word, word) for word in words)


def find_column(header: list[Any], wanted: str) -> list[int]:
    same = [i for i, cell in enumerate(header) if as_text(cell) == wanted]
    return same or [i for i, cell in enumerate(header) if comparable(cell) == comparable(wanted)]


def _given_column(header: list[Any], wanted: str) -> list[int]:
    """The column that `columns` names, which may leave out the header's unit."""
    if found := find_column(header, wanted):
        return found
    return find_column([split_unit(as_text(cell))[0] for cell in header], wanted)


def is_number(cell: Any) -> bool:
    return any(isfinite(parse_number(cell, mark)) for mark in ".,")


def candidates(
    header: list[Any], layout: Layout, renamed: Mapping[str, str], ignored: Sequence[str] = ()
) -> dict[str, list[int]]:
    """For each of our names, the columns that could be it. A name of ours beats a synonym."""
    found = {role: _given_column(header, theirs) for role, theirs in renamed.items()}
    taken = {i for columns in found.values() for i in columns}
    taken |= {i for name in ignored for i in find_column(header, name)}
    keys = [comparable(cell) for cell in header]
    own_names = {role: (role,) for role in layout.columns}
    for names_by_role in (own_names, layout.columns):
        for role, names in names_by_role.items():
            if role in found:
                continue
            wanted = _spellings(names, layout.unit if role in layout.measures else "")
            if columns := [i for i, key in enumerate(keys) if key in wanted and i not in taken]:
                found[role] = columns
                taken |= set(columns)
    proper = {role: columns for role, columns in found.items() if role not in layout.stand_ins}
    if has_required(proper, layout):  # a table that can be read as it stands keeps that reading
        return found
    free = [i for i in range(len(header)) if i not in taken]
    return found | loose_matches(header, layout, free, found)


def has_required(found: Mapping[str, list[int]], layout: Layout) -> bool:
    return all(any(found.get(role) for role in roles) for roles in layout.required)


def loose_matches(
    header: list[Any], layout: Layout, free: Sequence[int], settled: Container[str]
) -> dict[str, list[int]]:
    """The free columns that name another role with abbreviations, or with any unit."""
    texts = {i: as_text(header[i]) for i in free if isinstance(header[i], str) and header[i]}
    texts = {i: text for i, text in texts.items() if not text[:1].isdigit()}  # rows of data
    parts = {i: split_unit(text) for i, text in texts.items()}
    found = {}
    for role, synonyms in layout.columns.items():
        if role in settled or not texts:
            continue
        wanted = {spelled_out(name) for name in (role, *synonyms)}
        columns = [i for i, text in texts.items() if spelled_out(text) in wanted]
        if not columns and role in layout.measures:
            columns = [i for i in texts if spelled_out(parts[i][0]) in wanted]
            columns = [i for i in columns if parts[i][1] == unit_named(layout.unit)] or columns
        if columns:
            found[role] = columns
            texts = {i: text for i, text in texts.items() if i not in columns}
    return found


@lru_cache(256)  # every row that may be the header asks for the same ones
def _spellings(names: tuple[str, ...], unit: str) -> frozenset[str]:
    """The names, alone and with the unit: Age, Age (month), Age in months."""
    endings = [""]
    if unit := comparable(unit).removesuffix("s"):
        endings += [unit, f"{unit}s", f"in{unit}", f"in{unit}s"]
    return frozenset(comparable(name) + ending for name in names for ending in endings)


def _looks_like_data(row: list[Any]) -> bool:
    filled = [cell for cell in row if cell != ""]
    return sum(map(is_number, filled)) >= len(filled) / 2


def match_columns(
    header: list[Any],
    layout: Layout,
    renamed: Mapping[str, str],
    place: Place,
    block: TableBlock,
    ignored: Sequence[str] = (),
) -> dict[str, int]:
    """The one column of each role that the table has. `place` is that of the header."""
    have = f"Its columns are {listed(as_text(cell) for cell in header if cell != '')}."
    ours = [*layout.columns, *layout.on_request]
    for role in renamed:
        if role not in ours:
            raise InputError.at(
                place,
                f"{block.key}.columns names {quoted(role)}, which a {layout.name} table does not "
                "have.",
                f"{suggestion(role, ours)}Write it as our name: your header; "
                f"our names are {listed(ours, 20)}.",
            )
    found = candidates(header, layout, renamed, ignored)
    for role, columns in found.items():
        if not columns:
            raise InputError.about(
                place,
                f"{place} has no column {quoted(renamed[role])}, which was named as the {role}. "
                f"{have}",
                block.asks("Name one of those.", f"columns.{role}"),
            )
        if len(columns) > 1:
            names = [as_text(header[i]) for i in columns]
            raise InputError.at(
                place.at_column(names[0]),
                f"{listed(names)} could each be the {role} column.",
                *block.choices(role, names),
                code="several_columns",
            )
    for roles in layout.required:
        if not any(role in found for role in roles):
            if not any(found.values()) and _looks_like_data(header):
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
    return {role: columns[0] for role, columns in found.items()}
