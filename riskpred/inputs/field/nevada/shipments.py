"""Which rows of a Nevada chart are parts of one shipment, where no dates say so."""

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.nevada.chart import Chart
from riskpred.inputs.tables.labels import label_key
from riskpred.stats.arrays import Ints, group_rows

REMEDY = "Label the rows with dates, such as 2024-03."


def number_shipments(chart: Chart, blank_is_zero: bool) -> Ints:
    """Each row's shipment, counted in the order in which they appear.

    A row joins an earlier one with the same label, the same blank cells and other values in the
    grouping's columns. The label alone would not do, since the name of a month comes again.
    """
    if not chart.grouping or not chart.labels:
        return np.arange(len(chart.table))
    _, group = group_rows(*chart.grouping.codes(chart.table))
    blank = np.isnan(chart.returns)
    shipment = np.zeros(len(group), dtype=np.int64)
    latest: dict[str, list[int]] = {}  # by label, the rows of its last shipment
    count = 0
    for row, label in enumerate(map(label_key, chart.labels)):
        earlier = latest.get(label, [])
        may_join = bool(earlier) and group[row] not in group[earlier]
        joins = may_join and (blank[row] == blank[earlier[0]]).all()
        if may_join and not joins and blank_is_zero:
            raise _unclear(chart, row, "and its blanks do not show if that is the same period")
        if joins:
            shipment[row] = shipment[earlier[0]]
            earlier.append(row)
        else:
            shipment[row] = count
            latest[label] = [row]
            count += 1
    _check_order(chart, shipment, group)
    return shipment


def _check_order(chart: Chart, shipment: Ints, group: Ints) -> None:
    """Check that the groups, which each list their periods in turn, agree on the order."""
    reached: dict[int, int] = {}
    for row, own in enumerate(group.tolist()):
        if shipment[row] < reached.get(own, -1):
            raise _unclear(chart, row, "so the order of the periods is unclear")
        reached[own] = int(shipment[row])


def _unclear(chart: Chart, row: int, reason: str) -> InputError:
    table = chart.table
    return InputError.at(
        table.place_of(row, "batch"),
        f"{table.describe_cell('batch', row)}, as in an earlier row, {reason}.",
        REMEDY,
    )
