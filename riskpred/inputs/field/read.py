"""The one way from a `data` block to its records."""

from riskpred.inputs.field.batches import read_batches
from riskpred.inputs.field.life_table import read_life_table
from riskpred.inputs.field.nevada import read_nevada
from riskpred.inputs.field.records import Records
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.reader import Reader


def read_records(spec: DataSpec, reader: Reader) -> Records:
    """The records, with their problems. Raises InputError only where reading cannot go on.

    The reader gains the files' accounts and hashes. The warnings are in the records.
    """
    if spec.data.batches:
        return read_batches(spec, reader.fresh())
    if spec.data.nevada:
        return read_nevada(spec, reader.fresh())
    return read_life_table(spec, reader.fresh())
