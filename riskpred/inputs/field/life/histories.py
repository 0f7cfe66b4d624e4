"""Several rows for one unit: a history of repairs, or a serial number that should not repeat."""

from dataclasses import replace

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Kind, Rows
from riskpred.inputs.field.claims.repeats import NO_SERIAL, in_any_case
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.repeats import has_repeats
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Ints, group_rows

# --------------------------------------------------------------------------------------------------
# A life table has one row for each unit, so a serial number should come once.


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
        f"{quoted(as_text(serials.at(later)))} in rows {table.row_name(earlier)} and "
        f"{table.row_name(later)}. Each row was counted as a unit of its own.",
        "Keep one row for each unit, with its first failure if it had one.",
        Remedy("If this is a history of repairs, count every failure.", {"model.repeats": "count"}),
        table.block.ignores(
            "If the rows are different parts, set the serial number aside.", table.headers["serial"]
        ),
        place=table.place_of(later, "serial"),
    )


# --------------------------------------------------------------------------------------------------
# A life table with a row for each repair of a unit, and one for the end of its record.


def as_history(table: Table, rows: Rows, table_rows: Ints, repair: Bools) -> tuple[Rows, Ints]:
    """The rows that count, and the table's row for each. `repair` marks the table's failures."""
    if "serial" not in table:
        raise InputError.about(
            table.sheet.header_place.at_key("model.repeats"),
            f"model.repeats is count, but {table.name} has no serial number to show whose each "
            "repair is.",
            table.block.asks("Say which column it is.", "columns.serial"),
            Remedy(
                "If the table has one row for each unit, count first failures.",
                {"model.repeats": "first"},
            ),
        )
    # A repair after the freeze, or of another mode, says nothing: the unit has its own end row.
    kept = rows.failed | ~repair[table_rows]
    rows, table_rows = rows[kept], table_rows[kept]
    table.flag_cells(table.missing("serial"), "serial", "Give the unit's serial number.")
    if table.flagged.any() or not len(rows):  # a unit's end may be the row that was not read
        return rows, table_rows

    def flag(wrong: Bools, role: str, remedy: str) -> None:
        table.flag_cells(np.bincount(table_rows[wrong], minlength=len(table)) > 0, role, remedy)

    _, unit = group_rows(in_any_case(table.columns["serial"]).codes[table_rows], rows.batch)
    ends = np.flatnonzero(~rows.failed)
    end_of_unit = np.full(unit.max() + 1, -1)
    end_of_unit[unit[ends[::-1]]] = ends[::-1]
    end = end_of_unit[unit]
    ended = end >= 0
    flag(
        ~ended,
        "serial",
        "This unit has no unfailed row. Add one, with the same batch and start, and the age or "
        "date up to which its repairs are on file.",
    )
    again = ~rows.failed & (end != np.arange(len(rows)))
    flag(again, "serial", "This unit has an unfailed row already. Keep only the latest.")
    too_late = rows.failed & ended & (rows.lower > rows.upper[end])
    flag(too_late, "serial", "This repair is after the end of the unit's record. Correct one.")
    if "count" in table:
        flag(~rows.failed & (rows.count != 1), "count", "A serial number is one unit: give 1.")
    entry = np.where(ended, rows.entry[end], rows.entry)
    flag(rows.upper < entry, "serial", "This repair is before the unit's entry. Correct one.")
    by_end = rows.failed & ended & np.isinf(rows.batch_age) & (rows.kind[end] == Kind.RUNNING)
    by_end &= rows.lower < rows.upper[end]
    batch_age = np.where(by_end, rows.upper[end], rows.batch_age)
    return replace(rows, batch_age=batch_age), table_rows
