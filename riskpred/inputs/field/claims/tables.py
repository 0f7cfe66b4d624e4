"""The tables of batches and of failures, chosen by `where` and set on one clock."""

import re
from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field import layouts
from riskpred.inputs.field.claims.chosen import on_unchosen_batches
from riskpred.inputs.field.claims.parts import refuse_columns_of_claims_alone
from riskpred.inputs.field.claims.placing import cohort_keys, match_labels
from riskpred.inputs.field.claims.sales import (
    Cohorts,
    choose_origin,
    cohorts_by_age,
    cohorts_by_date,
    read_sales_dates,
)
from riskpred.inputs.field.claims.stock import (
    dates_show_a_lag,
    started_only_if_failed,
    starts_unknown_error,
    too_old_for_stock,
)
from riskpred.inputs.field.claims.table import (
    DATES,
    EVENTS,
    NOT_CHOSEN,
    NOT_LISTED,
    Claims,
    UnitList,
    lists_units,
    unit_rows,
)
from riskpred.inputs.field.claims.warranties import read_warranties
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.grouping import Grouping
from riskpred.inputs.field.rules import doubt, drops_many, warn_of_ranges_on
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.usage import with_readings
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.headers import as_text, comparable, words_of
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, listed, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats

# --------------------------------------------------------------------------------------------------
# A doubt about a filter that chooses among the claims, but not among the units.
#
# Claims may be chosen by what failed, since every unit was at risk of that.

# Headers of what only a claim has: what failed, and what became of the claim
OF_THE_CLAIM = re.compile(
    r"\b(modes?|parts?|components?|caus\w+|symptoms?|faults?|defects?|fail\w*|complaints?|claims?"
    r"|repairs?|labou?r|status|approved|accepted|rejected|valid|disposition)\b"
)


def doubt_claims_chosen_alone(claims: Table, batches: Table) -> None:
    """Ask if, say, one plant's claims would be set against the units of every plant."""
    batch_keys = {condition.key for condition in batches.conditions}
    chosen_apart = bool(batch_keys - {condition.key for condition in claims.conditions})
    for condition in claims.conditions:
        key, role = condition.key, claims.role_at(condition.column)
        if key in batch_keys:
            continue
        said = f"Claims were chosen by {key}, but all units of {batches.name} were counted"
        header = as_text(claims.sheet.header[condition.column])
        if like := [
            x for x in batches.account["unused_columns"] if comparable(key) in comparable(x)
        ]:
            is_large = not chosen_apart and role != "mode" and drops_many(claims, condition)
            doubt(claims, is_large)(
                "where_one_sided",
                f"{said}.",
                batches.block.asks(f"Choose the units by their {quoted(like[0])} too.", "where"),
                place=condition.place,
            )
        elif not (
            chosen_apart
            or role == "mode"
            or (role and condition.has_range)  # which has a warning of its own
            or OF_THE_CLAIM.search(words_of(header, digits=False))
        ):
            doubt(claims, drops_many(claims, condition))(
                "where_one_sided",
                f"{said}, so the failure rate is too low.",
                Remedy(
                    f"Give {batches.name} a {key} column too, and choose by it in both tables.",
                    keys=("data.where",),
                ),
                Remedy(
                    f"Or count every claim, whatever its {key}.",
                    {f"{condition.setting}.{key}": None},
                ),
                claims.block.reads(
                    "If it is a failure mode or a part, read it as that.", mode=header
                ),
                place=condition.place,
            )


# --------------------------------------------------------------------------------------------------
# The tables of batches and of failures, chosen by `where` and set on one clock.


WORDS = re.compile(r"[^\W\d_]\D*")


@dataclass(frozen=True)
class Tables:
    batches: Table
    batch_days: dict[str, Days]
    grouping: Grouping
    cohorts: Cohorts
    claims: Claims
    unchosen: Bools  # the claims on batches that `where` left out
    warranties: Floats | None  # of each row of the batches, if a column gives them


def read_tables(spec: DataSpec, reader: Reader) -> Tables:
    every_batch, every_failure = _every_row(spec, reader)
    if spec.lag_if_dated and dates_show_a_lag(every_batch, every_failure):
        spec = replace(spec, from_shipment=True, estimates_lag=True)
    starts_unknown = started_only_if_failed(every_batch, every_failure)
    every_batch, every_failure = _with_build_dates(every_batch, every_failure, spec)
    batches, failures = _selected(every_batch, every_failure, reader)
    refuse_columns_of_claims_alone(spec, batches, failures)
    grouping = Grouping.of(spec, batches)
    origin = choose_origin(batches, spec)
    if starts_unknown and origin == "start_date":
        raise starts_unknown_error(every_batch)
    linked = "serial" in failures and len(batches) > 0 and lists_units(every_batch)
    batch_days = read_sales_dates(batches, origin, linked or spec.estimates_lag)
    if linked and "unlisted_units" in spec.data.leave_out:
        unlisted = unit_rows(failures, every_batch, batches) == NOT_LISTED
        failures = failures.without(unlisted, "on no listed unit")
    failures = _with_pending_as_blank(failures)
    days = read_dates(failures, DATES)
    events = [days[role] for role in EVENTS if role in days]
    clock: Clock | None
    if batch_days:
        clock = Clock.of(spec, batches.place, batch_days[origin], events)
        starts_unknown = starts_unknown or too_old_for_stock(batch_days, clock)
        cohorts = cohorts_by_date(batches, origin, batch_days, clock, starts_unknown)
    else:
        clock = Clock.of(spec, failures.place, None, events) if days else None
        cohorts = cohorts_by_age(batches, grouping.codes(batches))
    if not cohorts.names:
        reader.problems.raise_any()
        raise InputError.about(
            batches.place,
            f"{batches.name} has no batch that started by the freeze.",
            Remedy("Check the freeze date.", keys=("data.freeze_date",)),
            "Check the table's dates, or add its rows.",
        )
    units, all_found = None, False
    if linked:
        rows = unit_rows(failures, every_batch, batches)
        units = UnitList(batches, batch_days, rows, starts_unknown)
        all_found = bool(((units.row >= 0) | (units.row == NOT_CHOSEN)).all())
        failures.note("claims find their units by serial number")
    claims = Claims(failures, days, clock, origin, spec, units)
    if ("batch" not in batches or not claims.labels) and not all_found:
        cohorts = cohorts.merged(cohort_keys(claims, cohorts), "batch" in batches)
    match_labels(claims, cohorts, batches)
    unchosen = on_unchosen_batches(claims, cohorts, every_batch, batches)
    warranties = read_warranties(batches, spec, cohorts.of_row >= 0)
    return Tables(batches, batch_days, grouping, cohorts, claims, unchosen, warranties)


def _with_pending_as_blank(failures: Table) -> Table:
    """A word such as Pending, in place of the day of payment or report, says that there is none."""
    if "report_date" not in failures or not ("failure_date" in failures or "age" in failures):
        return failures
    column = failures.columns["report_date"]
    words = np.array([bool(WORDS.fullmatch(as_text(cell))) for cell in column.values], dtype=bool)
    if not words.any() or words.all():
        return failures
    failures.note(
        f"{listed(column.values[words], 3)} in {failures.headers['report_date']} read as empty, in "
        f"{wording.counted(int(words[column.codes].sum()), 'row')}"
    )
    emptied = Column.of(np.where(words, "", column.values)[column.codes])
    return replace(failures, columns=failures.columns | {"report_date": emptied})


def _with_build_dates(batches: Table, failures: Table, spec: DataSpec) -> tuple[Table, Table]:
    """The tables with the build date as the date of shipment, if the units need one.

    It never displaces the start of service, but a sales lag may count from it.
    """
    lacks_origin = spec.from_shipment or "start_date" not in batches
    if lacks_origin and "build_date" in batches and not {"age", "ship_date"} & {*batches.columns}:
        batches.note("the build date stands in for shipment")
        return _built_as_shipped(batches), _built_as_shipped(failures)
    return batches.not_using("build_date"), failures.not_using("build_date")


def _built_as_shipped(table: Table) -> Table:
    built = table.positions.get("build_date")
    table = table.not_using("ship_date").not_using("build_date")
    return table if built is None else table.using("ship_date", built)


def _every_row(spec: DataSpec, reader: Reader) -> tuple[Table, Table]:
    data = spec.data
    assert data.batches is not None and data.failures is not None
    batches, failures = reader.tables(
        (data.batches, replace(layouts.batches(spec.time_unit), grouped_by=spec.columns)),
        (data.failures, replace(layouts.failures(spec.time_unit), grouped_by=spec.columns)),
        where=data.where,
    )
    return batches, with_readings(failures, spec.usage_unit)


def _selected(every_batch: Table, every_failure: Table, reader: Reader) -> tuple[Table, Table]:
    _refuse_one_range_of_two_ages(every_batch, every_failure)
    batches = reader.selected(every_batch)
    failures = reader.selected(every_failure, may_be_empty=True)
    warn_of_ranges_on(failures, ["age", *EVENTS])
    if not batches.conditions:
        warn_of_ranges_on(failures, ["batch_age", "ship_date", "start_date"])
    doubt_claims_chosen_alone(failures, batches)
    return batches, failures


def _refuse_one_range_of_two_ages(batches: Table, failures: Table) -> None:
    def shared_keys(table: Table) -> set[str]:
        on_age = [x for x in table.conditions if table.role_at(x.column) == "age"]
        return {x.key for x in on_age if not x.lists_values and x.key not in table.spec.where}

    for key in shared_keys(batches) & shared_keys(failures):
        raise InputError.about(
            batches.place.at_key(f"data.where.{key}"),
            f"data.where limits {key}, which is a batch's age in {batches.name} but a failure's "
            f"in {failures.name}.",
            Remedy(
                "Move it to the table that you mean.",
                keys=("data.batches.where", "data.failures.where"),
            ),
        )
