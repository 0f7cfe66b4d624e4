"""A file that starts after its units did, or falls silent before its freeze."""

from dataclasses import replace
from datetime import date

import numpy as np

from riskpred.errors import Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.observations import impossible
from riskpred.field.model.record_ends import early_end, late_start
from riskpred.inputs.field.records import Records
from riskpred.notices import Notice, Place, Remedy, Warn, warning
from riskpred.results import wording

# --------------------------------------------------------------------------------------------------
# A file of failures that begins after the first units started.


def with_late_file(fleet: Fleet, records: Records, model: Model) -> Fleet:
    batches = fleet.batches.on_file_from(records.observed_from)
    if batches.fully_on_file:
        return fleet
    rows, problems = records.rows, Problems()
    doubted = rows.failed & (rows.count > 0)
    doubted &= ~(rows.lower + model.lag.values[0] > rows.batch_age + batches.observed_from)
    wrong = np.zeros(len(rows), dtype=bool)
    wrong[doubted] = impossible(rows[doubted], batches, model)
    records.origins.flag(wrong, lambda i: _too_early(records.origins.place(i)), problems)
    problems.raise_any()
    return replace(fleet, batches=batches)


def _too_early(place: Place) -> Notice:
    return Notice.at(
        place,
        "at this age, the failure would have been reported before data.observed_from.",
        "Correct the row or the date. If only some failures of that time are on file, remove them.",
    )


# --------------------------------------------------------------------------------------------------
# Warnings of claims that start late, and of a freeze long after the last failure.

SHORTEST = 30  # days; holidays and monthly closings make shorter silences
SHORTEST_UNEXPLAINED = 100  # days, if late reports are worked out


def warn_if_silent(
    records: Records, fleet: Fleet, model: Model, unit: str, may_be_late: bool, warn: Warn
) -> None:
    """`may_be_late` says that the fit takes a short silence for claims that are on their way."""
    if (clock := records.clock) is None:
        return
    shortest = (SHORTEST_UNEXPLAINED if may_be_late else SHORTEST) / clock.unit_days
    if (quiet := early_end(fleet, model, shortest)) is None:
        return
    month = np.datetime64(int(np.floor(clock.months(np.array([quiet.time]))[0] - 1e-6)), "M")
    warn(
        warning(
            "silence_before_freeze",
            f"{records.origins.table} has no failure after {month}, "
            f"{wording.duration(-quiet.time, unit, wording.number)} before the freeze, though the "
            f"recent rate would have brought {quiet.missing:,.0f} or more. That time counts as "
            "free of failures, which lowers the forecast.",
            Remedy(
                "If the data end earlier, give the last day that they cover.",
                keys=("data.freeze_date",),
            ),
            Remedy(
                "If claims are still on their way or cover has ended, say so.",
                keys=("model.delay", "model.warranty"),
            ),
            place=records.origins.table,
        )
    )


def warn_of_late_start(records: Records, fleet: Fleet, model: Model, warn: Warn) -> None:
    """For dated claims, where the config does not say from when they are on file."""
    clock, (rows, _) = records.clock, fleet.timed_failures
    undated = np.isnan(rows.failed_at) & np.isnan(rows.reported_at)
    if clock is None or np.isfinite(records.observed_from) or undated.any():
        return
    if (quiet := late_start(fleet, model, records.report_width)) is None:
        return
    months = int(clock.months(np.array([quiet.time]))[0] - 1e-6)
    day = date(1970 + months // 12, months % 12 + 1, 1)
    warn(
        warning(
            "claims_start_late",
            f"{records.origins.table} has no claim before {day:%Y-%m}, though units were failing "
            "at ages that older units had reached well before then. If earlier claims are not on "
            "file, the fit is wrong.",
            Remedy(
                f"If so, say that claims are on file from {day}, or give the true first day.",
                {"data.observed_from": str(day)},
            ),
            place=records.origins.table,
        )
    )
