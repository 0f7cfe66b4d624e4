"""What the workbook library does not tell: cells that hold errors or no result, and hidden rows.

The process that reads a workbook loads this file by its path, so it imports nothing of ours.
openpyxl is not used: one pass of it takes four times as long as all our reading of a sheet.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, TypedDict
from xml.etree.ElementTree import Element, fromstring, iterparse

UNCOMPUTED = "="
# Parsing takes far longer than searching, so only a sheet with one of these is parsed.
SIGNS = (
    re.compile(rb"""t=["']e["']"""),
    re.compile(rb"""hidden=["'][1t]"""),
    re.compile(rb"f(?:>| [^<>]*/>|/>)\s*<(?:(?:\w+:)?v\s*(?:/>|></)|/(?:\w+:)?c>)"),
)
FORMULA = re.compile(rb"f(?<=[<:]f)[ >]")
MOST_ROWS = 1 << 20


class Marks(TypedDict):
    """A sheet's faulty cells and hidden rows. Rows and columns count from 0."""

    faults: dict[tuple[int, int], str]  # by row and column: the error, or UNCOMPUTED
    hidden: list[int]
    merged: list[tuple[int, int, int]]  # a column, and the first and last row


def no_marks() -> Marks:
    return {"faults": {}, "hidden": [], "merged": []}


def read_marks(content: bytes, titles: list[str]) -> dict[str, Marks]:
    """The marks of each sheet that can be checked, by title. Those of an xlsb workbook cannot."""
    if not content.startswith(b"PK"):
        return _xls(content, titles)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return _ods(archive.open("content.xml"))
    return _xlsx(archive, titles) if "xl/workbook.xml" in archive.namelist() else {}


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.items()}


def linked_parts(archive: zipfile.ZipFile, book: str, ids: dict[str, str]) -> dict[str, str]:
    """By title, each sheet's file in the archive. `ids` are the book's links to them."""
    links = fromstring(archive.read(f"xl/_rels/{book}.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    found = {}
    for title, link in ids.items():
        path = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))
        if part := parts.get(path[1:].lower()):
            found[title] = part
    return found


def xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    book = fromstring(archive.read("xl/workbook.xml"))
    sheets = map(attributes, book.findall("{*}sheets/{*}sheet"))
    return linked_parts(archive, "workbook.xml", {x["name"]: x.get("id", "") for x in sheets})


def _xlsx(archive: zipfile.ZipFile, titles: list[str]) -> dict[str, Marks]:
    book = fromstring(archive.read("xl/workbook.xml"))
    stale = any(x.get("fullCalcOnLoad") in ("1", "true") for x in book.findall("{*}calcPr"))
    found = {}
    for title, part in xlsx_parts(archive).items():
        if title in titles:
            xml = archive.read(part)
            suspect = any(sign.search(xml) for sign in SIGNS) or (stale and FORMULA.search(xml))
            found[title] = _xlsx_sheet(xml, stale) if suspect else no_marks()
    return found


def _xlsx_sheet(xml: bytes, stale: bool) -> Marks:
    marks = no_marks()
    results = {}
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if local_name(element.tag) != "row":
            continue
        row = int(element.get("r", row + 2)) - 1
        if element.get("hidden") in ("1", "true"):
            marks["hidden"].append(row)
        for column, cell in xlsx_cells(element):
            parts = {local_name(part.tag): part.text for part in cell}
            is_text = "is" in parts or (cell.get("t") == "str" and "v" in parts)
            if cell.get("t") == "e":
                marks["faults"][row, column] = parts.get("v") or "an error"
            elif "f" in parts and not parts.get("v") and not is_text:
                marks["faults"][row, column] = UNCOMPUTED
            elif "f" in parts and stale:
                results[row, column] = parts.get("v")
        element.clear()
    # Some programs write 0 for every formula, and ask Excel to work them out on opening.
    if set(results.values()) == {"0"}:
        marks["faults"] |= dict.fromkeys(results, UNCOMPUTED)
    return marks


def xlsx_cells(row: Element) -> Iterator[tuple[int, Element]]:
    number = 0
    for cell in row:
        letters = cell.get("r", "").rstrip("0123456789").upper()
        number = 0 if letters else number + 1
        for letter in letters:
            number = 26 * number + ord(letter) - ord("A") + 1
        yield number - 1, cell


def _ods(xml: IO[bytes]) -> dict[str, Marks]:
    found = {}
    marks, row = no_marks(), 0
    for _, element in iterparse(xml):
        if local_name(element.tag) == "table":
            found[attributes(element).get("name", "")] = marks
            marks, row = no_marks(), 0
        elif local_name(element.tag) == "table-row":
            stated = attributes(element)
            end = row + int(stated.get("number-rows-repeated", 1))
            rows = range(row, min(end, MOST_ROWS))
            if stated.get("visibility") in ("collapse", "filter"):
                marks["hidden"] += rows
            _mark_ods_row(element, rows, marks)
            row = end
            element.clear()
    return found


def _mark_ods_row(cells: Element, rows: range, marks: Marks) -> None:
    column = 0
    for cell in cells:
        stated = attributes(cell)
        end = column + int(stated.get("number-columns-repeated", 1))
        if (span := int(stated.get("number-rows-spanned", 1))) > 1:
            marks["merged"].append((column, rows.start, rows.start + span - 1))
        if "formula" in stated:
            shown = "".join(cell.itertext()).strip()
            fault = ""
            if stated.get("value-type") == "error" or re.fullmatch(r"#[A-Z/0]+[!?]|Err:\d+", shown):
                fault = shown or "an error"
            elif "value-type" not in stated and not len(cell):
                fault = UNCOMPUTED
            if fault:
                marks["faults"] |= {(i, j): fault for i in rows for j in range(column, end)}
        column = end


def _xls(content: bytes, titles: list[str]) -> dict[str, Marks]:
    import xlrd

    found = {}
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    for title in titles:
        sheet = book.sheet_by_name(title)
        marks = found[title] = no_marks()
        marks["hidden"] = [row for row, info in sheet.rowinfo_map.items() if info.hidden]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    marks["faults"][row, column] = xlrd.error_text_from_code.get(code, "an error")
    return found
