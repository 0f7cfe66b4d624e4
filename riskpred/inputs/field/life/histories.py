"""Several rows for one unit: a history of repairs, or a serial number that should not repeat."""

import re
from dataclasses import replace

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Kind, Rows
from riskpred.inputs.field.claims.repeats import NO_SERIAL, in_any_case
from riskpred.inputs.field.life.counts import LEAST_SHARE
from riskpred.inputs.field.life.outcomes import row_statuses
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.status import KEYS, Status, as_outcomes, code_of, is_history
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.headers import as_text, words_of
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.repeats import has_repeats
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Ints, group_rows, totals

# --------------------------------------------------------------------------------------------------
# A life table has one row for each unit, so a serial number should come once.


def doubt_repeated_serials(table: Table, failed: Bools) -> None:
    """Say that serial numbers are in several rows. All are kept: a machine may have two pumps.

    It is a question if those rows move the rate by more than the failures' own scatter.
    """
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
    scatter = np.sqrt(max(failed.sum(), 1))
    matters = failed[rows[repeats]].sum() > scatter or len(repeats) > len(table) / scatter
    (table.ask if matters else table.warn)(
        "serial_repeated",
        f"{table.name} repeats a serial number in {wording.counted(len(repeats), 'row')}, such as "
        f"{quoted(as_text(serials.at(later)))} in rows {table.row_name(earlier)} and "
        f"{table.row_name(later)}. Each row was counted as a unit of its own.",
        "Keep one row for each unit, with its first failure if it had one.",
        "If this is a history of repairs, end each unit's record with one unfailed row.",
        table.block.ignores(
            "If the rows are different parts, set the serial number aside.", table.headers["serial"]
        ),
        place=table.place_of_all([later, earlier], "serial"),
    )


# --------------------------------------------------------------------------------------------------
# A life table with a row for each repair of a unit, and one for the end of its record.

NAMES_UNITS = re.compile(
    r"\b(id|serial|sn|vin|unit|system|machine|engine|vehicle|asset|equipment|device|item|tag)\b"
)
FEWEST_REPAIRED = 4  # units, to show a history where no header says that they are units


def find_history(table: Table, counts_repairs: bool) -> Table | None:
    """The table with the column that names its units as `serial`, if it is a history of repairs.

    It is one if the units that failed also have a single unfailed row, which comes no sooner.
    """
    trial = table.unrecorded()
    if "status" not in table:
        if "failed" not in table:
            return None
        failed, counts = trial.counts("failed", optional=True) > 0, trial.counts("count")
    else:
        failed = as_outcomes(row_statuses(trial, repeats=True)) == Status.FAILED
        counts = trial.counts("count")
        counts_repairs |= is_history(map(code_of, table.columns["status"].values)) and not any(
            getattr(table.spec, key) for key in KEYS
        )
    if "serial" in table and counts_repairs and "status" in table:
        return table
    if (counts[~failed] > 1).any() or failed.all():
        return None
    taken = {*table.positions.values(), *table.ignored}
    free = [i for i, cell in enumerate(table.sheet.header) if i not in taken and cell != ""]
    headed = [i for i in free if NAMES_UNITS.search(words_of(table.sheet.header[i]))]
    if "serial" in table:
        free = headed = [table.positions["serial"]]
    for position in dict.fromkeys([*headed, *free]):
        fewest = 1 if counts_repairs or position in headed else FEWEST_REPAIRED
        if _ends_each_unit(trial, table.column_at(position), failed, fewest):
            return table.using("serial", position)
    return None


def _ends_each_unit(table: Table, names: Column, failed: Bools, fewest: int) -> bool:
    """Whether most of the units so named, and `fewest` with repairs, end with one unfailed row."""
    if len(names.values) == len(table):
        return False
    named = ~names.map(is_missing, bool)
    unit = group_rows(names.codes, table.labels("batch")[1])[1]
    repaired, ends = (totals(unit, 1.0 * (rows & named)) for rows in (failed, ~failed))
    ended = ends == 1
    if ended[repaired + ends > 0].sum() < LEAST_SHARE * np.count_nonzero(repaired + ends):
        return False
    if role := next((x for x in ("age", "upper") if x in table), None):
        times = np.fmax(table.numbers(role, optional=True), table.numbers("lower", optional=True))
    elif "end_date" in table:
        times = read_dates(table, ["end_date"])["end_date"].first
    else:
        return False
    end = np.full(len(ends), np.nan)
    end[unit[~failed]] = times[~failed]
    ended[unit[failed & (times > end[unit])]] = False
    return bool(ended[repaired > 0].sum() >= max(fewest, LEAST_SHARE * np.count_nonzero(repaired)))


def as_history(
    table: Table, rows: Rows, table_rows: Ints, repair: Bools, spec: DataSpec
) -> tuple[Rows, Ints, int]:
    """The rows that count, and the table's row for each. `repair` marks the table's failures.

    Last comes the number of later repairs, if it is for their sake that every repair counts.
    """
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
    serials, unnamed = in_any_case(table.columns["serial"]).codes, table.missing("serial")
    # A row that was not read may be its unit's end, and one with no serial number any unit's.
    sound = ~(np.isin(serials, serials[table.flagged]) | unnamed)[table_rows]
    table.flag_cells(unnamed, "serial", "Give the unit's serial number.")
    if not len(rows):
        return rows, table_rows, 0

    def flag(wrong: Bools, role: str, remedy: str) -> None:
        table.flag_cells(
            np.bincount(table_rows[wrong & sound], minlength=len(table)) > 0, role, remedy
        )

    _, unit = group_rows(serials[table_rows], rows.batch)
    ends = np.flatnonzero(~rows.failed)
    end_of_unit = np.full(unit.max() + 1, -1)
    end_of_unit[unit[ends[::-1]]] = ends[::-1]
    end = end_of_unit[unit]
    ended = end >= 0
    flag(
        ~ended & ~(unnamed & ~repair).any(),
        "serial",
        "This unit has no unfailed row. Add one, with the same batch and start, and the age or "
        "date up to which its repairs are on file.",
    )
    again = ~rows.failed & (end != np.arange(len(rows)))
    flag(again, "serial", "This unit has an unfailed row already. Keep only the latest.")
    too_late = rows.failed & ended & (rows.lower > rows.upper[end])
    flag(too_late, "serial", "This repair is after the end of the unit's record. Correct one.")
    if "count" in table:
        flag(~rows.failed & (rows.count > 1), "count", "A serial number is one unit: give 1.")
        rows = replace(rows, count=np.where(rows.failed, rows.count, 1.0))  # an end may say 0
    entry = np.where(ended, rows.entry[end], rows.entry)
    flag(rows.upper < entry, "serial", "This repair is before the unit's entry. Correct one.")
    by_end = rows.failed & ended & np.isinf(rows.batch_age) & (rows.kind[end] == Kind.RUNNING)
    by_end &= (rows.lower < rows.upper[end]) | (rows.lower == rows.upper)
    batch_age = np.where(by_end, rows.upper[end], rows.batch_age)
    rows = replace(rows, batch_age=batch_age)
    repairs = np.flatnonzero(rows.failed & (rows.count > 0))
    repairs = repairs[np.argsort(rows.upper[repairs], kind="stable")]
    firsts = repairs[np.unique(unit[repairs], return_index=True)[1]]
    later = int(rows.count[repairs].sum()) - len(firsts)
    if spec.repeats or (spec.repeats_if_seen and later):
        return rows, table_rows, 0 if spec.repeats else later
    kept = ~rows.failed & ~np.isin(unit, unit[firsts])
    kept[firsts] = True
    table.leave_out("after the unit’s first failure", int((~kept).sum()))
    rows = replace(rows, count=np.ones(len(rows)), entry=entry, lower=np.maximum(rows.lower, entry))
    return rows[kept], table_rows[kept], 0
