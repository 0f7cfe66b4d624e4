"""CSV text that a spreadsheet shows and does not run, and where saved DataFrames are kept."""

import csv
import io
import re
import unicodedata

from pathvalidate import sanitize_filename

from riskpred.results.tables import FlatRow

# --------------------------------------------------------------------------------------------------
# CSV text that a spreadsheet will show and not run.

# Where a cell may start. In much of the world Excel splits a line at semicolons and not at commas,
# and then our quotation marks protect nothing.
CELL_START = r'((?:^|[;\t\r\n])(?:[^\S\t\r\n]|["\u200b\ufeff])*)'
# East Asian Excel takes the full-width and small signs for the plain ones.
SIGN = r"(?=[-=+@\uff0d\uff1d\uff0b\uff20\ufe63\ufe66\ufe62\ufe6b])"
FORMULA = re.compile(CELL_START + SIGN)
GUARDED = re.compile(f"{CELL_START}'{SIGN}")


def as_spreadsheet_text(value: object) -> object:
    """Each sign that could start a formula gets the apostrophe that marks it as text."""
    if not isinstance(value, str) or not FORMULA.search(value):
        return value
    try:
        float(unicodedata.normalize("NFKC", value))
    except ValueError:
        return FORMULA.sub(r"\1'", value)
    return value


def unguarded(text: str) -> str:
    """The text as it was before `as_spreadsheet_text`."""
    return GUARDED.sub(r"\1", text)


def csv_bytes(rows: list[FlatRow]) -> bytes:
    names = list(dict.fromkeys(name for row in rows for name in row))
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(map(as_spreadsheet_text, names))
    writer.writerows([as_spreadsheet_text(row.get(name)) for name in names] for row in rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


# --------------------------------------------------------------------------------------------------
# Where a saved result keeps the DataFrames that stood in for files.

FOLDER = "inputs"
RETIREMENT_SAMPLE = "retirement_sample"
USAGE_SAMPLE = "usage_sample"
# The tables whose own key in the config does not say what they are
NAMES = {"estimate": RETIREMENT_SAMPLE, "sample": USAGE_SAMPLE}


def frame_path(table: str) -> str:
    return f"{FOLDER}/{sanitize_filename(NAMES.get(table, table), '_')}.csv"
