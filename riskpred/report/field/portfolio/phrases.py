"""The words and numbers that the pages of a portfolio's report share."""

from collections.abc import Sequence

from riskpred.report.field import words
from riskpred.results import wording
from riskpred.results.field.money import Reserve
from riskpred.results.field.portfolio import FailedMode, FittedMode, PortfolioDocument
from riskpred.results.field.sections import ReportCost

LONGEST_NAME = 48  # characters, where a part's name stands in a sentence or on page one


def fitted_parts(document: PortfolioDocument) -> list[FittedMode]:
    return [part for part in document["modes"] if part["fitted"]]


def failed_parts(document: PortfolioDocument) -> list[FailedMode]:
    return [part for part in document["modes"] if not part["fitted"]]


def is_priced(document: PortfolioDocument) -> bool:
    return document["forecast"][-1]["cost"] is not None


def parts_are_priced(document: PortfolioDocument) -> bool:
    """Whether any part has a cost. The total has one only if all parts do."""
    return any(part["cost"] for part in fitted_parts(document))


def name(mode: str, most: int = LONGEST_NAME) -> str:
    return wording.shortened(mode, most)


def some_names(modes: Sequence[str], most: int) -> str:
    """A list of the first few parts' names, each in quotes since a name may hold commas."""
    names = [f"“{name(mode)}”" for mode in modes]
    if len(names) > most + 1:
        names[most:] = [f"{len(names) - most:,} other parts"]
    return wording.listed(names)


def span(document: PortfolioDocument) -> str:
    return wording.duration(document["forecast"][-1]["horizon"], document["time_unit"])


def money(value: float | None) -> str:
    """A sum of money, with no decimals from 1 up: among whole sums, 39.3 would be misread."""
    return (
        wording.money(value) if value is None or not 1 <= value < 100 else wording.fixed(value, 0)
    )


def with_currency(document: PortfolioDocument, said: str) -> str:
    return wording.in_currency(said, words.currency(document))


def cost_header(document: PortfolioDocument, what: str) -> str:
    return words.with_currency(what, words.currency(document))


def best(expected: float | None, bounds: Sequence[float]) -> float | None:
    """The expected value, unless it lies outside its own interval and so is no answer."""
    return None if words.is_outside(expected, bounds) else expected


def best_cost(cost: ReportCost | Reserve | None) -> float | None:
    if cost is None:
        return None
    # Less than one report may be expected where the interval holds none.
    return best(cost["expected"], cost["interval"]) if cost["interval"][1] else cost["expected"]


def count_cells(expected: float | None, bounds: Sequence[float]) -> list[str]:
    return [wording.expected(best(expected, bounds)), wording.interval(bounds)]


def cost_cells(cost: ReportCost | Reserve | None) -> list[str]:
    bounds = cost["interval"] if cost else None
    return [money(best_cost(cost)), wording.interval(bounds, money)]


def in_a_line(cells: Sequence[str], currency: str | None = None) -> str:
    """An expected value and its interval, or the interval alone."""
    value, bounds = cells
    if value == wording.NONE:
        return wording.in_currency(bounds, currency)
    return f"{wording.in_currency(value, currency)} ({bounds})"
