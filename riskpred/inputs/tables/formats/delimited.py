"""A sheet from text whose cells are parted by commas, semicolons, tabs, bars or spaces.

The separator is chosen by the header that it gives. clevercsv does not know which headers we want,
and splits a single column at its decimal commas, or at the space in "Bond strength".
"""

import csv
import io
import re
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from riskpred.errors import InputError
from riskpred.inputs.tables.column import Cells, Column
from riskpred.inputs.tables.formats.long_text import LONG, byte_types, decoded
from riskpred.inputs.tables.sheet import (
    HEAD_ROWS,
    Scorer,
    Sheet,
    TableBlock,
    check_size,
    find_header,
    no_header,
    read_header,
)
from riskpred.notices import Place

SEPARATORS = ",;\t| "
SHORT_HEAD, LONG_HEAD = 200_000, 5_000_000  # characters


def read_text(text: str, place: Place, block: TableBlock, score: Scorer) -> Sheet:
    separator, header_row = block.spec.separator, block.spec.header_row
    if hint := re.match(r'"?sep=(.)"?[\r\n]', text):  # Excel's own way to name the separator
        separator = separator or hint[1]
    if separator and block.has_several:  # another file may have another
        separator += SEPARATORS
    if "\r" in text:
        text = text.replace("\r\r\n", "\n")
    heads = {mark: _head(text, mark, place, header_row) for mark in separator or SEPARATORS}
    # The separators that occur nowhere give the same rows, so the first serves for all.
    unused = [mark for mark in heads if all(len(row) < 2 for row in heads[mark])]
    heads = {
        mark: rows
        for mark, rows in heads.items()
        if mark not in unused[1:] or rows != heads[unused[0]]
    }
    headers = {mark: find_header(rows, score, header_row) for mark, rows in heads.items()}
    mark = max(heads, key=lambda mark: _rank(mark, heads[mark], *headers[mark]))
    rows = heads[mark]
    header = read_header(rows, score, header_row)
    at = header.at
    if not any(header.cells):
        raise no_header(place, block, at + 1)
    cells, coded = _columns(text, mark, place, rows, at + 1)
    width = max(map(len, rows[at + 1 - header.rows :]))
    return Sheet(
        place, block, header.cells[:width], at + 1, cells[:width], mark, header.notes, coded=coded
    )


def _head(text: str, separator: str, place: Place, header_row: int | None) -> list[list[str]]:
    """The first rows: those that may hold the header, and some below them."""
    wanted = (header_row or 0) + HEAD_ROWS + 40
    length = SHORT_HEAD if text.count("\n", 0, SHORT_HEAD) > 4 * wanted else LONG_HEAD
    stream = io.StringIO(text[:length], newline="")
    try:
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
        return list(islice(reader, wanted))
    except (csv.Error, ValueError):
        if separator == " ":
            return []
        raise InputError.about(
            place,
            f"{place} has a cell of enormous length.",
            "Look for a quotation mark that is not closed.",
        ) from None


def _rank(
    separator: str, head: list[list[str]], points: float, header_at: int
) -> tuple[float, bool, bool, bool, int]:
    """How well a separator fits: by its header's score first, then by the shape of its rows."""
    widths = [len(cells) for cells in head[header_at:] if cells] or [0]
    is_space = separator == " "
    # Titles and dates hold spaces, so a space wins only where nothing else comes near.
    if is_space and points:
        points = points / 2 + 0.1
    splits_header = not is_space and widths[0] > 1
    even = len(set(widths)) == 1
    # Decimal commas split the rows evenly too, but not the header above them.
    return points, splits_header, even, not is_space, -header_at


def _columns(
    text: str, separator: str, place: Place, head: list[list[str]], start: int
) -> tuple[list[Cells], list[tuple[Cells, Column]]]:
    """Each column's cells from this row on, counted from 0; and those already coded."""
    line_ends = max(text.count("\n"), text.count("\r") if "\r" in text else 0)
    as_strings: dict[int, Any] = dict.fromkeys(range(max(map(len, head))), object)
    check_size(place, line_ends, len(as_strings))
    types = as_strings | (byte_types(head[start:]) if line_ends > LONG else {})
    frame = _parse(text, separator, place, types)
    lines = line_ends if text.endswith(("\r", "\n")) else line_ends + 1
    if len(frame) < lines and '"' in text:
        _check_quotes(text, separator, place)
    found = {
        i: decoded(np.asarray(frame[i], dtype=kind)[start:])
        for i, kind in types.items()
        if kind is not object
    }
    if cut := [i for i, column in found.items() if column is None]:
        frame = _parse(text, separator, place, types | dict.fromkeys(cut, object))
    coded = {i: (x.values.take(x.codes), x) for i, x in found.items() if x}
    cells = [coded[i][0] if i in coded else frame[i].to_numpy()[start:] for i in types]
    return cells, list(coded.values())


def _parse(text: str, separator: str, place: Place, types: dict[int, Any]) -> pd.DataFrame:
    """Every row of the text, those above the header included."""
    try:
        return pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            header=None,
            names=list(types),
            dtype=types,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError as error:
        raise _parser_error(str(error), separator, place) from None


def _check_quotes(text: str, separator: str, place: Place) -> None:
    """Check for a stray quotation mark, such as an inch sign, which swallows the next rows."""
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        start = reader.line_num + 1
        try:
            if next(reader, None) is None:
                return
        except csv.Error:
            if reader.line_num > start:
                line = place.at_line(start)
                raise InputError.about(
                    line,
                    f"{line} opens a quotation mark that swallows the lines up to "
                    f"{reader.line_num}.",
                    "Remove it, or close it.",
                ) from None


def _parser_error(message: str, separator: str, place: Place) -> InputError:
    if found := re.search(r"Expected (\d+) fields in line (\d+), saw (\d+)", message):
        expected, number, seen = found.groups()
        row = place.at_row(int(number))
        return InputError.about(
            row,
            f"{row} has {seen} cells where the rows above have {expected}.",
            f"Put quotes around any value that holds {separator!r}. If the extra cells are "
            "columns of their own, name them in the header.",
        )
    if found := re.search(r"inside string starting at row (\d+)", message):
        row = place.at_row(int(found[1]) + 1)
        return InputError.about(
            row, f"{row} opens a quotation mark that never closes.", "Remove it, or close it."
        )
    return InputError.about(
        place, f"{place} cannot be read as a table ({message.strip()}).", "Save it again as CSV."
    )
