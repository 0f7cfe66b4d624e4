"""How far a workbook's cells reach, found before the library allocates all that lies between.

Only cells with a value count, since formats often run to the end of a sheet. An xls sheet is too
small to matter. openpyxl is not used: it is too slow, and reads neither ods nor xlsb.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO
from xml.etree.ElementTree import iterparse

from riskpred.inputs.tables.workbook.marks import (
    attributes,
    linked_parts,
    local_name,
    xlsx_cells,
    xlsx_parts,
)

Cell = tuple[int, int]  # a row and a column, from 1
# The library loads every sheet of an ods workbook, wanted or not. This many cells take 1.6 GB.
ODS_CELLS = 50_000_000
CHUNK = 1 << 22
COLUMN = re.compile(rb"""r=["']([A-Za-z]+)\d""")
ROW = re.compile(rb"""r=["'](\d+)""")
# Kinds of record in xlsb
ROW_START, DIMENSIONS, SHEET = 0, 148, 156
VALUES = range(2, 12)


@dataclass(frozen=True)
class Extent:
    cell: str  # the one that takes the sheet over the limit, such as XFD9
    blocks_book: bool = False  # no other sheet can be read either


def oversized(content: bytes, most: int) -> dict[str, Extent]:
    """By title, the sheets whose used range has more than so many cells."""
    found: dict[str, Extent] = {}
    with suppress(Exception):  # the library says what is wrong with a damaged workbook
        archive = zipfile.ZipFile(io.BytesIO(content))
        is_ods = "content.xml" in archive.namelist()
        if is_ods:
            sheets = _ods(archive.open("content.xml"))
        elif "xl/workbook.bin" in archive.namelist():
            sheets = _xlsb(archive, most)
        else:
            sheets = _xlsx(archive, most)
        for title, cells in sheets:
            if cell := _first_beyond(cells, ODS_CELLS if is_ods else most):
                found[title] = Extent(_name(*cell), blocks_book=is_ods)
    return found


def _first_beyond(cells: Iterable[Cell], most: int) -> Cell | None:
    """Of the cells furthest down and furthest right, the one that lies more out of the way."""
    lowest = widest = (0, 0)
    for cell in cells:
        if cell[0] > lowest[0]:
            lowest = cell
        if cell[1] > widest[1]:
            widest = cell
        if lowest[0] * widest[1] > most:
            return widest if widest[1] ** 2 > lowest[0] else lowest
    return None


def _name(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def _xlsx(archive: zipfile.ZipFile, most: int) -> Iterator[tuple[str, Iterable[Cell]]]:
    for title, part in xlsx_parts(archive).items():
        if _xlsx_bound(archive.open(part)) > most:
            yield title, _xlsx_values(archive.open(part))


def _xlsx_bound(xml: IO[bytes]) -> int:
    """A bound on the used range, empty cells included. Searching is far quicker than parsing.

    The size that a sheet states is not used, since some programs state it wrongly.
    """
    rows = columns = 0
    text = b""
    while chunk := xml.read(CHUNK):
        text = text[-20:] + chunk
        rows = max([rows, *map(int, ROW.findall(text))])
        for letters in set(COLUMN.findall(text)):
            digits = enumerate(reversed(letters.upper()))
            columns = max(columns, sum((x - ord("A") + 1) * 26**i for i, x in digits))
    return rows * columns


def _xlsx_values(xml: IO[bytes]) -> Iterator[Cell]:
    row = 0
    for _, element in iterparse(xml):
        if local_name(element.tag) == "row":
            row = int(element.get("r", row + 1))
            for column, cell in xlsx_cells(element):
                if any(part.text or len(part) for part in cell if local_name(part.tag) != "f"):
                    yield row, column + 1
            element.clear()


def _ods(xml: IO[bytes]) -> Iterator[tuple[str, Iterable[Cell]]]:
    ends: list[Cell] = []  # the last value of each row
    row = 0
    for _, element in iterparse(xml):
        if local_name(element.tag) == "table":
            yield attributes(element).get("name", ""), ends
            ends, row = [], 0
        elif local_name(element.tag) == "table-row":
            row += int(attributes(element).get("number-rows-repeated", 1))
            column = last = 0
            for stated in map(attributes, element):
                column += int(stated.get("number-columns-repeated", 1))
                if "value-type" in stated:
                    last = column
            if last:
                ends.append((row, last))
            element.clear()


def _xlsb(archive: zipfile.ZipFile, most: int) -> Iterator[tuple[str, Iterable[Cell]]]:
    ids = {}
    for kind, body in xlsb_records(archive.open("xl/workbook.bin")):
        if kind == SHEET:  # two numbers, and then two texts, each after its length
            link_end = 12 + 2 * int.from_bytes(body[8:12], "little")
            ids[body[link_end + 4 :].decode("utf-16-le")] = body[12:link_end].decode("utf-16-le")
    for title, part in linked_parts(archive, "workbook.bin", ids).items():
        yield title, _xlsb_values(archive.open(part), most)


def _xlsb_values(sheet: IO[bytes], most: int) -> Iterator[Cell]:
    row = 0
    for kind, body in xlsb_records(sheet):
        if kind == DIMENSIONS:
            _, last_row, _, last_column = struct.unpack_from("<4I", body)
            if (last_row + 1) * (last_column + 1) <= most:
                return
        elif kind == ROW_START:
            row = int.from_bytes(body[:4], "little")
        elif kind in VALUES:
            yield row + 1, int.from_bytes(body[:4], "little") + 1


def xlsb_records(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    while (kind := _number(stream)) is not None:
        yield kind, stream.read(_number(stream) or 0)


def _number(stream: IO[bytes]) -> int | None:
    """A number stored at seven bits to a byte, lowest first. The eighth says that more follow."""
    number = 0
    for shift in range(0, 28, 7):
        if not (byte := stream.read(1)):
            return None
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            break
    return number
