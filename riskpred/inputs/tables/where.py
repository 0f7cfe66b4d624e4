"""The conditions of a `where`, each on one column of a sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from riskpred.config.base import Choice, Where
from riskpred.config.yaml_io import PlacedText
from riskpred.errors import InputError
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, find_column
from riskpred.inputs.tables.labels import label_key
from riskpred.inputs.tables.sheet import Sheet
from riskpred.notices import Place, Remedy, listed, quoted
from riskpred.stats.arrays import Bools


def where_error(key: str, place: Place, message: str, *remedies: Remedy | str) -> InputError:
    """An error in the condition on `key`, with the config's file and line if it has them."""
    if isinstance(key, PlacedText) and key.place.line is not None:
        message = f"{key.place}: {message}"
        if place.file is None:
            place = replace(key.place, key=place.key)
    return InputError.about(place, message, *remedies)


@dataclass(frozen=True)
class Condition:
    key: str  # as the config writes the header
    column: int
    choice: Choice
    place: Place  # of the column
    setting: str  # the dotted key of the `where` that it is in

    @property
    def role(self) -> str:
        """The name under which a table keeps this column."""
        return f"where {self.column}"

    @property
    def lists_values(self) -> bool:
        """Whether it names the values to keep, as opposed to limits."""
        return isinstance(self.choice, list)

    @property
    def named(self) -> list[str]:
        """The values that it keeps, or those that it leaves out."""
        return self.choice if isinstance(self.choice, list) else self.choice.get("not", [])

    @property
    def ends(self) -> tuple[str | None, str | None]:
        if isinstance(self.choice, list):
            return None, None
        return self.choice.get("from"), self.choice.get("to")

    @property
    def has_range(self) -> bool:
        return self.ends != (None, None)

    def allows(self, column: Column) -> Bools:
        """The rows that pass by the named values alone, whatever the range."""
        named = set(map(label_key, self.named))
        if self.lists_values:
            return column.map(lambda cell: label_key(cell) in named, bool)
        return column.map(lambda cell: not named or label_key(cell) not in named, bool)

    def check_named(self, cells: list[object]) -> None:
        """Refuse a named value that is in none of these cells, since it is a typing slip."""
        values = {label_key(cell): as_text(cell) for cell in cells}
        absent = [value for value in self.named if label_key(value) not in values]
        if not self.lists_values:  # leaving out empty cells is a precaution
            absent = [value for value in absent if value]
        if values and absent:
            verb = "asks for" if self.lists_values else "leaves out"
            raise where_error(
                self.key,
                self.place,
                f"{self.setting} {verb} {self.key} {quoted(absent[0])}, which no row has.",
                f"The values are {listed(values.values())}.",
            )


def named_column(sheet: Sheet, name: str, roles: Mapping[str, int], owner: str) -> int | None:
    """The column with this header, else the one with this role. `owner` is what names it."""
    columns = find_column(sheet.header, name)
    if len(columns) > 1:
        raise _not_one_column(sheet, name, len(columns), owner)
    return columns[0] if columns else roles.get(name)


def needed_column(sheet: Sheet, name: str, roles: Mapping[str, int], owner: str) -> int:
    column = named_column(sheet, name, roles, owner)
    if column is None:
        raise _not_one_column(sheet, name, 0, owner)
    return column


def _not_one_column(sheet: Sheet, name: str, found: int, owner: str) -> InputError:
    return where_error(
        name,
        sheet.header_place.at_key(owner),
        f"{sheet.name} has {found or 'no'} columns called {quoted(name)}, which {owner} names.",
        f"Its columns are {listed(map(as_text, sheet.header))}.",
    )


def conditions(
    sheet: Sheet, own: Where, shared: Where, roles: Mapping[str, int]
) -> list[Condition]:
    """The table's own conditions, and those of `data.where` whose column it has."""
    found = []
    blocks = (f"{sheet.block.key}.where", own, needed_column), ("data.where", shared, named_column)
    for setting, where, find in blocks:
        for key, choice in where.items():
            column = find(sheet, key, roles, setting)
            if column is not None:
                found.append(Condition(key, column, choice, sheet.column_place(column), setting))
    return found


class WhereValues:
    """The values that each `where` column holds in any table, so that a typing slip is caught."""

    def __init__(self) -> None:
        self._cells: dict[str, list[object]] = {}
        self._conditions: list[Condition] = []

    def add(self, condition: Condition, column: Column) -> None:
        self._conditions.append(condition)
        cells = self._cells.setdefault(condition.key, [])
        if condition.named:
            cells.extend(column.values)

    def check(self, shared: Mapping[str, object]) -> None:
        for key in shared:
            if key not in self._cells:
                raise where_error(
                    key,
                    Place(key=f"data.where.{key}"),
                    f"data.where names the column {quoted(key)}, which no table has.",
                    "Write the column's header as the table has it.",
                )
        for condition in self._conditions:
            condition.check_named(self._cells[condition.key])
