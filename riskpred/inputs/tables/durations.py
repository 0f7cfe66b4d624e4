"""Durations, such as 36:00:00, as numbers of the time unit."""

import re
from dataclasses import replace
from typing import Any

from riskpred.errors import InputError, Problems
from riskpred.inputs.tables.headers import as_text, is_number, length_in_days
from riskpred.inputs.tables.resolver import Layout
from riskpred.inputs.tables.sheet import Sheet
from riskpred.notices import Notice, Remedy, quoted

SAMPLE = 500  # cells, in which durations written as text are looked for
# Days, hours, minutes and seconds: as ISO 8601 writes them, and as Excel and pandas do. calamine
# gives those of an ods workbook as ISO text, in which LibreOffice writes minus one minute as 0-1M.
WRITTEN = (
    re.compile(r"P(?=T?\d)(?:(\d+)D)?(?:T(?:(\d+)H)?(?:0?(-?\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?"),
    re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)"),
    re.compile(r"(\d+) days()()()"),
)


def days_in_text(cell: Any) -> float | None:
    """The length in days of a duration that is written out; None for any other cell."""
    if isinstance(cell, str) and len(cell) < 50:
        for pattern in WRITTEN:
            if found := pattern.fullmatch(cell.strip()):
                days, hours, minutes, seconds = (float(x or 0) for x in found.groups())
                return days + round(3600 * hours + 60 * minutes + seconds, 6) / 86400
    return None


def with_durations(
    sheet: Sheet, layout: Layout, roles: dict[str, int], problems: Problems
) -> Sheet:
    """The sheet with the durations in the layout's measures as numbers of its unit."""
    for position in {roles[role]: None for role in layout.measures if role in roles}:
        if not (durations := _durations(sheet, position)):
            continue
        header = as_text(sheet.header[position])
        length = length_in_days(layout.unit)
        if length is None:
            raise InputError.at(
                sheet.place_at(min(durations), header),
                f"{header} holds durations, but {layout.unit_key} is {quoted(layout.unit)}, "
                "which is no length of time.",
                Remedy(
                    "Choose hour, day or another, and give the other figures in that unit.",
                    keys=(layout.unit_key,),
                ),
            )
        cells = sheet.columns[position].copy()
        for i, cell in enumerate(cells):
            row = sheet.header_row + 1 + i
            if row in durations:
                cells[i] = float(f"{durations[row] / length:.12g}")
            elif is_number(cell) and cell not in (0, "0"):
                problems.add(
                    Notice.at(
                        sheet.place_at(row, header),
                        f"{header} is the plain number {quoted(cell)} among durations, so its "
                        "unit is unclear.",
                        "Type it as a duration too, such as 36:00:00 for 36 hours.",
                    )
                )
        columns = [cells if i == position else other for i, other in enumerate(sheet.columns)]
        note = f"the durations in {header} converted to the unit {layout.unit}"
        sheet = replace(sheet, columns=columns, notes=(*sheet.notes, note))
    return sheet


def _durations(sheet: Sheet, position: int) -> dict[int, float]:
    """A column's durations in days, by row. Text that is never a day long may be a time of day."""
    cells, typed = sheet.columns[position], sheet.durations.get(position, {})
    sample = [x for x in map(days_in_text, cells[:: len(cells) // SAMPLE + 1]) if x is not None]
    if not typed and max(sample, default=0) < 1:
        return {}
    written = enumerate(map(days_in_text, cells), sheet.header_row + 1)
    return {row: days for row, days in written if days is not None} | typed
