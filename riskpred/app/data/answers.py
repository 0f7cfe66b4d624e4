"""The controls with which the user says how the tables are read, and the edits that they make."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from riskpred.app.assumptions.fields import Field, Form
from riskpred.app.assumptions.saving import as_suggested
from riskpred.app.config_file import Key, value_at
from riskpred.app.data.posted import Posted, name_of
from riskpred.app.data.reading import Preview
from riskpred.app.data.slots import RETIREMENTS, STRENGTHS, Edits, Slot, filled_slots, open_keys
from riskpred.config.base import as_labels
from riskpred.config.keys import keys_of
from riskpred.config.layers import Tree
from riskpred.errors import Problems
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import answers_to, asked_key, suggested_answer
from riskpred.inputs.inspection.questions import FREEZE, LAST_DAY
from riskpred.inputs.status import KEYS, Status, code_of
from riskpred.inputs.tables.headers import comparable
from riskpred.notices import Notice, Place, quoted

UNIT: Key = ("time_unit",)
FIRST_DAY: Key = ("data", "observed_from")
WHERE_IS = ("file", "sheet")
TYPED = ("text", "number", "range")  # the kinds of key that fit in one line
KEEP, DROP = "keep", "drop"  # the answers about an open key of any other kind
UNANSWERED = "This needs an answer."
ROLES = {
    "lower": "Last seen intact at",
    "upper": "Failed by",
    "entry": "Age at entry",
    "start_date": "In-service date",
    "serial": "Serial number",
    "mode": "Part or mode",
    "failed": "Number failed",
    "running": "Number still running",
    "value": "Strength",
    "usage": "Use, such as mileage",
    "cumulative": "Running total",
}
MEANINGS = {
    "failed_code": "Failed",
    "running_code": "Still running",
    "removed_code": "Left service without this failure",
    "left_censored_code": "Failed at some earlier age",
}
OTHER_MEANINGS = {
    RETIREMENTS: MEANINGS | {"failed_code": "Retired", "removed_code": "No longer tracked"},
    STRENGTHS: {"failed_code": "Broke", "running_code": "Did not break"},
}
BETWEEN = "between"  # a status that no key can state: failed between the row's two ages


@dataclass
class Control:
    name: str
    label: str
    shown: str
    options: dict[str, str] = field(default_factory=dict)  # labels by value, if it is a menu
    help: str = ""
    is_open: bool = False  # it waits for the user's word
    is_stated: bool = False  # the config gives it, so it is not folded away
    is_date: bool = False


def role_label(role: str) -> str:
    return ROLES.get(role) or role.replace("_", " ").capitalize()


def _text(value: Any) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


# --------------------------------------------------------------------------------------------------
# The controls of a config.


class Controls:
    def __init__(self, marked: Tree, previews: dict[Slot, Preview]) -> None:
        self.tree, self.open = as_suggested(marked), list(open_keys(marked))
        self.form, self._slots = Form(self.tree), filled_slots(self.tree)
        self._questions = self._asked() if self.open else {}
        self.by_key: dict[str, Control] = {}  # for each dotted key, the control that sets it
        self.general = [self._setting(x) for x in self._general(previews)]
        self.columns = {slot: self._columns(x) for slot, x in previews.items()}
        self.statuses = {slot: self._statuses(x) for slot, x in previews.items()}
        self.settings = {slot: self._settings(slot) for slot in self._slots}

    @property
    def all(self) -> list[Control]:
        columns = [x for own in self.columns.values() for x in own.values()]
        others = [x for own in (*self.statuses.values(), *self.settings.values()) for x in own]
        return [*self.general, *columns, *others]

    @property
    def guesses(self) -> list[Control]:
        """The pickers of the columns whose role is a guess. The help of each is its question."""
        return [x for own in self.columns.values() for x in own.values() if x.is_open]

    @property
    def doubts_sheets(self) -> bool:
        return any(key[-1] in WHERE_IS for key in self.open)

    def _asked(self) -> dict[Key, Notice]:
        """The files' questions, where they still suggest what the config does."""
        stated = {
            x: slot.kind for slot in self._slots for x in slot.sources(self.tree) if slot.kind
        }
        questions = inspect_files([path for path, _ in stated], stated).questions
        return {
            asked_key(x): x
            for x in questions
            if _text(suggested_answer(x)).removesuffix(".0")
            == _text(value_at(self.tree, asked_key(x)))
        }

    def _general(self, previews: dict[Slot, Preview]) -> list[Field]:
        """The open questions, and the answers on which every age depends."""
        keys = [x for x in self.open if not _has_picker(x)]
        if self._slots and STRENGTHS not in self._slots:
            dated = any(x.date_columns for x in previews.values())
            keys += [FREEZE] if dated or value_at(self.tree, FREEZE) else []
            keys += [FIRST_DAY] if value_at(self.tree, FIRST_DAY) else []
            keys.append(UNIT)
        names = dict.fromkeys(map(".".join, keys))
        return [self.form.fields[name] for name in names if name in self.form.fields]

    def _settings(self, slot: Slot) -> list[Control]:
        """How the file is read: each key of the table that is a choice, a number or a word."""
        names = [x for x in keys_of(slot.schema) if x not in (*WHERE_IS, *KEYS)]
        fields = filter(None, (self.form.fields.get(f"{slot.name}.{name}") for name in names))
        plain = [x for x in fields if x.takes.kind in (*TYPED, "choice") and x.key not in self.open]
        return [self._setting(x) for x in plain]

    def _setting(self, of: Field) -> Control:
        value, is_open = value_at(self.tree, of.key), of.key in self.open
        shown = "tab" if value == "\t" else _text(value)
        made = Control(name_of(of.name), of.label, shown, help=of.help, is_open=is_open)
        made.is_stated = value is not None
        made.is_date = of.key in (FREEZE, FIRST_DAY) and len(shown) in (0, 10)
        question = self._questions.get(of.key) if is_open else None
        if question:
            made.label, made.help = question.finding, ""
        elif of.key == FREEZE:
            made.label, made.help = LAST_DAY, ""
        elif is_open:
            made.label = f"{of.heading}: {of.label}"
        if of.takes.kind == "choice":
            offered = (answers_to(question) if question else {}) or of.takes.choices
            made.options = {_text(x): label.removesuffix(".") for x, label in offered.items()}
            if is_open or of.takes.default is None:
                unset = "Choose…" if is_open else of.takes.about.unset.capitalize()
                made.options = {"": unset} | made.options
            else:
                made.shown = shown or _text(of.takes.default)
            made.options.setdefault(made.shown, "As set under Assumptions")
        elif of.takes.kind not in TYPED:
            if not question:
                made.label = f"Does “{of.label}” still hold, as set under Assumptions?"
            made.shown, made.options = KEEP, {KEEP: "Yes", DROP: "No"}
        self.by_key[of.name] = made
        return made

    def _columns(self, table: Preview) -> dict[int, Control]:
        slot, roles, found = table.slot, table.roles, {}
        options = {"": "Not used"} | {role: role_label(role) for role in table.choices}
        for i in filter(table.has_picker, range(len(table.headers))):
            header, role = table.headers[i], roles.get(i, "")
            name, key = name_of("column", slot.name, i, header), (*slot.key, "columns", role)
            found[i] = made = Control(name, f"What {header} is taken as", role, options)
            if key in self.open:
                plain = f"Is {quoted(header)} the {role_label(role).lower()}?"
                question = self._questions.get(key)
                made.is_open, made.help = True, question.finding if question else plain
            self.by_key[".".join(key)] = made
            self.by_key.setdefault(f"{slot.name}.columns", made)
        return found

    def _statuses(self, table: Preview) -> list[Control]:
        slot, found = table.slot, []
        is_open = any((*slot.key, key) in self.open for key in KEYS)
        keys = {status: key for key, status in KEYS.items()}
        for word, (status, rows) in table.statuses.items():
            shown = BETWEEN if status == Status.INTERVAL_CENSORED else keys.get(status, "")
            options = OTHER_MEANINGS.get(slot, MEANINGS)
            if shown not in options:
                other = MEANINGS.get(shown, "Failed between the two ages" if shown else "Choose…")
                options = {shown: other} | options
            label = f"{word or '(empty)'} ({rows:,} row{'s' * (rows != 1)})"
            name = name_of("status", slot.name, word)
            found.append(Control(name, label, shown, options, is_open=is_open))
        self.by_key |= {f"{slot.name}.{key}": found[0] for key in KEYS if found}
        return found


def _has_picker(key: Key) -> bool:
    """Whether the key is answered among the sheets, above a column or beside a status."""
    return key[-1] in (*WHERE_IS, *KEYS) or key[-2:-1] == ("columns",)


# --------------------------------------------------------------------------------------------------
# The edits that the posted controls make. A fault's place has the control's name as its key.


def edits_of(marked: Tree, posted: Posted, confirms: bool) -> Edits:
    """The edits for what was changed. With `confirms`, each open key takes the answer shown."""
    tree, problems = as_suggested(marked), Problems()
    confirmed = list(open_keys(marked)) if confirms else []
    edits: Edits = {key: value_at(tree, key) for key in confirmed}
    for of in Form(tree).fields.values():
        name = name_of(of.name)
        if name in posted.changed or (name in posted.was and of.key in confirmed):
            edits[of.key] = _value(of, posted.now[name], value_at(tree, of.key))
            if not posted.now[name] and (of.key in confirmed or of.key == UNIT):
                problems.add(Notice.about(Place(key=name), UNANSWERED))
    for slot in filled_slots(tree):
        columns = _column_edits(slot, slot.block(tree), posted, problems)
        edits |= columns
        if (*slot.key, "columns", "status") in columns:  # the old column's words say nothing now
            edits |= {(*slot.key, key): None for key in KEYS}
        else:
            asked = any((*slot.key, key) in confirmed for key in KEYS)
            edits |= dict(_status_edits(slot, slot.block(tree), posted, asked, problems))
    problems.raise_any()
    return edits


def _value(of: Field, typed: str, present: Any) -> Any:
    if of.takes.kind == "choice":
        value = next((x for x in of.takes.choices if _text(x) == typed), None)
        return present if typed == _text(present) else value
    if of.takes.kind not in TYPED:
        return present if typed == KEEP else None
    if of.takes.kind != "text":
        with suppress(ValueError):
            return int(typed) if typed.isdecimal() else float(typed)
    return typed or None


def _column_edits(slot: Slot, block: Tree, posted: Posted, problems: Problems) -> Edits:
    """A role that is given to a column leaves its old one, which is then set aside."""
    pickers = list(posted.group("column", slot.name))
    given: dict[str, str] = {}
    for (position, header), was, role in pickers:
        if role and role != was and given.setdefault(role, header) != header:
            place = Place(key=name_of("column", slot.name, position, header))
            finding = f"{quoted(given[role])} and {quoted(header)} were given the same meaning."
            problems.add(Notice.about(place, finding, "Give it to one of them."))
    left = {header: was for (_, header), was, role in pickers if role != was or was in given}
    if not left:
        return {}
    named = block.get("columns") if isinstance(block.get("columns"), dict) else {}
    changed = set(map(comparable, left))
    lost = [role for role, header in (named or {}).items() if comparable(header) in changed]
    roles: dict[str, str | None] = dict.fromkeys(filter(None, [*lost, *left.values()]))
    edits: Edits = {(*slot.key, "columns", role): x for role, x in (roles | given).items()}
    ignored = [x for x in as_labels(block.get("ignore") or []) if comparable(x) not in changed]
    ignored += [header for header in left if header not in given.values()]
    return edits | {(*slot.key, "ignore"): ignored or None}


def _status_edits(
    slot: Slot, block: Tree, posted: Posted, asked: bool, problems: Problems
) -> Iterator[tuple[Key, Any]]:
    """All meanings are written, since what one word is taken for depends on the others."""
    pickers = {word: (was, now) for (word,), was, now in posted.group("status", slot.name)}
    if not pickers or not (asked or any(was != now for was, now in pickers.values())):
        return
    for word, (_, now) in pickers.items():
        if asked and word and not now:
            problems.add(Notice.about(Place(key=name_of("status", slot.name, word)), UNANSWERED))
    shown = set(map(code_of, pickers))
    for key in KEYS:  # a word that this export lacks may be in the next
        words = [x for x in as_labels(block.get(key) or []) if code_of(x) not in shown]
        words += [word for word, (_, now) in pickers.items() if now == key]
        yield (*slot.key, key), (words[0] if len(words) == 1 and words[0] else words or None)
