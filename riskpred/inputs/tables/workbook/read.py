"""A sheet of an xlsx, xlsb, xls or ods workbook."""

import hashlib
import io
import json
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskpred import limits
from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.tables.dates import NumberFrom1904, is_day_number
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.sheet import (
    COMPLETE,
    HEAD_ROWS,
    Header,
    Scorer,
    Sheet,
    TableBlock,
    check_size,
    no_header,
    read_header,
)
from riskpred.inputs.tables.workbook.day_zero import counts_from_1904
from riskpred.inputs.tables.workbook.extent import Extent, oversized
from riskpred.inputs.tables.workbook.memory import CURRENT, Memory
from riskpred.notices import Notice, Place, listed, question, quoted

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
UNCHECKED = "not checked for error cells or hidden rows (save it as xlsx for that)"
SMALLER = "Delete stray cells far from the table, name the one sheet needed, or save it as CSV."


@dataclass(frozen=True)
class Grid:
    """A sheet as the child process gives it. Rows and columns count from 0."""

    visible: bool
    columns: list[list[Any]] = field(default_factory=list)
    durations: list[dict[int, float]] = field(default_factory=list)  # for each column
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    checked: bool = False  # for faults and hidden rows


def read_workbook(content: bytes, file: Place, block: TableBlock, score: Scorer) -> Sheet:
    spec = block.spec
    block.refuse_for_file(file, f"{file} is a workbook", "encoding", "separator")
    _check_unzipped_size(content, file)
    titles, grids = _load(content, file, block.sheet or "")
    if not grids:
        raise InputError.about(
            file,
            f"{file} has no sheet {quoted(block.sheet)}. It has {listed(titles)}.",
            block.asks("Name one of those.", "sheet"),
        )
    headers = {title: _header(grid, spec, score) for title, grid in grids.items() if grid.columns}
    if not headers:
        raise InputError.about(
            file,
            f"{file} has no cells in {listed(grids)}. It has {listed(titles)}.",
            block.asks("Name the sheet that holds the table.", "sheet"),
        )
    title = _choose_sheet(grids, headers, file, block)
    sheet = _sheet(grids[title], headers[title], Place(file.file, sheet=title), block)
    if counts_from_1904(content):
        columns = [np.array(_from_1904(cells), dtype=object) for cells in sheet.columns]
        sheet = replace(sheet, header=_from_1904(sheet.header), columns=columns)
    if not grids[title].visible and comparable(title) != comparable(block.sheet or ""):
        doubt = question(
            "hidden_sheet",
            f"The {block.name.replace('_', ' ')} table was read from {sheet.name}, which is "
            "hidden, and so may be an old copy.",
            block.reads_sheets("If that is right, keep to that sheet.", title),
            block.asks("If not, name the right one.", "sheet"),
            place=sheet.place,
        )
        return replace(sheet, warnings=(doubt,))
    hidden = [x for x in headers if not grids[x].visible and headers[x].points >= COMPLETE]
    notes = [f"the hidden sheet {quoted(x)} passed over" for x in hidden if x != title]
    doubts = tuple(_sheets_not_paired(titles, title, file, block))
    return replace(sheet, notes=(*sheet.notes, *notes), warnings=doubts)


def _from_1904(cells: Iterable[Any]) -> list[Any]:
    """The cells, with each number that could be a day marked as counting from 1904."""
    return [NumberFrom1904(x) if not isinstance(x, str) and is_day_number(x) else x for x in cells]


def _sheets_not_paired(
    titles: list[str], title: str, file: Place, block: TableBlock
) -> Iterator[Notice]:
    """Ask about a sheet that is listed for another workbook only, but is in this one too."""
    if not isinstance(block.spec.file, list):
        return
    sources = block.spec.sources
    path = sources[block.source][0]
    own = {comparable(name) for other, name in sources if name and other == path}
    named = {comparable(name) for _, name in sources if name}
    if own and (left := [x for x in titles if x != title and comparable(x) in named - own]):
        yield question(
            "sheet_not_read",
            f"{file} has the sheet {listed(left)} too, which was read only from another workbook.",
            block.reads_sheets("Read it from this one as well.", title, *left),
            place=file,
        )


def visible_sheets(content: bytes, file: Place) -> list[str]:
    """The titles of the sheets that a user sees and that hold cells, in their order."""
    _check_unzipped_size(content, file)
    _, grids = _load(content, file, "")
    return [title for title, grid in grids.items() if grid.visible and grid.columns]


def _header(grid: Grid, spec: TableSpec, score: Scorer) -> Header:
    tops = [column[: (spec.header_row or 0) + HEAD_ROWS + 10] for column in grid.columns]
    return read_header([list(row) for row in zip(*tops, strict=True)], score, spec.header_row)


def _choose_sheet(
    grids: dict[str, Grid], headers: dict[str, Header], file: Place, block: TableBlock
) -> str:
    """The sheet named like the table, else the one with its header, else the one with any cells.

    A hidden sheet is often an old copy, so it serves only where no visible one does.
    """
    named = [title for title in headers if comparable(title) == comparable(block.name)]
    fitting = [title for title, header in headers.items() if header.points >= COMPLETE]

    def seen(titles: Iterable[str]) -> list[str]:
        return [title for title in titles if grids[title].visible]

    chosen = seen(named) or seen(fitting) or named or fitting or seen(headers) or list(headers)
    if len(chosen) > 1:
        alike = len({frozenset(map(comparable, headers[x].cells)) - {""} for x in chosen}) == 1
        raise InputError.about(
            file,
            f"{file} has the sheets {listed(chosen)}, and each could hold the {block.name} table.",
            *(block.reads_sheets(f"Read {quoted(title)}.", title) for title in chosen),
            block.reads_sheets("Or read them all as one table.", *chosen) if alike else "",
            code="several_sheets",
        )
    return chosen[0]


def _sheet(grid: Grid, header: Header, place: Place, block: TableBlock) -> Sheet:
    at = header.at
    width = len(grid.columns)
    check_size(place, len(grid.columns[0]), width)
    if all(cell == "" for cell in header.cells):
        raise no_header(place, block, at + 1)
    # The library's range ends before any last rows that hold nothing but formulas with no result.
    height = max([len(grid.columns[0]), *(row + 1 for row, _ in grid.faults)])
    check_size(place, height, width)
    padding = [""] * (height - len(grid.columns[0]))
    columns = [np.array(cells + padding, dtype=object) for cells in grid.columns]
    faults = {cell: fault for cell, fault in grid.faults.items() if cell[1] < width}
    for row, column in faults:
        columns[column][row] = ""
    filled = _fill_down(columns, grid.merged, at)
    durations = {
        i: {row + 1: days for row, days in found.items() if row > at}
        for i, found in enumerate(grid.durations)
    }
    for i, top, bottom in grid.merged:
        if top + 1 in durations.get(i, {}):
            rows = set(filled.get(i, ())).intersection(range(top + 2, bottom + 2))
            durations[i] |= dict.fromkeys(rows, durations[i][top + 1])
    return Sheet(
        place,
        block,
        header.cells,
        at + 1,
        [cells[at + 1 :] for cells in columns],
        notes=header.notes if grid.checked else (*header.notes, UNCHECKED),
        faults={(row + 1, column): fault for (row, column), fault in faults.items()},
        filled=filled,
        durations=durations,
        hidden_rows=tuple(row + 1 for row in grid.hidden if at < row < height),
    )


def _fill_down(
    columns: list[NDArray[np.object_]], merged: list[tuple[int, int, int]], header_at: int
) -> dict[int, list[int]]:
    """Copy each merged cell into its other rows, and return those, as a spreadsheet numbers them.

    A row with no cell of its own stays empty: the merge only makes the row above taller.
    """
    merged = [(i, top, bottom) for i, top, bottom in merged if top > header_at and i < len(columns)]
    if not merged:
        return {}
    has_own = np.any([cells != "" for cells in columns], axis=0)
    filled: dict[int, list[int]] = {}
    for i, top, bottom in merged:
        cells = columns[i]
        for row in range(top + 1, min(bottom + 1, len(cells))):
            if has_own[row] and cells[row] == "" and cells[top] != "":
                cells[row] = cells[top]
                filled.setdefault(i, []).append(row + 1)
    return filled


def _check_unzipped_size(content: bytes, file: Place) -> None:
    with suppress(zipfile.BadZipFile, ValueError, OSError, NotImplementedError):
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if size > limits.WORKBOOK_BYTES:
            raise InputError.about(
                file,
                f"{file} expands to {size / 1e6:,.0f} MB, over the limit of "
                f"{limits.WORKBOOK_BYTES / 1e6:,.0f} MB.",
                "Save the sheet as CSV.",
            )


def _stray_cell(file: Place, title: str, extent: Extent) -> InputError:
    sheet = Place(file.file, sheet=title)
    return InputError.about(
        sheet,
        f"{sheet} has a used range that is over the limit of {limits.WORKBOOK_CELLS:,} cells: "
        f"it reaches cell {extent.cell}.",
        "Delete stray cells far from the table, or save the table as CSV."
        if extent.blocks_book
        else SMALLER,
    )


def _load(content: bytes, file: Place, wanted: str) -> tuple[list[str], dict[str, Grid]]:
    """All sheets' titles, and the cells of the wanted one; of all, if none is named."""
    too_large = oversized(content, limits.WORKBOOK_CELLS)
    for title, extent in too_large.items():
        if extent.blocks_book:
            raise _stray_cell(file, title, extent)
    request = json.dumps([wanted, limits.WORKBOOK_CELLS, list(too_large)])
    memory, key = CURRENT.get() or Memory(), (hashlib.sha256(content).digest(), request)
    answer = memory.get(key) or _ask_child(content, file, request)
    memory.keep(key, answer)
    titles, sheets = pickle.loads(answer)
    if isinstance(sheets, str):
        raise _stray_cell(file, sheets, too_large[sheets])
    if isinstance(sheets, int):
        over = f"over the limit of {limits.WORKBOOK_CELLS:,} cells"
        raise InputError.about(
            file, f"{file} has a used range of {sheets:,} cells, {over}.", SMALLER
        )
    return titles, {title: Grid(**parts) for title, parts in sheets.items()}


def _ask_child(content: bytes, file: Place, request: str) -> bytes:
    script = Path(__file__).with_name("child.py")
    words = [sys.executable, "-P", str(script), request]
    child = subprocess.run(words, input=content, capture_output=True, check=False)
    over = f"over the limit of {limits.WORKBOOK_CELLS:,} cells"
    if child.returncode:
        errors = child.stderr.decode(errors="replace").strip()
        if child.returncode < 0 or "memory" in errors.lower() or "Cell limit" in errors:
            raise InputError.about(file, f"{file} has a used range that is {over}.", SMALLER)
        last_line = errors.rpartition("\n")[2]
        reason = last_line.partition(": ")[2][:100]
        raise InputError.about(
            file,
            f"{file} cannot be read as a workbook ({reason}).",
            "Save it again as xlsx or CSV, without a password. If it is a zip archive, unpack it.",
        )
    return child.stdout
