"""From a `data` block to its records, and whether they add up to a fleet."""

from riskpred.errors import Problems
from riskpred.inputs.field.claims.read import read_batches
from riskpred.inputs.field.life.read import read_life_table
from riskpred.inputs.field.nevada import read_nevada
from riskpred.inputs.field.records import ClaimRecords, LifeRecords, NevadaRecords, Records
from riskpred.inputs.field.rules import COUNT_REPEATS
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.unknown_costs import with_credible_costs
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Notice, quoted
from riskpred.stats.arrays import totals

# --------------------------------------------------------------------------------------------------
# Whether records add up to a fleet: that there are units, and no more failures than units.


def check_totals(records: Records, problems: Problems, repeats: bool = False) -> None:
    if isinstance(records, ClaimRecords):
        _check_claims(records, problems, repeats)
    elif isinstance(records, NevadaRecords):
        _check_chart(records, problems)
    elif isinstance(records, LifeRecords) and not problems:  # wrong rows may have been left out
        _check_life_table(records, problems)


def _check_chart(records: NevadaRecords, problems: Problems) -> None:
    table = records.origins.table
    if not (records.batches.units * records.batches.ages).any():
        message = f"{table} has no units shipped before the freeze."
        problems.add(Notice.about(table, message, "Add them."))


def _check_life_table(records: LifeRecords, problems: Problems) -> None:
    table = records.origins.table
    if not (records.rows.count * records.rows.upper).any():
        message = f"{table} has no unit with an age above 0."
        problems.add(Notice.about(table, message, "Add the rows of data."))


def _check_claims(records: ClaimRecords, problems: Problems, repeats: bool) -> None:
    rows = records.rows
    units = records.batches.units
    origins = records.batch_origins
    placed = rows.batch >= 0
    failed = totals(rows.batch[placed], rows.count[placed], len(units))

    def excess(batch: int) -> Notice:
        return Notice.at(
            origins.place(batch),
            f"batch {quoted(records.batches.names[batch])} has {units[batch]:,.0f} units but "
            f"{failed[batch]:,.0f} failures.",
            "Units must include the failed ones; count each unit's first failure only."
            if units[batch]
            else "Give the batch its units, failed ones included.",
            COUNT_REPEATS if units[batch] else "",
        )

    origins.flag((failed > units) & ((units == 0) if repeats else (units >= 0)), excess, problems)
    too_many = not repeats and rows.count.sum() > units.sum() and (failed <= units).all()
    if not units.sum() or too_many:
        problems.add(
            Notice.about(
                origins.table,
                f"{origins.table} has {units.sum():,.0f} units in all, for "
                f"{rows.count.sum():,.0f} failures.",
                "Give the units of every batch, failed ones included.",
            )
        )


# --------------------------------------------------------------------------------------------------
# The one way from a `data` block to its records.


def read_records(spec: DataSpec, reader: Reader) -> Records:
    """The records, with their problems. Raises InputError only where reading cannot go on.

    The reader gains the files' accounts and hashes. The warnings are in the records.
    """
    reader = reader.fresh(spec.data.freeze)
    if spec.data.nevada:
        return read_nevada(spec, reader)
    read = read_batches if spec.data.batches else read_life_table
    return with_credible_costs(read(spec, reader), spec.data.unknown_costs)
