"""The ranking of the parts, and those that it leaves out."""

from collections.abc import Sequence

from riskpred.report.blocks import Block, figure, heading, table, text
from riskpred.report.field.portfolio import alarm_pages, phrases
from riskpred.results import wording
from riskpred.results.field.portfolio import FittedMode, PortfolioDocument

MOST_IN_FIGURE = 20
LONGEST_NAME = 120


def ranked_by(document: PortfolioDocument) -> str:
    return "cost to come" if phrases.parts_are_priced(document) else "reports to come"


def leaders(document: PortfolioDocument, most: int) -> Block:
    """The top of the ranking, with the other parts in one row."""
    parts = phrases.fitted_parts(document)
    shown = parts if len(parts) <= most else parts[: most - 1]
    rows = _rows(document, shown, 34)
    if rest := parts[len(shown) :]:
        rows.append(_others_row(document, rest))
    first = f"Parts by {ranked_by(document)} in {phrases.span(document)}"
    header, *rows = [[first, *_header(document)], *rows, _total_row(document)]
    if phrases.parts_are_priced(document):  # the names need the room of the count's interval
        header, *rows = [[*row[:3], *row[4:]] for row in (header, *rows)]
    return table(header, rows, has_total=True)


def ranking(document: PortfolioDocument) -> list[Block]:
    parts = phrases.fitted_parts(document)
    header = ["Part", *_header(document)]
    rows = [*_rows(document, parts, LONGEST_NAME), _total_row(document)]
    if any(part["reserve"] for part in parts):
        header.append(phrases.cost_header(document, "Reserve"))
        reserves = [*(part["reserve"] for part in parts), document["reserve"]]
        for row, reserve in zip(rows, reserves, strict=True):
            row.append(phrases.money(phrases.best_cost(reserve)))
    found = [heading(f"Parts by {ranked_by(document)}")]
    if len(parts) > 1:
        which = f"The first {MOST_IN_FIGURE} parts" if len(parts) > MOST_IN_FIGURE else "Each part"
        found.append(figure("ranking", f"{which}, in the next {phrases.span(document)}."))
    said = (
        f"The forecasts are for the next {phrases.span(document)}. The parts’ "
        "intervals do not add up to that of the total, since they will not all be high at once."
    )
    if any(phrases.best(part["expected"], part["integrated"]) is None for part in parts):
        said += " A dash means that the data are too thin for one expected value."
    return [*found, text(said), table(header, rows, has_total=True)]


def left_out(document: PortfolioDocument) -> list[Block]:
    failed = phrases.failed_parts(document)
    if not failed:
        return []
    rows = [
        [phrases.name(part["mode"], LONGEST_NAME), part["error"], wording.exact(part["reports"])]
        for part in failed
    ]
    return [
        heading("Parts left out of the total"),
        table(["Part", "Why it has no forecast", "Reports so far"], rows, words=2),
    ]


def _header(document: PortfolioDocument) -> list[str]:
    interval = phrases.interval_name(document)
    header = ["Reports so far", "To come", interval]
    if phrases.parts_are_priced(document):
        header += [phrases.cost_header(document, "Cost"), interval]
    return [*header, "Share"]


def _rows(document: PortfolioDocument, parts: Sequence[FittedMode], most: int) -> list[list[str]]:
    flags = alarm_pages.flags(document)
    return [
        [
            f"{rank}. {phrases.name(part['mode'], most)}"
            + (" (alarm)" if part["mode"] in flags else ""),
            wording.exact(part["reports"]),
            *phrases.count_cells(part["expected"], part["integrated"]),
            *(phrases.cost_cells(part["cost"]) if phrases.parts_are_priced(document) else []),
            _share(document, amount(document, part)[0]),
        ]
        for rank, part in enumerate(parts, 1)
    ]


def _others_row(document: PortfolioDocument, parts: Sequence[FittedMode]) -> list[str]:
    """One row that sums these parts. It has no intervals, since those do not add up."""
    count = sum(part["expected"] or 0 for part in parts)
    cost = sum(part["cost"]["expected"] or 0 for part in parts if part["cost"])
    is_priced = phrases.parts_are_priced(document)
    return [
        f"{len(parts):,} other parts",
        wording.exact(sum(part["reports"] for part in parts)),
        wording.expected(count),
        "",
        *([phrases.money(cost), ""] if is_priced else []),
        _share(document, cost if is_priced else count),
    ]


def _total_row(document: PortfolioDocument) -> list[str]:
    last, is_priced = document["forecast"][-1], phrases.parts_are_priced(document)
    return [
        "Total",
        wording.exact(sum(part["reports"] for part in phrases.fitted_parts(document))),
        *phrases.count_cells(last["expected"], last["integrated"]),
        *(phrases.cost_cells(last["cost"]) if is_priced else []),
        "",
    ]


def amount(document: PortfolioDocument, part: FittedMode) -> tuple[float | None, Sequence[float]]:
    """The expected cost or count by which the part is ranked, and its interval."""
    if not phrases.parts_are_priced(document):
        return phrases.best(part["expected"], part["integrated"]), part["integrated"]
    return phrases.best_cost(part["cost"]), part["cost"]["interval"] if part["cost"] else []


def _share(document: PortfolioDocument, value: float | None) -> str:
    last = document["forecast"][-1]
    total = phrases.best(last["expected"], last["integrated"])
    if phrases.parts_are_priced(document):
        total = phrases.best_cost(last["cost"])
    if value is None or not total:
        return wording.NONE
    share = value / total
    if share < 0.001:
        return wording.worded("< 0.1%", share, decimals=2, notation="percent")
    return wording.worded(f"{share:.1%}", share, decimals=1, notation="percent")
