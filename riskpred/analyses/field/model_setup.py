"""From a `model` block to the model that it describes."""

import numpy as np

from riskpred.analyses.field.samples import FromTables
from riskpred.config import field as schema
from riskpred.config.ranges import Range
from riskpred.field.model.assumptions import Model, Pmf, Retirement
from riskpred.field.model.usage import Usage
from riskpred.inputs.field.spec import Cover
from riskpred.stats.families import FAMILIES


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
    limit = model.usage.limit if model.usage else None
    if "past_warranty" not in config.data.leave_out or not (model.warranty or limit):
        return None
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
        warranty=block.warranty or np.inf,
        retirement=None if from_tables.removals_seen else retirement,
        retirement_ahead=retirement if from_tables.removals_seen else None,
        delay=stated_pmf(block.delay),
        sales_lag=stated_pmf(block.sales_lag),
        usage=build_usage(block, from_tables),
        repeats=block.repeats == "count"
        or (block.repeats == "auto" and from_tables.units_come_back),
    )
