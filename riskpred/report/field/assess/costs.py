"""The words and tables on what the reports cost."""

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

MOST_PERIODS = 12
FAR_AHEAD = " It runs far past the ages observed, where these data cannot check the model."


def answer(document: AssessDocument) -> str:
    """The sentence on what the reports will cost. It is empty if they have no expected cost."""
    last = document["forecast"][-1]
    if not last["cost"] or _expected(last["cost"]) is None:
        return ""
    span = words.coming(last, document["time_unit"])
    return f"The failure reports of {span} will cost {_amount(document, last['cost'])}."


def aside(document: AssessDocument) -> str:
    """The same, to follow the sentence on their count."""
    cost = document["forecast"][-1]["cost"]
    return f"They will cost {_amount(document, cost)}." if cost else ""


def facts(document: AssessDocument) -> list[tuple[str, str]]:
    """The count behind the cost, and the reserve."""
    last, name = document["forecast"][-1], words.interval_name(document)
    span = wording.duration(last["horizon"], document["time_unit"])
    bounds = f"{name}: {interval(last['interval'])}"
    found = [(wording.expected(last["expected"]), f"more reports in {span}\n{bounds}")]
    if _reserve_is_a_fact(document) and (reserve := document["reserve"]):
        value = in_currency(money(reserve["expected"]), words.currency(document))
        found.append((value, f"reserve\n{name}: {interval(reserve['interval'], money)}"))
    return found


def _reserve_is_a_fact(document: AssessDocument) -> bool:
    reserve = document["reserve"]
    return bool(answer(document)) and reserve is not None and _expected(reserve) is not None


def reserve_summary(document: AssessDocument) -> list[Block]:
    if not document["forecast"][-1]["cost"]:
        return []
    if not (reserve := document["reserve"]):
        return [
            text(
                "There is no reserve, since nothing ends the reports: neither a warranty nor "
                "retirement is assumed."
            )
        ]
    covers = f"for all reports to come from the units {sold_or_shipped(document)} so far"
    said = f"The reserve, {covers}, is {_amount(document, reserve)}."
    if _reserve_is_a_fact(document):
        said = f"The reserve is {covers}."
    if (price := document["cost_per_report"]) and price["reserve_extrapolates"]:
        said += FAR_AHEAD
    return [text(f"{said} {reserves.in_brief(document, reserve)}".rstrip())]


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
    found = [heading("Cost"), text(_price(document, price) + _inflation(document, price))]
    if not document["risk"]:  # else the reader is weighing a recall, and not booking a warranty
        found += _accrual(document)
    if (reserve := document["reserve"]) and (end := price["reserve_horizon"]):
        span = wording.duration(end, document["time_unit"], wording.expected)
        said = f"The reserve runs for {span}, until the last report is in."
        if price["reserve_extrapolates"] and document["risk"]:  # else page one says so
            said += FAR_AHEAD
        if document["fleet"]["future_units"]:
            said += " It leaves out future units."
        found += [reserves.split_table(document, reserve), note(said)]
    return found


def _accrual(document: AssessDocument) -> list[Block]:
    periods = document["periods"]
    rows = [
        [
            words.ahead(period, document["time_unit"]),
            wording.expected(period["expected"]),
            money(period["cost"]["expected"]),
            interval(period["cost"]["interval"], money),
        ]
        for period in periods[:MOST_PERIODS]
        if period["cost"]
    ]
    if len(rows) < 2:
        return []
    accrual = words.with_currency("Accrual", words.currency(document))
    said = "The accrual is the cost of a period’s own reports. The intervals do not add up."
    if len(rows) < len(periods):
        said += f" These are the first {len(rows)} of {len(periods):,}; the workbook has all."
    header = ["Period ending at", "Reports", accrual, words.interval_name(document)]
    return [table(header, rows), note(said)]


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
