"""Field data as a table of batches and a table of failures."""

import numpy as np

from riskpred.config.field import FieldConfig
from riskpred.errors import InputError
from riskpred.field.fleet import Fleet, Kind, Rows
from riskpred.field.model import Model
from riskpred.inputs.field_rules import flag_impossible, rounded
from riskpred.inputs.headers import COUNT, Layout
from riskpred.inputs.reader import Reader
from riskpred.inputs.table import Table
from riskpred.problems import listed, quoted
from riskpred.stats.arrays import Floats, Ints, totals


def read_batches(config: FieldConfig, model: Model, reader: Reader) -> Fleet:
    data, unit = config.data, config.time_unit
    assert data.batches is not None and data.failures is not None
    batch_layout = Layout(
        "batches",
        {"batch": (), "units": COUNT, "age": ("batch_age",)},
        measures=("age",),
        counts=("units",),
        unit=unit,
        required=(("units",), ("age",)),
    )
    failure_layout = Layout(
        "failures",
        {"batch": (), "batch_age": (), "age": ("failure_age",), "count": COUNT},
        measures=("age", "batch_age"),
        counts=("count",),
        unit=unit,
        required=(("age",),),
    )
    batches = reader.table(data.batches, batch_layout)
    failures = reader.table(data.failures, failure_layout)
    if not len(batches):
        raise InputError(f"{batches.name} has no rows of data. Add one for each batch.")
    names, ages, units = _batches(batches)
    age, count = failures.numbers("age"), failures.counts("count")
    batch = _place(failures, batches, names, ages)
    reader.problems.raise_any()

    kind = np.where(batch < 0, Kind.UNPLACED, Kind.FAILED)
    batch_age = np.where(batch < 0, np.inf, ages[batch])
    rows = Rows.of(kind, *rounded(age, data.rounding), count, batch, batch_age)
    flag_impossible(failures, rows, np.arange(len(rows)), model, ages, units)
    _flag_excess(batches, rows, names, units)
    reader.problems.raise_any()
    return Fleet.of_batches(tuple(names), ages, units, rows, model.lag)


def _batches(table: Table) -> tuple[list[str], Floats, Floats]:
    ages, units = table.numbers("age"), table.counts("units")
    if "batch" not in table:
        return [str(i + 1) for i in range(len(table))], ages, units
    names, codes = table.labels("batch")
    table.flag_cells(codes < 0, "batch", "Name every batch, or remove the column.")
    repeated = np.ones(len(table), dtype=bool)
    repeated[np.unique(codes, return_index=True)[1]] = False
    table.flag_cells(repeated & (codes >= 0), "batch", "An earlier row has that name; change one.")
    table.problems.raise_any()
    return names, ages, units


def _place(failures: Table, batches: Table, names: list[str], ages: Floats) -> Ints:
    """Each failure's batch, by name or else by age; -1 where the row gives neither."""
    labels, codes = failures.labels("batch")
    if labels and "batch" not in batches and "batch_age" not in failures:
        raise InputError(
            f"{failures.name} names batches, but {batches.name} has no batch column. Add it, or "
            "name it in the table's block: columns: {batch: your header}."
        )
    index = {name: i for i, name in enumerate(names)}
    batch = np.array([index.get(label, -2) for label in labels] + [-1])[codes]
    if "batch" not in batches:
        batch[:] = -1
    failures.flag_cells(batch == -2, "batch", f"{batches.name} has only {listed(names, 6)}.")

    stated = failures.numbers("batch_age", optional=True)
    order = np.argsort(ages)
    nearest = order[np.minimum(np.searchsorted(ages[order], stated * (1 - 1e-9)), len(ages) - 1)]
    batch = np.where((batch == -1) & ~np.isnan(stated), nearest, batch)
    failures.flag_cells(
        (batch >= 0) & (np.abs(ages[batch] - stated) > 1e-9 * stated),
        "batch_age",
        f"That is not the age of its batch, or of any, in {batches.name}. Correct one of them.",
    )
    return batch


def _flag_excess(table: Table, rows: Rows, names: list[str], units: Floats) -> None:
    placed = rows[rows.batch >= 0]
    failed = totals(placed.batch, placed.count, len(units))
    table.flag(
        failed > units,
        lambda i: (
            f"batch {quoted(names[i])} has {units[i]:,.0f} units but {failed[i]:,.0f} failures. "
            "Units must include the failed ones; count each unit's first failure only."
        ),
    )
    if not units.sum() or (rows.count.sum() > units.sum() and (failed <= units).all()):
        table.problems.add(
            f"{table.name} has {units.sum():,.0f} units in all, for {rows.count.sum():,.0f} "
            "failures. Give the units of every batch, failed ones included."
        )
