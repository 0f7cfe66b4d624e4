"""The fields that hold a list of ticks or a small table, so that no one has to type YAML.

Such a field's text is JSON: the ticked values, or rows of cells. An editor turns a config's value
into that and back, and describes its inputs to static/editors.js, which draws them.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from riskpred.app.assumptions.choices import Choices
from riskpred.app.config_file import NULL, Key, value_at
from riskpred.config import keys
from riskpred.config.base import as_labels
from riskpred.config.decision import Scenario
from riskpred.config.messages import Invalid
from riskpred.config.sweep import FROM_NOW_ON
from riskpred.config.yaml_io import parse_yaml
from riskpred.errors import InputError
from riskpred.notices import Place, quoted
from riskpred.results import wording
from riskpred.yaml_values import inline

if TYPE_CHECKING:
    from riskpred.app.assumptions.fields import Field, Form

Cell = str | list[str]  # a list holds ticks
Row = list[Cell]
Spec = dict[str, Any]  # of an input, or of a whole editor
NONE = "none"  # how a key that is stated to be null is shown and typed
EMPTY = "(empty)"
# The cover under which the claims on file arose is a fact of the data. The others change nothing
# that a sweep shows.
NOT_SWEPT = (
    *FROM_NOW_ON,
    *(f"forecast.{x}" for x in ("discount", "spares", "life", "step", "replicates")),
)
SHARED_BY_PARTS = ("sales_lag", "repeats", "usage.rate", "usage.unit", "retirement.estimate")


class Editor(ABC):
    """`value` raises `Invalid`, whose message follows the field's label."""

    help = ""  # in place of the schema's, if that speaks of YAML

    @abstractmethod
    def cells(self, value: Any) -> list[Any]: ...

    @abstractmethod
    def value(self, cells: list[Any]) -> Any: ...

    @abstractmethod
    def spec(self, choices: Choices) -> Spec: ...

    @abstractmethod
    def in_words(self, cells: list[Any]) -> str: ...

    def name_of(self, inner: list[str]) -> str:
        """What it calls a key inside its value."""
        return quoted(inner[0])


def _options(values: Iterable[str] | Mapping[str, str]) -> list[list[str]]:
    labels = values if isinstance(values, Mapping) else {x: x or EMPTY for x in values}
    return [[value, label] for value, label in labels.items()]


def _menu(values: Iterable[str] | Mapping[str, str]) -> Spec:
    """With no values to offer, this and `_ticks` are drawn as a box to type in."""
    return {"kind": "menu", "options": _options(values)}


def _ticks(values: Iterable[str] | Mapping[str, str]) -> Spec:
    return {"kind": "ticks", "options": _options(values)}


def _texts(value: Any) -> list[str]:
    return [str(x) for x in as_labels(value)]


def _said(cell: Cell) -> str:
    return cell if isinstance(cell, str) else ", ".join(x or EMPTY for x in cell)


@dataclass
class Ticks(Editor):
    offered: Callable[[Choices], Iterable[str] | Mapping[str, str]]
    none_is_stated: bool = False  # no tick differs from the default
    help: str = ""
    if_none: str = ""  # shown in place of a box to type in, if the data offer nothing

    def cells(self, value: Any) -> list[Any]:
        return [] if value == "all" else _texts(value)

    def value(self, cells: list[Any]) -> Any:
        return [str(x) for x in cells] or ([] if self.none_is_stated else None)

    def spec(self, choices: Choices) -> Spec:
        return _ticks(self.offered(choices)) | {"if_none": self.if_none if choices.tables else ""}

    def in_words(self, cells: list[Any]) -> str:
        return _said(cells)


class Rows(Editor):
    adds: str  # the label of the button
    width: int

    @abstractmethod
    def columns(self, choices: Choices) -> list[Spec]: ...

    @abstractmethod
    def from_rows(self, rows: list[Row]) -> Any: ...

    def spec(self, choices: Choices) -> Spec:
        return {"kind": "rows", "adds": self.adds, "columns": self.columns(choices)}

    def value(self, cells: list[Any]) -> Any:
        if not all(isinstance(row, list) and len(row) == self.width for row in cells):
            raise Invalid("cannot be read.", "Reload the page, and fill it in again.")
        rows = [[_tidied(cell) for cell in row] for row in cells]
        return self.from_rows([row for row in rows if any(row)]) or None

    def in_words(self, cells: list[Any]) -> str:
        return "; ".join(self.row_in_words(row) for row in cells)

    def row_in_words(self, row: Row) -> str:
        return " ".join(_said(cell) for cell in row if cell)


def _tidied(cell: Any) -> Cell:
    return [str(x) for x in cell] if isinstance(cell, list) else str(cell).strip()


def _needed(cell: Cell, label: str, beside: Cell = "") -> str:
    if not cell:
        row = f"the row of {quoted(_said(beside))}" if beside else "a row"
        raise Invalid(f"has no {label} in {row}.", "Fill it in, or remove the row.")
    return _said(cell)


def _yaml(typed: str) -> Any:
    """A value that no field describes, such as a whole block that a config of the user's sweeps."""
    try:
        return parse_yaml(typed, Place("the cell"), Path())
    except InputError:
        raise Invalid(f"cannot be read at {quoted(typed)}.", "Check its brackets.") from None


def _put(block: dict[str, Any], name: str, value: Any, label: str = "") -> None:
    if name in block:
        raise Invalid(f"has {quoted(label or name)} twice.", "Remove one of the rows.")
    block[name] = value


# --------------------------------------------------------------------------------------------------
# Rows about the data: conditions on columns, the meaning of columns, and a number for each part.

RULES = {"": "is one of", "not": "is none of", "from": "is at least", "to": "is at most"}


@dataclass
class Conditions(Rows):
    block: str  # the key of the block that holds the `where`
    adds, width = "Add a condition", 3

    def cells(self, value: Any) -> list[Any]:
        rows: list[Row] = []
        for column, choice in value.items():
            for rule, given in (choice if isinstance(choice, dict) else {"": choice}).items():
                if given is not None:
                    ticked = rule in ("", "not")
                    rows.append([str(column), str(rule), _texts(given) if ticked else str(given)])
        return rows

    def from_rows(self, rows: list[Row]) -> Any:
        found: dict[str, dict[str, Cell]] = {}
        for column, rule, given in rows:
            name = _needed(column, "column")
            _needed(given, "value", name)
            _put(
                found.setdefault(name, {}), _said(rule), given, self.row_in_words([name, rule, ""])
            )
        for name, rules in found.items():
            if "" in rules and len(rules) > 1:
                raise Invalid(f"both lists and limits {quoted(name)}.", "Keep one of its rows.")
        return {name: rules.get("", rules) for name, rules in found.items()}

    def columns(self, choices: Choices) -> list[Spec]:
        columns = choices.columns_for(self.block)
        values = {header: _ticks(sorted(x, key=_in_order)) for header, x in columns.items()}
        return [
            {"label": "Column", **_menu(list(columns))},
            {"label": "Rule", **_menu(RULES)},
            {
                "label": "Values",
                **_ticks([]),
                "by": 0,
                "inputs": values,
                "one_if": [1, "from", "to"],
            },
        ]

    def row_in_words(self, row: Row) -> str:
        return super().row_in_words([row[0], RULES.get(_said(row[1]), row[1]), row[2]])


def _in_order(value: str) -> list[str]:
    """A key that puts batch 2 before batch 10."""
    return [x.zfill(20) if x.isdigit() else x.casefold() for x in re.split(r"(\d+)", value)]


@dataclass
class Pairs(Rows):
    """A value for each name."""

    labels: tuple[str, str]
    inputs: Callable[[Choices], tuple[Spec, Spec]]
    adds: str
    help: str = ""
    width = 2

    def cells(self, value: Any) -> list[Any]:
        return [[str(name), str(x)] for name, x in value.items() if x is not None]

    def from_rows(self, rows: list[Row]) -> Any:
        found: dict[str, Any] = {}
        first, second = (label.lower() for label in self.labels)
        for name, given in rows:
            _put(found, _needed(name, first), _needed(given, second, name))
        return found

    def columns(self, choices: Choices) -> list[Spec]:
        return [{"label": x, **y} for x, y in zip(self.labels, self.inputs(choices), strict=True)]


# --------------------------------------------------------------------------------------------------
# Rows whose cells are typed as other fields are.


def _input_of(field: "Field", choices: Choices) -> Spec:
    if isinstance(field.editor, Ticks):
        return field.editor.spec(choices)
    if field.choices:
        return _menu(field.choices)
    hint = field.default or field.example or field.bounds
    return {"kind": "lines" if field.has_lines else "text", "hint": hint}


def _cell_of(field: "Field", value: Any) -> Cell:
    if isinstance(field.editor, Ticks):
        return field.editor.cells(value)
    return NONE if value is None else field.text_of(value)


def _value_of(field: "Field", cell: Cell) -> Any:
    if isinstance(cell, list):
        return cell
    value = None if field.takes.optional and cell.lower() == NONE else field.parse(cell)
    return None if value is NULL else value


@dataclass
class Blocks(Rows):
    """A row for each block of a list, or for each block under a name of the user's."""

    fields: list["Field"]
    is_named: bool
    adds: str = "Add a row"
    help: str = ""

    def __post_init__(self) -> None:
        self.width = len(self.fields) + self.is_named

    def cells(self, value: Any) -> list[Any]:
        def row(block: Any) -> Row:
            # A number alone is short for the first key.
            given = block if isinstance(block, dict) else {self.fields[0].name: block}
            return [x.text_of(given.get(x.name)) for x in self.fields]

        if self.is_named:
            return [[str(name), *row(x)] for name, x in value.items() if x is not None]
        return [row(block) for block in (value if isinstance(value, list) else [value])]

    def from_rows(self, rows: list[Row]) -> Any:
        def block(cells: Row) -> dict[str, Any]:
            given = zip(self.fields, cells, strict=True)
            return {x.name: _value_of(x, cell) for x, cell in given if cell}

        if not self.is_named:
            return [block(row) for row in rows]
        found: dict[str, Any] = {}
        for name, *cells in rows:
            _put(found, _needed(name, "name"), block(cells))
        return found

    def columns(self, choices: Choices) -> list[Spec]:
        own = [{"label": x.label, "help": x.help, **_input_of(x, choices)} for x in self.fields]
        return [{"label": "Name", "kind": "text"}] * self.is_named + own

    def name_of(self, inner: list[str]) -> str:
        labels = [x.label for x in self.fields if x.name in inner[self.is_named :]]
        return " of ".join(labels + [quoted(inner[0])] * self.is_named) or "A row"

    def row_in_words(self, row: Row) -> str:
        cells = zip(self.fields, row[self.is_named :], strict=True)
        said = ", ".join(f"{x.label.lower()} {_said(cell)}" for x, cell in cells if cell)
        return f"{_said(row[0])} ({said or 'nothing stated'})" if self.is_named else said


@dataclass
class Settings(Rows):
    """Rows that each give one assumption a value. Alone, they make up one block."""

    form: "Form"
    find_targets: Callable[[], dict[str, "Field"]]  # the assumptions on offer, by dotted key
    help: str = ""
    adds, width = "Add an assumption", 2

    @cached_property
    def targets(self) -> dict[str, "Field"]:
        return self.find_targets()

    def cells(self, value: Any) -> list[Any]:
        return [[key, self.cell(key, x)] for key, x in self.flattened(value)]

    def from_rows(self, rows: list[Row]) -> Any:
        found: dict[str, Any] = {}
        for key, value in self.settings(rows).items():
            *parents, last = key.split(".")
            block = found
            for parent in parents:
                if not isinstance(block := block.setdefault(parent, {}), dict):
                    said = f"sets {quoted(self.label(key))}, and also the whole that it is part of."
                    raise Invalid(said, "Remove one of the rows.")
            _put(block, last, value, self.label(key))
        return found

    def columns(self, choices: Choices) -> list[Spec]:
        options = [[key, f"{x.label} · {x.heading}", x.heading] for key, x in self.targets.items()]
        inputs = {key: self.input(x, choices) for key, x in self.targets.items()}
        stated = self.stated_keys()
        options += [[x, self.label(x), "Other"] for x in stated if x not in self.targets]
        return [
            {"label": "Assumption", "kind": "menu", "options": options},
            {"label": "Value", "kind": "text", "by": self.width - 2, "inputs": inputs},
        ]

    def stated_keys(self) -> Iterable[str]:
        """Those that a config may have though they are not on offer."""
        return ()

    def input(self, field: "Field", choices: Choices) -> Spec:
        return _input_of(field, choices)

    def label(self, key: str) -> str:
        field = self.targets.get(key) or self.form.fields.get(key)
        if field:
            return f"{field.heading} · {field.label}"
        return wording.capitalised(wording.setting_name(key))

    def name_of(self, inner: list[str]) -> str:
        return self.label(".".join(inner))

    def row_in_words(self, row: Row) -> str:
        return super().row_in_words([*row[:-2], self.label(_said(row[-2])), row[-1]])

    def flattened(self, block: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
        for name, value in block.items():
            key = f"{prefix}{name}"
            has_inner = any(x.startswith(f"{key}.") for x in self.targets)
            if isinstance(value, dict) and value and has_inner and "range" not in value:
                yield from self.flattened(value, f"{key}.")
            else:
                yield key, value

    def cell(self, key: str, value: Any) -> Cell:
        return _cell_of(self.targets[key], value) if key in self.targets else inline(value)

    def parsed(self, key: str, cell: Cell) -> Any:
        if key not in self.targets:
            return _yaml(_said(cell))
        field = self.targets[key]
        is_stated = isinstance(value_at(self.form.tree, field.key), dict)
        if field.kind == "switch" and cell == "auto" and is_stated:
            return {}  # which keeps what the config states in that block
        return _value_of(field, cell)

    def settings(self, rows: list[Row]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for chosen, cell in rows:
            key = _needed(chosen, "assumption")
            _needed(cell, "value", self.label(key))
            _put(found, key, self.parsed(key, cell), self.label(key))
        return found


def _by_first_cell(rows: list[Row], label: str) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for first, *rest in rows:
        found.setdefault(_needed(first, label), []).append(rest)
    return found


class PartModels(Settings):
    adds, width = "Add an assumption of one part", 3

    def cells(self, value: Any) -> list[Any]:
        of_one = super().cells
        return [[str(part), *row] for part, x in value.items() for row in of_one(x or {})]

    def from_rows(self, rows: list[Row]) -> Any:
        of_one = super().from_rows
        return {part: of_one(own) for part, own in _by_first_cell(rows, "part").items()}

    def name_of(self, inner: list[str]) -> str:
        return " of ".join([super().name_of(inner[1:])] * (len(inner) > 1) + [quoted(inner[0])])

    def columns(self, choices: Choices) -> list[Spec]:
        return [{"label": "Part", **_menu(choices.parts)}, *super().columns(choices)]


class Grid(Settings):
    adds = "Add something to vary"

    def stated_keys(self) -> Iterable[str]:
        grid = value_at(self.form.tree, ("sweep", "grid"))
        return list(grid) if isinstance(grid, dict) else []

    def cells(self, value: Any) -> list[Any]:
        return [[str(key), self._listed(key, x)] for key, x in value.items() if x is not None]

    def _listed(self, key: str, values: Any) -> Cell:
        values = values if isinstance(values, list) else [values]
        is_plain = all(not isinstance(x, dict) or set(x) <= {"range"} for x in values)
        if key not in self.targets or not is_plain:
            return inline(values)
        texts = [_said(self.cell(key, x)) for x in values]
        return texts if self.targets[key].choices else ", ".join(texts)

    def parsed(self, key: str, cell: Cell) -> Any:
        if isinstance(cell, str) and (key not in self.targets or cell.startswith("[")):
            return _yaml(cell if cell[0] == "[" else f"[{cell}]")
        if isinstance(cell, str) and re.search(r"\d,\d", cell):
            raise Invalid(
                f"has a comma between digits in {quoted(cell)}.",
                "Put a space after a comma that parts values. Write numbers as 1000 and 0.5.",
            )
        texts = re.split("[,;]", cell) if isinstance(cell, str) else cell
        of_one = super().parsed
        return [of_one(key, x.strip()) for x in texts if x.strip()]

    def from_rows(self, rows: list[Row]) -> Any:
        return self.settings(rows)

    def input(self, field: "Field", choices: Choices) -> Spec:
        if field.choices:
            return _ticks({value: label for value, label in field.choices.items() if value})
        now = field.in_words(field.shown(self.form.tree))
        return {"kind": "text", "hint": f"values with commas between; now {now}"}

    def columns(self, choices: Choices) -> list[Spec]:
        assumption, value = super().columns(choices)
        return [assumption, value | {"label": "Values"}]


class Scenarios(Settings):
    """Rows with one name make one scenario."""

    adds, width = "Add an assumption of a scenario", 4

    def stated_keys(self) -> Iterable[str]:
        stated = value_at(self.form.tree, ("sweep", "scenarios"))
        blocks = [value_at(x, ("set",)) for x in stated] if isinstance(stated, list) else []
        return dict.fromkeys(key for block in blocks if isinstance(block, dict) for key in block)

    def cells(self, value: Any) -> list[Any]:
        rows: list[Row] = []
        for scenario in value:
            name, weight = (str(scenario.get(x) or "") for x in ("name", "weight"))
            own = [[str(k), self.cell(k, x)] for k, x in (scenario.get("set") or {}).items()]
            rows += [[name, weight, *row] for row in own or [["", ""]]]
        return rows

    def from_rows(self, rows: list[Row]) -> Any:
        found = []
        for name, own in _by_first_cell(rows, "name").items():
            if len(weights := {_said(row[0]) for row in own if row[0]}) > 1:
                raise Invalid(f"gives {quoted(name)} two weights.", "Give it in one of its rows.")
            changed = self.settings([row[1:] for row in own if any(row[1:])])
            weight = {"weight": weights.pop()} if weights else {}
            found.append({"name": name, "set": changed, **weight})
        return found

    def columns(self, choices: Choices) -> list[Spec]:
        own = [
            {"label": "Scenario", "kind": "text"},
            {"label": "Weight", "kind": "text", "hint": "1"},
        ]
        return [*own, *super().columns(choices)]


# --------------------------------------------------------------------------------------------------
# Which field has which editor.

OF_THE_FUTURE = (
    "The warranty on offer here is that from the freeze on: the claims on file keep the cover "
    "that they had."
)


def _lies_in(key: str, blocks: Iterable[str]) -> bool:
    return any(f"{key}.".startswith(f"{block}.") for block in blocks)


def _swept(form: "Form") -> dict[str, "Field"]:
    fields = [*form.fields.values()]
    scenarios = value_at(form.tree, ("harm", "scenarios"))
    for name in scenarios if isinstance(scenarios, dict) else ():
        fields += form.fields_in(Scenario, ("harm", "scenarios", name), f"Harm: {name}")
    return {
        x.name: x
        for x in fields
        if x.key[0] in ("model", "forecast", "harm", "recall")
        and x.kind in ("number", "range", "choice", "switch")
        and all(x.key)  # and so not of the plan that is being added
        and not _lies_in(x.name, NOT_SWEPT)
        and not any(_lies_in(x.name, [y.name]) for y in fields if y.kind == "table")
    }


def _of_one_part(form: "Form") -> dict[str, "Field"]:
    own = {".".join(x.key[1:]): x for x in form.fields.values() if x.key[0] == "model"}
    return {key: x for key, x in own.items() if not _lies_in(key, SHARED_BY_PARTS)}


def editor_of(form: "Form", key: Key, takes: keys.Key) -> Editor | None:
    block = ".".join(key[:-1])
    match key:
        case ("sweep", "grid"):
            said = f"Every combination of these values is run. {OF_THE_FUTURE}"
            return Grid(form, lambda: _swept(form), said)
        case ("sweep", "scenarios"):
            said = "Rows with the same name make one scenario. Each is run with the values to try."
            return Scenarios(form, lambda: _swept(form), said)
        case ("portfolio", "models"):
            said = "What you know of one part. It takes the place of the common assumption."
            return PartModels(form, lambda: _of_one_part(form), said)
        case ("portfolio", "stock"):
            return Pairs(
                ("Part", "Stock"), lambda x: (_menu(x.parts), {"kind": "text"}), "Add a part"
            )
        case ("coverage", "truth") if takes.block:
            fields = form.fields_in(takes.block)
            return Settings(form, lambda: {x.name: x for x in fields})
        case ("harm", "scenarios") if takes.block:
            said = (
                "Each way in which a failure does harm, such as burn and fire. Give each a chance, "
                "or the harms so far, or steps whose chances multiply. Give none of them if a "
                "column of the claims says which scenario came about."
            )
            return Blocks(form.fields_in(takes.block), True, "Add a scenario", said)
        case ("forecast", "terms") if takes.block:
            return Blocks(form.fields_in(takes.block), is_named=False, adds="Add a term")
        case (*_, "where"):
            return Conditions(block)
        case (*_, "columns"):
            return Pairs(
                ("Meaning", "Column"),
                lambda x: (
                    _menu(_in_words(x.table(block).roles)),
                    _menu(list(x.table(block).values)),
                ),
                "Add a column",
                "What a column means, if its header does not show it.",
            )
        case (*_, "ignore" | "group_columns"):
            return Ticks(lambda x: list(x.table(block).values))
        case (*_, "variation", "by"):
            return Ticks(lambda x: x.groupings, if_none="No column of your units makes groups.")
        case ("recall", _, "batches"):
            said = "With none ticked, the plan covers all batches."
            return Ticks(lambda x: sorted(x.batches, key=_in_order), help=said)
        case ("accept",):
            said = "You said that these doubts are unfounded. Untick one to be asked again."
            accepted = _texts(form.tree.get("accept") or [])
            return Ticks(lambda _: _in_words(accepted), help=said, if_none="None.")
    if takes.kind == "list" and takes.choices:
        return Ticks(lambda _: _in_words(takes.choices), none_is_stated=bool(takes.default))
    if takes.kind == "yaml" and takes.block:
        return Blocks(form.fields_in(takes.block), is_named=False)
    return None


def _in_words(names: Iterable[str]) -> dict[str, str]:
    return {name: wording.capitalised(name.replace("_", " ")) for name in names}
