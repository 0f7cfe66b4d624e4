"""A life table under a model. One with a delay or a retirement asks more of the table."""

from dataclasses import replace

import numpy as np

from riskpred.errors import Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Batches, Fleet
from riskpred.inputs.assembly.impossible import flag_impossible
from riskpred.inputs.field.read import check_totals
from riskpred.inputs.field.records import LifeRecords, Origins, Traits
from riskpred.notices import Notice, Remedy
from riskpred.stats.arrays import Bools, Floats, group_rows, totals


def life_table_fleet(records: LifeRecords, model: Model, problems: Problems) -> Fleet:
    fleet = Fleet(records.rows, records.batches)
    if not records.dated:
        fleet = _with_batch_ages(fleet, model)
    rows = fleet.rows
    unchecked = rows.failed & ~records.flagged
    if model.waits_or_retires:
        without_batch_age = unchecked & np.isinf(rows.batch_age)
        _flag_without_batch_age(records.origins, without_batch_age, problems)
        unchecked &= ~without_batch_age
    flag_impossible(rows[unchecked], records.origins[unchecked], Batches.none(), model, problems)
    check_totals(records, problems)
    problems.raise_any()
    traits = records.traits
    if not (counted := rows.count > 0).all():
        fleet = replace(fleet, rows=rows[counted])
        traits = traits[counted]
    fleet = in_parts(fleet, traits) if traits else fleet
    return _as_repaired(fleet) if model.repeats else fleet


def _as_repaired(fleet: Fleet) -> Fleet:
    """Only the end of a unit's record counts it."""
    ends = fleet.rows[~fleet.rows.failed & (fleet.rows.batch >= 0)]
    units = totals(ends.batch, ends.count, len(fleet.batches))
    return Fleet(fleet.rows, replace(fleet.batches, units=units), repeats=True)


def _with_batch_ages(fleet: Fleet, model: Model) -> Fleet:
    """A batch's age is that of its running rows. Retirement and delay need it for every failure."""
    rows = fleet.rows
    ages = _ages_of_running_rows(fleet)
    own_age = np.append(ages, np.nan)[rows.batch]  # the last serves rows with no batch, -1
    known = ~np.isnan(own_age)
    consistent = known.all() and not (rows.lower > own_age).any()
    if not (model.waits_or_retires or consistent):
        return fleet
    rows = replace(rows, batch_age=np.where(rows.failed & known, own_age, rows.batch_age))
    return Fleet(rows, fleet.batches.aged(ages) if known.all() else fleet.batches)


def _ages_of_running_rows(fleet: Fleet) -> Floats:
    """For each batch; not a number if it has no running rows, or they differ."""
    running = fleet.running
    running = running[running.batch >= 0]
    ages = np.full(len(fleet.batches), np.nan)
    ages[running.batch] = running.upper
    differing = ages[running.batch] != running.upper
    ages[running.batch[differing]] = np.nan
    return ages


def _flag_without_batch_age(origins: Origins, wrong: Bools, problems: Problems) -> None:
    def problem(i: int) -> Notice:
        return Notice.at(
            origins.place(i).at_column(None),
            "with retirement or delay, a failed row needs its start_date and data.freeze_date, or "
            "a batch whose running rows all have one age.",
            "Add that.",
            Remedy(
                "Or give the units and the failures as two tables.",
                keys=("data.batches", "data.failures"),
            ),
        )

    origins.flag(wrong, problem, problems)


# --------------------------------------------------------------------------------------------------
# A life table's batches, split so that each part has one set of traits.


def in_parts(fleet: Fleet, traits: Traits) -> Fleet:
    """`traits` are those of the rows. Parts keep their batch's name and age."""
    rows = fleet.rows
    first, part = group_rows(rows.batch, *traits.codes)
    traits = traits[first]
    whole = rows.batch[first]

    def name(i: int) -> str:
        if whole[i] >= 0:
            return fleet.batches.names[int(whole[i])]
        values = ", ".join(column.at(i) for column in traits.attributes.values())
        return values or ("no batch" if len(fleet.batches) else "all units")

    names = tuple(map(name, range(len(first))))
    ages = np.append(fleet.batches.ages, np.nan)[whole]  # the last serves rows with no batch, -1
    batches = Batches(names, ages, totals(part, rows.count))
    return Fleet(replace(rows, batch=part), traits.given_to(batches))
