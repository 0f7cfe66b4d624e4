"""A sheet from a Parquet file. Its column names count as row 1."""

import io
import json
import re
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpred.errors import InputError
from riskpred.inputs.tables.column import trimmed
from riskpred.inputs.tables.dates import period_as_text
from riskpred.inputs.tables.sheet import Sheet, TableBlock, check_size, no_header
from riskpred.notices import Place

SIGNATURE = b"PAR1"


def is_parquet(content: bytes) -> bool:
    return content.startswith(SIGNATURE) and b"\0" in content[:4096]  # PAR1 may be a header


def read_parquet(content: bytes, place: Place, block: TableBlock) -> Sheet:
    unused = ["sheet", "encoding", "separator", *(["header_row"] * (block.spec.header_row != 1))]
    block.refuse_for_file(place, f"{place} is a Parquet file", *unused)
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError.about(
            place,
            f"{place} is a Parquet file, and the library that reads those is not installed.",
            "Run `pip install pyarrow` (the extra `parquet`), or save the table as CSV.",
        ) from None
    try:
        # In nanoseconds, which is the default, an INT96 date of 9999-12-31 becomes one of 1816.
        file = parquet.ParquetFile(io.BytesIO(content), coerce_int96_timestamp_unit="ms")
        check_size(place, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read(use_threads=False)
        columns = [
            _cells(column, _frequency(field, table.schema))
            for column, field in zip(table.columns, table.schema, strict=True)
        ]
    except (pyarrow.ArrowException, OSError, OverflowError, ValueError) as error:
        reason = str(error).partition("\n")[0][:100].rstrip(".")
        raise InputError.about(
            place, f"{place} cannot be read as Parquet ({reason}).", "Export it again, or as CSV."
        ) from None
    header = [trimmed(name) for name in table.column_names]
    if not any(header):
        raise no_header(place, block, 1)
    durations = {
        i: {row: x / timedelta(1) for row, x in enumerate(column.to_pylist(), 2) if x is not None}
        for i, column in enumerate(table.columns)
        if pyarrow.types.is_duration(column.type)
    }
    return Sheet(place, block, header, 1, columns, durations=durations)


def _frequency(field: Any, schema: Any) -> str | None:
    """The frequency of a column of pandas Periods, which are stored as plain integers."""
    marks = field.metadata or {}
    if marks.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(marks[b"ARROW:extension:metadata"])["freq"])
    columns = (schema.pandas_metadata or {}).get("columns", [])
    kinds = [str(x.get("numpy_type")) for x in columns if x.get("field_name") == field.name]
    named = re.fullmatch(r"period\[(.+)\]", "".join(kinds))
    return getattr(field.type, "freq", None) or (named[1] if named else None)


def _cells(column: Any, frequency: str | None) -> NDArray[np.object_]:
    """A column's cells as numbers and text, as a workbook gives them."""
    from pyarrow import ArrowNotImplementedError, types

    column = column.combine_chunks()
    if types.is_null(column.type):
        return np.full(len(column), "", dtype=object)
    if types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if frequency:
        column = getattr(column, "storage", column)
    if types.is_float32(column.type):  # so that 0.1 does not become 0.10000000149
        column = column.cast("string").cast("float64")
    try:
        encoded = column.dictionary_encode(null_encoding="encode")
        distinct, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    except ArrowNotImplementedError:  # lists, UUIDs, JSON and short decimals, among others
        distinct, codes = column.to_pylist(), slice(None)
    if frequency and types.is_integer(column.type):
        # Older versions of pandas wrote A for a year.
        frequency = re.sub(r"^A(?=-|$)", "Y", frequency)
        periods = [None if x is None else pd.Period(ordinal=x, freq=frequency) for x in distinct]
        distinct = [period_as_text(x) if isinstance(x, pd.Period) else None for x in periods]
    cells: NDArray[np.object_] = np.array(list(map(_plain, distinct)), dtype=object)[codes]
    return cells


def _plain(cell: Any) -> Any:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, Decimal):
        return int(cell) if cell == int(cell) else float(cell)
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return cell if type(cell) in (str, int, float) and cell not in (np.inf, -np.inf) else str(cell)
