"""The warnings about a portfolio as a whole, and about how a part was priced."""

from collections.abc import Iterator

from riskpred.analyses.field.costs import cost_warnings
from riskpred.analyses.field.portfolio.book import PreparedBook
from riskpred.analyses.field.study import GIVE_DATES, let_the_rate_vary
from riskpred.analyses.field.warnings import one_of_each_kind
from riskpred.field.prediction.cost import ClaimCosts
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.common import TableAccount, restored
from riskpred.results.field.portfolio import FailedMode, FittedMode

MOST_NAMED = 3


def book_warnings(
    prepared: PreparedBook, fitted: list[FittedMode], failed: list[FailedMode], tested: bool
) -> Iterator[Notice]:
    if failed:
        yield _left_out(prepared, failed)
    if not tested:
        yield _untested(prepared)
    yield from cost_warnings(prepared.book.whole)
    unpriced = [mode["mode"] for mode in fitted if mode["cost"] is None]
    endless = [mode["mode"] for mode in fitted if mode["cost"] and mode["reserve"] is None]
    if 0 < len(unpriced) < len(fitted):
        yield warning(
            "parts_unpriced",
            f"The total has no cost, since {named(unpriced)} cannot be priced.",
            Remedy(
                "Give a price for the parts whose claims have no cost.",
                keys=("forecast.cost_per_report",),
            ),
        )
    elif 0 < len(endless) < len(fitted):
        yield warning(
            "parts_without_reserve",
            f"The total has no reserve, since nothing ends the reports of {named(endless)}.",
            Remedy(
                "Give every part a warranty or a retirement.",
                keys=("model.warranty", "model.retirement"),
            ),
        )
    names = [named([mode["mode"]]) for mode in fitted]
    yield from one_of_each_kind(
        [[restored(x) for x in mode["warnings"]] for mode in fitted], "part", names
    )


def unread_costs(prepared: PreparedBook, accounts: list[TableAccount]) -> Iterator[Notice]:
    """A cost column is read only on request, and without it there is no reserve."""
    unused = [(x["table"], header) for x in accounts for header in x["unused_columns"]]
    found = [x for x in unused if x[0] in ("failures", "life_table") and "cost" in x[1].casefold()]
    if found and prepared.book.whole.claim_costs is None:
        table, header = found[0]
        yield warning(
            "cost_column_unused",
            f"The column {named([header])} was not read.",
            Remedy("Price each part by its own claims.", {f"data.{table}.columns.cost": header}),
        )


def price_warnings(price: ClaimCosts | None) -> Iterator[Notice]:
    if price and not price.claims and not price.is_fixed:
        yield warning(
            "cost_borrowed",
            "None of this part’s claims has a cost, so it is priced like the other parts.",
        )


def _left_out(prepared: PreparedBook, failed: list[FailedMode]) -> Notice:
    reports = sum(mode["reports"] for mode in failed)
    share = wording.percent(reports / max(sum(part.reports for part in prepared.parts), 1), 2)
    message = (
        f"The total leaves out {named([mode['mode'] for mode in failed])}, with "
        f"{wording.counted(reports, 'report')} so far ({share} of all), for want of an estimate."
    )
    if prepared.ends_life:
        message += " The other parts’ forecasts take no account of the units lost that way."
    remedy = Remedy(
        "Give such a part’s shape.",
        keys=("portfolio.models",),
        in_yaml="Write it as in {NAME: {failure: {shape: {range: [1, 4]}}}}.",
    )
    return warning("parts_left_out", message, remedy)


def _untested(prepared: PreparedBook) -> Notice:
    whole, remedies = prepared.book.whole, []
    if whole.variation is None:
        why = "the rate is assumed to be steady"
        remedies = let_the_rate_vary(whole, "Let the rate vary.")
    elif whole.variation.months is None:
        why, remedies = "the failures cannot be placed on the calendar", [GIVE_DATES]
    else:
        why = "none has enough reports with a known batch"
    return warning("no_alarm_tests", f"No part was tested for alarms: {why}.", *remedies)


def named(names: list[str]) -> str:
    shown = [f"“{wording.shortened(name, 40)}”" for name in names[:MOST_NAMED]]
    more = len(names) - len(shown)
    return wording.listed([*shown, wording.counted(more, "other")] if more else shown)
