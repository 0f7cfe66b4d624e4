"""The part of a project's config that describes its tables, open questions included."""

from collections.abc import Iterator
from typing import Any

from riskpred.app import confine
from riskpred.app.projects import Project
from riskpred.config.layers import Tree, read_tree
from riskpred.config.unconfirmed import MARK, USERS_NAMES
from riskpred.inputs.inspection.found import Key, Kind

Edits = dict[Key, Any]  # None removes a key
FIELD_KINDS: tuple[Kind, ...] = ("batches", "failures", "life_table", "nevada")


def read(project: Project) -> Tree:
    confine.check(project)
    return read_tree(project.config_path)


def open_keys(tree: Tree, parent: Key = ()) -> Iterator[Key]:
    for name, value in tree.items():
        if name.startswith(f"{MARK} "):
            yield (*parent, name.removeprefix(MARK).strip())
        elif isinstance(value, dict) and name not in USERS_NAMES:
            yield from open_keys(value, (*parent, str(name)))


def as_suggested(tree: Tree) -> Tree:
    """The config as if every open question had its suggested answer."""
    return {
        name.removeprefix(f"{MARK} ") if name.startswith(f"{MARK} ") else name: (
            as_suggested(value) if isinstance(value, dict) and name not in USERS_NAMES else value
        )
        for name, value in tree.items()
    }


def block_key(kind: Kind) -> Key:
    return ("data",) if kind == "strengths" else ("data", kind)


def tables(tree: Tree) -> dict[Kind, Tree]:
    """Each table's block, in its long form."""
    data = as_suggested(tree).get("data")
    if isinstance(data, dict) and "file" not in data:
        found = {kind: data[kind] for kind in FIELD_KINDS if data.get(kind)}
    else:
        found = {"strengths": data} if data else {}
    return {kind: x if isinstance(x, dict) else {"file": x} for kind, x in found.items()}
