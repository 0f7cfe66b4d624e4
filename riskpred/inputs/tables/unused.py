"""An optional column under another name would be passed over in silence, so it gets a warning."""

import re
from difflib import get_close_matches

import numpy as np

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import readings
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.numbers import is_missing, parse_number
from riskpred.inputs.tables.table import Table

SAMPLE_ROWS = 1000
ENDINGS = re.compile(r"e?s|e?d|no|nr|id|\d+")  # that leave a word's meaning as it is


def warn_of_unused(table: Table, unused: list[int]) -> None:
    sheet = table.sheet
    absent = [role for role in table.layout.columns if role not in table]
    hints = {role: hint for role, hint in table.layout.hints.items() if role in absent}
    sample = table.rows[:SAMPLE_ROWS] - sheet.header_row - 1
    for i in unused:
        header = as_text(sheet.header[i])
        column = Column.of(sheet.columns[i][sample])
        named = get_close_matches(comparable(header), absent, cutoff=0.8)
        hinted = [role for role, hint in hints.items() if hint(header, column)]
        if not named and not hinted:
            continue
        cells = [cell for cell in column.values if not is_missing(cell)]
        if not cells and len(table) <= SAMPLE_ROWS:
            continue
        near = [role for role in named if _is_spelling_of(role, header)]
        near += [x for role in hinted for x in (role, f"{role}_date") if x in absent]
        near = [role for role in near if _could_hold(table.layout, role, cells)]
        if near:
            table.warn_unused(header, near[0])


def _is_spelling_of(role: str, header: str) -> bool:
    """Of a header that is near the role's name: "cage" and "county" are other words."""
    if role in re.split(r"[\W_]+", header.casefold()):
        return True
    written, wanted = comparable(header), comparable(role)
    if written.startswith(wanted):
        ending = written.removeprefix(wanted)
        return ending in ("", wanted[-1]) or bool(ENDINGS.fullmatch(ending))
    return written[0] == wanted[0]


def _could_hold(layout: Layout, role: str, cells: list[object]) -> bool:
    """Whether at least half of these distinct cells are of the role's kind."""
    if role in layout.dates:
        fitting = [bool(readings(cell)) for cell in cells]
    elif role in layout.counts or role in layout.measures:
        numbers = np.array([[parse_number(cell, mark) for mark in ".,"] for cell in cells])
        fits = numbers % 1 == 0 if role in layout.counts else ~np.isnan(numbers)
        fitting = [row.any() for row in fits]
    else:
        return True
    return 2 * sum(fitting) >= len(cells)
