"""One table from several files or sheets with the same columns, such as one for each year."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskpred.errors import InputError
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import find_decimal, parse_number
from riskpred.inputs.tables.sheet import Part, Scorer, Sheet, TableBlock, check_size
from riskpred.inputs.tables.table import Table
from riskpred.notices import Place, listed
from riskpred.results import wording

# --------------------------------------------------------------------------------------------------
# Setting sheets one beneath another, with their columns matched by header.

# A header in any case and spacing, and how many like it stand to its left
ColumnKey = tuple[str, int]
BEYOND = " "  # the header of a text file's cells that lie to the right of its last one
MOST_NAMED = 3  # files or sheets, in the name of the whole


def joined(sheets: list[Sheet], block: TableBlock, score: Scorer) -> Sheet:
    """The sheets as one, in the first one's order of columns. Its rows are numbered on."""
    first = sheets[0]
    positions = [_positions(sheet) for sheet in sheets]
    shared = [key for key in positions[0] if all(key in own for own in positions)]
    _refuse_other_columns(sheets, positions, shared, score)
    keys = [key for key in shared if key[0] != BEYOND]
    header = [first.header[positions[0][key]] for key in keys]
    keys += sorted({key for own in positions for key in own if key[0] == BEYOND})
    place = _place_of_all([sheet.place for sheet in sheets])
    check_size(place, sum(len(sheet.columns[0]) for sheet in sheets), len(keys))

    parts, cells, notes = [], [], []
    faults: dict[tuple[int, int], str] = {}
    filled: dict[int, list[int]] = {}
    durations: dict[int, dict[int, float]] = {}
    hidden: list[int] = []
    start = first.header_row + 1
    for sheet, own in zip(sheets, positions, strict=True):
        at, size = [own.get(key, -1) for key in keys], len(sheet.columns[0])
        parts.append(Part(sheet.place, sheet.header_row, start, sheet.separator, tuple(at)))
        cells.append([sheet.columns[i] if i >= 0 else np.full(size, "", object) for i in at])
        notes += [f"in {sheet.name}, {note}" for note in sheet.notes]
        shift = start - sheet.header_row - 1
        for (row, old), fault in sheet.faults.items():
            if old in at and (row > sheet.header_row or sheet is first):
                faults[row + shift, at.index(old)] = fault
        for new, old in enumerate(at):
            if old in sheet.filled:
                filled.setdefault(new, []).extend(row + shift for row in sheet.filled[old])
            for row, days in sheet.durations.get(old, {}).items():
                durations.setdefault(new, {})[row + shift] = days
        hidden += [row + shift for row in sheet.hidden_rows]
        start += size
    return Sheet(
        place,
        block,
        header + [""] * (len(keys) - len(header)),
        first.header_row,
        [np.concatenate(column) for column in zip(*cells, strict=True)],
        next((sheet.separator for sheet in sheets if sheet.separator), None),
        tuple(notes),
        faults=faults,
        filled=filled,
        durations=durations,
        hidden_rows=tuple(hidden),
        joined=tuple(parts),
    )


def _positions(sheet: Sheet) -> dict[ColumnKey, int]:
    """The position of each column. Signs are kept, since Cost ($) is not Cost (€)."""
    last = max(i for i, cell in enumerate(sheet.header) if cell != "")
    names = [re.sub(r"[\s_.-]+", "", as_text(x).casefold()) for x in sheet.header[: last + 1]]
    if sheet.separator:
        names += [BEYOND] * (len(sheet.columns) - len(names))
    seen: Counter[str] = Counter()
    found = {}
    for i, name in enumerate(names):
        if name or not Column.of(sheet.columns[i]).blank.all():
            found[name, seen[name]] = i
            seen[name] += 1
    return found


def _refuse_other_columns(
    sheets: list[Sheet],
    positions: list[dict[ColumnKey, int]],
    shared: list[ColumnKey],
    score: Scorer,
) -> None:
    """Refuse a named column that not every sheet has, unless it is set aside."""
    for sheet, own in zip(sheets, positions, strict=True):
        ignored = sheet.positions_of(sheet.block.spec.ignore)
        odd = [x for x, i in own.items() if x[0].strip() and x not in shared and i not in ignored]
        if not odd:
            continue
        other = next(x for x, has in zip(sheets, positions, strict=True) if odd[0] not in has)
        headers = [as_text(sheet.header[own[key]]) for key in odd]
        rest = [cell for cell in sheet.header if as_text(cell) not in headers]
        spare = bool(shared) and score(rest) >= score(sheet.header)
        raise InputError.about(
            other.header_place,
            f"{other.header_place} has no column {listed(headers[:1])}, which {sheet.name} has. "
            f"Its columns are {listed(as_text(cell) for cell in other.header if cell != '')}.",
            "Give all parts of one table the same headers, in any order.",
            sheet.block.ignores(
                f"Or, if not needed, set aside the {wording.counted(len(headers), 'column')} that "
                "only some have.",
                *headers,
            )
            if spare
            else "",
            code="columns_differ",
        )


def _place_of_all(places: list[Place]) -> Place:
    def summed(names: list[str]) -> str:
        return " + ".join(names if len(names) <= MOST_NAMED else [names[0], "...", names[-1]])

    files = list(dict.fromkeys(place.file or "" for place in places))
    if len(files) > 1:
        return Place(summed(files))
    return Place(files[0], sheet=summed([place.sheet or "" for place in places]))


# --------------------------------------------------------------------------------------------------
# Cells that mean the same, written alike, so that the rows of different files can be compared.

TIME_OF_DAY = re.compile(r"(?<![\d:+-])(\d\d?):(\d\d)")


def in_one_spelling(table: Table) -> Table:
    """The table with each file's dates and numbers written in one way, to compare its rows."""
    sheet = table.sheet
    if not sheet.joined:
        return table
    starts = [part.start - sheet.header_row - 1 for part in sheet.joined[1:]]
    columns = [
        np.concatenate([_plain(Column.of(x), table) for x in np.split(cells, starts)])
        for cells in sheet.columns
    ]
    rows = table.rows - sheet.header_row - 1
    used = {role: Column.of(columns[i][rows]) for role, i in table.positions.items()}
    return replace(table, sheet=replace(sheet, columns=columns), columns=used)


def _plain(column: Column, table: Table) -> NDArray[np.object_]:
    mark = find_decimal([column], [], None)[0] or table.spec.decimal or "."
    numbers = [parse_number(cell, mark) for cell in column.values]
    sample = column.values[:: len(column.values) // 100 + 1]
    dated = 2 * sum(bool(dates.readings(cell)) for cell in sample) >= len(sample)
    found = [dates.readings(cell) if dated else {} for cell in column.values]
    orders = dates.possible_orders(list(column.values), found)
    order = orders[0] if len(orders) == 1 else table.spec.date_order or ""

    def plain(cell: Any, number: float, spans: dict[str, dates.Span]) -> str:
        if number == number:
            return as_text(number if abs(number) < 1e15 else cell)  # a long one is a label
        if not (span := spans.get("") or spans.get(order)):
            return as_text(cell)
        time = TIME_OF_DAY.search(cell)
        minutes = 60 * int(time[1]) + int(time[2]) if time else 0
        return dates.name_of(span) + (f" {minutes // 60}:{minutes % 60:02}" if minutes else "")

    values = np.array(list(map(plain, column.values, numbers, found)), dtype=object)
    return values[column.codes]
