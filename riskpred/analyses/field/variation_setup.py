"""From a config's `variation` block to the effects that these data allow."""

from datetime import date

import numpy as np

from riskpred import limits
from riskpred.config import field as schema
from riskpred.errors import InputError
from riskpred.field.model.batches import Batches
from riskpred.field.model.variation import Months, Variation
from riskpred.inputs.assembly.fleet import FieldData
from riskpred.inputs.field.clock import Clock
from riskpred.notices import Place, Remedy
from riskpred.results.calendar import MONTH, days_in
from riskpred.stats.arrays import Floats

CHANGES_KEY = "model.variation.changes"
CHANGES = Place(key=CHANGES_KEY)


def build_variation(block: schema.Variation, data: FieldData, unit: str) -> Variation:
    batches, freeze, clock = data.fleet.batches, data.freeze, data.clock
    _refuse_too_many(batches)
    unit_days, months = days_in(unit), None
    changes: Floats = np.zeros(0)
    if unit_days and freeze and not clock:
        clock = Clock(freeze.toordinal() + 1, unit_days, by_calendar=unit_days >= MONTH)
    if batches.dated and clock:
        months = _calendar_months(clock, float(batches.ages.max()))
    elif batches.dated and unit_days:
        months = Months.back_from_freeze(MONTH / unit_days, float(batches.ages.max()))
    if block.changes:
        assert clock is not None  # else they were refused
        changes = clock.time(
            np.array([date.fromisoformat(x).toordinal() for x in block.changes], float)
        )
        if changes[0] <= -batches.ages.max():
            raise InputError.about(
                CHANGES,
                f"{CHANGES.key} has {block.changes[0]}, but no batch started before then.",
                Remedy("Correct the date, or remove it.", keys=(CHANGES_KEY,)),
            )
    return Variation(
        months=months,
        calendar=block.calendar,
        season=block.season,
        build=block.build,
        age=block.age,
        by=tuple(block.by),
        changes=tuple(changes.tolist()),
    )


def size_of_grouping(batches: Batches) -> tuple[int, int, bool]:
    """The values of the user's columns, their combinations, and whether both are within limits."""
    columns = batches.attributes.values()
    values = sum(len(set(column)) for column in columns)
    combinations = len(set(zip(*columns, strict=True)))
    allowed = values <= limits.BY_VALUES and combinations <= limits.BY_COMBINATIONS
    return values, combinations, allowed


def _refuse_too_many(batches: Batches) -> None:
    values, combinations, allowed = size_of_grouping(batches)
    if not allowed:
        raise InputError.about(
            Place(key="model.variation.by"),
            f"The columns in model.variation.by have {values:,} values in {combinations:,} "
            f"combinations, over the limit of {limits.BY_VALUES} in {limits.BY_COMBINATIONS}.",
            Remedy("Name fewer columns.", keys=("model.variation.by",)),
            "Or put their values into classes.",
        )


def _calendar_months(clock: Clock, oldest: float) -> Months:
    first, last = np.floor(clock.months(np.array([-oldest, 0.0]))).astype(int).tolist()
    numbers = np.arange(first - 1, last + 2)
    days = numbers.astype("datetime64[M]").astype("datetime64[D]").astype(float)
    starts = clock.time(days + date(1970, 1, 1).toordinal())
    return Months(MONTH / clock.unit_days, starts, first - 1)
