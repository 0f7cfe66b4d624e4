"""The monthly close: closing = opening + new sales - paid + change in estimate.

All is done in whole cents, so that each part adds up, and the parts add up to the total.
"""

import math
from collections.abc import Iterator, Mapping

from riskpred.analyses.field.portfolio.book import PreparedBook
from riskpred.analyses.field.portfolio.ledger import Ledger
from riskpred.analyses.field.portfolio.previous import RESTATED, Earlier
from riskpred.analyses.field.portfolio.warnings import named
from riskpred.analyses.field.study import Study
from riskpred.field.checks.rewind import SAME_MOMENT
from riskpred.notices import Notice, warning
from riskpred.results import wording
from riskpred.results.calendar import days_in
from riskpred.results.field.portfolio import ModeChange, Previous, RollForward

FEW_WITHDRAWN = 2  # so many claims may be withdrawn from the rarest part
# An export starts later if its oldest units are younger by so many days, and so many are gone.
LATER_START, UNITS_GONE = 10.0, 0.002
SAME_FIRST_DAY = "Export all sales and claims each month, from the same first day."


def close(
    prepared: PreparedBook, previous: Previous, changes: list[ModeChange], same_records: bool
) -> list[Notice]:
    """Give each change, and their total, its roll-forward. Returns the doubts about it.

    `same_records` is false if the two runs' claims are on file from different days.
    """
    earlier, total, whole = prepared.earlier, previous["total"], prepared.book.whole
    assert earlier is not None
    reserves = total["reserve_before"], total["reserve_now"]
    if reserves == (None, None):
        return []
    if None in reserves:
        return [_no_close("only one of the two runs has a reserve for all its parts")]
    if total["reserve_new_units"] is None and whole.fleet.units != earlier.units:
        return [_no_close("the data do not say which units were sold since the previous run")]

    ledgers = {row["mode"]: Ledger() for row in changes}
    ledgers |= {part.name: part.ledger for part in prepared.parts}
    same_start = same_records and not _starts_later(earlier, whole)
    missing = _missing(changes, ledgers) if same_start else {}
    recoded = 2 * _gained(changes, ledgers) >= sum(missing.values())
    by_dates = set(ledgers) if not same_start else set() if recoded else set(missing)
    price = whole.forecast.cost_per_report if whole.claim_costs is None else None

    opening = _in_cents({row["mode"]: row["reserve_before"] or 0.0 for row in changes})
    closing = _in_cents({row["mode"]: row["reserve_now"] or 0.0 for row in changes})
    movements = []
    for row in changes:
        name, ledger = row["mode"], ledgers[row["mode"]]
        paid = ledger.dated_since.cost if name in by_dates else _paid(row, ledger, price)
        sales = (row["reserve_new_units"] or 0.0) + ledger.of_new_units.cost
        movements.append((opening[name], round(100 * sales), round(100 * paid), closing[name]))
        row["roll_forward"] = _rolled(*movements[-1])
    total["roll_forward"] = _rolled(*map(sum, zip(*movements, strict=True)))
    unknown = price is None and any(
        x["reports_before"] and x["paid_before"] is None for x in changes
    )
    return list(_doubts(same_start, missing, recoded, unknown))


def _paid(row: ModeChange, ledger: Ledger, price: float | None) -> float:
    """What is on file now less what was then, so that late and restated claims count too."""
    now, since, reports = ledger.on_file, ledger.dated_since, row["reports_before"] or 0
    if price is not None:
        return (now.reports - reports) * price
    if row["paid_before"] is not None or not reports:
        return now.cost - (row["paid_before"] or 0.0)
    back_dated = now.reports - since.reports - reports
    return since.cost + back_dated * now.cost / max(now.reports, 1)


def _rolled(opening: int, new_sales: int, paid: int, closing: int) -> RollForward:
    return {
        "opening": opening / 100,
        "new_sales": new_sales / 100,
        "paid": paid / 100,
        "change_in_estimate": (closing - opening - new_sales + paid) / 100,
        "closing": closing / 100,
    }


def _in_cents(amounts: Mapping[str, float]) -> dict[str, int]:
    """Rounded so that they add up to their rounded sum, and in the same way next month."""
    cents = {name: math.floor(100 * amount) for name, amount in amounts.items()}
    left = round(100 * math.fsum(amounts.values())) - sum(cents.values())
    for name in sorted(cents, key=lambda name: (cents[name] - 100 * amounts[name], name))[:left]:
        cents[name] += 1
    return cents


def _starts_later(earlier: Earlier, whole: Study) -> bool:
    """Whether the oldest sales have dropped out, as in an export of the last three years."""
    batches, days = whole.fleet.batches, days_in(whole.time_unit)
    if earlier.back is None or earlier.oldest_age is None or not days or not batches.dated:
        return False
    younger = earlier.oldest_age + earlier.back - batches.ages.max()
    old_units = batches.units[batches.ages > earlier.back + SAME_MOMENT].sum()
    return bool(younger * days > LATER_START and old_units < (1 - UNITS_GONE) * earlier.units)


def _missing(changes: list[ModeChange], ledgers: Mapping[str, Ledger]) -> dict[str, float]:
    """How many claims each part has lost, if it is gone or they are more than a few withdrawn."""
    missing = {}
    for row in changes:
        before, ledger = row["reports_before"] or 0, ledgers[row["mode"]]
        ordinary = max(FEW_WITHDRAWN, RESTATED * before) if ledger.on_file.reports else 0
        if before - ledger.dated_before > ordinary:
            missing[row["mode"]] = before - ledger.dated_before
    return missing


def _gained(changes: list[ModeChange], ledgers: Mapping[str, Ledger]) -> float:
    """The claims with old dates that parts have gained, beyond what may simply have come late."""
    gained = 0.0
    for row in changes:
        gain = ledgers[row["mode"]].dated_before - (row["reports_before"] or 0)
        if row["observed"] is not None and row["interval"]:
            gain = min(gain, row["observed"] - row["interval"][0])
        gained += max(gain, 0.0)
    return gained


def _no_close(why: str) -> Notice:
    return warning("no_roll_forward", f"The reserve cannot be rolled forward, since {why}.")


def _doubts(
    same_start: bool, missing: Mapping[str, float], recoded: bool, unknown: bool
) -> Iterator[Notice]:
    by_dates = "is the cost of the claims dated since the previous freeze, without back-dated ones"
    if not same_start:
        said = f"The two runs’ data start on different days, so what was paid {by_dates}."
        yield warning("paid_by_dates", said, SAME_FIRST_DAY)
        return
    if missing:
        lost = wording.counted(round(sum(missing.values())), "claim")
        said = f"The previous run had {lost} for {named(list(missing))} that this one lacks."
        if recoded:
            said += (
                " Other parts have gained old claims, so these were taken as recoded: their cost "
                "is taken off what was paid for the one, and added for the other."
            )
            yield warning("claims_recoded", said)
        else:
            said += f" They were not taken as refunded: there, what was paid {by_dates}."
            yield warning("paid_by_dates", said, SAME_FIRST_DAY)
    if unknown:
        yield warning(
            "paid_estimated",
            "The previous result does not say what had been paid. So paid is the cost of the "
            "claims dated since, with back-dated ones at their part’s mean cost, and misses any "
            "cost that was restated.",
            "If that run read a cost column, put its files back where it read them.",
        )
