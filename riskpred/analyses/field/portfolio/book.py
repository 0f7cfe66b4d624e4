"""From a config to its parts, with all that is known of each before any is fitted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.portfolio.ledger import Ledger, ledger_of, paid_to_date
from riskpred.analyses.field.portfolio.parts import Book, read_book
from riskpred.analyses.field.portfolio.previous import Earlier, OldUnits, old_units, read_earlier
from riskpred.analyses.field.sections import past_periods
from riskpred.analyses.field.study import Study, claim_price
from riskpred.config.base import validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree
from riskpred.errors import InputError, Problems, answered
from riskpred.field.checks.expected import calendar_time, has_calendar
from riskpred.field.prediction.cost import ClaimCosts, shrunk
from riskpred.inputs.field.clock import Clock
from riskpred.notices import Notice, quoted
from riskpred.results.field.sections import PastPeriods
from riskpred.runtime.process import one_thread
from riskpred.stats.arrays import Floats, totals

HISTORY_POINTS = 60


@dataclass(frozen=True)
class Part:
    name: str
    reports: int
    history: Floats  # the reports by each of the book's times
    past: PastPeriods | None
    old: OldUnits | None
    ledger: Ledger
    paid_to_date: float | None


@dataclass(frozen=True)
class PreparedBook:
    config: FieldConfig
    book: Book
    clock: Clock | None
    ends_life: bool
    times: Floats  # up to the freeze; none if the failures cannot be placed in time
    parts: list[Part]
    own_prices: list[ClaimCosts | None]  # from each part's claims alone
    earlier: Earlier | None
    warnings: list[Notice]

    @cached_property
    def prices(self) -> list[ClaimCosts | None]:
        return shrunk(self.own_prices)


@one_thread()
def open_book(
    tree: Tree, name: str, loader: Loader, is_output: Callable[[Path], bool]
) -> PreparedBook:
    """`portfolio.previous` may hold no result yet if it is the output folder."""
    config = validate(FieldConfig, tree, name)
    book = read_book(config, loader)
    clock = book.clock
    earlier, warnings = read_earlier(config, book.whole, clock, is_output)
    fleet, times = book.whole.fleet, np.zeros(0)
    if has_calendar(fleet):
        times = np.linspace(-fleet.batches.ages.max(), 0.0, HISTORY_POINTS + 1)
    parts, prices, problems = [], [], Problems()
    for index, mode in enumerate(book.names):
        try:
            study = book.study(index)
        except InputError as error:
            problems.add_error(error, f"(In the mode {quoted(mode)}.)")
            continue
        history, old = _history(study, times), old_units(study, earlier)
        ledger = ledger_of(book, index, earlier.back if earlier else None)
        paid = paid_to_date(book, index)
        parts.append(
            Part(mode, study.fleet.reports, history, past_periods(study), old, ledger, paid)
        )
        prices.append(claim_price(study))
    problems.raise_any()
    answered([*loader.reader.warnings, *warnings], config.accept)
    return PreparedBook(
        config, book, clock, book.ends_life, times, parts, prices, earlier, warnings
    )


def _history(study: Study, times: Floats) -> Floats:
    if not len(times):
        return times
    failures = study.fleet.failures
    places = np.searchsorted(times, calendar_time(study.model, failures))
    return np.cumsum(totals(places, failures.count, len(times)))
