"""What the user answers on the Data screen: questions as fields, and remedies as buttons."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from riskpred.app import config_file, projects
from riskpred.app.data import reading
from riskpred.app.data.reading import Edits
from riskpred.config.data import iso_date
from riskpred.config.layers import Tree
from riskpred.config.messages import Invalid
from riskpred.errors import InputError
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import Key, Stated, answers_to, asked_key
from riskpred.inputs.inspection.questions import FREEZE, HORIZON, LAST_DAY
from riskpred.notices import NOWHERE, Notice, Remedy, quoted

# --------------------------------------------------------------------------------------------------
# What the user must say about the data, as the fields of a form.


@dataclass
class Field:
    key: Key
    label: str
    values: list[str]
    options: dict[Any, str]
    is_open: bool
    hint: str = ""
    error: str = ""
    written: Any = None  # the config's own value, if the one answer but None is to keep it

    @property
    def name(self) -> str:
        return ".".join(self.key)

    @property
    def widget(self) -> str:
        if self.options:
            return "boxes" if self.key[-1].endswith("_code") else "select"
        return "date" if self.key == FREEZE else "text"

    def answer(self, typed: Sequence[str]) -> Any:
        """The config's value. A bad answer sets `error`, and stays in the field."""
        self.values = [x for x in typed if x.strip()]
        chosen = [option for option in self.options if str(option) in self.values]
        if self.widget == "boxes" and (chosen or self.key[-1] != "failed_code"):
            return chosen or None
        if not self.values or (self.options and not chosen):
            self.error = "This needs an answer."
            return None
        if self.options:
            return self.written if self.written and chosen[0] is not None else chosen[0]
        return self._parsed(self.values[0].strip())

    def _parsed(self, text: str) -> Any:
        try:
            if self.key == FREEZE:
                return iso_date(text)
            if self.key != HORIZON:
                return text
            if 0 < (number := float(text)) < math.inf:
                return int(number) if number.is_integer() else number
        except (Invalid, ValueError):
            pass
        wanted = "a real date" if self.key == FREEZE else "a number above 0, without commas"
        self.error = f"{quoted(text)} is not {wanted}."
        return None


def fields(tree: Tree, read: Stated) -> list[Field]:
    """The open questions, and the freeze date, which is worth seeing at every visit."""
    keys, suggested = list(reading.open_keys(tree)), reading.as_suggested(tree)
    asked: dict[Key, Notice] = {}
    for stated in (None, read):  # the config may have been started in either way
        if not asked.keys() >= {*keys}:
            questions = inspect_files([path for path, _ in read], stated).questions
            asked = {asked_key(x): x for x in questions} | asked
    found = [_field(key, suggested, asked.get(key), True) for key in keys]
    if FREEZE not in keys and config_file.value_at(suggested, FREEZE):
        found.append(_field(FREEZE, suggested, None, False))
    return found


def _field(key: Key, tree: Tree, question: Notice | None, is_open: bool) -> Field:
    """The field for a key.

    `question` is None if the files raise none, as when the user marked it.
    """
    value = config_file.value_at(tree, key)
    values = [str(x) for x in (value if isinstance(value, list) else [value]) if x is not None]
    # The config has its own name for a file, and a list or a block fits in no field.
    written = value if key[-1] in ("file", "sheet", "future_units") else None
    if question is None and written:
        label = "Do the tables below hold all your data, and nothing else?"
        return Field(key, label, ["yes"], {"yes": "Yes"}, is_open, written=value)
    if question is None:
        label = LAST_DAY if key == FREEZE else f"What is the {key[-1].replace('_', ' ')}?"
        return Field(key, label, values, {}, is_open)
    may_be_typed = any(remedy.keys for remedy in question.remedies)
    options = {} if may_be_typed else answers_to(question)
    if written:
        values = [str(x) for x in options if x is not None]
    place = question.place
    hint = f"{place}, column {quoted(place.column)}" if place.column else str(place)
    return Field(key, question.finding, values, options, is_open, hint, written=written)


# --------------------------------------------------------------------------------------------------
# Remedies as buttons. A posted button only chooses among those that the server offers.


def button_value(remedy: Remedy) -> str:
    """What the remedy's button posts; '' if it gets none, as when it would name a file."""
    settings = dict(remedy.settings)
    if not settings or projects.names_a_file(settings):
        return ""
    return json.dumps(settings, sort_keys=True)


def edits_for(posted: str, notices: Iterable[Notice]) -> Edits:
    """The edits of the remedy whose button was posted, if one of these notices has it."""
    for remedy in (remedy for notice in notices for remedy in notice.remedies):
        if posted and button_value(remedy) == posted:
            return {
                tuple(key.split(".")): config_file.NULL if value is None else value
                for key, value in remedy.settings.items()
            }
    raise InputError.about(
        NOWHERE, "That remedy does not fit these data.", "Choose one of those below."
    )
