"""What field tables say, before any model is set against them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from riskpred.errors import Problems
from riskpred.field.model.fleet import Batches, Rows
from riskpred.field.model.sales_lag import Waits
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.noticed import Noticed
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.sheet import Part, part_with
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, Place
from riskpred.stats.arrays import Bools, Floats, Ints

# --------------------------------------------------------------------------------------------------
# What sets units apart besides their batch: their attributes, and the plans that cover them.


@dataclass(frozen=True)
class Traits:
    """The attributes of some rows, the plans that cover each, and their own warranties."""

    attributes: Mapping[str, Column]  # by the name in `by`
    scopes: Mapping[str, Bools]  # by plan
    warranties: Floats | None = None

    def __bool__(self) -> bool:
        return bool(self.attributes or self.scopes) or self.warranties is not None

    def __getitem__(self, rows: Bools | Ints) -> "Traits":
        return Traits(
            {name: column[rows] for name, column in self.attributes.items()},
            {plan: covered[rows] for plan, covered in self.scopes.items()},
            None if self.warranties is None else self.warranties[rows],
        )

    @property
    def attribute_codes(self) -> list[Ints]:
        return [column.codes for column in self.attributes.values()]

    @property
    def codes(self) -> list[Ints]:
        """A code for each row in each trait. Rows that agree in all of them may share a batch."""
        codes = self.attribute_codes + [covered.astype(int) for covered in self.scopes.values()]
        if self.warranties is not None:
            codes.append(np.unique(self.warranties, return_inverse=True)[1])
        return codes

    def given_to(self, batches: Batches) -> Batches:
        """The batches with these traits, which have one row for each batch."""
        attributes = {name: tuple(x.values[x.codes]) for name, x in self.attributes.items()}
        return replace(
            batches, attributes=attributes, scopes=self.scopes, warranties=self.warranties
        )


# --------------------------------------------------------------------------------------------------
# What field tables say, before any model is set against them. No step changes a record.

NO_SALES_LAG = "no_sales_lag"  # the code of the warning that a table gives shipments
TRAILING_ZEROS = "nevada_trailing_zeros"


@dataclass(frozen=True)
class Origins:
    """The cell that each of some records came from, so that a problem can point at it."""

    table: Place
    rows: Ints  # as the table's sheet numbers them
    columns: Ints  # among the headers
    headers: list[str | None]
    parts: tuple[Part, ...] = ()  # if the table was read from several files or sheets

    @classmethod
    def of(
        cls, table: Table, rows: Ints, roles: list[str], role_index: Ints | int = 0
    ) -> "Origins":
        """The origins in these rows of the table, counted from 0.

        Each one's column is one of `roles`.
        """
        columns = np.broadcast_to(role_index, len(rows))
        headers = [table.headers.get(role) for role in roles]
        return cls(table.place, table.rows[rows], columns, headers, table.sheet.joined)

    def __getitem__(self, chosen: Bools | Ints) -> "Origins":
        return replace(self, rows=self.rows[chosen], columns=self.columns[chosen])

    def place(self, record: int) -> Place:
        header = self.headers[int(self.columns[record])]
        return self.at_row(self.rows[record]).at_column(header)

    def at_row(self, row: int) -> Place:
        """The file, sheet and row that one of `rows` came from."""
        return part_with(self.parts, row).place_at(row) if self.parts else self.table.at_row(row)

    def flag(self, wrong: Bools, problem: Callable[[int], Notice], problems: Problems) -> None:
        """Add one problem for each table row with a wrong record, about its last one."""
        records = np.flatnonzero(wrong)
        by_row = dict(zip(self.rows[records].tolist(), records.tolist(), strict=True))
        problems.extend((problem(by_row[row]) for row in sorted(by_row)), len(by_row))


@dataclass(frozen=True)
class Cells:
    """The table behind the records, for columns that only some analyses read."""

    table: Table
    rows: Ints  # counted from 0, for each record that will be a row of the fleet
    failed: Bools


@dataclass(frozen=True)
class Units:
    """A table that lists each unit by its serial number."""

    table: Table
    batches: Ints  # of each row; -1 if it was left out


@dataclass(frozen=True, kw_only=True)
class Records:
    """Batches, and the units that failed in them. The other units are running.

    Problems are kept here and not raised, so that the user hears them together with those that a
    model adds. While there are any, rows may be missing and numbers unknown.
    """

    batches: Batches
    rows: Rows
    origins: Origins  # of `rows`
    freeze: date | None
    clock: Clock | None  # None if the tables have no dates
    problems: Problems
    scope_columns: Mapping[str, tuple[str, ...]]  # by plan: all but the batch's name and date
    observed_from: float = -np.inf  # earlier reports are not on file; the freeze is at 0
    modes: Column | None = None  # of the failed ones among `rows`, if they were asked for
    costs: Floats | None = None  # of one claim in each of `rows`; not a number where there is none
    # For each of `rows`, how much younger it may be because its start is known only roughly
    age_slack: Floats | None = None
    noticed: Noticed = field(default_factory=Noticed)
    cells: Cells | None = None  # None for a chart
    units: Units | None = None
    report_width: float = 0.0  # of the report dates, on the model's clock: a day, or a month
    # For each unused column that may hold groups, the records as `by` would have given them
    regrouped: Callable[[], Iterable[tuple[str, "Records"]]] = tuple

    @property
    def warnings(self) -> list[Notice]:
        return self.problems.warnings


@dataclass(frozen=True)
class ClaimRecords(Records):
    batch_origins: Origins
    batch_age_limits: (
        Floats  # for each of `rows`, if its unit started as early as its batch may have
    )
    leave_out: Sequence[str]  # the kinds of claim that the config leaves out
    waits: Waits | None = None  # if the sales lag is to be estimated


@dataclass(frozen=True)
class Gap:
    """Returns that a chart leaves out. That is a problem only if any can come at this age."""

    age: float  # since shipment
    problem: Notice


@dataclass(frozen=True)
class CutOff:
    """An age at which a chart's returns stop suddenly. Only a warranty explains that."""

    age: float
    warning: Notice


@dataclass(frozen=True)
class NevadaRecords(Records):
    gaps: list[Gap]
    cut_off: CutOff | None


@dataclass(frozen=True)
class LifeRecords(Records):
    """The records of a life table, whose rows hold running and removed units too.

    The batches are not yet split by the traits, since a batch's age may come from any of its rows.
    """

    dated: bool  # read from start and end dates, not from ages
    flagged: Bools  # the rows that have a problem already
    headers: dict[str, str]  # by role
    traits: Traits  # of `rows`
    ages_in_use: bool = False  # the ages are readings
