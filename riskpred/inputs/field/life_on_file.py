"""`data.observed_from` in a life table: all the units are listed, but not their early failures."""

from datetime import date

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Kind, Rows
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results import wording
from riskpred.stats.arrays import Bools

KEY = "data.observed_from"


def failed_earlier(
    table: Table, events: dict[str, Days], first: date | None, among: Bools
) -> Bools:
    """The failures that were reported before the records begin. They count as running."""
    if first is None:
        return np.zeros(len(table), dtype=bool)
    ends = events["end_date"].end
    if "report_date" in events:
        ends = np.fmax(ends, events["report_date"].end)
    earlier: Bools = among & (ends <= first.toordinal())
    if earlier.any():
        rows = wording.counted(int(earlier.sum()), "row")
        note = f"{rows} with a failure before {first}, taken as running"
        table.account.setdefault("notes", []).append(note)
    return earlier


def observed_from(table: Table, rows: Rows, first: date | None, clock: Clock | None) -> float:
    """The time from which failures are on file, on the clock of a table read by its dates."""
    if first is None:
        return -np.inf
    place = table.place.at_key(KEY)
    instead = "If the table lists only units that still worked on that day, remove the date"
    if clock is None:
        raise InputError.about(
            place,
            f"{KEY} needs a life table with dates, but {table.name} was read by its ages.",
            Remedy("Give start and end dates, and the freeze date.", keys=("data.freeze_date",)),
            Remedy(
                f"{instead}, and give each unit's age on that day in a column `entry`.", keys=(KEY,)
            ),
        )
    if (rows.entry > 0).any():
        raise InputError.about(
            place,
            f"{KEY} cannot be combined with the late entry in {table.name}.",
            Remedy(f"{instead}, and let no entry be earlier.", keys=(KEY,)),
            table.block.ignores(
                "If it also lists units that may have failed before, set the entries aside.",
                *(table.headers[x] for x in ("entry", "entry_date") if x in table),
            ),
        )
    if (rows.kind == Kind.REMOVED).any():
        raise InputError.about(
            place,
            f"{KEY} cannot be combined with the removed units in {table.name}, which include any "
            "that failed in another mode.",
            Remedy(f"{instead}, and give that day in a column `entry_date`.", keys=(KEY,)),
            Remedy(
                "If not, keep only the units that started since.",
                {KEY: None, "data.where.start_date.from": str(first)},
            ),
        )
    return float(clock.time(np.array([float(first.toordinal())]))[0])
