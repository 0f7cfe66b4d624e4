"""A form's field, and how a config's value becomes its text and back.

Parsing only gives the text its shape. Whether the value is right is for the schema to say.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from riskpred.app.config_file import NULL, Key, as_block, value_at
from riskpred.config import keys
from riskpred.config.layers import Tree
from riskpred.config.yaml_io import parse_yaml
from riskpred.errors import InputError
from riskpred.notices import Place, Remedy, quoted
from riskpred.yaml_values import inline

RANGE = re.compile(r"(\S+)\s+to\s+(\S+)|([\d.]+)\s*[-–]\s*([\d.]+)")
NONE = "none"  # how a key that is stated to be null is shown and typed


@dataclass(frozen=True, eq=False)
class Field:
    key: Key
    takes: keys.Key  # what the schema says of it
    label: str
    help: str
    heading: str  # that of its card
    advanced: bool

    @property
    def name(self) -> str:
        return ".".join(self.key)

    @property
    def id(self) -> str:
        return f"field-{quote(self.name)}"

    @property
    def kind(self) -> keys.Kind:
        return self.takes.kind

    @property
    def has_lines(self) -> bool:
        return self.kind in ("notes", "pairs", "grid", "yaml")

    @property
    def default(self) -> str:
        """What holds while the field is empty."""
        value = self.takes.default
        if value is None:
            return self.takes.about.unset
        return f"{value:g}" if isinstance(value, float) else self.text_of(value)

    @property
    def choices(self) -> dict[str, str]:
        """The text and the label of each option, if the field is a menu."""
        if self.kind not in ("choice", "switch"):
            return {}
        options = {_word(value): label for value, label in self.takes.choices.items()}
        if self.kind == "choice" and self.takes.default is None:
            return {"": (self.takes.about.unset or "not set").capitalize()} | options
        return options

    @property
    def example(self) -> str:
        return self.text_of(self.takes.about.example)

    @property
    def bounds(self) -> str:
        return self.takes.bounds if self.kind in ("number", "range") else ""

    @property
    def how_to_type(self) -> str:
        said = [f"Type {_word(word)} {effect}." for word, effect in self.takes.about.words.items()]
        if self.kind == "list" and self.takes.choices:
            said.append(f"Type {NONE}, or any of {', '.join(self.takes.choices)}.")
        elif self.kind == "list" and not self.example:
            said.append("Put a comma and a space between values.")
        elif self.kind in ("pairs", "grid", "yaml"):
            said.append("Put one on each line.")
        return " ".join(said)

    def holds(self, dotted: str) -> bool:
        """Whether that is this field's key, or a key inside it."""
        return f"{dotted}.".startswith(f"{self.name}.")

    def value(self, tree: Tree) -> Any:
        """The field's value in a config: a table's path, or NULL for a null that matters."""
        block = tree
        for step in self.key[:-1]:
            block = as_block(step, block.get(step))
        value = block.get(self.key[-1])
        if self.kind == "table" and isinstance(value, dict):
            return value.get("file")
        return NULL if value is None and self.takes.nullable and self.key[-1] in block else value

    def key_for(self, value: Any, tree: Tree) -> Key:
        """The key to set to this value. A table's new path leaves how it is read."""
        is_path = self.kind == "table" and value not in (None, *self.takes.about.words)
        in_block = is_path and isinstance(value_at(tree, self.key), dict)
        return (*self.key, "file") if in_block else self.key

    def shown(self, tree: Tree) -> str:
        """The text for a config in which `extends` has been followed."""
        value = self.value(tree)
        if value is None and self.kind == "switch":
            return "auto"
        return self.text_of(self.takes.default if value is None and self.choices else value)

    def in_words(self, text: str) -> str:
        """The field's text as it stands in a sentence."""
        return f"“{self.choices[text]}”" if text in self.choices else text or self.default or NONE

    def text_of(self, value: Any) -> str:
        if value is None:
            return ""
        if value is NULL or (value == [] and self.takes.choices):
            return NONE
        if self.kind == "switch":
            return "auto"
        if self.kind == "choice" and _word(value) in self.choices:
            return _word(value)
        ends = value_at(value, ("range",))
        if self.kind == "range" and isinstance(ends, list):
            return " to ".join(map(str, ends))
        if self.kind == "list":
            return _joined(value)
        if self.kind in ("pairs", "grid") and isinstance(value, dict):
            return "\n".join(f"{key}: {_unbracketed(item)}" for key, item in value.items())
        if self.kind == "yaml" and isinstance(value, list):
            return "\n".join(f"- {inline(item)}" for item in value)
        if self.kind == "yaml" and isinstance(value, dict):
            return "\n".join(f"{inline(key)}: {inline(item)}" for key, item in value.items())
        return inline(value) if isinstance(value, dict | list) else str(value)

    def parse(self, typed: str) -> Any:
        """The value for `config_file.edit`: None for an empty field, and perhaps NULL."""
        typed = typed.strip()
        if not typed and self.kind == "table" and self.takes.required:
            raise self._error(f"{self.label} is empty.", "Give the name of its file.")
        if not typed:
            return None
        if self.takes.nullable and typed.lower() in (NONE, "null"):
            return NULL
        if self.kind == "list" and self.takes.choices and typed.lower() == NONE:
            return []
        if self.kind in ("text", "notes", "choice", "switch", "table"):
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
                raise self._error(
                    f"The line {quoted(line)} has no value.", "Add a colon, and the value after it."
                )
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
            problem = error.problems[0]
            finding = f"{problem.place}: {problem.finding}"
            raise self._error(finding, *problem.remedies) from None

    def _error(self, finding: str, *remedies: Remedy | str) -> InputError:
        return InputError.about(Place(key=self.name), finding, *remedies)


def _word(value: Any) -> str:
    """A value that is on offer, as it is typed."""
    return NONE if value is None else str(value).lower()


def _number(typed: str) -> Any:
    """Typed text as a number, unless that would lose any of it, as with a batch called 007."""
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
