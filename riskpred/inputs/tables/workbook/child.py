"""Run as a script: a workbook on standard input, its sheets' cells pickled on standard output.

The library allocates a sheet's whole used range, and aborts if it cannot. So one stray far cell
would end the process that reads it, and that must not be the user's. Such cells are looked for
beforehand (extent.py); the limit on memory, where there is one, is for any missed.
"""

import io
import json
import pickle
import runpy
import sys
from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

MEMORY = 1_800_000_000


def _plain(column: tuple[Any, ...]) -> list[Any]:
    """A column's cells as numbers and text. A date becomes ISO text."""
    texts: dict[Any, str] = {}
    return [
        cell if type(cell) in (str, float, int) else texts.setdefault(cell, str(cell))
        for cell in column
    ]


def _durations(column: tuple[Any, ...]) -> dict[int, float]:
    """A column's durations in days, by row. One under a day may be formatted as a time of day."""
    if not {timedelta, time} & set(map(type, column)):
        return {}
    found = {}
    for row, cell in enumerate(column):
        if isinstance(cell, time):
            cell = datetime.combine(datetime.min, cell) - datetime.min
        if isinstance(cell, timedelta):
            found[row] = cell / timedelta(1)
    return found


def read(
    content: bytes, wanted: str, most_cells: int, too_large: list[str]
) -> tuple[list[str], dict[str, Any] | int | str]:
    """All sheets' names; and a `Grid` for each wanted one.

    In place of the grids comes the name of one that is `too_large`, or their size if that is.
    """
    from python_calamine import (
        CalamineWorkbook,
        MergedCellsNotSupported,
        SheetTypeEnum,
        SheetVisibleEnum,
    )

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = book.sheet_names
    chosen = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if not chosen and wanted.isdecimal() and 0 < int(wanted) <= len(names):
        chosen = [names[int(wanted) - 1]]
    about = {sheet.name: sheet for sheet in book.sheets_metadata}
    found: dict[str, Any] = {}
    cells = 0
    for name in chosen if wanted else names:
        grid = found[name] = {"visible": about[name].visible == SheetVisibleEnum.Visible}
        if about[name].typ != SheetTypeEnum.WorkSheet:  # such as a chart
            continue
        if name in too_large:
            return names, name
        try:
            sheet = book.get_sheet_by_name(name, load_merged_cells=True)
            ranges = sheet.merged_cell_ranges or []
        except MergedCellsNotSupported:  # OpenDocument, whose merged cells `read_marks` finds
            sheet, ranges = book.get_sheet_by_name(name, load_merged_cells=False), []
        if sheet.end is None:
            continue
        cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells > most_cells:
            return names, cells
        columns = list(zip(*sheet.to_python(skip_empty_area=False), strict=True))
        found[name] = grid | {
            "columns": list(map(_plain, columns)),
            "durations": list(map(_durations, columns)),
            "merged": [(left, top, bottom) for (top, left), (bottom, _) in ranges if bottom > top],
        }
    # Importing it as part of the package would take longer than reading most workbooks.
    read_marks = runpy.run_path(str(Path(__file__).with_name("marks.py")))["read_marks"]
    filled = [name for name in found if "columns" in found[name]]
    marks = {}
    with suppress(Exception):  # stricter than calamine; the user is told what was not checked
        marks = read_marks(content, filled)
    for name in marks.keys() & filled:
        merged = found[name]["merged"] or marks[name]["merged"]
        found[name] |= marks[name] | {"merged": merged, "checked": True}
    return names, found


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    pickle.dump(read(sys.stdin.buffer.read(), *json.loads(sys.argv[1])), sys.stdout.buffer)
