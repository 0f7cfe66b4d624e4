"""The config that a filled form makes."""

from collections.abc import Mapping
from typing import Any

from riskpred.app import config_file
from riskpred.app.assumptions_sections import NEW_PLAN, UNNAMED, Form
from riskpred.app.config_file import NULL, Key, value_at
from riskpred.app.projects import Project
from riskpred.config.layers import Tree, read_tree
from riskpred.config.unconfirmed import MARK, USERS_NAMES
from riskpred.errors import InputError, Problems
from riskpred.notices import Place, quoted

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
