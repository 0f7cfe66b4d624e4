"""Saving a filled form: the config that it makes, whether that runs, and its problems by field."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from riskpred import boundary
from riskpred.analyses.check import run_check
from riskpred.app import config_file
from riskpred.app.assumptions.fields import NEW_PLAN, UNNAMED, Field, Form, schema_of
from riskpred.app.config_file import NULL, Key, value_at
from riskpred.app.projects import Project
from riskpred.config.base import validate
from riskpred.config.layers import Tree, read_tree
from riskpred.config.messages import MARK, USERS_NAMES, open_questions
from riskpred.errors import InputError, NoEstimateError, Problems
from riskpred.notices import Notice, Place, Remedy, quoted

# --------------------------------------------------------------------------------------------------
# The config that a filled form makes.

REMOVE = "remove:"  # before a plan's name


def effective(project: Project, written: str) -> Tree:
    """What a config's text comes to, with `extends` followed."""
    return read_tree(config_file.parsed(project, written))


def as_suggested(tree: Tree) -> Tree:
    """The config as it would be if every open question had its suggested answer."""
    return {
        key.removeprefix(f"{MARK} ") if key.startswith(MARK) else key: (
            as_suggested(value) if isinstance(value, dict) and key not in USERS_NAMES else value
        )
        for key, value in tree.items()
    }


def filled(project: Project, written: str, form: Form, typed: Mapping[str, str]) -> str:
    """The config's text, changed by what was typed in its form. `typed` is by field name."""
    before, fields = form.tree, form.fields.values()
    changes = _changes(form, typed)
    written = config_file.edited(project, written, changes)

    # A block goes when its last value is cleared.
    after = as_suggested(effective(project, written))
    cleared = [key for key, value in changes.items() if value is None]
    for block in form.optional_blocks:
        if any(_holds(block, key) for key in cleared) and _is_empty(value_at(after, block)):
            changes[block] = None
            written = config_file.edited(project, written, {block: None})
            after = as_suggested(effective(project, written))

    # Over `extends`, what is emptied becomes null. Where null means more than the default does, as
    # "no wait" or "no cut", only the user may say it.
    for field in fields:
        is_off = field.value(after) is NULL
        if is_off and field.parse(typed.get(field.name, field.shown(before))) is not NULL:
            default = "auto" if field.kind == "switch" else field.takes.default
            written = config_file.edited(project, written, {field.key: default})
            after = as_suggested(effective(project, written))

    # Over `extends`, a new family drops its block's other keys, and a block that is switched on
    # again brings its old ones back. What is saved must be what the form showed.
    restored = {
        field.key: field.value(before)
        for field in fields
        if field.shown(after) != field.shown(before)
        and not any(_holds(key, field.key) or _holds(field.key, key) for key in changes)
    }
    # And a block that was typed whole would keep the inherited keys that were left out of it.
    for key, value in changes.items():
        if (whole := _with_nulls(value, value_at(after, key))) != value and value:
            restored[key] = whole
    return config_file.edited(project, written, restored) if restored else written


def _changes(form: Form, typed: Mapping[str, str]) -> dict[Key, Any]:
    changes: dict[Key, Any] = {}
    problems = Problems()
    for field in form.fields.values():
        if field.name in typed and field.name != NEW_PLAN:
            try:
                value = field.parse(typed[field.name])
                key = field.key_for(value, form.tree)
                if key[:2] == ("recall", UNNAMED):
                    key = ("recall", _new_name(form, typed), *key[2:])
                changes[key] = value
            except InputError as error:
                problems.add_error(error)
    problems.raise_any()
    if typed.get(NEW_PLAN):  # a name alone makes a plan, so that the schema asks for the rest
        changes = {("recall", _new_name(form, typed)): {}} | changes
    off: dict[Key, Any] = {("recall", name): None for name in form.plans if REMOVE + name in typed}
    blocks = (field.key for field in form.fields.values() if field.kind in ("switch", "table"))
    off |= {key: changes[key] for key in blocks if changes.get(key, "auto") in (None, NULL)}
    return {k: v for k, v in changes.items() if not any(_holds(block, k) for block in off)} | off


def _new_name(form: Form, typed: Mapping[str, str]) -> str:
    name, place = typed.get(NEW_PLAN, ""), Place(key=NEW_PLAN)
    if not name:
        raise InputError.about(place, "The new plan has no name.", "Give it one.")
    if name in form.plans:
        raise InputError.about(place, f"There is a plan {quoted(name)} already.", "Rename this.")
    return name


def _with_nulls(typed: Any, merged: Any) -> Any:
    """The typed value, with null for each key that only the merged one has."""
    if not isinstance(typed, dict) or not isinstance(merged, dict):
        return typed
    own = {key: _with_nulls(value, merged.get(key)) for key, value in typed.items()}
    return own | {key: None for key in merged if key not in typed}


def _holds(block: Key, key: Key) -> bool:
    return key[: len(block)] == block


def _is_empty(value: Any) -> bool:
    if isinstance(value, dict):
        return all(_is_empty(item) for key, item in value.items() if key != "distribution")
    return value is None


# --------------------------------------------------------------------------------------------------
# Saving a config only if the change brings no problem, and saying whether it will then run.


@dataclass(frozen=True)
class Check:
    of_config: list[Notice] = dataclasses.field(default_factory=list)
    of_data: list[Notice] = dataclasses.field(default_factory=list)
    waits: bool = False  # for an answer to a question, or for data that support an estimate

    @property
    def problems(self) -> list[Notice]:
        return self.of_config + self.of_data


def save(project: Project, old: str, new: str, in_labels: bool = True) -> bool:
    """Replace the old text, and say whether the new will run. A refusal is an InputError.

    Faults that the data had already must not keep assumptions from being saved. The caller holds
    `config_file.EDITING`.
    """
    after = _check(project, new, in_labels)
    if after.problems:
        before = _check(project, old, in_labels)
        known = {(x.place.key, x.finding) for x in before.problems}
        suspects = after.of_config if before.problems else after.problems
        if brought := [x for x in suspects if (x.place.key, x.finding) not in known]:
            raise InputError.of("\n".join(map(str, brought)), brought)
    if new != old:
        config_file.replace(project, new)
    return not after.problems and not after.waits


def _check(project: Project, written: str, in_labels: bool) -> Check:
    try:
        marked = effective(project, written)
        tree = as_suggested(marked)
        validate(schema_of(tree), tree, "config.yaml", Form(tree).name_of if in_labels else str)
    except InputError as error:
        return Check(list(error.problems))
    try:
        run_check(tree)
    except boundary.OutsideError:
        raise
    except InputError as error:
        of_data = [x for x in error.problems if (x.place.key or "data").split(".")[0] == "data"]
        return Check([x for x in error.problems if x not in of_data], of_data)
    except NoEstimateError:
        return Check(waits=True)  # the config is sound, and a run will say what the data lack
    return Check(waits=any(open_questions(marked)))


# --------------------------------------------------------------------------------------------------
# Notices as the form shows them: each at its field, with remedies that point to fields.


@dataclass(frozen=True)
class Advice:
    label: str
    typed: dict[str, str]  # by field name, what its button types; without any it has no button
    fields: list[Field]  # the other fields that it is about


@dataclass(frozen=True)
class Problem:
    notice: Notice
    field: Field | None
    advice: list[Advice]

    @property
    def where(self) -> str:
        """The table and the row, if the fault is there and the finding does not name them."""
        place = self.notice.place
        if not self.notice.place_first or (place.key and place.row is None):
            return ""
        return str(replace(place, file=PurePath(place.file or "").name))


def placed(notices: Iterable[Notice], form: Form, typed: Mapping[str, str]) -> list[Problem]:
    """The notices at their fields. Of rows that one setting would mend, only the first is kept."""
    found: list[Problem] = []
    for notice in notices:
        has_button = any(remedy.settings for remedy in notice.remedies)
        if has_button and any(notice.remedies == x.notice.remedies for x in found):
            continue
        field = _at_fault(notice, form, typed)
        # What arises only in one cell of a sweep is not mended by typing in the key's own field.
        advice = [_advice(x, field, form, typed, not notice.note) for x in notice.remedies]
        found.append(Problem(notice, field, advice))
    return found


def _at_fault(notice: Notice, form: Form, typed: Mapping[str, str]) -> Field | None:
    if notice.note:
        return next((x for x in _inside(form, "sweep") if x.name in typed), None)
    if notice.place.key is None:
        return None
    name = _field_name(notice.place.key, typed)
    holder, inside = form.holder_of(name), _inside(form, name)
    if holder and holder.kind != "switch":
        return holder
    # A whole block is wrong, most likely by what was just typed in it.
    return next((x for x in inside if x.name in typed), inside[0] if inside else None)


def _advice(
    remedy: Remedy, at_fault: Field | None, form: Form, typed: Mapping[str, str], applies: bool
) -> Advice:
    texts: list[dict[str, str]] = []
    for key, value in remedy.settings.items():
        name = _field_name(key, typed)
        if field := form.fields.get(name):
            is_null = value is None and field.takes.nullable
            texts.append({name: field.text_of(NULL if is_null else value)})
        else:
            texts.append({x.name: "" for x in _inside(form, name) if value is None})
    if applies and texts and all(texts) and not remedy.keys:
        return Advice(remedy.label, {k: v for each in texts for k, v in each.items()}, [])
    names = [_field_name(key, typed) for key in (*remedy.settings, *remedy.keys)]
    fields = (form.holder_of(name) or next(iter(_inside(form, name)), None) for name in names)
    return Advice(remedy.label, {}, [x for x in dict.fromkeys(fields) if x and x is not at_fault])


def _inside(form: Form, block: str) -> list[Field]:
    return [x for x in form.fields.values() if f"{x.name}.".startswith(f"{block}.")]


def _field_name(key: str, typed: Mapping[str, str]) -> str:
    """The name of a key's field. It is the key, except in a plan that is being added."""
    steps, new_plan = key.split("."), typed.get(NEW_PLAN)
    if new_plan and steps == ["recall"]:
        return NEW_PLAN
    if new_plan and steps[:2] == ["recall", new_plan]:
        steps[1] = UNNAMED
    return ".".join(steps)
