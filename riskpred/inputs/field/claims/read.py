"""Field data as a table of batches or sales, and a table of failures or claims."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from riskpred.field.model.fleet import Batches, Rows
from riskpred.field.model.sales_lag import Waits
from riskpred.inputs.field.claims.ages import (
    age_slack,
    before_service,
    claim_origins,
    claim_rows,
    not_on_file,
    observed_from,
    past_warranty,
)
from riskpred.inputs.field.claims.parts import Parts
from riskpred.inputs.field.claims.placing import (
    check_against_units,
    find_cohorts,
    flag_misplaced,
    name_unknown_serials,
    placed_by_serial,
)
from riskpred.inputs.field.claims.repeats import failed_units, repeat_claims
from riskpred.inputs.field.claims.stock import (
    ask_if_stock_explains,
    started_only_if_failed,
    waits_of_claims,
    waits_of_units,
)
from riskpred.inputs.field.claims.table import Claims, lists_units
from riskpred.inputs.field.claims.tables import Tables, read_tables
from riskpred.inputs.field.costs import read_costs
from riskpred.inputs.field.grouping import Grouping, with_spare_columns
from riskpred.inputs.field.mode_labels import parts_among, read_modes
from riskpred.inputs.field.records import Cells, ClaimRecords, Origins, Units
from riskpred.inputs.field.rules import flag_order
from riskpred.inputs.field.spec import Cover, DataSpec
from riskpred.inputs.field.usage import read_readings
from riskpred.inputs.tables.reader import Reader
from riskpred.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class _Counted:
    """The claims that count, each on its cohort."""

    rows: Rows
    table_rows: Ints
    origins: Origins
    batch_age_limits: Floats
    age_slack: Floats
    repeat_claims: int  # that made all claims count


def read_batches(spec: DataSpec, reader: Reader) -> ClaimRecords:
    tables = read_tables(spec, reader)
    batches, cohorts, claims = tables.batches, tables.cohorts, tables.claims
    failures, grouping = claims.table, tables.grouping
    parts = _parts(tables, grouping) if grouping else None
    counted = _counted_claims(tables, parts)
    costs = read_costs(failures, counted.table_rows, counted.rows.count)
    records = ClaimRecords(
        batches=Batches(tuple(cohorts.names), cohorts.ages, cohorts.units),
        rows=counted.rows,
        origins=counted.origins,
        freeze=spec.data.freeze,
        clock=claims.clock,
        problems=reader.problems,
        scope_columns=grouping.scope_columns(batches),
        batch_origins=Origins.of(batches, cohorts.table_rows, ["units"]),
        batch_age_limits=counted.batch_age_limits,
        leave_out=spec.data.leave_out,
        observed_from=observed_from(claims),
        modes=read_modes(failures, counted.table_rows) if spec.by_mode else None,
        costs=costs,
        cells=Cells(failures, counted.table_rows, counted.rows.failed),
        units=Units(batches, (parts or cohorts).of_row) if lists_units(batches) else None,
        age_slack=counted.age_slack,
        report_width=claims.clock.usual_width(claims.days.get("report_date"))
        if claims.clock
        else 0,
        noticed=replace(
            parts_among(failures, counted.table_rows),
            repeat_claims=counted.repeat_claims,
            starts_unknown=bool(claims.units and claims.units.starts_unknown),
        ),
        waits=_waits(tables, counted) if claims.spec.estimates_lag else None,
    )
    if parts:
        records = _in_parts(records, parts, claims, counted)
        if tables.warranties is not None:
            _ask_of_own_warranties(records, claims, counted)
    if not reader.problems:
        rows = records.rows
        batches.account["units"] = int(cohorts.units.sum())
        failures.account["failures"] = int(rows.count.sum())
        if unplaced := int(rows.count[rows.batch < 0].sum()):
            failures.account["unplaced"] = unplaced
    regroup = partial(_regrouped, records, tables, counted)
    return with_spare_columns(records, batches, grouping, regroup)


def _parts(tables: Tables, grouping: Grouping) -> Parts:
    batches, cohorts = tables.batches, tables.cohorts
    used = cohorts.of_row >= 0
    traits = grouping.traits(batches, used, used & (cohorts.row_units > 0))
    traits = replace(traits, warranties=tables.warranties)
    return Parts.of(batches, cohorts, grouping, traits, tables.claims)


def _waits(tables: Tables, counted: _Counted) -> Waits:
    """The waits from shipment to service: the units' if they have both dates, else the claims'."""
    claims, days = tables.claims, tables.batch_days
    dated = "start_date" in days and days["start_date"].known.any()
    if claims.clock and dated and not started_only_if_failed(tables.batches, claims.table):
        tables.batches.note("its dates give the sales lag")
        if not claims.spec.lag_if_dated:  # unasked, a sale before its shipment is just no wait
            flag_order(tables.batches, "ship_date", "start_date", days, ~tables.batches.flagged)
        return waits_of_units(days, tables.cohorts.row_units, claims.clock)
    claims.table.note("its dates give the sales lag")
    return waits_of_claims(claims, counted.rows, counted.table_rows, observed_from(claims))


def _counted_claims(tables: Tables, parts: Parts | None) -> _Counted:
    """The claims that count, each on its cohort. Wrong rows are flagged and left out."""
    claims, cohorts, unchosen = tables.claims, tables.cohorts, tables.unchosen
    table = claims.table
    age = table.numbers("age", optional=bool(claims.events))
    count = failed_units(table)
    cohort = placed_by_serial(claims, find_cohorts(claims, cohorts), cohorts)
    if parts:
        cohort = parts.narrowed(claims, cohort)
    claims.flag_dates_out_of_order(~unchosen)
    late = claims.after_freeze()
    table.leave_out("batch not chosen by where", int(unchosen.sum()))
    table.leave_out("after the freeze", int((late & ~unchosen).sum()))
    counted = ~late & ~unchosen
    check_against_units(claims, counted & ~table.flagged, cohorts)
    counted &= ~before_service(claims, counted, cohort, cohorts, tables.batches)
    name_unknown_serials(claims, counted & ~table.flagged, cohort, cohorts, age)
    flag_misplaced(claims, counted & ~table.flagged, cohort, cohorts, tables.batches)
    rows = claim_rows(claims, counted, age, count, cohort, cohorts)
    if claims.spec.usage_unit is not None:
        rows = replace(rows, reading=read_readings(table, counted))
    counted &= ~table.flagged & np.isfinite(rows.upper) & ~np.isnan(rows.batch_age)
    slack = age_slack(claims, rows, age, cohorts)
    if cover := _cover(claims, tables.warranties):
        past = counted & past_warranty(rows, cover, slack)
        table.leave_out("past the warranty", int(past.sum()))
        ask_if_stock_explains(claims, past, counted)
        counted &= ~past
    # A claim from before the file is complete still shows that a later one is no first failure.
    dropped, comebacks = repeat_claims(table, counted, rows, claims.spec)
    counted &= ~dropped
    counted &= ~not_on_file(claims, rows, counted)
    limits = -np.fmax(cohorts.first[rows.batch], claims.span(claims.origin)[0])
    if not counted.all():
        rows, limits, slack = rows[counted], limits[counted], slack[counted]
    table_rows = np.flatnonzero(counted)
    origins = claim_origins(claims, age, table_rows)
    return _Counted(rows, table_rows, origins, limits, slack, comebacks)


def _cover(claims: Claims, warranties: Floats | None) -> Cover | None:
    """The cover by which claims are left out, with no limit on a wait yet to be estimated."""
    spec, cover = claims.spec, claims.spec.cover
    if cover and warranties is not None:  # each batch's own is applied once claims are placed
        cover = replace(cover, warranty=np.inf)
    if cover and spec.estimates_lag:
        cover = replace(cover, longest_sales_lag=np.inf)
    if cover and spec.delay_if_dated and "report_date" in claims.events:
        has_both = "failure_date" in claims.events or "age" in claims.table
        cover = replace(cover, longest_delay=np.inf) if has_both else cover
    return cover


def _ask_of_own_warranties(records: ClaimRecords, claims: Claims, counted: _Counted) -> None:
    if cover := _cover(claims, None):
        own = np.minimum(cover.warranty, records.batches.warranty_of(records.rows))
        past = past_warranty(records.rows, replace(cover, warranty=own), counted.age_slack)
        ask_if_stock_explains(claims, past, np.ones_like(past))


def _in_parts(
    records: ClaimRecords, parts: Parts, claims: Claims, counted: _Counted
) -> ClaimRecords:
    return replace(
        records,
        batches=parts.batches,
        rows=parts.placed(claims, counted.rows, counted.table_rows),
        origins=counted.origins,
        batch_age_limits=counted.batch_age_limits,
        age_slack=counted.age_slack,
        batch_origins=Origins.of(parts.table, parts.table_rows, ["units"]),
    )


def _regrouped(
    records: ClaimRecords, tables: Tables, counted: _Counted, grouping: Grouping
) -> ClaimRecords:
    """The records that a finer grouping would have given."""
    claims = tables.claims.unrecorded()
    tables = replace(tables, batches=tables.batches.unrecorded(), claims=claims)
    parts = _parts(tables, grouping)
    if (counted.rows.batch < 0).any():  # the new column may show their cohorts
        counted = _counted_claims(tables, parts)
    return replace(_in_parts(records, parts, claims, counted), problems=claims.table.problems)
