"""Claims outside the cover: before the unit entered service, or past its warranty."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from riskpred.field.model.fleet import Rows
from riskpred.inputs.field.claims import Claims
from riskpred.inputs.field.cohorts import Cohorts
from riskpred.inputs.field.remedies import leaving_out
from riskpred.inputs.field.spec import Cover
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice
from riskpred.stats.arrays import Bools, Floats, Ints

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
