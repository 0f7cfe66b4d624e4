"""The words and tables on what the reports cost."""

import math

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.report.field import reserve as reserves
from riskpred.report.field import words
from riskpred.report.field.words import sold_or_shipped
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.money import Reserve
from riskpred.results.field.sections import CostPerReport, ReportCost
from riskpred.results.wording import in_currency, interval, money

MOST_PERIODS = 36


def summary(document: AssessDocument) -> list[Block]:
    last = document["forecast"][-1]
    if not last["cost"]:
        return []
    span = words.ahead(last, document["time_unit"])
    said = f"The reports of the next {span} will cost {_amount(document, last['cost'])}."
    if reserve := document["reserve"]:
        units = sold_or_shipped(document)
        amount = _amount(document, reserve)
        if _is_the_same_cost(document):
            amount = f"about {in_currency(money(reserve['expected']), words.currency(document))}"
        said += f" The reserve, for all reports to come from the units {units} so far, is {amount}."
        if (price := document["cost_per_report"]) and price["reserve_extrapolates"]:
            said += " It runs far past the ages observed, where these data cannot check the model."
        said = f"{said} {reserves.in_brief(document, reserve)}".rstrip()
    else:
        said += (
            " There is no reserve, since nothing ends the reports: neither a warranty nor "
            "retirement is assumed."
        )
    return [text(said)]


def _is_the_same_cost(document: AssessDocument) -> bool:
    """Whether the reserve is the horizon's cost again, but with another method's interval."""
    last = document["forecast"][-1]
    if document["headline"] == "integrated" or not last["cost"]:
        return False
    cost, reserve = _expected(last["cost"]), document["reserve"] and _expected(document["reserve"])
    return bool(cost and reserve and math.isclose(cost, reserve, rel_tol=0.01))


def _amount(document: AssessDocument, cost: ReportCost | Reserve) -> str:
    currency, level = words.currency(document), wording.level(document["level"])
    bounds = in_currency(interval(cost["interval"], money), currency)
    if cost["interval"][1] == 0 and cost["expected"] == 0:
        return "nothing"
    if _expected(cost) is None:
        return f"{bounds} ({level} interval)"
    return f"about {in_currency(money(cost['expected']), currency)} ({level} interval {bounds})"


def _expected(cost: ReportCost | Reserve) -> float | None:
    """The expected cost, or None if it lies outside its own interval.

    An interval of 0 to 0 does not hide it, since less than one report may still be expected.
    """
    if cost["interval"][1] and words.is_outside(cost["expected"], cost["interval"]):
        return None
    return cost["expected"]


def costs(document: AssessDocument) -> list[Block]:
    if not (price := document["cost_per_report"]):
        return []
    unit, currency = document["time_unit"], words.currency(document)
    pairs = list(zip(document["periods"], document["forecast"], strict=True))
    shown = words.spread_horizons(document["forecast"], unit, MOST_PERIODS)
    rows = [
        [
            words.ahead(period, unit),
            wording.expected(period["expected"]),
            money(period["cost"]["expected"]),
            interval(period["cost"]["interval"], money),
            money(total["cost"]["expected"]),
            interval(total["cost"]["interval"], money),
        ]
        for period, total in pairs
        if total in shown
        if period["cost"] and total["cost"]
    ]
    level = f"{wording.level(document['level'])} interval"
    accrual, total = (words.with_currency(name, currency) for name in ("Accrual", "In all"))
    said = "The accrual is the cost of a period’s own reports. The intervals do not add up."
    if len(rows) < len(pairs):
        said += " Only some periods are shown; periods.csv has all."
    return [
        heading("Cost"),
        text(_price(document, price) + _inflation(document, price) + _reserve(document, price)),
        *(reserves.split_table(document, document["reserve"]) if document["reserve"] else []),
        table(["Period ending at", "Reports", accrual, level, total, level], rows),
        note(said),
    ]


def _price(document: AssessDocument, price: CostPerReport) -> str:
    currency = words.currency(document)
    if price["source"] == "cost_per_report":
        return (
            f"Every report is assumed to cost {in_currency(wording.exact(price['mean']), currency)}"
            ", so the intervals cover only how many there will be."
        )
    return (
        f"A report costs {in_currency(money(price['mean']), currency)} on average "
        f"({wording.level(document['level'])} interval {interval(price['interval'], money)}), from "
        f"the costs of {wording.counted(price['claims'], 'claim')}. Single claims are taken to "
        f"vary with a standard deviation of {in_currency(money(price['sd']), currency)}. The "
        "intervals cover the number of reports, that spread and the error of the mean. They "
        "assume that the cost does not depend on a unit’s age."
    )


def _inflation(document: AssessDocument, price: CostPerReport) -> str:
    if not (rate := field_config(document).forecast.inflation):
        return " Prices are assumed not to change."
    said = f" Prices {'rise' if rate > 0 else 'fall'} by {wording.level(abs(rate))} a year"
    if price["source"] == "cost_per_report":
        return f"{said} from the freeze."
    if price["rise_since_claims"] == 1:
        return f"{said} from the freeze; past costs are taken as they stand."
    return (
        f"{said}. Past costs were multiplied by {price['rise_since_claims']:.3f} to bring them to "
        "the prices of the freeze."
    )


def _reserve(document: AssessDocument, price: CostPerReport) -> str:
    if not (end := price["reserve_horizon"]):
        return ""
    said = ""
    if reserve := document["reserve"]:
        said = f" The reserve is {_amount(document, reserve)}."
    return said + (
        f" The reserve runs for {wording.duration(end, document['time_unit'], wording.number)}, "
        "until the last report is in, and has the integrated interval. It leaves out future "
        "units, and is not discounted unless it says so."
    )
