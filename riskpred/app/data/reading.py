"""A config's tables as `check` reads them: their cells, their columns' roles and their statuses."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from riskpred.analyses.check import run_check
from riskpred.app.assumptions.fields import Form
from riskpred.app.config_file import value_at
from riskpred.app.data.slots import CHART, RETIREMENTS, STRENGTHS, USE_SAMPLE, Slot, filled_slots
from riskpred.config.base import validate
from riskpred.config.data import Nevada, StatusTable
from riskpred.config.layers import Tree
from riskpred.errors import InputError, RiskpredError
from riskpred.inputs.field.life.outcomes import row_statuses
from riskpred.inputs.field.nevada import long_form
from riskpred.inputs.field.nevada.words import names_a_period
from riskpred.inputs.field.safety import remedies_layout
from riskpred.inputs.field.usage import sample_layout
from riskpred.inputs.inspection.sheets import PREVIEW_ROWS, header_score, layout_of
from riskpred.inputs.status import Status, read_status
from riskpred.inputs.strengths.lots import headed_as_lots
from riskpred.inputs.tables.column import trimmed
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import COMPLETE, Sheet, key_of_table
from riskpred.notices import Notice, Place
from riskpred.report.reconciliation import understood
from riskpred.results.check import CheckDocument
from riskpred.results.common import TableAccount, restored
from riskpred.results.csv_files import RETIREMENT_SAMPLE

MOST_STATUSES = 40  # a column with more values is no status


@dataclass(eq=False)
class Preview:
    slot: Slot
    sheet: Sheet
    layout: Layout
    positions: dict[str, int]  # by role
    counts_repeats: bool = False
    summary: list[str] = field(default_factory=list)

    @cached_property
    def headers(self) -> list[str]:
        return [as_text(cell) for cell in self.sheet.header]

    @property
    def size(self) -> int:
        return len(self.sheet.columns[0]) if self.sheet.columns else 0

    @property
    def roles(self) -> dict[int, str]:
        """By the column's position. One that is both mode and status shows as the status."""
        by_mode_first = sorted(self.positions, key=lambda role: role != "mode")
        return {self.positions[role]: role for role in by_mode_first}

    @property
    def choices(self) -> list[str]:
        return list(dict.fromkeys([*self.layout.columns, *self.layout.on_request, *self.positions]))

    @property
    def date_columns(self) -> list[int]:
        return [i for role, i in self.positions.items() if role in self.layout.dates]

    def has_picker(self, position: int) -> bool:
        """Whether the column can be given a role. A chart's periods have theirs by their place."""
        header = self.headers[position]
        is_period = self.slot is CHART and position not in self.roles and names_a_period(header)
        return bool(header) and not is_period

    @property
    def first_rows(self) -> range:
        first = self.sheet.header_row + 1
        return range(first, first + min(PREVIEW_ROWS, self.size))

    def cells(self, row: int) -> list[str]:
        return [as_text(trimmed(x[row - self.sheet.header_row - 1])) for x in self.sheet.columns]

    def holds(self, place: Place) -> bool:
        """Whether the place is this table, or lies in one of its files."""
        return place.table in (self.sheet.place, *(part.place for part in self.sheet.parts))

    def rows_of(self, place: Place) -> list[int]:
        """The place's rows of data as the sheet numbers them, which is on past its first file."""
        rows = [
            part.start + row - part.header_row - 1
            for part in self.sheet.parts
            for row in (place.row or 0, *place.other_rows)
            if part.place == place.table and row > part.header_row
        ]
        return [row for row in rows if row <= self.sheet.header_row + self.size]

    @cached_property
    def statuses(self) -> dict[str, tuple[Status, int]]:
        """Each value of the status column, with what the reader takes it for and its rows."""
        if "status" not in self.positions or not isinstance(self.sheet.block.spec, StatusTable):
            return {}
        try:
            table = Reader().table(self.sheet, self.layout, self.positions, {})
        except InputError:
            return {}
        column, meant = table.columns["status"], np.full(len(table), Status.UNREAD)
        with suppress(InputError):  # as when 0 and 1 may mean either
            is_of_strengths = self.slot is STRENGTHS
            meant = (
                read_status(table) if is_of_strengths else row_statuses(table, self.counts_repeats)
            )
        codes, firsts, rows = np.unique(column.codes, return_index=True, return_counts=True)
        if len(codes) > MOST_STATUSES:
            return {}
        found: dict[str, tuple[Status, int]] = {}
        for code, first, count in zip(codes, firsts, rows.tolist(), strict=True):
            word = as_text(column.values[code])  # 1 and "1" are two cells, and one word
            found[word] = Status(meant[first]), count + found.get(word, (None, 0))[1]
        return found


@dataclass
class Reading:
    document: CheckDocument | None = None  # if nothing keeps the data from being used
    notices: list[Notice] = field(default_factory=list)
    unlisted: int = 0  # how many more problems there are


def checked(tree: Tree) -> Reading:
    """What `check` finds in a config that has no marks."""
    try:
        Form(tree).validated()
        document = run_check(tree)
    except InputError as error:
        return Reading(None, [*error.problems, *error.warnings], error.unlisted)
    except RiskpredError as error:
        return Reading(None, list(error.problems))
    return Reading(document, [restored(warning) for warning in document["warnings"]])


def previews_of(tree: Tree, document: CheckDocument | None = None) -> dict[Slot, Preview]:
    """The tables that can be opened. With `check`'s document, just as their readers took them."""
    inputs = document["inputs"] if document else []
    accounts = {key_of_table(x["table"]): x for x in reversed(inputs)}
    previews = {}
    for slot in filled_slots(tree):
        account = accounts.get(slot.name)
        with suppress(InputError):  # the check tells why
            previews[slot] = _preview(slot, tree, account)
            if document and account:
                previews[slot].summary = _summary(document, account)
    return previews


def _summary(document: CheckDocument, account: TableAccount) -> list[str]:
    """The lines that `riskpred check` prints for the table, less what the pickers show."""
    alone, account = document.copy(), account.copy()
    account["columns"], account["unused_columns"], account["header_row"] = {}, [], 0
    alone["inputs"] = [account]
    text = next(x["text"] for x in understood(alone) if x["kind"] == "text")
    decided, *totals = (line.strip(" ;") for line in text.split("\n"))
    return [*totals, f"Read as: {decided}"] if decided else totals


def _layout(slot: Slot, tree: Tree) -> Layout:
    unit = str(tree.get("unit" if slot is STRENGTHS else "time_unit") or "")
    if slot is CHART:
        return long_form.LAYOUT
    if slot.kind:
        return layout_of(slot.kind, unit)
    if slot is RETIREMENTS:
        return replace(layout_of("life_table", unit), name=RETIREMENT_SAMPLE)
    if slot is USE_SAMPLE:
        return sample_layout(str(value_at(tree, ("model", "usage", "unit")) or ""), unit)
    return remedies_layout(slot.name)


def _preview(slot: Slot, tree: Tree, account: TableAccount | None) -> Preview:
    block, layout = slot.block(tree), _layout(slot, tree)
    if account and account["header_row"]:
        block = block | {"header_row": account["header_row"]}
    spec = validate(slot.schema, block, "config")

    def score(row: list[object]) -> float:
        own = Resolver(row, layout, spec.columns)
        return len(own.sure) + COMPLETE if own.complete else header_score(row)

    sheet = Reader().sheet(spec, layout.name, score, layout)
    if isinstance(spec, Nevada) and not long_form.is_long(sheet, spec):
        layout = Layout(layout.name, {"batch": (), "units": ()})
    found = Resolver.of(sheet, layout).sure
    if account:
        named = {role: x for role, x in found.items() if role in spec.columns}
        found = named | {x: sorted(sheet.positions_of([y])) for x, y in account["columns"].items()}
    elif slot is STRENGTHS and "lot" not in found:
        taken = sheet.positions_of(spec.ignore).union(*found.values())
        found["lot"] = [i for i in headed_as_lots(sheet.header) if i not in taken]
    positions = {role: columns[0] for role, columns in found.items() if len(columns) == 1}
    repeats = value_at(tree, ("model", "repeats")) == "count"
    return Preview(slot, sheet, layout, positions, repeats)
