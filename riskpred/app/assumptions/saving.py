"""Saving a filled form: the config that it makes, and whether that runs."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from riskpred import boundary
from riskpred.app import config_file
from riskpred.app.assumptions.fields import NEW_PLAN, REMOVE, UNNAMED, Form, schema_of
from riskpred.app.config_file import NULL, Key, value_at
from riskpred.app.projects import Project
from riskpred.app.readiness import Readiness, readiness
from riskpred.config.base import validate
from riskpred.config.layers import Tree, read_tree
from riskpred.config.messages import MARK, USERS_NAMES, open_questions
from riskpred.errors import InputError, Problems
from riskpred.notices import Notice, Place, Remedy, quoted
from riskpred.results import wording

UNREADABLE = "unreadable_config"
MOST_SUSPECTS = 8  # of the changed fields, that are tried in turn as the cause of a problem

# --------------------------------------------------------------------------------------------------
# The config that a filled form makes.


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


def form_of(project: Project, written: str) -> Form:
    return Form(as_suggested(effective(project, written)))


def tried(project: Project, written: str, form: Form, typed: Mapping[str, str]) -> Tree | None:
    """The config that what was typed comes to, if it can be read at all."""
    with suppress(InputError):
        return as_suggested(effective(project, filled(project, written, form, typed)))
    return None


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
    for problem in _unasked_losses(form, typed):
        problems.add(problem)
    problems.raise_any()
    if typed.get(NEW_PLAN):  # a name alone makes a plan, so that the schema asks for the rest
        changes = {("recall", _new_name(form, typed)): {}} | changes
    off: dict[Key, Any] = {("recall", name): None for name in form.plans if REMOVE + name in typed}
    blocks = (field.key for field in form.fields.values() if field.kind in ("switch", "table"))
    off |= {key: changes[key] for key in blocks if changes.get(key, "auto") in (None, NULL)}
    return {k: v for k, v in changes.items() if not any(_holds(block, k) for block in off)} | off


def _unasked_losses(form: Form, typed: Mapping[str, str]) -> Iterator[Notice]:
    """A question for each change that would take more with it than the user emptied."""
    texts = {name: typed.get(name, x.shown(form.tree)) for name, x in form.fields.items()}
    stated = {name for name, x in form.fields.items() if texts[name] not in ("", x.shown({}))}
    kept = [f"recall.{name}" for name in form.plans if REMOVE + name not in typed]
    for plan in kept:
        if any(x.name in typed for x in form.inside(plan)) and not any(
            x.name in stated for x in form.inside(plan)
        ):
            yield Notice.about(
                Place(key=plan),
                f"The plan {quoted(plan.partition('.')[2])} has nothing left in it.",
                "Fill it in again.",
                Remedy("Or remove the plan.", {plan: None}),
            )
    for name, field in form.fields.items():
        if field.kind not in ("switch", "table"):
            continue
        if field.key[0] == "recall" and ".".join(field.key[:2]) not in kept:
            continue
        is_off = texts[name] in (("none",) if field.kind == "switch" else ("", "removed"))
        lost = [x for x in form.inside(name) if x is not field and x.name in stated]
        if is_off and lost and any(x.name in typed for x in (field, *lost)):
            labels = wording.listed([f"“{x.label}”" for x in lost])
            on = "auto" if field.kind == "switch" else field.value(form.tree)
            choice = field.in_words(texts[name]) if texts[name] else f"no “{field.label}”"
            yield Notice.about(
                Place(key=name),
                f"With {choice}, {labels} would be lost.",
                Remedy(f"Empty {labels}.", {x.name: None for x in lost}),
                Remedy(f"Or go back to {field.in_words(field.text_of(on))}.", {name: on}),
            )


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


def checked(tree: Tree, fit: bool = False, in_labels: bool = True) -> Readiness:
    """What would keep this config from running. It need not be valid."""
    try:
        config = validate(
            schema_of(tree), tree, "config.yaml", Form(tree).name_of if in_labels else str
        )
    except InputError as error:
        return Readiness(list(error.problems))
    return readiness(tree, config, fit)


def save_typed(project: Project, typed: Mapping[str, str]) -> bool:
    """Save what was typed in the form, and say whether it will run. A refusal is an InputError."""
    with boundary.within(project.folder.parent), config_file.EDITING:
        old = config_file.text(project)
        form = form_of(project, old)
        new = filled(project, old, form, typed)
        try:
            return save(project, old, new)
        except InputError as error:
            problems = [_at_its_cause(x, project, old, typed) for x in error.problems]
            raise InputError.of(str(error), problems) from None


def save(project: Project, old: str, new: str, in_labels: bool = True) -> bool:
    """Replace the old text, and say whether the new will run. A refusal is an InputError.

    Faults that the data had already must not keep assumptions from being saved. The caller holds
    `config_file.EDITING`.
    """
    if after := _problems(project, new, in_labels):
        before = _problems(project, old, in_labels)
        known = {(x.place.key, x.finding) for x in before}
        suspects = [x for x in after if not (before and _is_of_data(x))]
        if brought := [x for x in suspects if (x.place.key, x.finding) not in known]:
            raise InputError.of("\n".join(map(str, brought)), brought)
    if new != old:
        config_file.replace(project, new)
    return not after and not any(open_questions(effective(project, new)))


def _problems(project: Project, written: str, in_labels: bool = True) -> list[Notice]:
    try:
        tree = as_suggested(effective(project, written))
    except InputError as error:
        return [replace(x, code=UNREADABLE) for x in error.problems]
    return checked(tree, fit=True, in_labels=in_labels).problems


def _is_of_data(problem: Notice) -> bool:
    of_config = problem.code == UNREADABLE or (problem.place.file or "").endswith((".yaml", ".yml"))
    return not of_config and (problem.place.key or "data").split(".")[0] == "data"


def _at_its_cause(problem: Notice, project: Project, old: str, typed: Mapping[str, str]) -> Notice:
    """A problem that names no key, placed at the changed field without which it does not arise."""
    if problem.place.key:
        return problem
    form = form_of(project, old)
    for name in [x for x in typed if x in form.fields][:MOST_SUSPECTS]:
        with suppress(InputError):
            others = {x: text for x, text in typed.items() if x != name}
            left = _problems(project, filled(project, old, form, others))
            if not left:
                return replace(problem, place=problem.place.at_key(name))
    return problem
