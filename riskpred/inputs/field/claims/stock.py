"""Units that wait between shipment and service: whether the tables show that, and for how long.

Failed and unfailed units must be aged on one clock. If only the claims say when their units entered
service, all ages count from shipment, and the wait is in the model.
"""

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Rows
from riskpred.field.model.sales_lag import Waits
from riskpred.inputs.field.claims.table import Claims, lists_units, unit_rows
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.rules import moves_the_answer
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.stats.arrays import Bools, Floats, Ints

SHIPMENTS = ("ship_date", "build_date")
SOME_STOCK, MUCH_STOCK = 0.01, 0.2  # of the units
MANY_FAILED = 0.2  # of the units that have a start date


def dates_show_a_lag(batches: Table, failures: Table) -> bool:
    """Whether some record has, or leads to, both its shipment and its start of service."""
    if "age" in batches or not any(role in batches for role in SHIPMENTS):
        return False
    if _has_starts(batches):
        shipment = next(role for role in SHIPMENTS if role in batches)
        if (batches.missing(shipment) & ~batches.missing("start_date")).any():
            return False  # only the start of service can age those units
        # Start dates are exact, so they give way only if there is stock to forecast.
        least = SOME_STOCK if shipment == "ship_date" else MUCH_STOCK
        return bool(batches.missing("start_date").mean() > least)
    by_batch = "batch" in batches and "batch" in failures
    by_serial = "serial" in failures and lists_units(batches)
    placed = by_batch or by_serial or any(role in failures for role in (*SHIPMENTS, "batch_age"))
    return placed and _has_starts(failures)


def _has_starts(table: Table) -> bool:
    return not table.missing("start_date").all()


def started_only_if_failed(batches: Table, failures: Table) -> bool:
    """Whether most units have no start date, and many of those that do have failed."""
    if not _has_starts(batches) or "serial" not in failures or not lists_units(batches):
        return False
    dated = ~batches.missing("start_date")
    if MANY_FAILED * dated.sum() > len(failures) or dated.mean() > 0.5:
        return False
    rows = unit_rows(failures, batches, batches)
    return bool(dated[np.unique(rows[rows >= 0])].sum() > MANY_FAILED * dated.sum())


def too_old_for_stock(days: dict[str, Days], clock: Clock) -> bool:
    """Whether most units with no start date were shipped longer ago than 19 in 20 sales took."""
    if "ship_date" not in days or "start_date" not in days:
        return False
    shipped, sold = clock.middle(days["ship_date"]), clock.middle(days["start_date"])
    undated, waits = np.isnan(sold) & (shipped < 0), (sold - shipped)[~np.isnan(sold - shipped)]
    if not len(waits) or undated.mean() < MUCH_STOCK:
        return False
    return bool(np.mean(-shipped[undated] > np.quantile(waits, 0.95)) > 0.5)


def starts_unknown_error(batches: Table) -> InputError:
    header, dated = batches.headers["start_date"], int((~batches.missing("start_date")).sum())
    return InputError.about(
        batches.place.at_column(header).at_key("model.sales_lag"),
        f"Only {dated:,} of the {len(batches):,} units in {batches.name} have a {header}, and many "
        "of those have failed. The others cannot all be unsold, but nothing gives their age.",
        Remedy(
            "Give every unit its date of shipment or build, and let the sales lag be estimated.",
            keys=("model.sales_lag",),
        ),
    )


def ask_if_stock_explains(claims: Claims, past: Bools, counted: Bools) -> None:
    """Ask if many claims are `past` the warranty only by the time since their shipment."""
    table, spec = claims.table, claims.spec
    by_shipment = claims.batches_origin == "ship_date" and spec.lag_if_dated
    if not by_shipment or spec.from_shipment or "age" in table:
        return
    if moves_the_answer(past.sum(), counted.sum()):
        table.ask(
            "cover_from_shipment",
            f"The warranty was taken to run from shipment, so {past.sum():,} of the "
            f"{counted.sum():,} claims in {table.name} were left out as past it. If units wait to "
            "be sold, those claims are covered, and the forecast is too low.",
            Remedy("Say how long units wait to be sold.", keys=("model.sales_lag",)),
            "Or give the claims their dates of sale.",
        )


def waits_of_units(days: dict[str, Days], units: Floats, clock: Clock) -> Waits:
    shipped, sold = clock.middle(days["ship_date"]), clock.middle(days["start_date"])
    wait = np.where(sold < 0, np.maximum(sold - shipped, 0.0), np.inf)
    kept = shipped < 0
    return Waits.of(wait[kept], -shipped[kept], units[kept], of_units=True)


def waits_of_claims(claims: Claims, rows: Rows, table_rows: Ints, observed_from: float) -> Waits:
    sold = claims.middle("start_date")[table_rows]
    shipped = np.where(rows.batch < 0, claims.middle("ship_date")[table_rows], -rows.batch_age)
    wait = np.maximum(sold - shipped, 0.0)
    failed = np.where(
        np.isnan(rows.failed_at), sold + (rows.lower + rows.upper) / 2, rows.failed_at
    )
    reported = np.minimum(np.where(np.isnan(rows.reported_at), failed, rows.reported_at), 0.0)
    # A claim that is on file only because its unit waited long would bias the estimate.
    kept = reported - wait >= observed_from
    return Waits.of(wait[kept], (wait - reported)[kept], rows.count[kept], of_units=False)
