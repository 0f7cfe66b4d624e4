"""A form's field, and how a config's value becomes its text and back.

Parsing only gives the text its shape. Whether the value is right is for the schema to say.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from riskpred.app.config_file import NULL, Key, as_block, value_at
from riskpred.config.layers import Tree
from riskpred.config.yaml_io import parse_yaml
from riskpred.errors import InputError
from riskpred.notices import Place, quoted
from riskpred.yaml_values import inline

Kind = Literal[
    "number", "range", "text", "notes", "choice", "switch", "list", "pairs", "grid", "yaml"
]
RANGE = re.compile(r"(\S+)\s+to\s+(\S+)|([\d.]+)\s*[-–]\s*([\d.]+)")
NONE = "none"  # how a key that is stated to be null is shown and typed


@dataclass(frozen=True)
class Field:
    name: str  # the dotted config key
    label: str  # {unit} here and in the help stands for the time unit
    help: str
    kind: Kind = "number"  # a range takes a number too; a switch turns a whole block on
    default: str = ""  # what holds while the field is empty
    choices: tuple[tuple[str, str], ...] = ()  # each value, with its label
    advanced: bool = False
    nullable: bool = False  # null means something else than the default

    @property
    def key(self) -> Key:
        return tuple(self.name.split("."))

    def value(self, tree: Tree) -> Any:
        """NULL if the key is stated to be null, and that matters."""
        block = tree
        for step in self.key[:-1]:
            block = as_block(step, block.get(step))
        value = block.get(self.key[-1])
        return NULL if value is None and self.nullable and self.key[-1] in block else value

    def shown(self, tree: Tree) -> str:
        """The text for a config in which `extends` has been followed."""
        value = self.value(tree)
        if value is None:
            return self.default if self.choices else ""
        if value is NULL:
            return NONE
        if self.kind == "switch":
            return "auto"
        if self.kind == "choice" and str(value).lower() in dict(self.choices):
            return str(value).lower()
        ends = value_at(value, ("range",))
        if self.kind == "range" and isinstance(ends, list):
            return " to ".join(map(str, ends))
        if self.kind == "list":
            return _joined(value)
        if self.kind in ("pairs", "grid") and isinstance(value, dict):
            return "\n".join(f"{key}: {_unbracketed(item)}" for key, item in value.items())
        if self.kind == "yaml" and isinstance(value, list):
            return "\n".join(f"- {inline(item)}" for item in value)
        return inline(value) if isinstance(value, dict | list) else str(value)

    def parse(self, typed: str) -> Any:
        """The value for `config_file.edit`: None for an empty field, and perhaps NULL."""
        typed = typed.strip()
        if not typed:
            return None
        if self.nullable and typed.lower() in (NONE, "null"):
            return NULL
        if self.kind in ("text", "notes", "choice", "switch"):
            return typed
        if self.kind == "range" and (found := RANGE.fullmatch(typed)):
            return {"range": [_number(end) for end in found.groups() if end]}
        if self.kind == "list":
            # A comma without a space may be a decimal mark, or mark thousands.
            items = typed.split(";" if ";" in typed else ", ")
            return [_number(item.strip()) for item in items if item.strip()]
        if self.kind == "pairs":
            return {key: _number(item) for key, item in self._lines(typed).items()}
        if self.kind == "grid":
            return {key: self._values(item) for key, item in self._lines(typed).items()}
        return self._yaml(typed) if self.kind == "yaml" else _number(typed)

    def _lines(self, typed: str) -> dict[str, str]:
        found: dict[str, str] = {}
        for line in filter(str.strip, typed.splitlines()):
            # Two columns that are pasted from a spreadsheet have a tab between them.
            key, _, value = map(str.strip, line.partition(":" if ":" in line else "\t"))
            if not key or not value:
                raise self._error(f"The line {quoted(line)} needs a colon, and a value after it.")
            if key in found:
                raise self._error(f"{quoted(key)} is given twice.", "Remove one.")
            found[key] = value
        return found

    def _values(self, typed: str) -> Any:
        if re.search(r"\d,\d", typed):
            raise self._error(
                f"{quoted(typed)} has a comma between digits.",
                "Put a space after a comma that parts values. Write numbers as 1000 and 0.5.",
            )
        return self._yaml(typed if typed.startswith("[") else f"[{typed}]")

    def _yaml(self, typed: str) -> Any:
        try:
            return parse_yaml(typed, Place(self.label), Path())
        except InputError as error:
            raise self._error(str(error)) from None

    def _error(self, message: str, remedy: str = "") -> InputError:
        return InputError.about(Place(key=self.name), message, remedy)


def _number(typed: str) -> Any:
    """Text stays text if a number would lose any of it, as with a batch called 007."""
    for kind in (int, float):
        with suppress(ValueError):
            if str(kind(typed)) == typed:
                return kind(typed)
    return typed


def _joined(value: Any) -> str:
    items = [NONE if x is None else str(x) for x in (value if isinstance(value, list) else [value])]
    return "; ".join(items) + ";" if any(", " in item for item in items) else ", ".join(items)


def _unbracketed(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    text = ", ".join(map(inline, value))
    return f"[{text}]" if text.startswith("[") else text
