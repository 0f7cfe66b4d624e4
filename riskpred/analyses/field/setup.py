"""From a config's `model` block, and the samples that it names, to the model that it describes."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from riskpred import limits
from riskpred.config import field as schema
from riskpred.config.base import Range, TableSpec
from riskpred.config.data import Data, StatusTable
from riskpred.errors import InputError, Problems
from riskpred.field.fitting.retirement import ASSUME_RETIREMENT, fit_retirement
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.strata import Months, Variation
from riskpred.field.model.usage import Usage
from riskpred.inputs.assembly.fleet import FieldData
from riskpred.inputs.assembly.life_table import life_table_fleet
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.life.read import read_life_table
from riskpred.inputs.field.spec import Cover, DataSpec
from riskpred.inputs.field.usage import read_rates
from riskpred.inputs.tables.reader import Reader
from riskpred.notices import Place, Remedy
from riskpred.results.calendar import MONTH, days_in
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES

# --------------------------------------------------------------------------------------------------
# The tables beside the field data from which retirement and the rate of use are estimated.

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
    longest_warranty: float = 0.0  # of those that the batches have of their own


def read_tracked(table: StatusTable, config: schema.FieldConfig, reader: Reader) -> Tracked:
    data = Data.model_construct(
        life_table=table, freeze_date=config.data.freeze_date, rounding=config.data.rounding
    )
    spec = DataSpec(data, config.time_unit, tracked=True)
    records = read_life_table(spec, reader.fresh())
    problems = Problems()
    problems.add_all(records.problems)
    rows = _with_no_age_of_zero(life_table_fleet(records, Model(), problems).rows)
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
    ages = (rows.lower + rows.upper) / 2
    kind = np.where(rows.kind == Kind.REMOVED, Kind.FAILED, Kind.RUNNING)
    rows = Rows.of(kind, ages, ages, rows.count, entry=rows.entry)
    return Tracked(_with_no_age_of_zero(rows).merged())


def _with_no_age_of_zero(rows: Rows) -> Rows:
    """A retirement at exactly 0 has no likelihood, so it stands for any before the next age."""
    first = rows.upper[rows.upper > 0].min(initial=np.inf)
    return replace(rows, upper=np.where(rows.failed & (rows.upper == 0), first, rows.upper))


def read_sample(table: TableSpec, config: schema.FieldConfig, reader: Reader) -> Floats:
    assert config.model.usage is not None
    claims = config.data.failures
    if claims and any(_same(own, other) for own in table.sources for other in claims.sources):
        raise InputError.about(
            SAMPLE,
            f"{SAMPLE.key} is the table of claims. Claims come from the heavy users, so their "
            "readings overstate the fleet's rate.",
            Remedy(
                "Give units that were chosen whether or not they failed, as by telematics, a "
                "survey or routine service.",
                keys=("model.usage.rate.sample",),
            ),
            Remedy(
                "Or state the rate’s mean and spread.",
                keys=("model.usage.rate.mean", "model.usage.rate.sd"),
            ),
        )
    own = reader.fresh()
    rates = read_rates(table, config.model.usage.stated_unit, config.time_unit, own)
    reader.warnings.extend(own.warnings)
    return rates


def _same(source: tuple[object, str | None], other: tuple[object, str | None]) -> bool:
    (file, sheet), (other_file, other_sheet) = source, other
    by_path = isinstance(file, str) and isinstance(other_file, str) and file == other_file
    return sheet == other_sheet and (file is other_file or by_path)


# --------------------------------------------------------------------------------------------------
# From a `model` block to the model that it describes.


def build_pmf(masses: dict[str, float]) -> Pmf:
    spread = schema.spread(masses)
    return Pmf.of(np.array(list(spread)), np.array(list(spread.values())))


def stated_pmf(wait: schema.WaitSetting) -> Pmf:
    return build_pmf(wait.pmf) if isinstance(wait, schema.Wait) and wait.pmf else Pmf()


def asks_for_estimate(wait: schema.WaitSetting) -> bool:
    return isinstance(wait, schema.Wait) and wait.estimate is not None


def cover_of(config: schema.FieldConfig) -> Cover | None:
    """If claims past it are to be left out. It has only the waits that the config states."""
    model = config.model
    if "past_warranty" not in config.data.leave_out:
        return None
    limit = model.usage.limit if model.usage else None
    lag, delay = (float(stated_pmf(x).values[-1]) for x in (model.sales_lag, model.delay))
    return Cover(model.warranty or np.inf, lag, delay, limit or np.inf)


def build_usage(block: schema.Model, from_tables: FromTables) -> Usage | None:
    if not (given := block.usage):
        return None
    rates = from_tables.rates
    mean = float(given.rate.mean or (np.nan if rates is None else rates.mean()))
    return Usage(
        mean,
        given.rate.sd or 0.0,
        None if rates is None else rates * (mean / rates.mean()),
        limit=given.limit or np.inf,
        drives_failure="failure" in given.drives,
        drives_retirement="retirement" in given.drives,
        ages_in_use=from_tables.ages_in_use,
    )


def _retirement(given: schema.Retirement | None, from_tables: FromTables) -> Retirement | None:
    if given and given.mean:
        return Retirement.from_mean(given.distribution, given.mean, given.shape, given.sd)
    return from_tables.tracked.fit(given.distribution) if given and from_tables.tracked else None


def build_model(block: schema.Model, from_tables: FromTables | None = None) -> Model:
    """The model of a block. Without `from_tables`, it lacks the parts that come from tables."""
    from_tables = from_tables or FromTables()
    failure = block.failure
    fraction = failure.defective_fraction
    sigma = 1 / failure.shape if failure.shape else failure.sigma
    retirement = _retirement(block.retirement, from_tables)
    return Model(
        family=FAMILIES[failure.family],
        sigma=None if isinstance(failure.shape or failure.sigma, Range) else sigma,
        defective_fraction=None
        if fraction == "estimate" or isinstance(fraction, Range)
        else fraction,
        reported_fraction=float(block.reported_fraction),
        warranty=max(block.warranty or 0.0, from_tables.longest_warranty) or np.inf,
        retirement=None if from_tables.removals_seen else retirement,
        retirement_ahead=retirement if from_tables.removals_seen else None,
        delay=stated_pmf(block.delay),
        sales_lag=stated_pmf(block.sales_lag),
        usage=build_usage(block, from_tables),
        repeats=block.repeats == "count"
        or (block.repeats == "auto" and from_tables.units_come_back),
    )


# --------------------------------------------------------------------------------------------------
# From a config's `variation` block to the effects that these data allow.

CHANGES_KEY = "model.variation.changes"
CHANGES = Place(key=CHANGES_KEY)


def calendar_of(clock: Clock | None, freeze: date | None, unit: str) -> Clock | None:
    """The clock of the tables' dates; or if they have none, that of the freeze date."""
    unit_days = days_in(unit)
    if clock or not (unit_days and freeze):
        return clock
    return Clock(freeze.toordinal() + 1, unit_days, by_calendar=unit_days >= MONTH)


def build_variation(block: schema.Variation, data: FieldData, unit: str) -> Variation:
    batches, clock = data.fleet.batches, calendar_of(data.clock, data.freeze, unit)
    _refuse_too_many(batches)
    unit_days, months = days_in(unit), None
    changes: Floats = np.zeros(0)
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
        shapes=block.shapes,
        arrival=block.dead_on_arrival,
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
