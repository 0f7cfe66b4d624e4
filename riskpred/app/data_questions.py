"""What the user must say about the data, as the fields of a form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskpred.app import config_file, data_config
from riskpred.config.data import iso_date
from riskpred.config.layers import Tree
from riskpred.config.messages import Invalid
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.forms import NAMES
from riskpred.inputs.inspection.found import Key, Question
from riskpred.inputs.inspection.questions import FREEZE, HORIZON, LAST_DAY, MEANINGS
from riskpred.notices import quoted

UNIT: Key = ("time_unit",)
NO_COLUMN = "(none)"
TEXTS = {
    "freeze_date": LAST_DAY,
    "time_unit": "In what unit are the ages: hour, day, month, year, km, cycle or another?",
    "horizon": "How far ahead should the forecast go, in the unit of the ages?",
    "failed_code": "Which values of the status mean a failure?",
    "running_code": "Which values mean that a unit is still running? There may be none.",
    "removed_code": "Which mean that a unit left service without this failure? There may be none.",
    "repeats": "Failed units have an unfailed row too. Were they repaired?",
    "date_order": "In which order are day and month written?",
    "decimal": "Which mark stands before the decimals?",
    "date_precision": "Dates all fall at one end of a month. What do they stand for?",
    "first_return": "From which period are the returns in the first column?",
    "cumulative": "No row of the chart ever falls. What are its cells?",
}
CHOICES: dict[str, dict[Any, str]] = {
    "repeats": {"count": "Yes: every failure counts", "first": "No: each row is a part of its own"},
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "decimal": {".": "Decimal point", ",": "Decimal comma"},
    "date_precision": {"month": "Dates stand for whole months", "day": "Dates are exact days"},
    "first_return": {
        "next_period": "Returns start in the period after shipment",
        "shipment_period": "Returns start in the period of shipment",
    },
    "cumulative": {False: "Cells are each period’s returns", True: "Cells are running totals"},
}


@dataclass
class Field:
    key: Key
    label: str
    values: list[str]
    options: dict[Any, str]
    is_open: bool
    hint: str = ""
    error: str = ""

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
            return None if chosen[0] == NO_COLUMN else chosen[0]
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


def fields(tree: Tree, paths: Sequence[Path]) -> list[Field]:
    """The open questions, and the freeze date, which is worth seeing at every visit."""
    keys, suggested = list(data_config.open_keys(tree)), data_config.as_suggested(tree)
    asked = {x.key: x for x in inspect_files(paths).questions} if keys else {}
    found = [_field(key, suggested, asked.get(key), True) for key in keys]
    if FREEZE not in keys and config_file.value_at(suggested, FREEZE):
        found.append(_field(FREEZE, suggested, None, False))
    return found


def _field(key: Key, tree: Tree, question: Question | None, is_open: bool) -> Field:
    name, value = key[-1], config_file.value_at(tree, key)
    given = value if isinstance(value, list) else [value]
    values = [str(x) for x in given if x is not None]
    label = TEXTS.get(name, f"What is the {name.replace('_', ' ')}?")
    offered = question.options if question and key != FREEZE else ()
    options = {x: CHOICES.get(name, {}).get(x, str(x)) for x in offered} or CHOICES.get(name, {})
    hint = str(question.place) if question else ""
    if key[-2:-1] == ("columns",):
        label = f"Which column is {MEANINGS.get(name, 'the ' + name.replace('_', ' '))}?"
        if options or values:
            options = {**{x: x for x in values}, **options, NO_COLUMN: "None of these"}
    elif name in ("file", "sheet"):
        kind = next(x for x in NAMES if data_config.block_key(x) == key[:-1])
        label, options = f"Is this the one table of {NAMES[kind]}?", {x: x for x in values}
        hint = "Another table may hold the same, and is not read. If they belong together, paste "
        hint += "them into one table and drop that in."
    elif question and key in (FREEZE, HORIZON):
        hint = question.text.partition("? ")[2].replace("Write it as year-month-day.", "")
        if key == HORIZON and (unit := tree.get("time_unit")):
            hint = f"The unit is {quoted(unit)}. {hint}"
    elif question and question.place.column:
        hint += f", column {quoted(question.place.column)}"
    return Field(key, label, values, options, is_open, hint)
