"""Several claims on one unit count once."""

import numpy as np

from riskpred.field.fleet import Rows
from riskpred.inputs.numbers import MISSING
from riskpred.inputs.table import Table
from riskpred.stats.arrays import Bools

NO_SERIAL = MISSING | {"unknown", "?", "0"}


def repeat_claims(table: Table, live: Bools, rows: Rows) -> Bools:
    """Among the live rows, those that follow an earlier claim with the same serial number."""
    repeats = np.zeros(len(table), dtype=bool)
    if "serial" not in table:
        return repeats
    cells = table.cells["serial"]
    shared = np.bincount(cells.codes[live], minlength=len(cells.values)) > 1
    shared[shared] = [str(cell).lower() not in NO_SERIAL for cell in cells.values[shared]]
    chosen = np.flatnonzero(shared[cells.codes] & live)
    when = np.where(np.isnan(rows.failed_at), rows.reported_at, rows.failed_at)[chosen]
    chosen = chosen[np.lexsort((rows.upper[chosen], when, cells.codes[chosen]))]
    repeats[chosen[1:]] = np.diff(cells.codes[chosen]) == 0
    table.leave_out("repeat claim on a serial number", int(repeats.sum()))
    if (several := live & (rows.count > 1)).any():
        numbered = cells.map(lambda cell: str(cell).lower() not in NO_SERIAL, bool)
        remedy = "A serial number is one unit. Give a count of 1, or `ignore` one of the columns."
        table.flag_cells(several & numbered, "count", remedy)
    return repeats
