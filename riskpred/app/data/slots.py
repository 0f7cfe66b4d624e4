"""The places in a config that can hold a table, and the keys that wait for the user's word."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from riskpred.app import projects
from riskpred.app.config_file import NULL, Key, as_block, value_at
from riskpred.app.projects import Project
from riskpred.config.base import TableSpec, validate
from riskpred.config.data import Nevada, StatusTable
from riskpred.config.decision import ProgressTable
from riskpred.config.layers import Tree, read_tree
from riskpred.config.messages import MARK, USERS_NAMES
from riskpred.config.tail import StrengthTable
from riskpred.config.yaml_io import stated_path
from riskpred.errors import InputError
from riskpred.inputs.inspection.found import Kind

Edits = dict[Key, Any]  # made in their order. None removes a key
NEW_PLAN = "Recall under way"  # the name of the plan that a table of remedies starts


@dataclass(frozen=True)
class Slot:
    key: Key
    title: str
    schema: type[TableSpec]
    kind: Kind | None = None  # if it holds the project's data, and not a table beside them

    @property
    def name(self) -> str:
        return ".".join(self.key)

    @property
    def id(self) -> str:
        return quote(self.name, safe="")

    def block(self, tree: Tree) -> Tree:
        """Its block in the long form. It is empty if the config has no such table."""
        block = as_block(self.key[-1], value_at(tree, self.key))
        return block if "file" in block else {}

    def sources(self, tree: Tree) -> list[tuple[Path, str | None]]:
        """Each file that its block names, with the sheet if that is named too."""
        block = self.block(tree)
        try:
            spec = validate(TableSpec, {x: block.get(x) for x in ("file", "sheet")}, "config")
        except InputError:
            return []
        return [(stated_path(file).resolve(), sheet) for file, sheet in spec.sources]


SALES = Slot(("data", "batches"), "Units sold or shipped", TableSpec, "batches")
CLAIMS = Slot(("data", "failures"), "Failures or claims", TableSpec, "failures")
LIFE_TABLE = Slot(("data", "life_table"), "Life table", StatusTable, "life_table")
CHART = Slot(("data", "nevada"), "Nevada chart", Nevada, "nevada")
STRENGTHS = Slot(("data",), "Strengths", StrengthTable, "strengths")
RETIREMENTS = Slot(("model", "retirement", "estimate"), "Tracked retirements", StatusTable)
USE_SAMPLE = Slot(("model", "usage", "rate", "sample"), "Sample of rates of use", TableSpec)
BY_KIND = {x.kind: x for x in (SALES, CLAIMS, LIFE_TABLE, CHART, STRENGTHS)}


def remedies_of(plan: str) -> Slot:
    title = "Remedies of a recall under way" if plan == NEW_PLAN else f"Remedies of {plan}"
    return Slot(("recall", plan, "progress"), title, ProgressTable)


def slots_of(tree: Tree) -> list[Slot]:
    """All that a sheet can be in this project."""
    stated = tree.get("recall")
    plans = [x for x in stated if stated[x] is not None] if isinstance(stated, dict) else []
    remedies = map(remedies_of, dict.fromkeys([*plans, NEW_PLAN]))
    samples = [RETIREMENTS, USE_SAMPLE] if value_at(tree, ("model", "usage")) else [RETIREMENTS]
    return [*BY_KIND.values(), *remedies, *samples]


def filled_slots(tree: Tree) -> list[Slot]:
    return [slot for slot in slots_of(tree) if slot.block(tree)]


def config_tree(project: Project) -> Tree:
    """The project's config with its marks. It is empty if there is none yet."""
    if not project.config_path.exists():
        return {}
    projects.check_confined(project)
    return read_tree(project.config_path)


def open_keys(tree: Tree, parent: Key = ()) -> Iterator[Key]:
    for name, value in tree.items():
        if name.startswith(f"{MARK} "):
            yield (*parent, name.removeprefix(MARK).strip())
        elif isinstance(value, dict) and name not in USERS_NAMES:
            yield from open_keys(value, (*parent, str(name)))


def opened(key: Key, suggested: Any) -> Edits:
    """The edits that make a key wait for the user's word, with this suggestion or none."""
    return {key: None, (*key[:-1], f"{MARK} {key[-1]}"): NULL if suggested is None else suggested}
