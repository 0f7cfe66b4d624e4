"""Columns that only repeat the outcome, under a header that does not say so."""

import numpy as np

from riskpred.field.model.fleet import Candidate
from riskpred.inputs.tables.numbers import parse_number
from riskpred.stats.arrays import Floats, totals

FEW_VALUES = 5  # so few may follow the outcome closely and still be its cause


def repeats_ages(candidate: Candidate) -> bool:
    """Whether a life table's column is a band of the rows' ages, or a reading that follows them."""
    rows = candidate.rows
    labels, label = candidate.batches.by_value(candidate.column)
    label = label[rows.batch]
    least = np.full(len(labels), np.inf)
    most = np.full(len(labels), -np.inf)
    np.minimum.at(least, label, rows.upper)
    np.maximum.at(most, label, rows.upper)
    order = np.lexsort((most, least))
    if (most[order][:-1] <= least[order][1:]).all():
        return True
    # Among running units, anything that changed over the builds follows the age too.
    return _follows(_numbers(labels)[label[rows.failed]], rows.upper[rows.failed])


def repeats_failures(candidate: Candidate) -> bool:
    """Whether a column of the batches is a tally, a rate or a cost of each one's failures."""
    batches, rows = candidate.batches, candidate.rows
    labels, label = batches.by_value(candidate.column)
    numbers = _numbers(labels)[label]
    failures = totals(rows.batch, rows.count, len(batches))
    return _follows(numbers, failures) or _follows(numbers, failures / np.maximum(batches.units, 1))


def _numbers(labels: list[str]) -> Floats:
    return np.array([parse_number(x.strip("%$€£ ").replace(",", "."), ".") for x in labels])


def _follows(numbers: Floats, outcome: Floats) -> bool:
    if len(numbers) <= FEW_VALUES or np.isnan(numbers).any():
        return False
    if not np.ptp(numbers) or not np.ptp(outcome):
        return False
    closest = 0.999 if len(np.unique(numbers)) <= FEW_VALUES else 0.8
    return bool(np.corrcoef(numbers, outcome)[0, 1] > closest)
