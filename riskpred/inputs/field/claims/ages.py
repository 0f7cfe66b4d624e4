"""Each claim's age, and whether it lies within the cover and within the time on file."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Kind, Rows
from riskpred.inputs.field.claims.sales import UNSTATED, Cohorts
from riskpred.inputs.field.claims.table import Claims
from riskpred.inputs.field.clock import Clock, TimeSpan
from riskpred.inputs.field.records import Origins
from riskpred.inputs.field.rules import dated_ages, leaving_out, rounded
from riskpred.inputs.field.spec import Cover
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, Place, Remedy, quoted
from riskpred.results import wording
from riskpred.results.calendar import days_in
from riskpred.stats.arrays import Bools, Floats, Ints

# --------------------------------------------------------------------------------------------------
# What is known of each claim's age: as stated, else by its failure date, else by its report's.

AGE_SLACK = 1.5  # time units by which a stated age may differ from its dates


def claim_rows(
    claims: Claims,
    among: Bools,
    age: Floats,
    count: Floats,
    cohort: Ints,
    cohorts: Cohorts,
) -> Rows:
    """A row for every claim. A wrong claim is flagged if it is `among` those that count."""
    placed = cohort >= 0
    own = np.maximum(cohort, 0)  # any cohort will do for the claims that have none
    first = np.where(placed, cohorts.first[own], np.nan)
    last = np.where(placed, cohorts.last[own], np.nan)
    start = _batch_start(claims, first, last)
    sold = claims.middle("start_date") if claims.origin == "ship_date" else claims.unknown
    in_service = np.where(np.isnan(sold), start, sold)

    lower, upper = rounded(age, claims.spec.data.rounding)
    kind = np.where(placed, Kind.FAILED, Kind.UNPLACED)
    if claims.events:
        has_age = ~np.isnan(age)
        by_failure = ~np.isnan(claims.span("failure_date")[0])
        # With no date of sale, a failure date gives the time since shipment, not the age.
        sale_unknown = np.isnan(sold) & claims.spec.from_shipment
        event = _best_event(claims, by_failure)
        dated = _ages_at(event, np.where(by_failure, in_service, start), claims.spec.data.rounding)
        _flag_contradicted(claims, among & has_age & by_failure, age, dated, sale_unknown)
        lower = np.where(has_age, lower, dated[0])
        upper = np.where(has_age, upper, dated[1])
        age_known = has_age | (by_failure & ~sale_unknown)
        kind = np.select([age_known, by_failure], [kind, Kind.DATED], Kind.REPORTED)
        _flag_ageless(claims, among & np.isnan(upper), np.isnan(event[0]), cohort == UNSTATED)
    return Rows.of(
        kind,
        lower,
        upper,
        count,
        batch=np.maximum(cohort, UNSTATED),
        batch_age=np.where(placed, -start + 0.0, np.inf),  # adding 0 turns -0 into 0
        failed_at=_failed_at(claims, age, in_service),
        reported_at=claims.middle("report_date"),
    )


def age_slack(claims: Claims, rows: Rows, age: Floats, cohorts: Cohorts) -> Floats:
    """How much younger each claim may be, if its unit started late in its day or month."""
    latest = np.fmin(cohorts.last[rows.batch], claims.span(claims.origin)[1])
    slack = np.where(rows.batch < 0, 0.0, latest + rows.batch_age)
    if claims.origin == "ship_date":
        own = claims.span("start_date")[1] - claims.middle("start_date")
        slack = np.where((rows.kind == Kind.REPORTED) | np.isnan(own), slack, own)
    return np.where(np.isnan(age), np.fmax(slack, 0.0), 0.0)


def claim_origins(claims: Claims, age: Floats, rows: Ints) -> Origins:
    """The cell that gave each of these claims its age."""
    known = [~np.isnan(age), ~np.isnan(claims.span("failure_date")[0])]
    best = np.select(known, [0, 1], 2)
    return Origins.of(claims.table, rows, ["age", "failure_date", "report_date"], best[rows])


def _batch_start(claims: Claims, first: Floats, last: Floats) -> Floats:
    """When each claim's unit started: by its own date, unless its batch's is more exact."""
    own_first, own_last = claims.span(claims.origin)
    as_exact = own_last - own_first <= (last - first) * 1.001
    batch_is_a_moment = (first == last) & ~np.isnan(own_first)
    return np.where(as_exact | batch_is_a_moment, claims.middle(claims.origin), (first + last) / 2)


def _best_event(claims: Claims, by_failure: Bools) -> TimeSpan:
    failed_first, failed_last = claims.span("failure_date")
    reported_first, reported_last = claims.span("report_date")
    first = np.where(by_failure, failed_first, reported_first)
    last = np.where(by_failure, failed_last, reported_last)
    return first, last


def _ages_at(event: TimeSpan, start: Floats, rounding: float) -> tuple[Floats, Floats]:
    first, last = event
    # A failure early in the month of its sale still has an age above 0.
    return dated_ages(np.where(start >= last, first, start), event, rounding)


def _failed_at(claims: Claims, age: Floats, in_service: Floats) -> Floats:
    """Each failure's time: by its date, or else by its age if a report date makes that useful."""
    by_date = claims.middle("failure_date")
    if "age" in claims.table and "report_date" in claims.table and not claims.spec.from_shipment:
        by_age = np.minimum(in_service + age, claims.middle("report_date"))
        return np.where(np.isnan(by_date), by_age, by_date)
    return by_date


def _flag_contradicted(
    claims: Claims, among: Bools, age: Floats, dated: tuple[Floats, Floats], sale_unknown: Bools
) -> None:
    """Flag the ages that the claims' dates contradict, most often by their unit."""
    table = claims.table
    lower, upper = dated
    wrong = (age > upper + AGE_SLACK) | ((age < lower - AGE_SLACK) & ~sale_unknown)

    def problem(i: int) -> Notice:
        date = table.headers["failure_date"]
        by_dates = wording.duration(upper[i], claims.spec.time_unit, wording.number)
        return Notice.at(
            table.place_of(i, "age"),
            f"{table.describe_cell('age', i)}, but the dates give about {by_dates}.",
            f"Give ages in {wording.plural(claims.spec.time_unit)}.",
            table.block.ignores(
                f"If {quoted(date)} is not the day of the failure, go by the ages.", date
            ),
            table.block.ignores("If it is, go by the dates.", table.headers["age"]),
        )

    table.flag(among & wrong & ~table.flagged, problem)


def _flag_ageless(claims: Claims, among: Bools, no_date: Bools, no_batch: Bools) -> None:
    table = claims.table

    def problem(i: int) -> Notice:
        if no_date[i]:
            return Notice.at(table.place_of(i), "the claim has no age or date.", "Give one.")
        return Notice.at(
            table.place_of(i),
            "the claim has a date but no start.",
            f"Give its batch or {claims.origin}, or its age.",
        )

    table.flag(among & (no_date | no_batch) & ~table.flagged, problem)


# --------------------------------------------------------------------------------------------------
# Claims outside the cover: before the unit entered service, or past its warranty.

Early = tuple[Bools, Callable[[int], Notice]]


def before_service(
    claims: Claims, among: Bools, cohort: Ints, cohorts: Cohorts, batches: Table
) -> Bools:
    """The claims dated before service. They are flagged unless the config leaves them out."""
    table = claims.table
    found = np.zeros(len(table), dtype=bool)
    allowed = "before_service" in claims.spec.data.leave_out
    for early, problem in (*_by_own_dates(claims), *_by_sales(claims, cohort, cohorts, batches)):
        early = early & among & ~table.flagged
        found |= early
        if not allowed:
            table.flag(early, problem)
    if allowed:
        table.leave_out("before service", int(found.sum()))
    return found


def _by_own_dates(claims: Claims) -> Iterator[Early]:
    table, days = claims.table, claims.days

    def problem(start: str, event: str, i: int) -> Notice:
        return Notice.at(
            table.place_of(i, event),
            f"{table.describe_cell(event, i)}, but {table.describe_cell(start, i)}, which is "
            "after it.",
            "Correct one of them.",
            leaving_out("before_service", claims.spec.data.leave_out),
            code="before_service",
        )

    for start in ("ship_date", "start_date"):
        for event in claims.events if start in days else []:
            yield days[event].end <= days[start].first, partial(problem, start, event)


def _by_sales(claims: Claims, cohort: Ints, cohorts: Cohorts, batches: Table) -> Iterator[Early]:
    table, units = claims.table, claims.units

    def problem(what: str, role: str, rows: Ints, event: str, i: int) -> Notice:
        return Notice.at(
            table.place_of(i, event),
            f"{table.describe_cell(event, i)}, before its {what}: in {batches.name}, "
            f"{batches.describe_cell(role, int(rows[i]))}.",
            "Correct one of them.",
            leaving_out("before_service", claims.spec.data.leave_out),
            code="before_service",
        )

    def before(start: Floats, what: str, role: str, rows: Ints) -> Iterator[Early]:
        for event in claims.events:
            early = claims.span(event)[1] <= start + 1e-9 * np.abs(start)
            yield early, partial(problem, what, role, rows, event)

    if units and "start_date" in units.days:
        sold = claims.span("start_date")[0]
        if not units.starts_unknown:
            sold = np.where(units.row < 0, np.nan, np.nan_to_num(sold, nan=np.inf))
        yield from before(sold, "unit entered service", "start_date", units.row)
    own = np.maximum(cohort, 0)  # any cohort will do for the claims that have none
    first = np.where(cohort >= 0, cohorts.first[own], np.nan)
    yield from before(first, "batch started", claims.batches_origin, cohorts.table_rows[own])


def past_warranty(rows: Rows, cover: Cover, slack: Floats | float = 0.0) -> Bools:
    """The claims past the cover, even after the longest waits and a start later by `slack`."""
    last = cover.last_age(rows) + slack
    return np.asarray(((rows.lower >= last) & (rows.upper > last)) | (rows.reading > cover.limit))


# --------------------------------------------------------------------------------------------------
# The time from which claims are on file, as the config states it.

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
    claims.table.leave_out("before the records begin", int(early.sum()))
    return early


def _reported(claims: Claims) -> TimeSpan:
    failed, reported = claims.span("failure_date"), claims.span("report_date")
    if len(claims.events) < 2:
        return reported if "report_date" in claims.events else failed
    known = ~np.isnan(reported[0])
    return np.where(known, reported[0], failed[0]), np.where(known, reported[1], failed[1])
