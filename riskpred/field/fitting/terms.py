"""Which units share a term of the likelihood, so that each term is worked out once."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from riskpred.field.model.fleet import Kind, Rows
from riskpred.stats.arrays import Floats, group_rows


@dataclass(frozen=True)
class Terms:
    """The distinct terms, those of reports first, and the groups of units that have each."""

    rows: Rows  # one for each term
    groups: Rows  # of alike units
    # As [term, group]: 1 where the group's likelihood has the term, -1 where it is divided by it
    _signs: sparse.csr_array

    @classmethod
    def of(cls, units: Rows, longest_lag: float, fully_on_file: bool = True) -> "Terms":
        groups = units.merged()
        late = np.flatnonzero(groups.entry > 0)
        at_entry = Rows.of(Kind.RUNNING, groups.entry[late], groups.entry[late], 0)
        rows = Rows.join(groups, at_entry)
        group = np.concatenate([np.arange(len(groups)), late])
        sign = np.concatenate([np.ones(len(groups)), -np.ones(len(late))])
        informative = rows.upper > 0
        rows, group, sign = rows[informative], group[informative], sign[informative]
        # A batch that has had time for the longest delay gives the same term whatever its age.
        in_time = rows.batch_age - longest_lag >= rows.upper
        matters = (rows.kind == Kind.FAILED) | (rows.kind == Kind.DATED)
        if not fully_on_file:  # the batch's age then also says when its file begins
            in_time, matters = np.zeros(len(rows), dtype=bool), rows.failed
        rows = replace(
            rows,
            kind=np.where(rows.kind == Kind.REMOVED, Kind.RUNNING, rows.kind),
            batch_age=np.where(matters & ~in_time, rows.batch_age, np.inf),
        )
        readings = [np.nan_to_num(rows.reading)] if rows.has_reading.any() else []
        first, term = group_rows(rows.kind, rows.lower, rows.upper, rows.batch_age, *readings)
        signs = sparse.csr_array((sign, (term, group)), (len(first), len(groups)))
        return cls(rows[first], groups, signs)

    @property
    def reports(self) -> int:
        """How many of the terms are those of reports."""
        return int(self.rows.failed.sum())

    def tally(self, weights: Floats) -> Floats:
        """From weights[group, problem] to weights[term, problem]."""
        return np.asarray(self._signs @ weights)
