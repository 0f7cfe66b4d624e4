"""Failures that could not have been reported, whatever the failure distribution."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from riskpred.errors import Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Batches, Rows
from riskpred.field.model.observations import impossible
from riskpred.inputs.assembly.readings import flag_past_limit
from riskpred.inputs.field.claims.ages import past_warranty
from riskpred.inputs.field.records import ClaimRecords, Origins, Records
from riskpred.inputs.field.spec import Cover
from riskpred.notices import Notice, Place, Remedy
from riskpred.stats.arrays import Floats

REMOVE_FAILURE = Remedy("Remove the failure.")
AnyRecords = TypeVar("AnyRecords", bound=Records)


def cover_under(model: Model, own: Floats | float = np.inf) -> Cover:
    """`own` are the warranties of the failures' batches."""
    limit = model.usage.limit if model.usage else np.inf
    return Cover(
        np.minimum(model.warranty, own), model.sales_lag.values[-1], model.delay.values[-1], limit
    )


def within_cover(records: AnyRecords, model: Model) -> AnyRecords:
    """A batch's age counts from the middle of its period, but a unit may have started later.

    A failure that is under warranty only so is mirrored about the warranty's end. Those ages lack
    just as many failures, of units that started early and whose cover had ended.
    """
    rows = records.rows
    if records.age_slack is None or np.isinf(model.warranty):
        return records
    end = cover_under(model, records.batches.warranty_of(rows)).last_age(rows)
    late = rows.failed & (rows.lower >= end) & (rows.lower < end + records.age_slack)
    if not late.any():
        return records
    lower = np.where(late, np.maximum(2 * end - rows.upper, 0.0), rows.lower)
    upper = np.where(late, 2 * end - rows.lower, rows.upper)
    return replace(records, rows=replace(rows, lower=lower, upper=upper))


def within_reach(records: Records, model: Model) -> Records:
    """With failures that are possible only if their unit started earlier or later in its period.

    One that needs an earlier start is given the latest that allows it.
    """
    records = within_cover(records, model)
    if not isinstance(records, ClaimRecords):
        return records
    rows = records.rows
    needed = rows.upper + model.lag.values[0]
    early = (needed > rows.batch_age) & (records.batch_age_limits > rows.batch_age)
    early &= ~rows.age_unknown
    if not early.any():
        return records
    early[early] = impossible(rows[early], records.batches, model)
    ages = np.where(early, np.minimum(needed, records.batch_age_limits), rows.batch_age)
    return replace(records, rows=replace(rows, batch_age=ages))


def flag_impossible(
    failures: Rows,
    origins: Origins,
    batches: Batches,
    model: Model,
    problems: Problems,
    if_uncovered: Remedy = REMOVE_FAILURE,
) -> None:
    oldest = batches.ages[batches.units > 0].max(initial=0.0) if len(batches) else np.inf
    unread = bool(np.isnan(batches.ages + batches.units).any()) and bool(problems)
    if unread:  # that has been named, and the oldest batch may be the unreadable one
        oldest = np.inf
    shortest_wait = model.lag.values[0]
    reach = np.minimum(failures.batch_age, oldest) - shortest_wait
    # The full test is slow, and most rows do not need it.
    plainly_possible = (failures.lower > shortest_wait) & (
        failures.upper < np.minimum(reach, model.warranty)
    )
    doubted = ~plainly_possible & (failures.count > 0)
    if model.usage:
        doubted &= ~flag_past_limit(failures, origins, model, problems, if_uncovered)
    if unread:
        doubted &= failures.batch >= 0
    wrong = np.zeros(len(failures), dtype=bool)
    wrong[doubted] = impossible(failures[doubted], batches, model)
    if batches.warranties is not None:
        own = batches.warranty_of(failures)
        past = past_warranty(failures, cover_under(model, own)) & (failures.count > 0)
        past &= np.isfinite(own) & ~(failures.reading > cover_under(model).limit)
        origins.flag(past, lambda i: _past_own(origins.place(i), own[i], if_uncovered), problems)
        wrong &= ~past
    origins.flag(
        wrong,
        lambda i: _problem(origins.place(i), failures, i, oldest, model, if_uncovered),
        problems,
    )


def _past_own(place: Place, warranty: float, if_uncovered: Remedy) -> Notice:
    return Notice.at(
        place,
        f"the failure is past its batch’s warranty of {warranty:g}, so the model says that it "
        "cannot be reported.",
        if_uncovered,
        "Or correct that warranty in the table of units.",
        code="past_warranty",
    )


def _problem(
    place: Place, failures: Rows, i: int, oldest: float, model: Model, if_uncovered: Remedy
) -> Notice:
    lower, upper = failures.lower[i], failures.upper[i]
    age = f"of {upper:.6g}" if lower == upper else f"from {lower:.6g} to {upper:.6g}"
    whose = "its batch's"
    batch_age = failures.batch_age[i]
    if np.isinf(batch_age):
        whose = "the oldest batch's"
        batch_age = oldest
    if lower > batch_age or (lower == batch_age and upper > lower):
        return Notice.at(
            place,
            f"a failure age {age} is past {whose} age of {batch_age:.6g} at the freeze.",
            "Correct the age or the batch.",
        )
    if lower >= model.warranty:
        return Notice.at(
            place,
            f"a failure age {age} is past the warranty of {model.warranty:g}, so the model says "
            "that it cannot be reported.",
            if_uncovered,
            Remedy(
                "Only if every failure at such ages is on file, lengthen the warranty.",
                keys=("model.warranty",),
            ),
            code="past_warranty",
        )
    return Notice.at(
        place,
        f"a failure at an age {age} could not have been reported, since the shortest delay and "
        f"sales lag come to {model.lag.values[0]:g} and {whose} age is {batch_age:.6g}.",
        "Correct the row.",
        Remedy("Or allow a shorter wait.", keys=("model.delay", "model.sales_lag")),
    )
