"""The order of a portfolio's report, with its accrual and assumptions."""

from riskpred.report.blocks import Block, Pages, figure, heading, table, text
from riskpred.report.field import words
from riskpred.report.field.assumptions import assumptions_table
from riskpred.report.field.portfolio import alarm_pages, change_pages, part_pages, phrases
from riskpred.report.field.portfolio.panel_pages import panels
from riskpred.report.field.portfolio.summary import page_one
from riskpred.report.reconciliation import provenance
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.portfolio import PortfolioDocument

MOST_PERIODS = 60


def portfolio_pages(document: PortfolioDocument) -> Pages:
    data = document["data"]
    what = (
        f"Portfolio of {wording.counted(len(document['modes']), 'part')} · "
        f"{wording.counted(data['units'], 'unit')} · {wording.counted(data['failures'], 'report')}"
    )
    details = [
        *alarm_pages.details(document),
        *part_pages.left_out(document),
        *change_pages.details(document),
        *_accrual(document),
        *part_pages.ranking(document),
        *panels(document),
        *_assumptions(document),
        *provenance(document),
    ]
    return Pages(words.subtitle(document, what), page_one(document), details)


def _accrual(document: PortfolioDocument) -> list[Block]:
    interval, is_priced = phrases.interval_name(document), phrases.is_priced(document)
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
        said += f" The table has the first {MOST_PERIODS} of {len(rows):,}; results.json has all."
    return [
        heading("Accrual by period" if is_priced else "Reports by period"),
        text(said),
        figure("periods"),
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
