"""A file of failures that begins after the first units started."""

from dataclasses import replace

import numpy as np

from riskpred.errors import InputError, Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.observations import impossible
from riskpred.inputs.field.records import Records
from riskpred.notices import Notice, Place, Remedy


def with_late_file(fleet: Fleet, records: Records, model: Model) -> Fleet:
    batches = fleet.batches.on_file_from(records.observed_from)
    if batches.fully_on_file:
        return fleet
    if not batches.dated or fleet.rows.entry.any():
        raise InputError.about(
            Place(key="data.observed_from"),
            "data.observed_from needs every unit's start, and cannot go with late entry.",
            "Give each row its batch or start date, and no entry.",
            Remedy("If all failures are on file, remove it.", {"data.observed_from": None}),
        )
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
