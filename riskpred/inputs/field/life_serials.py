"""A life table has one row for each unit, so a serial number should come once."""

import numpy as np

from riskpred.inputs.field.serials import NO_SERIAL
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.repeats import has_repeats
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted
from riskpred.results import wording
from riskpred.stats.arrays import group_rows


def warn_of_repeated_serials(table: Table) -> None:
    """Warn of serial numbers in several rows. The rows are kept: a machine may have two pumps."""
    if "serial" not in table or has_repeats(table):
        return
    serials = table.columns["serial"]
    shared = np.bincount(serials.codes, minlength=len(serials.values)) > 1
    shared[shared] = [
        not is_missing(cell) and not NO_SERIAL.fullmatch(as_text(cell))
        for cell in serials.values[shared]
    ]
    rows = np.flatnonzero(shared[serials.codes])
    if not len(rows):
        return
    # Numbers may start anew in each batch.
    _, unit = group_rows(serials.codes[rows], table.labels("batch")[1][rows])
    _, firsts = np.unique(unit, return_index=True)
    repeats = np.setdiff1d(np.arange(len(rows)), firsts)
    if not len(repeats):
        return
    earlier, later = rows[firsts[unit[repeats[0]]]], rows[repeats[0]]
    table.warn(
        "serial_repeated",
        f"{table.name} repeats a serial number in {wording.counted(len(repeats), 'row')}, such as "
        f"{quoted(as_text(serials.at(later)))} in rows {table.rows[earlier]} and "
        f"{table.rows[later]}. Each row was counted as a unit of its own.",
        "Keep one row for each unit, with its first failure if it had one.",
        Remedy("If this is a history of repairs, count every failure.", {"model.repeats": "count"}),
        table.block.ignores(
            "If the rows are different parts, set the serial number aside.", table.headers["serial"]
        ),
        place=table.place_of(later, "serial"),
    )
