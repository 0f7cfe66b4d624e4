"""Units that started together, and finding the ones that each claim belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpred.inputs.field.clock import period_name
from riskpred.inputs.tables.dates import Days
from riskpred.stats.arrays import Floats, Ints, group_rows, totals

# In place of a claim's cohort
UNSTATED = -1
NO_MATCH = -2
SEVERAL = -3


@dataclass(frozen=True)
class Cohorts:
    """Sets of units that each started between two times. Several may share a batch's name."""

    names: list[str]
    first: Floats
    last: Floats
    units: Floats
    table_rows: Ints  # each one's first
    of_row: Ints  # each table row's cohort; -1 if it has none
    row_units: Floats

    def __getitem__(self, chosen: Ints) -> "Cohorts":
        place = np.full(len(self.names) + 1, -1)  # the last serves rows with no cohort, -1
        place[chosen] = np.arange(len(chosen))
        return Cohorts(
            [self.names[i] for i in chosen],
            self.first[chosen],
            self.last[chosen],
            self.units[chosen],
            self.table_rows[chosen],
            place[self.of_row],
            self.row_units,
        )

    @property
    def ages(self) -> Floats:
        return -(self.first + self.last) / 2 + 0.0  # adding 0 turns -0 into 0

    def merged(self, keys: Floats, named: bool) -> "Cohorts":
        """The cohorts with those of equal key joined, each starting at its units' mean time."""
        _, index, group = np.unique(keys, return_index=True, return_inverse=True)
        if len(index) == len(keys):
            return self
        weights = self.units + 1e-9
        first = totals(group, weights * self.first) / totals(group, weights)
        last = totals(group, weights * self.last) / totals(group, weights)
        return Cohorts(
            joint_names(self.names, group, len(index), named),
            first.round(10),
            last.round(10),
            totals(group, self.units),
            self.table_rows[index],
            np.append(group, -1)[self.of_row],
            self.row_units,
        )

    def find(self, label: Ints, labels: list[str], first: Floats, last: Floats) -> Ints:
        """The one cohort with each claim's label (-1: any) that overlaps its start (NaN: any).

        A claim with neither is UNSTATED.
        """
        members: dict[str, list[int]] = {}
        for i, name in enumerate(self.names):
            members.setdefault(name, []).append(i)
        candidates = [members.get(name, []) for name in labels]
        by_label = [_only(own) for own in candidates]
        # A last entry serves the claims with no label, whose code is -1.
        candidates.append(list(range(len(self.names))))
        by_label.append(UNSTATED)
        found = np.array(by_label)[label]
        undecided = np.flatnonzero(((found == UNSTATED) | (found == SEVERAL)) & ~np.isnan(first))
        if labels:
            undecided = undecided[np.argsort(label[undecided], kind="stable")]
        for rows in np.split(undecided, np.flatnonzero(np.diff(label[undecided])) + 1):
            if len(rows):
                among = np.array(candidates[label[rows[0]]])
                found[rows] = self._overlapping(among, first[rows], last[rows])
        return found

    def _overlapping(self, among: Ints, first: Floats, last: Floats) -> Ints:
        if not len(among):
            return np.full(len(first), NO_MATCH)
        among = among[np.argsort(self.first[among], kind="stable")]
        # Many claims share a start, and each distinct one is looked up once.
        codes, distinct = pd.factorize(first)
        sample = np.empty(len(distinct), dtype=np.int64)
        sample[codes] = np.arange(len(codes))
        if len(distinct) < len(first) and (last == last[sample][codes]).all():
            return self._overlapping(among, distinct, last[sample])[codes]
        # Periods that only touch do not overlap; a moment overlaps what holds it.
        slack = 1e-9 * np.abs(first) * np.where(first == last, 1, -1)
        start = np.searchsorted(np.maximum.accumulate(self.last[among]), first - slack)
        size = np.searchsorted(self.first[among], last + slack, side="right") - start
        match = among[np.minimum(start, len(among) - 1)]
        return np.select([size == 1, size > 1], [match, SEVERAL], NO_MATCH)


def _only(cohorts: list[int]) -> int:
    if not cohorts:
        return NO_MATCH
    return cohorts[0] if len(cohorts) == 1 else SEVERAL


def joint_names(names: list[str], group: Ints, groups: int, named: bool) -> list[str]:
    """A name for each group. `named`: these are the user's own, not dates or row numbers."""
    members: list[dict[str, None]] = [{} for _ in range(groups)]
    for name, member in zip(names, group, strict=True):
        members[member][name] = None
    return [_joint_name(list(own), named) for own in members]


def _joint_name(names: list[str], named: bool) -> str:
    if not named:
        return names[0]
    if len(names) < 4:
        return " + ".join(names)
    return f"{names[0]} and {len(names) - 1} more"


def distinct_rows(label: Ints, start: Floats) -> tuple[Ints, Ints]:
    """The first row of each pair of label and start, in order of appearance; each row's pair."""
    first, group = group_rows(label, start)
    order = np.argsort(first)
    return first[order], np.argsort(order)[group]


def cohort_names(labels: list[str], label: Ints, starts: Days, rows: Ints) -> list[str]:
    """For each of these rows its label, else its period, else ''."""

    def name(row: int) -> str:
        if label[row] >= 0:
            return labels[int(label[row])]
        if np.isnan(starts.first[row]):
            return ""
        return period_name(starts.first[row], starts.end[row])

    return [name(row) for row in rows]
