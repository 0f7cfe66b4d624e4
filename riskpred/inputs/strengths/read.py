"""A table of strengths or lives."""

import re
from dataclasses import dataclass, replace

import numpy as np

from riskpred import limits
from riskpred.config.tail import TailConfig
from riskpred.errors import InputError
from riskpred.inputs.open_ends import with_open_ends
from riskpred.inputs.status import Status, as_outcomes, read_status, refuse_codes_without_status
from riskpred.inputs.strengths import forms as forms
from riskpred.inputs.strengths.lots import with_lots
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.stats.arrays import Bools, Floats, Ints
from riskpred.stats.families import FAMILIES
from riskpred.strength.samples import Samples, Specimens

INTERVALS = (
    "Some values are known only as intervals. The fit uses their ends, and a cut moves up until no "
    "interval spans it. Figures and quartiles put each at its middle, or at its only end, so are "
    "rough; estimates and tests that need exact values are left out."
)


@dataclass(frozen=True)
class Strengths:
    """The table's rows, in its own order."""

    names: list[str]
    group: Ints
    values: Floats
    failed: Bools
    counts: Floats
    order: Floats  # of production or testing
    rows: Ints
    files: tuple[tuple[int, int, str], ...]  # as `Specimens` has them
    logarithmic: bool  # the config names a distribution that has no values of 0 or less
    lots: Ints | None = None
    ends: Floats | None = None  # as [2, row], if any value is known only as an interval
    stated_cut: float | None = None

    def sample(self, group: int, rounding: float) -> Samples:
        own = self.group == group
        values, failed, counts = self.values[own], self.failed[own], self.counts[own]
        sample = Samples.of(values, failed, counts, rounding)
        if self.ends is not None and (self.ends[0, own] < self.ends[1, own]).any():
            sample = Samples.between(self.ends[:, own], values, failed, counts)
            return replace(sample, stated_cut=self.stated_cut)
        if self.logarithmic:
            sample = sample.with_zeros_as_a_class()
        lots = None if self.lots is None else np.unique(self.lots[own], return_inverse=True)[1]
        specimens = Specimens(values, failed, counts, self.rows[own], lots, self.files)
        return replace(sample, specimens=specimens, stated_cut=self.stated_cut)


def read_strengths(config: TailConfig, reader: Reader) -> Strengths:
    table = with_open_ends(reader.selected(forms.open_table(config, reader)))
    refuse_codes_without_status(table)
    table = table.without(table.unrecorded().counts("count") == 0, "a count of 0")
    logarithmic = config.distribution != "auto" and FAMILIES[config.distribution].logarithmic
    read = _wide if config.data.group_columns else _long
    cells = read(table, config, logarithmic)
    counts = table.counts("count")[cells.places]
    order = np.argsort(np.argsort(_order(table)[cells.places], kind="stable")) + 1.0
    if len(cells.places):
        try:
            table = with_lots(table, cells, np.nan_to_num(counts, nan=1.0))
        except InputError as error:
            if not reader.problems:
                raise
            reader.problems.add_error(error)
    lots = _lots(table, cells.places)
    reader.problems.raise_any()
    _check_size(table, cells.names)
    if cells.ends is not None:
        forms.refuse_what_needs_exact_values(config)
        table.warn("interval_values", INTERVALS)
    table.account["values"] = int(counts.sum())
    names = sorted(cells.names, key=_natural_order)  # so that the order of the rows changes nothing
    return Strengths(
        names=names,
        group=np.array([names.index(name) for name in cells.names])[cells.group],
        values=cells.values,
        failed=cells.failed,
        counts=counts,
        order=order,
        rows=table.rows[cells.places],
        files=tuple((x.start, x.header_row + 1, str(x.place)) for x in table.sheet.joined),
        logarithmic=logarithmic,
        lots=lots,
        ends=cells.ends,
        stated_cut=config.censor_above_value,
    )


def _wide(table: Table, config: TailConfig, logarithmic: bool) -> forms.Cells:
    roles = forms.wide_roles(config)
    columns = [table.numbers(role, optional=True, signed=True) for role in roles]
    if logarithmic:
        for role, values in zip(roles, columns, strict=True):
            _check_above_zero(table, role, values, np.ones(len(table), dtype=bool), config)
    return forms.stacked(table, roles, columns)


def _long(table: Table, config: TailConfig, logarithmic: bool) -> forms.Cells:
    values = table.numbers("value", optional="lower" in table, signed=True)
    failed = np.ones(len(table), dtype=bool)
    if "status" in table:
        status = read_status(table)
        table.flag_cells(
            status != as_outcomes(status),
            "status",
            "Only right-censored rows can be read here.",
            Remedy(
                "For values below a limit, mark them as failed, and give a lower cut that lies "
                "above them all.",
                keys=("censor_below_quantile",),
            ),
        )
        failed = status == Status.FAILED
    if logarithmic:
        _check_above_zero(table, "value", values, failed, config)
    cells = forms.Cells(np.arange(len(table)), values, failed, *_groups(table))
    return forms.between_ends(table, cells, config, logarithmic) if "lower" in table else cells


def _check_above_zero(
    table: Table, role: str, values: Floats, failed: Bools, config: TailConfig
) -> None:
    needs = f"A {config.distribution} distribution needs values above 0."
    table.flag_cells(values < 0, role, f"{needs} Correct it.", forms.ANY_SIGN)
    zero = values == 0
    table.flag_cells(zero & ~failed, role, f"{needs} Remove the row, which tells nothing.")
    if not config.rounding:
        rounded = Remedy("If the values are rounded, say to what.", keys=("rounding",))
        table.flag_cells(zero & failed, role, f"{needs} Correct it.", rounded, forms.ANY_SIGN)
    elif zero.any():
        note = f"0 means up to {config.rounding / 2:g}, and its group was fitted by classes"
        table.account.setdefault("notes", []).append(note)


def _groups(table: Table) -> tuple[list[str], Ints]:
    if "group" not in table:
        return ["all"], np.zeros(len(table), dtype=np.int64)
    names, group = table.labels("group")
    table.flag_cells(group < 0, "group", "Give every row its group.")
    return names, group


def _lots(table: Table, places: Ints) -> Ints | None:
    """The lot of each value that was read from these rows; None if the table has no lots."""
    if "lot" not in table:
        return None
    names, lots = table.labels("lot")
    pooled = table.block.ignores(
        "Or pool the lots, which is unsafe if they differ.", table.headers["lot"]
    )
    blank = (lots < 0) & np.isin(np.arange(len(table)), places)
    table.flag_cells(blank, "lot", "Give every row its lot.", pooled)
    ranks = np.argsort(sorted(range(len(names)), key=lambda i: _natural_order(names[i])))
    return np.append(ranks, -1)[lots[places]]  # so that the order of the rows changes nothing


def _check_size(table: Table, groups: list[str]) -> None:
    if not len(table):
        raise InputError.about(
            table.place, f"{table.name} has no rows of data.", "Add one for each specimen."
        )
    if len(groups) > limits.GROUPS:
        raise InputError.about(
            table.place.at_column(table.headers.get("group")),
            f"{table.name} has {len(groups):,} groups, over the limit of {limits.GROUPS}.",
            table.block.asks("Check which column is the group.", "columns.group"),
            table.block.asks("Or choose some groups.", "where"),
        )


def _natural_order(name: str) -> list[str]:
    """A sort key that puts "lot 2" before "lot 10"."""
    parts = [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
    return [*parts, name]


def _order(table: Table) -> Floats:
    """Each row's place in the run: by the order column's numbers or dates, else as they stand."""
    keys = np.arange(len(table), dtype=float)
    if "order" in table:
        keys = table.unrecorded().numbers("order", signed=True)
        if np.isnan(keys).all():
            keys = read_dates(table, ["order"])["order"].first
        table.flag_cells(np.isnan(keys) & ~table.flagged, "order", "Give a number or a date.")
    return np.argsort(np.argsort(keys, kind="stable")) + 1.0
