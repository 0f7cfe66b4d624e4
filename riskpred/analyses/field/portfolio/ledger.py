"""What has been paid for each part, by the claims on file."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.analyses.field.portfolio.parts import Book
from riskpred.field.checks.rewind import SAME_MOMENT, known_by
from riskpred.field.model.fleet import Fleet
from riskpred.stats.arrays import Floats


@dataclass(frozen=True)
class Claims:
    reports: float = 0.0
    cost: float = 0.0  # one with an empty cell has had nothing paid


@dataclass(frozen=True)
class Ledger:
    """A part's counted claims, and those among them that are new since an earlier freeze."""

    on_file: Claims = Claims()
    dated_since: Claims = Claims()
    of_new_units: Claims = Claims()
    dated_before: float = 0.0  # the most that can have been on file then


def ledger_of(book: Book, index: int, back: float | None) -> Ledger:
    """With no cost column, each claim has the stated price. `back` is the time since then."""
    rows, costs = book.claims(index)
    each = book.whole.forecast.cost_per_report or 0.0 if costs is None else np.nan_to_num(costs)

    def claims(shares: Floats | float) -> Claims:
        counts = rows.count * shares
        return Claims(float(counts.sum()), float((counts * each).sum()))

    whole, fleet = claims(1.0), replace(book.whole.fleet, rows=rows)
    if back is None or not fleet.batches.dated:
        return Ledger(whole, dated_before=whole.reports)
    old = share_old(fleet, back)
    known = known_by(fleet, book.whole.model, back) * (old > 0)
    return Ledger(whole, claims(1 - known), claims(1 - old), float(rows.count @ (known > 0)))


def share_old(fleet: Fleet, back: float) -> Floats:
    """For each failure, the chance that its unit had been sold so long before the freeze.

    One of no known batch goes by the units that are old enough to have it.
    """
    batches, rows = fleet.batches, fleet.failures
    old = batches.ages > back + SAME_MOMENT
    order = np.argsort(batches.ages)
    at_least = np.append(np.cumsum(batches.units[order][::-1])[::-1], 0.0)
    able = at_least[np.searchsorted(batches.ages[order], (rows.lower + rows.upper) / 2)]
    share = np.minimum(batches.units[old].sum() / np.maximum(able, 1.0), 1.0)
    return np.where(rows.batch >= 0, old[rows.batch], share)


def paid_to_date(book: Book, index: int) -> float | None:
    """The sum of the part's cost column, if there is one."""
    rows, costs = book.claims(index)
    return None if costs is None else float(np.nansum(rows.count * costs))
