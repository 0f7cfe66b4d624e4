"""Refusing a project that reaches outside the projects folder, before any work starts.

riskpred.boundary refuses each path again where it is resolved and read, whatever its key.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from riskpred import boundary
from riskpred.app.projects import Project
from riskpred.config.layers import TABLES, read_tree
from riskpred.config.yaml_io import stated_path
from riskpred.errors import InputError
from riskpred.notices import Place

PATH_KEYS = TABLES | {"file", "previous"}
USERS_KEYS = {"where", "columns"}  # what lies below these is named by the user


def check(project: Project) -> None:
    """Refuse a project that reads outside the folder. Other faults are left to its readers."""
    with boundary.within(project.folder.parent):
        for parent, folders, files in os.walk(project.folder):
            for path in (Path(parent, name) for name in folders + files):
                if path.is_symlink():
                    boundary.require_inside(path, Place(str(path)))
        try:
            tree = read_tree(project.config_path)
        except boundary.OutsideError:
            raise
        except InputError:
            return
        for written in _paths(tree):
            stated_path(written)


def names_a_file(settings: dict[str, Any]) -> bool:
    """Whether any of these dotted keys would make the config read another file."""
    return "extends" in settings or any(_paths(settings))


def _paths(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            parts = str(name).split(".")  # a sweep's keys are dotted
            if USERS_KEYS.isdisjoint(parts):
                yield from _paths(item, parts[-1])
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, key)
    elif isinstance(value, str) and key in PATH_KEYS:
        yield value
