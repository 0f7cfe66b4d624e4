"""From records and a model to the fleet, or to all that is wrong with either."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial

import numpy as np

from riskpred.config import field as schema
from riskpred.errors import InputError, Problems
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.delay import DelaySource
from riskpred.field.model.fleet import Candidate, Fleet
from riskpred.field.model.sales_lag import LagSample
from riskpred.inputs.assembly.file_ends import (
    ask_if_cover_ends_sooner,
    ask_if_silent,
    ask_if_stock_uses_up_the_cover,
    ask_of_late_start,
    with_late_file,
)
from riskpred.inputs.assembly.impossible import (
    REMOVE_FAILURE,
    cover_under,
    flag_impossible,
    within_cover,
    within_reach,
)
from riskpred.inputs.assembly.life_table import life_table_fleet
from riskpred.inputs.assembly.outcome_columns import repeats_ages, repeats_failures
from riskpred.inputs.assembly.waits import (
    AUTO_DELAY,
    VARYING_RATE,
    delay_source,
    estimated_delay,
    estimated_lag,
    lag_sample,
    warn_if_delayed,
)
from riskpred.inputs.field.claims.ages import past_warranty
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.costs import of_each_claim
from riskpred.inputs.field.noticed import Noticed
from riskpred.inputs.field.read import check_totals
from riskpred.inputs.field.records import (
    NO_SALES_LAG,
    TRAILING_ZEROS,
    ClaimRecords,
    LifeRecords,
    NevadaRecords,
    Records,
)
from riskpred.inputs.field.rules import leaving_out
from riskpred.notices import Notice, Warn, warning
from riskpred.results import wording
from riskpred.stats.arrays import Floats


@dataclass(frozen=True)
class FieldData:
    fleet: Fleet
    delay: Pmf  # as assumed, or as estimated from these data
    freeze: date | None
    clock: Clock | None  # None if the tables have no dates
    warnings: list[Notice]
    scope_columns: Mapping[str, tuple[str, ...]]  # by plan: all but the batch's name and date
    find_candidates: Callable[[], list[Candidate]]
    sales_lag: Pmf  # as assumed, or as estimated
    lag_sample: LagSample | None  # if it was estimated
    delay_source: DelaySource
    noticed: Noticed
    claim_costs: Floats | None = None  # of each counted claim that has one; None with no column

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The unused columns with which `by` would work. They are read when first asked for."""
        return self.find_candidates()


def assemble(
    records: Records, model: Model, config: schema.FieldConfig, ends_life: bool = False
) -> FieldData:
    """The records stay as they are, to serve other models too.

    `ends_life` says that each failure is a removal for the other modes of a portfolio.
    """
    block, unit = config.model, config.time_unit
    problems, varies = Problems(), block.variation is not None
    if isinstance(records, NevadaRecords):
        _check_chart(records, model, problems)
    problems.add_all(records.problems)
    sample = lag_sample(records, block.sales_lag)
    if sample or not model.sales_lag.is_zero:
        problems.warnings = [item for item in problems.warnings if item.code != NO_SALES_LAG]
    warnings, warn, table = problems.warnings, problems.warn, records.origins.table

    source = delay_source(records, block.delay)
    source = replace(source, in_steady_model=False) if ends_life else source
    if sample or source.basis == "dates":
        problems.raise_any()  # an estimate needs all the rows
    if sample:
        model = replace(model, sales_lag=estimated_lag(sample, unit, varies, warn, table))
    if source.basis == "dates" and source.in_steady_model:
        model = replace(model, delay=estimated_delay(records, source, unit, warn))
    elif source.basis == "dates" and not varies:
        warn_if_delayed(records.rows, unit, warn, VARYING_RATE, table)
    elif block.delay is None:
        warn_if_delayed(records.rows, unit, warn, AUTO_DELAY, table)
    if _waits_rule_out_a_claim(records, model):  # then the few that were timed missed the shortest
        model = replace(model, sales_lag=model.sales_lag.or_none()) if sample else model
        if source.basis == "dates":
            model = replace(model, delay=model.delay.or_none())

    if isinstance(records, LifeRecords):
        fleet = life_table_fleet(within_cover(records, model), model, problems)
    else:
        if "past_warranty" in config.data.leave_out:
            records = _without_uncovered(records, model, warn)
        records = within_reach(records, model)
        fleet = batches_fleet(records, model, problems)
    if isinstance(records, ClaimRecords):
        ask_of_late_start(records, fleet, model, warn)
    if all(item.code != TRAILING_ZEROS for item in warnings):  # the same fault, better named
        ask_if_silent(records, fleet, model, unit, varies and source.basis != "stated", warn)
    cut_off = records.cut_off if isinstance(records, NevadaRecords) else None
    if cut_off and cut_off.age < model.warranty:
        warn(cut_off.warning)
    else:
        ask_if_cover_ends_sooner(records, fleet, model, config, warn)
    ask_if_stock_uses_up_the_cover(fleet, model, config, warnings)
    return FieldData(
        with_late_file(fleet, records, model),
        model.delay,
        records.freeze,
        records.clock,
        warnings,
        records.scope_columns,
        partial(_candidates, records, model),
        model.sales_lag,
        sample,
        source,
        records.noticed,
        of_each_claim(records.costs, records.rows.count),
    )


def _waits_rule_out_a_claim(records: Records, model: Model) -> bool:
    rows = records.rows
    return bool((rows.batch_age - rows.lower <= model.lag.values[0])[rows.failed].any())


def _without_uncovered(records: Records, model: Model, warn: Warn) -> Records:
    """Less the claims that only the estimated waits, or their batches, show to be uncovered."""
    rows, slack = records.rows, 0.0 if records.age_slack is None else records.age_slack
    own = records.batches.warranty_of(rows)
    past = past_warranty(rows, cover_under(model, own), slack)
    past &= rows.age_unknown | np.isfinite(own)
    if not isinstance(records, ClaimRecords) or not (count := rows.count[past].sum()):
        return records
    said = (
        f"{wording.counted(count, 'more claim')} of unknown age, as past the warranty even after "
        "the longest wait"
        if records.batches.warranties is None
        else f"{wording.counted(count, 'claim')}, as past the warranty of the unit’s batch"
    )
    warn(warning("late_past_warranty", f"The fit leaves out {said}.", place=records.origins.table))
    return replace(records, rows=replace(rows, count=np.where(past, 0.0, rows.count)))


def batches_fleet(records: Records, model: Model, problems: Problems) -> Fleet:
    """The fleet of claims or of a chart, after `within_reach`."""
    _check_batches(records, model, problems)
    return Fleet.of_batches(records.batches, records.rows, model.lag, model.repeats)


def _candidates(records: Records, model: Model) -> list[Candidate]:
    """Each passes the checks that the data would have to pass with it in `by`."""
    found = []
    for column, regrouped in records.regrouped():
        with suppress(InputError):
            regrouped.problems.raise_any()
            if isinstance(regrouped, LifeRecords):
                fleet = life_table_fleet(within_cover(regrouped, model), model, Problems())
                candidate = Candidate(column, fleet.batches, fleet.rows)
                repeats_outcome = repeats_ages
            else:
                regrouped = within_reach(regrouped, model)
                _check_batches(regrouped, model, Problems())
                candidate = Candidate(column, regrouped.batches, regrouped.rows)
                repeats_outcome = repeats_failures
            varies = len(set(candidate.batches.attributes[column])) > 1
            if varies and not repeats_outcome(candidate):
                batches = candidate.batches.on_file_from(records.observed_from)
                found.append(replace(candidate, batches=batches))
    return found


def _check_chart(records: NevadaRecords, model: Model, problems: Problems) -> None:
    latest_return = model.warranty + model.lag.values[-1]
    for gap in records.gaps:
        if gap.age < latest_return:
            (problems.warn if gap.problem.kind == "question" else problems.add)(gap.problem)


def _check_batches(records: Records, model: Model, problems: Problems) -> None:
    flag_impossible(
        records.rows,
        records.origins,
        records.batches,
        model,
        problems,
        leaving_out("past_warranty", records.leave_out)
        if isinstance(records, ClaimRecords)
        else REMOVE_FAILURE,
    )
    check_totals(records, problems, model.repeats)
    problems.raise_any()
