"""Whether a life table is a history of repairs, and which of its columns names the unit."""

from collections.abc import Iterator

import numpy as np

from riskpred.inputs.inspection.forms import Reading
from riskpred.inputs.inspection.found import (
    Setting,
    question,
)
from riskpred.inputs.inspection.questions import block_of
from riskpred.inputs.status_words import HISTORY_WORDS, WORDS, Status, code_of, is_history
from riskpred.inputs.tables.column import Column
from riskpred.notices import Notice, quoted
from riskpred.stats.arrays import Bools

REPEATS = ("model", "repeats")
NEARLY_ALL = 0.9  # the first rows of a long table may stop within a unit's record


def has_history_words(reading: Reading) -> bool:
    if reading.kind != "life_table" or "status" not in reading.positions:
        return False
    return is_history(
        map(code_of, reading.source.profiles[reading.positions["status"]].sample.values)
    )


def of_history(reading: Reading) -> Iterator[Setting | Notice]:
    positions, source = reading.positions, reading.source
    if reading.kind != "life_table" or "status" not in positions:
        return
    words = WORDS | HISTORY_WORDS
    failed = source.profiles[positions["status"]].sample.map(
        lambda cell: words.get(code_of(cell)) == Status.FAILED, bool
    )
    if not has_history_words(reading):
        if "serial" in positions and _names_units(
            source.profiles[positions["serial"]].sample, failed
        ):
            text = "Failed units have an unfailed row too. Were they repaired?"
            answers = {
                "count": "Yes: every failure counts",
                "first": "No: each row is a part of its own",
            }
            place = source.sheet.column_place(positions["serial"])
            yield question(REPEATS, place, text, answers, "count")
        return
    yield Setting(REPEATS, "count", "a history of repairs: every one counts, and the unit goes on")
    if "serial" not in positions:
        free = [
            i for i, x in enumerate(source.profiles) if x.header and i not in positions.values()
        ]
        likely = [
            source.profiles[i].header
            for i in free
            if _names_units(source.profiles[i].sample, failed)
        ]
        text = f"Is {quoted(likely[0])} the unit" if likely else "Which column names the unit"
        yield question(
            (*block_of(reading), "columns", "serial"),
            source.sheet.header_place,
            f"{text} that was repaired?",
            {header: header for header in likely},
            likely[0] if likely else None,
            "" if likely else "Give its header.",
        )


def _names_units(column: Column, failed: Bools) -> bool:
    """Whether each value has one unfailed row, and the failures are on those values."""
    ends = np.bincount(column.codes[~failed], minlength=len(column.values))
    return bool(failed.any() and ends.max() == 1 and ends[column.codes[failed]].mean() > NEARLY_ALL)
