"""A sheet from a Parquet file. Its column names count as row 1."""

import io
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskpred.errors import InputError
from riskpred.inputs.tables.column import trimmed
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
        file = parquet.ParquetFile(io.BytesIO(content))
        check_size(place, file.metadata.num_rows, file.metadata.num_columns)
        table = file.read(use_threads=False)
        columns = [_cells(column) for column in table.columns]
    except (pyarrow.ArrowException, OSError, OverflowError) as error:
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


def _cells(column: Any) -> NDArray[np.object_]:
    """A column's cells as numbers and text, as a workbook gives them."""
    from pyarrow import types

    if types.is_nested(column.type) or types.is_null(column.type):
        return np.array([_plain(cell) for cell in column.to_pylist()], dtype=object)
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if types.is_float32(column.type):  # so that 0.1 does not become 0.10000000149
        column = column.cast("string").cast("float64")
    encoded = column.combine_chunks().dictionary_encode(null_encoding="encode")
    values = np.array([_plain(cell) for cell in encoded.dictionary.to_pylist()], dtype=object)
    cells: NDArray[np.object_] = values[encoded.indices.to_numpy()]
    return cells


def _plain(cell: Any) -> Any:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, Decimal):
        return int(cell) if cell == int(cell) else float(cell)
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return cell if type(cell) in (str, int, float) and cell not in (np.inf, -np.inf) else str(cell)
