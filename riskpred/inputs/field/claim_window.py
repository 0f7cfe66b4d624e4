"""The time from which claims are on file, as the config states it."""

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Rows
from riskpred.inputs.field.claims import Claims
from riskpred.inputs.field.clock import Clock, TimeSpan
from riskpred.notices import Place, Remedy
from riskpred.results.calendar import days_in
from riskpred.stats.arrays import Bools

ENOUGH_TIMED = 30  # claims with both dates show the delay, even if most have only one


def observed_from(claims: Claims) -> float:
    """The time from which claims are on file, on the model's clock."""
    spec = claims.spec
    day = spec.data.first_on_file
    if day is None:
        return -np.inf
    if spec.data.freeze is None or days_in(spec.time_unit) is None:
        raise InputError.about(
            Place(key="data.observed_from"),
            "data.observed_from is a date, but the ages have no calendar.",
            Remedy(
                "Give the freeze date, and a unit such as month.",
                keys=("data.freeze_date", "time_unit"),
            ),
        )
    clock = claims.clock or Clock.of(spec, claims.table.place, None, [])
    return float(clock.time(np.array([float(day.toordinal())]))[0])


def dates_show_a_delay(rows: Rows, observed_from: float) -> bool:
    """Whether the claims have report dates that do more than repeat the failure's."""
    fair = rows.failed & (rows.count > 0) & ~(rows.failed_at < observed_from)
    delay, count = (rows.reported_at - rows.failed_at)[fair].round(9), rows.count[fair]
    timed = count[~np.isnan(delay)].sum()
    return bool((delay > 0).any() and timed >= min(ENOUGH_TIMED, count.sum() / 2))


def not_on_file(claims: Claims, rows: Rows, among: Bools) -> Bools:
    """The claims from before data.observed_from: by their report, else by their failure."""
    start = observed_from(claims)
    if np.isinf(start):
        return np.zeros(len(rows), dtype=bool)
    first, last = _reported(claims)
    by_age = np.where(rows.batch < 0, np.nan, (rows.lower + rows.upper) / 2 - rows.batch_age)
    if claims.spec.from_shipment:  # an age does not say when
        by_age = claims.middle("start_date") + (rows.lower + rows.upper) / 2
    when = np.where(np.isnan(first), by_age, (first + last) / 2)
    if claims.spec.on_file_by_failure and not (
        claims.spec.delay_if_dated and dates_show_a_delay(rows[among & ~(when < start)], start)
    ):
        when = np.fmin(when, rows.failed_at)
    early = among & (when < start)
    claims.table.leave_out("before observed_from", int(early.sum()))
    return early


def _reported(claims: Claims) -> TimeSpan:
    failed, reported = claims.span("failure_date"), claims.span("report_date")
    if len(claims.events) < 2:
        return reported if "report_date" in claims.events else failed
    known = ~np.isnan(reported[0])
    return np.where(known, reported[0], failed[0]), np.where(known, reported[1], failed[1])
