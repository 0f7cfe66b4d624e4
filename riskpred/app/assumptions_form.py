"""The form for a config, and the config that a filled form makes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from riskpred.app import assumptions_forecast_fields as forecast
from riskpred.app import assumptions_model_fields as model
from riskpred.app import assumptions_strength_fields as strength
from riskpred.app import config_file
from riskpred.app.assumptions_sections import Section
from riskpred.app.assumptions_values import Field
from riskpred.app.config_file import NULL, Key, value_at
from riskpred.app.projects import Project
from riskpred.config.layers import Tree, read_tree
from riskpred.config.unconfirmed import MARK, USERS_NAMES
from riskpred.errors import InputError, Problems
from riskpred.notices import Place, quoted

NEW_PLAN = Field("new_plan", "Name", "Such as letter or dealer campaign.", "text")
REMOVE = "remove:"  # before a plan's name
# Blocks that go when their last value is cleared, inner ones first
OPTIONAL = (
    "model.delay.estimate",
    "model.sales_lag.estimate",
    "model.delay",
    "model.sales_lag",
    "model.retirement",
    "model.usage",
    "forecast.life",
    "harm",
    "sweep",
    "backtest",
    "prior",
)


def sections(kind: str | None, tree: Tree) -> list[Section]:
    if kind == "tail":
        return [strength.STRENGTH, strength.PRIOR, forecast.REPORT]
    if kind == "tail-study":
        return [strength.POPULATION, strength.STUDY, forecast.REPORT]
    new = (NEW_PLAN, *plan_fields(""))
    return [
        forecast.FORECAST,
        model.FAILURE,
        model.WARRANTY,
        model.RETIREMENT,
        model.DELAY,
        model.SALES_LAG,
        model.USAGE,
        forecast.COSTS,
        forecast.HARM,
        *(
            Section(f"plan-{number}", f"Recall plan: {name}", "", plan_fields(name), plan=name)
            for number, name in enumerate(_plans(tree), 1)
        ),
        Section("new-plan", "Add a recall plan", "It is compared with no action.", new, plan=""),
        forecast.SWEEP,
        forecast.TESTS,
        forecast.PORTFOLIO,
        forecast.REPORT,
    ]


def plan_fields(name: str) -> tuple[Field, ...]:
    return tuple(replace(field, name=f"recall.{name}.{field.name}") for field in forecast.PLAN)


def _plans(tree: Tree) -> list[str]:
    plans = config_file.as_block("recall", tree.get("recall"))
    return [name for name, plan in plans.items() if plan is not None]


def effective(project: Project, written: str) -> Tree:
    """What a config's text comes to, with `extends` followed."""
    return read_tree(config_file.parsed(project, written))


def as_suggested(tree: Tree) -> Tree:
    """As if each key that is marked had been confirmed."""
    return {
        key.removeprefix(f"{MARK} ") if key.startswith(MARK) else key: (
            as_suggested(value) if isinstance(value, dict) and key not in USERS_NAMES else value
        )
        for key, value in tree.items()
    }


def filled(project: Project, written: str, typed: Mapping[str, str]) -> str:
    """The config's text with what was typed, by field name. Other fields keep their values."""
    before = effective(project, written)
    fields = [field for section in sections(project.kind, before) for field in section.fields]
    changes = _changes(fields, before, typed)
    written = config_file.edited(project, written, changes)

    after = effective(project, written)
    cleared = [key for key, value in changes.items() if value is None]
    for block in (tuple(name.split(".")) for name in OPTIONAL):
        if any(_holds(block, key) for key in cleared) and _is_empty(value_at(after, block)):
            changes[block] = None
            written = config_file.edited(project, written, {block: None})
            after = effective(project, written)

    # Over `extends`, an emptied block becomes null. Only its switch may say that there is no wait.
    for field in fields:
        is_off = field.kind == "switch" and field.value(after) is NULL
        if is_off and field.parse(typed.get(field.name, field.shown(before))) is not NULL:
            written = config_file.edited(project, written, {field.key: "auto"})
            after = effective(project, written)

    # Over `extends`, a new family drops its block's other keys, and a block that is switched on
    # again brings its old ones back. What is saved must be what the form showed.
    restored = {
        field.key: field.value(before)
        for field in fields
        if field.shown(after) != field.shown(before)
        and not any(_holds(key, field.key) or _holds(field.key, key) for key in changes)
    }
    return config_file.edited(project, written, restored)


def _changes(fields: list[Field], tree: Tree, typed: Mapping[str, str]) -> dict[Key, Any]:
    changes: dict[Key, Any] = {}
    problems = Problems()
    for field in fields:
        if field.name in typed and field is not NEW_PLAN:
            key = field.key
            try:
                if key[:2] == ("recall", ""):
                    key = ("recall", _new_name(tree, typed), *key[2:])
                changes[key] = field.parse(typed[field.name])
            except InputError as error:
                problems.add_error(error)
    problems.raise_any()
    if typed.get(NEW_PLAN.name):  # a name alone makes a plan, so that the schema asks for the rest
        changes = {("recall", _new_name(tree, typed)): {}} | changes
    off: dict[Key, Any] = {
        ("recall", name): None for name in _plans(tree) if REMOVE + name in typed
    }
    switches = (field.key for field in fields if field.kind == "switch")
    off |= {key: changes[key] for key in switches if changes.get(key, "auto") in (None, NULL)}
    return {k: v for k, v in changes.items() if not any(_holds(block, k) for block in off)} | off


def _new_name(tree: Tree, typed: Mapping[str, str]) -> str:
    name, place = typed.get(NEW_PLAN.name, ""), Place(key=NEW_PLAN.name)
    if not name:
        raise InputError.about(place, "The new plan has no name.", "Give it one.")
    if name in _plans(tree):
        raise InputError.about(place, f"There is a plan {quoted(name)} already.", "Rename this.")
    return name


def _holds(block: Key, key: Key) -> bool:
    return key[: len(block)] == block


def _is_empty(value: Any) -> bool:
    if isinstance(value, dict):
        return all(_is_empty(item) for key, item in value.items() if key != "distribution")
    return value is None
