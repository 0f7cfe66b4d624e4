"""A portfolio's page one, and the order of its other pages."""

from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages, figure, heading, note, table, text
from riskpred.report.field import reserve as reserves
from riskpred.report.field import spares, words
from riskpred.report.field.assumptions import assumptions_table
from riskpred.report.field.portfolio import alarms, changes, close, parts, phrases
from riskpred.report.field.portfolio.parts import leaders, panels
from riskpred.report.field.words import counts_repeats, sold_or_shipped, worked_out_points
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.money import Reserve
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.sections import ReportCost

# --------------------------------------------------------------------------------------------------
# The order of a portfolio's report, with its accrual and assumptions.

MOST_PERIODS = 12


def portfolio_pages(document: PortfolioDocument) -> Pages:
    data = document["data"]
    what = (
        f"Portfolio of {wording.counted(len(document['modes']), 'part')} · "
        f"{wording.counted(data['units'], 'unit')} · {wording.counted(data['failures'], 'report')}"
    )
    details = [
        *alarms.details(document),
        *parts.left_out(document),
        *close.details(document),
        *_reserve(document),
        *_accrual(document),
        *parts.ranking(document),
        *spares.book_details(document),
    ]
    appendix = [
        *changes.details(document),
        *panels(document),
        *_assumptions(document),
        *provenance(document),
    ]
    return Pages(words.subtitle(document, what), page_one(document), details, appendix)


def _reserve(document: PortfolioDocument) -> list[Block]:
    reserve = document["reserve"]
    return [heading("The reserve"), reserves.split_table(document, reserve)] if reserve else []


def _accrual(document: PortfolioDocument) -> list[Block]:
    interval, is_priced = words.interval_name(document), phrases.is_priced(document)
    header = ["Period ending", "Reports", interval]
    if is_priced:
        header += [phrases.cost_header(document, "Cost"), interval, "Cumulative cost"]
    rows = []
    for period, total in zip(document["periods"], document["forecast"], strict=True):
        row = [
            period["date"] or words.ahead(period, document["time_unit"]),
            *phrases.count_cells(period["expected"], period["integrated"]),
        ]
        if is_priced:
            row += phrases.cost_cells(period["cost"])
            row.append(phrases.money(phrases.best_cost(total["cost"])))
        rows.append(row)
    said = (
        "What all parts are expected to bring in each period. Every period has its own interval; "
        "they do not add up to that of the total."
    )
    if len(rows) > MOST_PERIODS:
        said += f" The table has the first {MOST_PERIODS} of {len(rows):,}; the workbook has all."
    return [
        heading("Accrual by period" if is_priced else "Reports by period"),
        text(said),
        table(header, rows[:MOST_PERIODS]),
    ]


def _assumptions(document: PortfolioDocument) -> list[Block]:
    said = "Each part is fitted by itself. " + (
        "A failure of any part ends the unit’s life, so that no other part of it can fail."
        if document["ends_life"]
        else "A unit is repaired after a failure, and its other parts go on."
    )
    found = [
        heading("Assumptions"),
        text(said + _prices(document)),
        assumptions_table(document, None, document["late_reports"]),
    ]
    portfolio = field_config(document).portfolio
    if portfolio and (models := portfolio.models):
        rows = [[phrases.name(mode), wording.setting(model)] for mode, model in models.items()]
        found.append(table(["Part", "Its own assumptions"], rows, words=2))
    return found


def _prices(document: PortfolioDocument) -> str:
    if not phrases.parts_are_priced(document):
        return ""
    settings = field_config(document).forecast
    price = phrases.with_currency(document, wording.exact(settings.cost_per_report))
    said = f" Every report is assumed to cost {price}."
    if any("cost" in account["columns"] for account in document["inputs"]):
        said = (
            " Costs come from each part’s own claims, and a rare part’s lean towards those of the "
            "others. They are assumed not to depend on a unit’s age."
        )
        if settings.cost_per_report is not None:
            said += f" The price where the claims give none is {price}."
    if not (rate := settings.inflation):
        return f"{said} Prices are assumed not to change."
    return f"{said} Prices {'rise' if rate > 0 else 'fall'} by {wording.level(abs(rate))} a year."


# --------------------------------------------------------------------------------------------------
# Page one of a portfolio. It has the same bounded length with any number of parts.

MOST_PARTS = 10
ROWS_OF_A_CLOSE = 4  # of parts, whose room the roll-forward takes


def page_one(document: PortfolioDocument) -> list[Block]:
    reserve = reserves.in_brief(document, document["reserve"]) if document["reserve"] else ""
    said = " ".join(
        filter(None, (close.explanation(document), reserve, spares.book_summary(document)))
    )
    return [
        blocks.lead(_answer(document)),
        _facts(document),
        figure("forecast"),
        *close.summary(document),
        *([text(said)] if said else []),
        *changes.summary(document),
        alarms.summary(document),
        leaders(document, MOST_PARTS - ROWS_OF_A_CLOSE * bool(document["roll_forward"])),
        *worked_out_points(document),
        note(_scope(document)),
    ]


def _answer(document: PortfolioDocument) -> str:
    last = document["forecast"][-1]
    span = words.coming(last, document["time_unit"])
    fitted = len(phrases.fitted_parts(document))
    parts = "the book" if fitted == len(document["modes"]) == 1 else wording.counted(fitted, "part")
    count = phrases.best(last["expected"], last["integrated"])
    cost = phrases.best_cost(last["cost"])
    if count is None:
        said = (
            f"The data are too thin for one expected count. In {span}, the "
            f"{words.interval_name(document)} for {parts} is "
            f"{wording.interval(last['integrated'])} more reports."
        )
    elif cost is None:
        said = (
            f"Across {parts}, expect about {wording.expected(count)} more failure reports in "
            f"{span}."
        )
    else:
        said = (
            f"Across {parts}, the failure reports of {span} will cost about "
            f"{phrases.with_currency(document, phrases.money(cost))}."
        )
    if failed := phrases.failed_parts(document):
        names = phrases.some_names([part["mode"] for part in failed], 2)
        reports = wording.counted(sum(part["reports"] for part in failed), "report")
        said += f" This leaves out {names} ({reports} so far), which could not be forecast."
    return said


def _facts(document: PortfolioDocument) -> Block:
    last, span = document["forecast"][-1], phrases.span(document)
    count, bounds = phrases.count_cells(last["expected"], last["integrated"])
    facts = [(count, f"reports in {span}\n{words.interval_name(document)}: {bounds}")]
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
    return value, f"{what}\n{words.interval_name(document)}: {bounds}"


def _scope(document: PortfolioDocument) -> str:
    """The words on what the total includes, and what it leaves out."""
    config = field_config(document)
    warranty, future = (
        config.forecast.warranty or config.model.warranty,
        config.forecast.future_units,
    )
    by_batch = any("warranty" in account["columns"] for account in document["inputs"])
    left_out = ["parts that have had no report yet"]
    if not future:
        left_out.append(f"units not yet {sold_or_shipped(document)}")
    if not counts_repeats(document) and not document["ends_life"]:
        left_out.append("repeat failures of a part on the same unit")
    if by_batch and not config.forecast.warranty:
        left_out.append("failures past their batch’s warranty")
    elif warranty:
        left_out.append(
            f"failures past an age of {wording.duration(warranty, document['time_unit'])}"
        )
    left_out.append("any recall")
    said = "The total includes the planned future units. It" if future else "The total"
    said += f" leaves out {wording.listed(left_out)}."
    if document["reserve"]:
        said += " The reserve is the cost of all reports still to come, however late, undiscounted."
        if not (warranty or by_batch):
            said += " It runs until the units retire, which may be far past the ages observed."
    elif phrases.is_priced(document):
        said += " There is no reserve, since the assumptions set no end to the reports."
    if (
        not any("mode" in account["columns"] for account in document["inputs"])
        and len(document["modes"]) == 1
    ):
        said += " No column names a part, so all failures are taken as one."
    return (
        f"{said} Plan for an interval’s upper end. No interval covers errors in the assumptions, "
        "which are listed in the appendix."
    )
