"""The open ends of intervals, which R and Python write as infinite."""

from dataclasses import replace

import numpy as np

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.table import Table

INFINITE = ("inf", "infinity", "∞")
SIGNS = {"upper": ("", "+"), "lower": ("-", "−")}


def with_open_ends(table: Table) -> Table:
    """The table with the infinite ends of intervals as empty cells."""
    columns = dict(table.columns)
    for role in SIGNS.keys() & columns.keys():
        column = columns[role]
        spellings = {sign + word for sign in SIGNS[role] for word in INFINITE}
        infinite = [as_text(cell).lower() in spellings for cell in column.values]
        if any(infinite):
            emptied = Column.of(np.where(infinite, "", column.values))
            columns[role] = Column(emptied.values, emptied.codes[column.codes])
    return replace(table, columns=columns)
