"""A file of failures that begins after the first units started."""

from dataclasses import replace

import numpy as np

from riskpred.errors import Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.observations import impossible
from riskpred.inputs.field.records import Records
from riskpred.notices import Notice, Place


def with_late_file(fleet: Fleet, records: Records, model: Model) -> Fleet:
    batches = fleet.batches.on_file_from(records.observed_from)
    if batches.fully_on_file:
        return fleet
    rows, problems = records.rows, Problems()
    doubted = rows.failed & (rows.count > 0)
    doubted &= ~(rows.lower + model.lag.values[0] > rows.batch_age + batches.observed_from)
    wrong = np.zeros(len(rows), dtype=bool)
    wrong[doubted] = impossible(rows[doubted], batches, model)
    records.origins.flag(wrong, lambda i: _too_early(records.origins.place(i)), problems)
    problems.raise_any()
    return replace(fleet, batches=batches)


def _too_early(place: Place) -> Notice:
    return Notice.at(
        place,
        "at this age, the failure would have been reported before data.observed_from.",
        "Correct the row or the date. If only some failures of that time are on file, remove them.",
    )
