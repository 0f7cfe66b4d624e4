"""The form of a config: its fields, their text and values, and the sections that hold them."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

from riskpred.app.assumptions.choices import Choices
from riskpred.app.assumptions.editors import NONE, Editor, Rows, editor_of
from riskpred.app.config_file import NULL, Key, as_block, value_at
from riskpred.config import keys
from riskpred.config.about import About, Section
from riskpred.config.base import Block, validate
from riskpred.config.field import FieldConfig
from riskpred.config.layers import Tree, is_of_strengths
from riskpred.config.messages import Invalid
from riskpred.config.sweep import FROM_NOW_ON
from riskpred.config.tail import TailConfig, TailStudyConfig
from riskpred.config.yaml_io import parse_yaml
from riskpred.errors import InputError
from riskpred.notices import Place, Remedy, quoted
from riskpred.results import wording
from riskpred.yaml_values import inline

# --------------------------------------------------------------------------------------------------
# A form's field, and how a config's value becomes its text and back.
#
# Parsing only gives the text its shape. Whether the value is right is for the schema to say.

RANGE = re.compile(r"(\S+)\s+to\s+(\S+)|([\d.]+)\s*[-–]\s*([\d.]+)")
PREVIOUS = ("portfolio", "previous")


@dataclass(frozen=True, eq=False)
class Field:
    key: Key
    takes: keys.Key  # what the schema says of it
    label: str
    help: str
    heading: str  # that of its card
    advanced: bool
    editor: Editor | None = None

    @property
    def name(self) -> str:
        return ".".join(self.key)

    @property
    def id(self) -> str:
        return f"field-{quote(self.name)}"

    @property
    def kind(self) -> keys.Kind:
        is_plain_list = isinstance(self.takes.default, list) and not self.takes.block
        return "list" if is_plain_list else self.takes.kind

    @property
    def has_lines(self) -> bool:
        return self.kind in ("notes", "pairs", "grid", "yaml")

    @property
    def is_wide(self) -> bool:
        return isinstance(self.editor, Rows)

    def offered(self, choices: Choices) -> dict[str, str]:
        """The text and the label of each option, if the field is a menu in this project."""
        if self.key == PREVIOUS:
            return {"": "None"} | choices.earlier_runs
        if self.kind == "table" and choices.files:
            words = {
                _word(x): wording.capitalised(y.removeprefix("for "))
                for x, y in self.takes.about.words.items()
            }
            return {"": "None"} | {x: x for x in choices.files} | words
        return self.choices

    @property
    def default(self) -> str:
        """What holds while the field is empty."""
        value = self.takes.default
        if value is None or self.editor:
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
        return "" if self.editor else self.text_of(self.takes.about.example)

    @property
    def bounds(self) -> str:
        return self.takes.bounds if self.kind in ("number", "range") else ""

    @property
    def how_to_type(self) -> str:
        said = [f"Type {_word(word)} {effect}." for word, effect in self.takes.about.words.items()]
        if self.editor or self.kind == "table":
            return ""
        if self.kind == "list" and not self.example:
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
        shows_default = value is None and (self.choices or self.editor)
        return self.text_of(self.takes.default if shows_default else value)

    def in_words(self, text: str) -> str:
        """The field's text as it stands in a sentence."""
        if self.editor:
            return self.editor.in_words(json.loads(text or "[]")) or self.default or NONE
        return f"“{self.choices[text]}”" if text in self.choices else text or self.default or NONE

    def text_of(self, value: Any) -> str:
        if self.editor:  # written as a browser writes it, so that an unchanged field is seen to be
            cells = [] if value is None or value is NULL else self.editor.cells(value)
            return json.dumps(cells, ensure_ascii=False, separators=(",", ":"))
        if value is None:
            return ""
        if value is NULL:
            return NONE
        if self.kind == "switch":
            return "auto"
        if self.kind == "choice" and _word(value) in self.choices:
            return _word(value)
        if self.kind == "range":
            return _item(value)
        if self.kind == "list":
            return _joined(value)
        if self.kind == "pairs" and isinstance(value, dict):
            return "\n".join(f"{key}: {item}" for key, item in value.items())
        if self.kind == "yaml" and isinstance(value, list):
            return "\n".join(f"- {inline(item)}" for item in value)
        if self.kind == "yaml" and isinstance(value, dict):
            return "\n".join(f"{inline(key)}: {inline(item)}" for key, item in value.items())
        return inline(value) if isinstance(value, dict | list) else str(value)

    def parse(self, typed: str) -> Any:
        """The value for `config_file.edit`: None for an empty field, and perhaps NULL."""
        typed = typed.strip()
        if not typed and self.kind == "table" and self.takes.required:
            raise self._error(f"{self.label} is empty.", "Choose its file.")
        if not typed:
            return None
        if self.editor:
            return self._edited(self.editor, typed)
        if self.takes.nullable and typed.lower() in (NONE, "null"):
            return NULL
        if self.kind == "table" and typed.startswith("[") and typed.endswith("]"):
            return [str(file) for file in self._yaml(typed)]  # several files
        if self.key[-1] == "sheet":  # whose name may hold a comma, or be left to detection
            names = [x.strip() for x in typed.split(";" if ";" in typed else ", ") if x.strip()]
            return [None if x == NONE else x for x in names] if len(names) > 1 else "".join(names)
        if self.kind in ("text", "notes", "choice", "switch", "table"):
            return typed
        if self.kind == "range":
            return _number_or_range(typed)
        if self.kind == "list":
            # A comma without a space may be a decimal mark, or mark thousands.
            items = filter(None, map(str.strip, typed.split(";" if ";" in typed else ", ")))
            if self.key[-1] == "steps":  # the one list that takes ranges
                return [_number_or_range(item) for item in items]
            takes_null = None in (self.takes.default or ())
            return [None if takes_null and x.lower() == NONE else _number(x) for x in items]
        if self.kind == "pairs":
            return {key: _number(item) for key, item in self._lines(typed).items()}
        return self._yaml(typed) if self.has_lines else _number(typed)

    def _edited(self, editor: Editor, typed: str) -> Any:
        try:
            cells = json.loads(typed)
        except ValueError:
            cells = None
        if not isinstance(cells, list):
            raise self._error(f"{self.label} cannot be read.", "Fill it in again.")
        try:
            return editor.value(cells)
        except Invalid as fault:
            raise self._error(f"“{self.label}” {fault.message}", *fault.remedies) from None
        except InputError as error:  # of a cell, which is typed as another field is
            raise self._error(error.problems[0].finding, *error.problems[0].remedies) from None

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


def _number_or_range(typed: str) -> Any:
    found = RANGE.fullmatch(typed)
    return {"range": [_number(end) for end in found.groups() if end]} if found else _number(typed)


def _item(value: Any) -> str:
    if isinstance(ends := value_at(value, ("range",)), list):
        return " to ".join(map(str, ends))
    return NONE if value is None else str(value)


def _joined(value: Any) -> str:
    items = [_item(x) for x in (value if isinstance(value, list) else [value])]
    return "; ".join(items) + ";" if any(", " in item for item in items) else ", ".join(items)


# --------------------------------------------------------------------------------------------------
# The form of a config: a field for each key of its schema, under the schema's headings.

NEW_PLAN = "new_plan"  # the field for the name of a plan that is being added
UNNAMED = ""  # stands for that name in the names of the plan's other fields
REMOVE = "remove:"  # before a plan's name, in that of the box that removes it
PLAN_NAME = keys.Key(
    NEW_PLAN,
    About("Name", "Such as letter or dealer campaign.", likely=True),
    "text",
    required=True,
)
# Not folded away, whatever the schema says: they are what a user comes to these cards for.
IN_VIEW = ("by", "changes", "scenarios", "where", "models", "stock", "previous")
FROM_PROGRESS = ("start", "completion", "half_time")  # of a plan with a table of remedies
IN_EACH_SCENARIO = (("harm", "probability"), ("harm", "observed"))
SO_FAR = {tuple(new.split(".")): tuple(past.split(".")) for past, new in FROM_NOW_ON.items()}
ALWAYS_OPEN = (
    Section.FORECAST,
    Section.FAILURE,
    Section.STRENGTH,
    Section.POPULATION,
    Section.STUDY,
)


@dataclass(eq=False)
class Card:
    """The fields under one heading: those of a section, of one plan, or of one table."""

    id: str
    section: Section
    title: str
    lead: str = ""
    plan: str | None = None  # the name of the recall plan that it holds
    fields: list[Field] = field(default_factory=list)

    def starts_open(self, tree: Tree) -> bool:
        is_set = any(each.value(tree) is not None for each in self.fields)
        return self.section in ALWAYS_OPEN or (is_set and self.section is not Section.DATA)


def schema_of(tree: Tree) -> type[FieldConfig | TailConfig | TailStudyConfig]:
    if "population" in tree:
        return TailStudyConfig
    return TailConfig if is_of_strengths(tree) else FieldConfig


def _rank(each: Field) -> int:
    """A field's place on its card: required fields first, then the likely ones, and tables last."""
    if each.is_wide:
        return 3
    return 2 if not each.takes.about.likely else 0 if each.takes.required else 1


class Form:
    """The form for a config in which `extends` has been followed. It need not be valid."""

    def __init__(self, tree: Tree) -> None:
        self.tree, self.schema = tree, schema_of(tree)
        self.fields: dict[str, Field] = {}  # by name, each block's own before those inside it
        self.optional_blocks: list[Key] = []  # inner ones first
        self._labels: dict[str, str] = {}  # by dotted key, of blocks too
        self._cards: dict[str, Card] = {}
        self._walk(self.schema, (), self._card_of(self.schema.main_section))
        filled = (card for card in self._cards.values() if card.fields)
        self.cards = sorted(filled, key=lambda card: list(Section).index(card.section))
        for card in self.cards:
            card.fields.sort(key=_rank)

    @property
    def plans(self) -> list[str]:
        return [card.plan for card in self.cards if card.plan]

    @property
    def claims_columns(self) -> Field | None:
        """The field that says what the columns of the table with the failures mean."""
        return self.fields.get("data.failures.columns") or self.fields.get(
            "data.life_table.columns"
        )

    def validated(self) -> Block:
        """The config. An error calls each key by its label."""
        return validate(self.schema, self.tree, "config.yaml", self.name_of)

    def holder_of(self, dotted: str) -> Field | None:
        """The field in which this key's value is typed. A switch holds only itself."""
        around = (x for x in self.fields.values() if x.kind != "switch" and x.holds(dotted))
        return self.fields.get(dotted) or max(around, key=lambda x: len(x.key), default=None)

    def inside(self, dotted: str) -> list[Field]:
        """The fields of this key and of the keys in it."""
        return [x for x in self.fields.values() if f"{x.name}.".startswith(f"{dotted}.")]

    def name_of(self, dotted: str) -> str:
        """What the form calls a key. One that the schema does not know keeps its name."""
        if dotted in self._labels or not (holder := self.holder_of(dotted)):
            return self._labels.get(dotted, dotted)
        inner = [x for x in dotted.split(".")[len(holder.key) :] if not x.isdigit()]
        if inner and holder.editor:
            return f"{holder.editor.name_of(inner)} in “{holder.label}”"
        return f"{quoted('.'.join(inner)) if inner else 'An entry'} in “{holder.label}”"

    def title_of(self, dotted: str) -> str:
        """What the form calls a key, after the heading that it stands under."""
        holder, name = self.holder_of(dotted), self.name_of(dotted)
        return f"{holder.heading} · {name}" if holder and holder.heading != name else name

    def in_labels(self, text: str) -> str:
        """A message that was written for the command line, with a label in place of each key."""

        def label(found: re.Match[str]) -> str:
            name = self.name_of(found[0])
            return f"“{name}”" if found[0] in self._labels else name

        return self._keys.sub(label, text)

    @cached_property
    def _keys(self) -> re.Pattern[str]:
        """Finds a key that could be no ordinary word, unless it is quoted as a user's text is."""
        known = sorted((x for x in self._labels if "." in x or "_" in x), key=len, reverse=True)
        return re.compile(rf"(?<![\w./'“])(?:{'|'.join(map(re.escape, known))})(?:\.\w+)*(?!\w)")

    def fields_in(self, schema: type[Block], path: Key = (), heading: str = "") -> list[Field]:
        """A field for each value that a block can hold. They are on no card."""
        found = []
        for takes in keys.keys_of(schema).values():
            made = self._field((*path, takes.name), takes, heading)
            if takes.block and takes.kind != "table":
                found += self.fields_in(takes.block, made.key, heading or made.label)
            else:
                found.append(made)
        return found

    def _walk(self, schema: type[Block], path: Key, card: Card, advanced: bool = False) -> None:
        for takes in keys.keys_of(schema).values():
            key, about = (*path, takes.name), takes.about
            own_card = self._card_of(about.section) if about.section else card
            in_view = takes.name in IN_VIEW and key[0] not in ("data", "sweep")
            is_advanced = advanced or (about.advanced and not in_view)
            made = self._with_editor(self._field(key, takes, own_card.title, is_advanced))
            self._labels[made.name] = made.label
            if takes.kind not in ("block", "named") and takes.name != "file":  # the table's field
                self._add(made, own_card)
            if takes.block is None or takes.kind == "yaml":
                continue
            for inner_path, inner_card in self._blocks(made, own_card):
                self._walk(takes.block, inner_path, inner_card, is_advanced and inner_card is card)
            if takes.optional and takes.kind != "table":
                self.optional_blocks.append(key)

    def _blocks(self, outer: Field, card: Card) -> Iterator[tuple[Key, Card]]:
        """The path of each block that this key holds, and the card for its fields."""
        given = as_block(outer.key[-1], value_at(self.tree, outer.key))
        if outer.kind == "named":
            for number, name in enumerate(x for x in given if given[x] is not None):
                self._labels[f"{outer.name}.{name}"] = title = f"{card.title}: {name}"
                own = Card(f"plan-{number + 1}", card.section, title, plan=name)
                yield (*outer.key, name), self._cards.setdefault(own.id, own)
            new = Card("new-plan", card.section, "Add a recall plan", card.lead, plan=UNNAMED)
            self._add(self._field((NEW_PLAN,), PLAN_NAME, new.title), new)
            yield (*outer.key, UNNAMED), self._cards.setdefault(new.id, new)
        elif outer.kind != "table":
            yield outer.key, card
        elif given:
            title = f"{outer.label}: {card.plan}" if card.plan else outer.label
            own = Card(outer.name, Section.DATA, title, "How its file is read.")
            yield outer.key, self._cards.setdefault(own.id, own)

    def _card_of(self, section: Section) -> Card:
        name = section.name.lower()
        return self._cards.setdefault(name, Card(name, section, *section.value))

    def _field(self, key: Key, takes: keys.Key, heading: str, advanced: bool = False) -> Field:
        unit = str(self.tree.get("time_unit") or "period")
        label, said = takes.about.worded(unit, self._labels.get(".".join(key[:-1]), ""))
        return Field(
            key, replace(takes, about=self._here(key, takes.about)), label, said, heading, advanced
        )

    def _here(self, key: Key, about: About) -> About:
        """What the form says of a key, if another setting of this config stands in for it."""
        if key[-1] in FROM_PROGRESS and value_at(self.tree, (*key[:-1], "progress")):
            return replace(about, unset="from the remedies so far", likely=False)
        if key in IN_EACH_SCENARIO and value_at(self.tree, ("harm", "scenarios")):
            return replace(about, unset="as in each scenario", likely=False)
        if key in SO_FAR and (past := value_at(self.tree, SO_FAR[key])):
            return replace(about, unset=f"{past}, as so far")
        return about

    def _with_editor(self, plain: Field) -> Field:
        if (editor := editor_of(self, plain.key, plain.takes)) is None:
            return plain
        made = replace(plain, editor=editor, help=editor.help or plain.help)
        try:
            made.shown(self.tree)
        except (AttributeError, TypeError):  # a config written by hand has the wrong shape here
            return plain
        return made

    def _add(self, made: Field, card: Card) -> None:
        self.fields[made.name] = made
        card.fields.append(made)
