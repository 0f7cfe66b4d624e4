"""A file that starts after its units did, or falls silent before its freeze."""

from dataclasses import replace
from datetime import date

import numpy as np

from riskpred.config import field as schema
from riskpred.errors import Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet
from riskpred.field.model.observations import impossible
from riskpred.field.model.record_ends import early_end, end_of_cover, late_start, starts_slowly
from riskpred.inputs.field.records import NO_SALES_LAG, ClaimRecords, Records
from riskpred.inputs.field.rules import leaving_out
from riskpred.notices import Notice, Place, Remedy, Warn, question
from riskpred.results import wording
from riskpred.results.calendar import MONTH, days_in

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
# Questions about claims that start late, or stop before the freeze or before the warranty ends.

SHORTEST = 30  # days; holidays and monthly closings make shorter silences
SHORTEST_UNEXPLAINED = 100  # days, if late reports are worked out


def ask_if_silent(
    records: Records, fleet: Fleet, model: Model, unit: str, may_be_late: bool, warn: Warn
) -> None:
    """`may_be_late` says that the fit takes a short silence for claims that are on their way."""
    if (clock := records.clock) is None:
        return
    shortest = (SHORTEST_UNEXPLAINED if may_be_late else SHORTEST) / clock.unit_days
    if (quiet := early_end(fleet, model, shortest)) is None:
        return
    months = clock.months(np.array([quiet.time]))[0] - 1e-6
    month = np.datetime64(int(np.floor(months)), "M")
    first, following = month.astype("M8[D]"), (month + 1).astype("M8[D]")
    share = 1 - 1e-6 if records.report_width * clock.unit_days >= 28 else months % 1
    day = first + int(share * (following - first).astype(int))
    warn(
        question(
            "silence_before_freeze",
            f"{records.origins.table} has no failure after {day}, "
            f"{wording.duration(-quiet.time, unit, wording.number)} before the freeze, though the "
            f"recent rate would have brought {quiet.missing:,.0f} or more. That time counts as "
            "free of failures, which lowers the forecast.",
            Remedy(
                f"If the data end earlier, freeze them on {day}, or give their true last day.",
                {"data.freeze_date": str(day)},
            ),
            Remedy(
                "If claims come late, units wait to be sold, or cover has ended, say so.",
                keys=("model.delay", "model.sales_lag", "model.warranty"),
            ),
            place=records.origins.table,
        )
    )


def ask_of_late_start(records: Records, fleet: Fleet, model: Model, warn: Warn) -> None:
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
        question(
            "claims_start_late",
            f"{records.origins.table} has no claim before {day:%Y-%m}, though units were failing "
            "at ages that older units had reached well before then. That time counts as free of "
            "failures, which makes young units look sounder than they are.",
            Remedy(
                f"If earlier claims are not on file, start from {day}, or give the true first day.",
                {"data.observed_from": str(day)},
            ),
            place=records.origins.table,
        )
    )


def ask_if_cover_ends_sooner(
    records: Records, fleet: Fleet, model: Model, config: schema.FieldConfig, warn: Warn
) -> None:
    """For a stated warranty, past or future, well beyond an age at which claims plainly stop."""
    unit, stated = config.time_unit, model.warranty
    if np.isinf(stated):  # the fit takes the stop for the product's own, which a new cover hides
        stated = config.forecast.longest_warranty or np.inf
    if np.isinf(stated) or (model.usage and np.isfinite(model.usage.limit)):
        return
    if (stop := end_of_cover(fleet, replace(model, warranty=stated))) is None:
        return
    cover = _usual_term(stop.age, unit)
    cover = int(cover) if cover.is_integer() else cover
    settings: dict[str, object] = {"model.warranty": cover}
    if isinstance(records, ClaimRecords) and (fleet.failures.upper > cover).any():
        settings |= leaving_out("past_warranty", records.leave_out).settings
    remedies = [Remedy("If cover ends at that age, give it as the warranty so far.", settings)]
    if np.isfinite(model.warranty) and not config.forecast.warranty:
        longer = {"forecast.warranty": int(stated) if stated.is_integer() else stated}
        remedies.append(Remedy("If it has, but is longer from now on, say so.", settings | longer))
    warn(
        question(
            "claims_stop_before_warranty",
            f"Claims in {records.origins.table} stop at an age of about "
            f"{wording.duration(cover, unit)}, though the warranty is given as "
            f"{wording.duration(stated, unit)} and older units would have brought "
            f"{stop.missing:,.0f} or more. Older units were taken to have stopped failing, which "
            "lowers the forecast.",
            *remedies,
            place=records.origins.table,
        )
    )


def ask_if_stock_uses_up_the_cover(
    fleet: Fleet, model: Model, config: schema.FieldConfig, warnings: list[Notice]
) -> None:
    """Turn the warning of shipments into a question, if a wait to be sold would shorten the cover.

    With no warranty the fit takes such a wait for part of the life, and forecasts as well.
    """
    if config.model.sales_lag is None or np.isinf(model.warranty):
        return
    for i, notice in enumerate(warnings):
        if notice.code == NO_SALES_LAG and starts_slowly(fleet, model):
            warnings[i] = question(
                NO_SALES_LAG,
                f"{notice.place.table} gives shipments, and few claims come soon after them. If "
                "units wait to be sold, their warranty ends later than was assumed, and the "
                "forecast is too low.",
                *notice.remedies,
                Remedy("If the warranty runs from shipment, say so.", {"model.sales_lag": None}),
                place=notice.place,
            )


def _usual_term(age: float, unit: str) -> float:
    """The round term at or just above this age, such as 12 months for 11.7."""
    if days := days_in(unit):
        months = age * days / MONTH
        term = 3 * np.ceil((months - 0.6) / 3)
        if 0 < term < 1.15 * months:
            length = float(term * MONTH / days)
            return float(np.ceil(length - 1e-6)) if days < MONTH else round(length, 2)
    step = 10 ** (np.floor(np.log10(age)) - 1)
    return float(f"{np.ceil(age / step) * step:.2g}")
