"""Field data as a life table: failed and running units in one list."""

from dataclasses import replace

import numpy as np

from riskpred.config.field import FieldConfig
from riskpred.errors import InputError
from riskpred.field.fleet import Fleet, Kind, Rows
from riskpred.field.model import Model
from riskpred.inputs.field_rules import flag_impossible, rounded
from riskpred.inputs.headers import COUNT, STATUS, Layout
from riskpred.inputs.reader import Reader
from riskpred.inputs.status import read_status
from riskpred.inputs.table import Table
from riskpred.stats.arrays import Floats, Ints, totals


def read_life_table(config: FieldConfig, model: Model, reader: Reader) -> Fleet:
    spec = config.data.life_table
    assert spec is not None
    layout = Layout(
        "life_table",
        {"age": (), "status": STATUS, "lower": (), "upper": (), "count": COUNT, "batch": ()},
        measures=("age", "lower", "upper"),
        counts=("count",),
        unit=config.time_unit,
        required=(("age", "lower"), ("status", "upper")),
    )
    table = reader.table(spec, layout)
    kind, lower, upper = _ages(table, config.data.rounding)
    names, batch = table.labels("batch")
    rows = Rows.of(kind, lower, upper, table.counts("count"), batch)
    reader.problems.raise_any()
    if not (rows.count * rows.upper).any():
        raise InputError(f"{table.name} has no unit with an age above 0. Add the rows of data.")

    fleet = _with_batches(table, rows, names, model)
    failed = np.flatnonzero(rows.failed)
    flag_impossible(table, fleet.rows[failed], failed, model, None, None)
    reader.problems.raise_any()
    return replace(fleet, rows=fleet.rows[rows.count > 0])


def _ages(table: Table, rounding: float) -> tuple[Ints, Floats, Floats]:
    if "lower" in table and "upper" in table:
        lower, upper = table.numbers("lower"), table.numbers("upper", optional=True)
        table.flag_cells(upper < lower, "upper", "It cannot be below the lower age.")
        kind = np.where(np.isnan(upper), Kind.RUNNING, Kind.FAILED)
        upper = np.where(np.isnan(upper), lower, upper)
    elif "age" in table and "status" in table:
        lower = upper = table.numbers("age")
        kind = read_status(table, None)
    else:
        raise InputError(f"{table.name} needs age with status, or lower with upper. Add one.")
    exact = (kind == Kind.FAILED) & (lower == upper)
    lower, upper = np.where(exact, rounded(upper, rounding), (lower, upper))
    return kind, lower, upper


def _with_batches(table: Table, rows: Rows, names: list[str], model: Model) -> Fleet:
    """A batch's age is that of its running rows. Retirement and delay need it for every failure."""
    running = rows[(rows.kind == Kind.RUNNING) & (rows.batch >= 0)]
    ages = np.full(len(names) + 1, np.nan)  # the last stands for no batch
    ages[running.batch] = running.upper
    ages[running.batch[ages[running.batch] != running.upper]] = np.nan
    known = ~np.isnan(ages[rows.batch])
    if not model.sees_every_failure:
        table.flag(
            rows.failed & ~known,
            lambda i: (
                "with retirement or delay, a failed row needs a batch whose running rows all have "
                "one age. Add a batch column, or give the data as batches and failures."
            ),
        )
        table.problems.raise_any()
    elif not known.all() or (rows.lower > ages[rows.batch]).any():
        return Fleet(rows, tuple(names))
    rows = replace(rows, batch_age=np.where(rows.failed, ages[rows.batch], np.inf))
    if not known.all():
        return Fleet(rows, tuple(names))
    return Fleet(rows, tuple(names), ages[:-1], totals(rows.batch, rows.count, len(names)))
