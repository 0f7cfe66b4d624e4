"""Page one of a portfolio. It has the same bounded length with any number of parts."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, figure, note
from riskpred.report.field import words
from riskpred.report.field.portfolio import alarm_pages, change_pages, part_pages, phrases
from riskpred.report.field.worked_out import counts_repeats, sold_or_shipped, worked_out_points
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import ReportCost, Reserve

MOST_PARTS = 10


def page_one(document: PortfolioDocument) -> list[Block]:
    return [
        blocks.lead(_answer(document)),
        _facts(document),
        figure("forecast"),
        *worked_out_points(document),
        *change_pages.summary(document),
        alarm_pages.summary(document),
        part_pages.leaders(document, MOST_PARTS),
        note(_scope(document)),
    ]


def _answer(document: PortfolioDocument) -> str:
    last = document["forecast"][-1]
    span = words.ahead(last, document["time_unit"])
    parts = wording.counted(len(phrases.fitted_parts(document)), "part")
    count = phrases.best(last["expected"], last["integrated"])
    cost = phrases.best_cost(last["cost"])
    if count is None:
        said = (
            f"The data are too thin for one expected count. In the next {span}, the "
            f"{phrases.interval_name(document)} for {parts} is "
            f"{wording.interval(last['integrated'])} more reports."
        )
    else:
        said = f"Across {parts}, expect about {wording.expected(count)} more failure reports"
        said += f" in the next {span}"
        if cost is not None:
            said += f", at a cost of about {phrases.with_currency(document, phrases.money(cost))}"
        said += "."
    if failed := phrases.failed_parts(document):
        names = phrases.some_names([part["mode"] for part in failed], 2)
        reports = wording.counted(sum(part["reports"] for part in failed), "report")
        said += f" This leaves out {names} ({reports} so far), which could not be forecast."
    return said


def _facts(document: PortfolioDocument) -> Block:
    last, span = document["forecast"][-1], phrases.span(document)
    count, bounds = phrases.count_cells(last["expected"], last["integrated"])
    facts = [(count, f"reports in {span}\n{phrases.interval_name(document)}: {bounds}")]
    if last["cost"]:
        facts.append(_cost_fact(document, last["cost"], f"cost in {span}"))
    if reserve := document["reserve"]:
        facts.append(
            _cost_fact(
                document, reserve, f"reserve for the units {sold_or_shipped(document)} so far"
            )
        )
    return blocks.facts(*facts)


def _cost_fact(
    document: PortfolioDocument, cost: ReportCost | Reserve, what: str
) -> tuple[str, str]:
    value, bounds = phrases.cost_cells(cost)
    value = phrases.with_currency(document, value)
    return value, f"{what}\n{phrases.interval_name(document)}: {bounds}"


def _scope(document: PortfolioDocument) -> str:
    """The words on what the total includes, and what it leaves out."""
    config = field_config(document)
    warranty, future = config.model.warranty, config.forecast.future_units
    left_out = ["parts that have had no report yet"]
    if not future:
        left_out.append(f"units not yet {sold_or_shipped(document)}")
    if not counts_repeats(document) and not document["ends_life"]:
        left_out.append("repeat failures of a part on the same unit")
    if warranty:
        left_out.append(
            f"failures past an age of {wording.duration(warranty, document['time_unit'])}"
        )
    left_out.append("any recall")
    said = "The total includes the planned future units. It" if future else "The total"
    said += f" leaves out {wording.listed(left_out)}."
    if document["reserve"]:
        said += " The reserve is the cost of all reports still to come, however late, undiscounted."
        if not warranty:
            said += " It runs until the units retire, which may be far past the ages observed."
    elif phrases.is_priced(document):
        said += " There is no reserve, since the assumptions set no end to the reports."
    return (
        f"{said} An interval’s upper end is the planning bound. No interval covers errors in the "
        "assumptions, which are listed at the end."
    )
