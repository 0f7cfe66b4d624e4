"""The time from which claims are on file: as stated, or as the claims themselves suggest."""

from datetime import date

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Rows
from riskpred.inputs.field.claims import Claims
from riskpred.inputs.field.clock import Clock, TimeSpan
from riskpred.inputs.field.cohorts import Cohorts
from riskpred.notices import Place, Remedy
from riskpred.results.calendar import days_in
from riskpred.stats.arrays import Bools, Floats

IMPLAUSIBLE = 1e-7
SAMPLE = 5000  # claims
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


def warn_of_late_start(claims: Claims, rows: Rows, among: Bools, cohorts: Cohorts) -> None:
    if claims.spec.data.observed_from or claims.clock is None or not among.any():
        return
    first, last = _reported(claims)
    opening = first[among].min()  # not a number if any claim has no date
    older = np.flatnonzero(among & (rows.batch >= 0) & (-rows.batch_age < opening))
    if not len(older):
        return
    older = older[:: len(older) // SAMPLE + 1]
    starts = -cohorts.ages[rows.batch[older]]
    if _chance_of_none_before(opening, starts, last[older] - starts, cohorts) < IMPLAUSIBLE:
        months = int(claims.clock.months(np.array([opening]))[0] + 1e-6)
        day = date(1970 + months // 12, months % 12 + 1, 1)
        claims.table.warn(
            "claims_start_late",
            f"{claims.table.name} has no claim before {day:%Y-%m}, though units were failing at "
            "ages that older units had reached well before then. If earlier claims are not on "
            f"file, the fit is wrong.",
            Remedy(
                f"If so, say that claims are on file from {day}, or give the true first day.",
                {"data.observed_from": str(day)},
            ),
        )


def _chance_of_none_before(opening: float, starts: Floats, ages: Floats, cohorts: Cohorts) -> float:
    """Given each claim's age, its unit is any that has reached it, whatever the distribution.

    Only batches from the time when claims are common up to the opening are compared, so that
    neither sound early builds nor bad late ones look like a gap in the file.
    """
    oldest = np.quantile(starts, 0.1, method="lower")
    ages = ages[starts >= oldest]
    order = np.argsort(-cohorts.ages)
    start = -cohorts.ages[order]
    units = cohorts.units[order] * ((start >= oldest) & (start <= max(opening, starts.max())))
    before = np.append(0.0, np.cumsum(units))
    reached = before[np.searchsorted(start, 1e-9 - ages, "right")]
    too_soon = before[np.searchsorted(start, opening - ages - 1e-9)]
    told = reached > too_soon
    return float(np.prod(1 - too_soon[told] / reached[told]))
