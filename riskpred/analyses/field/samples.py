"""The tables beside the field data from which retirement and the rate of use are estimated."""

from dataclasses import dataclass, field

import numpy as np

from riskpred.config import field as schema
from riskpred.config.base import TableSpec
from riskpred.config.data import Data
from riskpred.config.status import StatusTable
from riskpred.errors import InputError, Problems
from riskpred.field.fitting.retirement import ASSUME_RETIREMENT, fit_retirement
from riskpred.field.model.assumptions import Model, Retirement
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.inputs.assembly.life_table import life_table_fleet
from riskpred.inputs.field.life_table import read_life_table
from riskpred.inputs.field.rates import read_rates
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Place, Remedy
from riskpred.stats.arrays import Floats

SAMPLE = Place(key="model.usage.rate.sample")


@dataclass(frozen=True)
class Tracked:
    rows: Rows  # whose "failures" are retirements
    _fits: dict[str, Retirement] = field(default_factory=dict)

    def fit(self, distribution: str) -> Retirement:
        if distribution not in self._fits:
            self._fits[distribution] = fit_retirement(self.rows, distribution)
        return self._fits[distribution]


@dataclass(frozen=True)
class FromTables:
    """What a model takes from tables, and not from its block."""

    tracked: Tracked | None = None
    rates: Floats | None = None
    ages_in_use: bool = False
    removals_seen: bool = False
    units_come_back: bool = False


def read_tracked(table: StatusTable, config: schema.FieldConfig, reader: Reader) -> Tracked:
    data = Data.model_construct(
        life_table=table, freeze_date=config.data.freeze_date, rounding=config.data.rounding
    )
    spec = DataSpec(data, config.time_unit, tracked=True)
    records = read_life_table(spec, reader.fresh())
    problems = Problems()
    problems.add_all(records.problems)
    rows = life_table_fleet(records, Model(), problems).rows
    if not rows.failed.any():
        raise InputError.about(
            records.origins.table.at_key("model.retirement.estimate"),
            f"No unit of {records.origins.table} has retired, so it cannot give the retirement.",
            Remedy(
                "Give the word for a retirement.", keys=("model.retirement.estimate.failed_code",)
            ),
            ASSUME_RETIREMENT,
        )
    reader.warnings.extend(problems.warnings)
    return Tracked(rows)


def tracked_by_removals(fleet: Fleet) -> Tracked:
    """A failure that ends a unit's record also ends the watch for its retirement."""
    rows = fleet.rows[~fleet.rows.failed] if fleet.repeats else fleet.rows
    removed = rows.kind == Kind.REMOVED
    lower = (rows.lower + rows.upper) / 2
    # An exact age of 0 has no likelihood, so it stands for any before the first other age.
    upper = np.where(removed & (lower == 0), lower[lower > 0].min(initial=np.inf), lower)
    kind = np.where(removed, Kind.FAILED, Kind.RUNNING)
    return Tracked(Rows.of(kind, lower, upper, rows.count, entry=rows.entry).merged())


def read_sample(table: TableSpec, config: schema.FieldConfig, reader: Reader) -> Floats:
    assert config.model.usage is not None
    claims = config.data.failures
    if claims and table.sheet == claims.sheet and _same(table.file, claims.file):
        raise InputError.about(
            SAMPLE,
            f"{SAMPLE.key} is the table of claims. Claims come from the heavy users, so their "
            "readings overstate the fleet's rate.",
            Remedy(
                "Give units that were chosen whether or not they failed, as by telematics, a "
                "survey or routine service.",
                keys=("model.usage.rate.sample",),
            ),
            Remedy("Or state the rate, as {mean: ..., sd: ...}.", keys=("model.usage.rate",)),
        )
    own = reader.fresh()
    rates = read_rates(table, config.model.usage.stated_unit, config.time_unit, own)
    reader.warnings.extend(own.warnings)
    return rates


def _same(file: object, other: object) -> bool:
    return file is other or (isinstance(file, str) and isinstance(other, str) and file == other)
