"""The fleet as each mode sees it. All that is the size of the whole table is done once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.errors import InputError, Problems
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.inputs.assembly.file_ends import with_late_file
from riskpred.inputs.assembly.fleet import batches_fleet
from riskpred.inputs.assembly.impossible import flag_impossible, within_cover, within_reach
from riskpred.inputs.field.claims.ages import past_warranty
from riskpred.inputs.field.mode_labels import one_part
from riskpred.inputs.field.records import ClaimRecords, Records
from riskpred.inputs.field.spec import Cover
from riskpred.notices import Notice, Remedy, Warn, warning
from riskpred.stats.arrays import Floats, Ints, group_rows, totals


@dataclass(frozen=True)
class ModeFleets:
    records: Records
    whole: Fleet
    ends_life: bool
    names: list[str]
    failures: Rows  # as the whole fleet has them, without the empty rows
    record: Ints  # of each of `failures`
    costs: Floats | None  # the same
    members: list[Ints]  # each mode's, among `failures`

    @classmethod
    def of(cls, records: Records, whole: Fleet, ends_life: bool, warn: Warn) -> "ModeFleets":
        table, rows = records.origins.table, records.rows
        counted = rows.failed & (rows.count > 0)
        if not counted.any():
            raise InputError.about(
                table,
                f"{table} has no counted failure, so there is no mode to assess.",
                Remedy(
                    "Check the filter and the freeze date.", keys=("data.where", "data.freeze_date")
                ),
                "Or run an assessment, which gives a bound.",
            )
        modes = (records.modes or one_part(int(rows.failed.sum())))[counted[rows.failed]]
        in_order = np.argsort(modes.codes, kind="stable")
        members = np.split(in_order, np.cumsum(np.bincount(modes.codes))[:-1])
        by_name = sorted(range(len(members)), key=lambda i: str(modes.values[i]).casefold())
        if isinstance(records, ClaimRecords):
            if ends_life:
                _refuse_unplaced(records)
        elif not ends_life and not whole.repeats and len(members) > 1:
            warn(
                warning(
                    "later_failures_unseen",
                    f"Each failed unit of {table} was taken to go on for the other modes: to the "
                    "freeze if its start is known, else from its age at failure. Any later failure "
                    "of it is unseen.",
                    Remedy(
                        "If it may have failed again, give a repair history, and count every "
                        "failure.",
                        keys=("model.repeats",),
                    ),
                    place=table,
                )
            )
        return cls(
            records,
            whole,
            ends_life,
            [str(modes.values[i]) for i in by_name],
            whole.rows[whole.rows.failed & (whole.rows.count > 0)],
            np.flatnonzero(counted),
            None if records.costs is None else records.costs[counted],
            [members[i] for i in by_name],
        )

    def of_mode(self, i: int, cover: Cover | None) -> Ints:
        own = self.members[i]
        if cover is None:
            return own
        slack = self.records.age_slack
        later = 0.0 if slack is None else slack[self.record[own]]
        return own[~past_warranty(self.records.rows[self.record[own]], cover, later)]

    def fleet(self, own: Ints, model: Model) -> Fleet:
        """With these of the failures as its only ones."""
        records, chosen, problems = self.records, self.record[own], Problems()
        origins = records.origins[chosen]
        slack = None if records.age_slack is None else records.age_slack[chosen]
        if isinstance(records, ClaimRecords) and not self.ends_life:
            limits = records.batch_age_limits[chosen]
            records = replace(
                records,
                rows=records.rows[chosen],
                origins=origins,
                batch_age_limits=limits,
                age_slack=slack,
            )
            records = within_reach(records, model)
            return with_late_file(batches_fleet(records, model, problems), records, model)
        failures = within_cover(
            replace(records, rows=self.failures[own], age_slack=slack), model
        ).rows
        rows = Rows.join(failures, self._unfailed)
        if not self.whole.repeats:
            others, group = self._as_unfailed
            left = others.count - totals(group[own], failures.count, len(others))
            rows = Rows.join(rows, replace(others, count=left)[left > 0])
        flag_impossible(failures, origins, Batches.none(), model, problems)
        problems.raise_any()
        return replace(self.whole, rows=rows)

    @cached_property
    def _unfailed(self) -> Rows:
        rows = self.whole.rows[~self.whole.rows.failed]
        return rows.merged(rows.batch)

    @cached_property
    def _as_unfailed(self) -> tuple[Rows, Ints]:
        """The failed units as the other modes see them, merged; and each failure's row there."""
        rows = self.failures
        age = (rows.lower + np.minimum(rows.upper, rows.batch_age)) / 2
        if not self.ends_life:
            age = np.where(np.isfinite(rows.batch_age), rows.batch_age, age)
        first, group = group_rows(age, rows.batch, rows.entry)
        kind = Kind.REMOVED if self.ends_life else Kind.RUNNING
        age, count = age[first], totals(group, rows.count)
        return Rows.of(kind, age, age, count, rows.batch[first], entry=rows.entry[first]), group


def _refuse_unplaced(records: ClaimRecords) -> None:
    def problem(i: int) -> Notice:
        return Notice.at(
            records.origins.place(i).at_column(None),
            "the claim has no batch, so portfolio.ends_life cannot take its unit out of service.",
            "Give its batch or its start date.",
        )

    problems = Problems()
    records.origins.flag((records.rows.batch < 0) & (records.rows.count > 0), problem, problems)
    problems.raise_any()
