"""Each failure's mode or part, for a study of them all."""

import numpy as np

from riskpred.inputs.field.noticed import Noticed
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import as_labels, spelled_alike
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.table import Table
from riskpred.notices import listed
from riskpred.results import wording
from riskpred.stats.arrays import Ints

BLANK = "(blank)"
ONE_PART = "All failures"  # the name of the only part, if no column names any


def one_part(rows: int) -> Column:
    return Column(np.array([ONE_PART], dtype=object), np.zeros(rows, dtype=np.int64))


def mode_labels(table: Table) -> Column:
    """Every row's mode. Labels that are spelled alike are one, as are all kinds of empty cell."""
    if "mode" not in table:
        return one_part(len(table))
    column = table.columns["mode"]
    named = [BLANK if is_missing(cell) else cell for cell in column.values]
    return as_labels(Column(np.array(named, dtype=object), column.codes))


def parts_among(table: Table, rows: Ints) -> Noticed:
    """How many parts or modes these failures are of, if more than one."""
    if "mode" not in table:
        return Noticed()
    modes = mode_labels(table)
    parts = int((modes.values[np.unique(modes.codes[rows])] != BLANK).sum())
    return Noticed(part_column=table.headers["mode"], parts=parts) if parts > 1 else Noticed()


def read_modes(table: Table, rows: Ints) -> Column:
    """The modes of the failures in these rows."""
    modes = mode_labels(table)[rows]
    if "mode" not in table:
        return modes
    header = table.headers["mode"]
    written = [as_text(x) for x in table.columns["mode"].values if not is_missing(x)]
    if alike := spelled_alike(written):
        table.note(f"spellings of one {header} taken as one, such as {listed(alike[0])}")
    if len(blank := rows[(modes.values == BLANK)[modes.codes]]):
        table.warn(
            "mode_blank",
            f"{header} is empty in {wording.counted(len(blank), 'row')} of failures in "
            f"{table.name}, first in row {table.row_name(blank[0])}. They are in the total as "
            f"{BLANK}, so the modes that they belong to look better than they are.",
            "Fill them in.",
            place=table.place_of_all(blank, "mode"),
        )
    return modes
