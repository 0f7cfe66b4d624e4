"""Notices as the user meets them: in the form's words, with their rows, and remedies as buttons."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from riskpred.app import projects
from riskpred.app.assumptions.fields import Form
from riskpred.app.assumptions.problems import worded
from riskpred.app.config_file import NULL, value_at
from riskpred.app.data.answers import WHERE_IS, Control
from riskpred.app.data.reading import Preview
from riskpred.app.data.slots import Edits, Slot, filled_slots, slots_of
from riskpred.app.runs import step_of
from riskpred.config.base import as_labels
from riskpred.config.layers import Tree, assign
from riskpred.config.yaml_io import IN_A_DICT
from riskpred.errors import InputError
from riskpred.inputs.status import KEYS
from riskpred.notices import NOWHERE, Notice, Place, Remedy

MOST_COLUMNS = 8  # of the rows that are shown with a finding
SAMPLE_ROWS = 3  # for a finding about a whole column
ACCEPT = "accept"
TAKEN_BACK = ("data.leave_out", "data.unknown_costs", ACCEPT)  # lists that buttons add to


@dataclass(frozen=True)
class Way:
    """A remedy: a button that makes its settings, one that leads to its field, or plain advice."""

    label: str
    posts: str = ""
    address: str = ""  # below the project's


@dataclass(frozen=True)
class Row:
    name: str
    cells: list[tuple[str, bool]]  # each with whether it is at fault
    findings: list[str]


@dataclass
class Finding:
    """One notice, or several about single rows that have the same remedies."""

    kind: str
    texts: list[str]
    ways: list[Way]
    headers: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def findings_of(
    notices: Iterable[Notice],
    tree: Tree,
    previews: Mapping[Slot, Preview],
    controls: Mapping[str, Control] | None = None,
) -> list[Finding]:
    """The notices to show, errors first. `controls` are those on the same page, by dotted key."""
    form = Form(tree)
    groups: dict[str, list[Notice]] = {}
    for notice in notices:
        place = notice.place
        alike = (
            (notice.kind, place.table, notice.advice)
            if notice.place_first and place.row
            else notice
        )
        if notice not in groups.setdefault(str(alike), []):
            groups[str(alike)].append(notice)
    found = []
    for group in groups.values():
        first = group[0]
        ways = _ways(first, form, controls)
        finding = Finding(first.kind, [_statement(x, form) for x in group], ways)
        if table := next((x for x in previews.values() if x.holds(first.place)), None):
            _add_rows(finding, group, table, form)
        found.append(finding)
    return sorted(found, key=lambda x: ["error", "question", "warning"].index(x.kind))


def _statement(notice: Notice, form: Form) -> str:
    """The finding, after its table and row. A line of the config means nothing in a form."""
    text, place = worded(notice, form)[0], notice.place
    if not notice.place_first or not place.file or _is_in_config(place):
        return text
    return f"{replace(place, file=PurePath(place.file or '').name)}: {text}"


def _is_in_config(place: Place) -> bool:
    return place.file == IN_A_DICT.file or (place.file or "").endswith((".yaml", ".yml"))


def _add_rows(finding: Finding, group: list[Notice], table: Preview, form: Form) -> None:
    faulty: dict[int, set[str | None]] = {}
    said: dict[int, list[str]] = {}
    for notice in group:
        place, rows = notice.place, table.rows_of(notice.place)
        if not place.row and place.column in table.headers:
            rows = list(table.first_rows[:SAMPLE_ROWS])
        for row in rows:
            faulty.setdefault(row, set()).add(place.column)
        if len(group) > 1 and rows:
            said.setdefault(rows[0], []).append(worded(notice, form)[0])
    if not faulty:
        return
    if sum(map(len, said.values())) == len(group):
        finding.texts = [f"{len(said)} row{'s' * (len(said) > 1)} of {group[0].place.table}:"]
    at_fault = set().union(*faulty.values())
    named = [i for i, header in enumerate(table.headers) if header] or range(len(table.headers))
    ranked = sorted(named, key=lambda i: (table.headers[i] not in at_fault, i not in table.roles))
    shown = sorted(ranked[:MOST_COLUMNS])
    finding.headers = [table.headers[i] for i in shown]
    for row in sorted(faulty):
        cells = table.cells(row)
        marked = [(cells[i], table.headers[i] in faulty[row]) for i in shown]
        finding.rows.append(Row(table.sheet.row_name(row), marked, said.get(row, [])))


def _ways(notice: Notice, form: Form, controls: Mapping[str, Control] | None) -> list[Way]:
    """Its remedies. If none leads anywhere, a last one leads to where it can be mended."""
    ways = [_way(x, form, controls or {}) for x in worded(notice, form)[1] if x.label]
    key, step = notice.place.key, step_of(notice)
    if any(x.posts or x.address for x in ways) or not step:
        return ways
    if key and key not in ("data", "model") and (address := _address(key, form, controls or {})):
        return [*ways, Way(f"Go to “{form.name_of(key)}”.", address=address)]
    if _is_in_config(notice.place):
        return [*ways, Way("Mend it in the YAML view.", address="assumptions/yaml")]
    if notice.kind == "warning" or (step == "data" and controls is not None):
        return ways
    return [*ways, Way(f"Mend it under {step.capitalize()}.", address=step)]


def _way(remedy: Remedy, form: Form, controls: Mapping[str, Control]) -> Way:
    if not remedy.keys and (posts := button_value(remedy)):
        return Way(remedy.label, posts=posts)
    addresses = (_address(key, form, controls) for key in (*remedy.keys, *remedy.settings))
    return Way(remedy.label, address=next(filter(None, addresses), ""))


def _address(key: str, form: Form, controls: Mapping[str, Control]) -> str:
    """Where the user gives this key: under Data if it can be, else under Assumptions."""
    if control := controls.get(key) or controls.get(key.rpartition(".")[0]):
        return f"data#{control.name}"
    for slot in slots_of(form.tree):
        if key in (f"{slot.name}.{x}" for x in WHERE_IS) or (key == slot.name and slot.kind):
            return "data#sheets"
    for slot in filled_slots(form.tree):
        if key.startswith(tuple(f"{slot.name}.{x}" for x in ("columns", "ignore", *KEYS))):
            return f"data#{slot.id}"
    holder = form.holder_of(key) or next(iter(form.inside(key)), None)
    return f"assumptions#{holder.id}" if holder else ""


# --------------------------------------------------------------------------------------------------
# A posted button only chooses among the remedies that the server offers.


def button_value(remedy: Remedy) -> str:
    """What the remedy's button posts; '' if it gets none, as when it would name a file."""
    settings = dict(remedy.settings)
    if not settings or projects.names_a_file(settings):
        return ""
    return json.dumps(settings, sort_keys=True)


def answers_given(tree: Tree) -> Iterator[tuple[str, Remedy]]:
    """Each answer that a button added to a list, with the remedy that takes it back."""
    form = Form(tree)
    for name in (x for x in TAKEN_BACK if x in form.fields):
        of = form.fields[name]
        items = as_labels(value_at(tree, of.key) or [])
        for item in items:
            what = of.takes.choices.get(item) or item.replace("_", " ").capitalize()
            yield (
                f"{of.label}: {what}",
                Remedy("Take back", {name: [x for x in items if x != item]}),
            )


def remedy_edits(posted: str, notices: Iterable[Notice], tree: Tree) -> Edits:
    """The edits of the remedy whose button was posted. It must be on offer."""
    for _, remedy in answers_given(tree):
        if button_value(remedy) == posted:
            return {tuple(key.split(".")): rest or None for key, rest in remedy.settings.items()}
    for remedy in (remedy for notice in notices for remedy in notice.remedies):
        if posted and button_value(remedy) == posted:
            return {
                tuple(key.split(".")): _laid_over(tree, key, x)
                for key, x in remedy.settings.items()
            }
    raise InputError.about(
        NOWHERE, "That remedy was applied already, or no longer fits these data."
    )


def _laid_over(tree: Tree, key: str, value: object) -> object:
    """The value to write, so that a filter keeps its other columns and a list its later answers."""
    steps = tuple(key.split("."))
    if key in TAKEN_BACK and isinstance(value, list):
        return list(dict.fromkeys([*as_labels(value_at(tree, steps) or []), *value]))
    if isinstance(value, dict):
        return value_at(assign(tree, key, value), steps)
    return NULL if value is None else value
