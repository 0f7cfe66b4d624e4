"""Swapping old files for new ones, so that a swap cut short at any point can be undone.

The new files are first written to a hidden folder, the stage, and then a plan that names the old
and the new. While the plan exists the swap counts as not done.
"""

import json
import os
import re
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from riskpred.errors import InputError
from riskpred.notices import Place

PREFIX = ".writing-"
PLAN = "plan"
STAGED = re.compile(r"(old|new)-\d+|plan|draft")


def is_inside(folder: Path, name: str) -> bool:
    """Whether a path stays in the folder, and does not leave by `..`, the root or a link."""
    root = folder.resolve()
    return (root / name).resolve() == Path(root, *(x for x in name.split("/") if x != ".."))


def swap(folder: Path, old: list[str], new: Mapping[str, bytes]) -> None:
    # Not mkdtemp: on Windows its folder is private, and files moved out of it stay so.
    stage = folder / f"{PREFIX}{secrets.token_hex(4)}"
    stage.mkdir()
    try:
        for i, content in enumerate(new.values()):
            (stage / f"new-{i}").write_bytes(content)
        (stage / "draft").write_bytes(json.dumps({"old": old, "new": list(new)}).encode())
        (stage / "draft").replace(stage / PLAN)
        for i, name in enumerate(old):
            (folder / name).replace(stage / f"old-{i}")
        for i, name in enumerate(new):
            (folder / name).parent.mkdir(exist_ok=True)
            (stage / f"new-{i}").replace(folder / name)
        (stage / PLAN).unlink()
    except BaseException:
        _undo(stage)
        raise
    shutil.rmtree(stage, ignore_errors=True)


def recover(folder: Path) -> None:
    """Undo the swaps of runs that were killed. The caller holds the folder's lock."""
    for stage in folder.glob(f"{PREFIX}*"):
        if stage.is_symlink() or not stage.is_dir() or not os.access(stage, os.R_OK):
            continue
        if all(STAGED.fullmatch(path.name) for path in stage.iterdir()):  # or it is not ours
            _undo(stage)


def _undo(stage: Path) -> None:
    """Put back the files from before a swap. It can be repeated, since it too may be cut short."""
    folder = stage.parent
    if (stage / PLAN).exists():
        old, new = _read_plan(stage)
        for i, name in enumerate(new):
            if not (stage / f"new-{i}").exists():
                if (folder / name).is_file():
                    (folder / name).replace(stage / f"new-{i}")
                else:  # or a repeat would take the old file, once it is back, for the new
                    (stage / f"new-{i}").touch()
        for i, name in enumerate(old):
            if (stage / f"old-{i}").exists():
                if os.path.lexists(folder / name):
                    raise InputError.about(
                        Place(str(folder / name)),
                        f"{folder / name} was not written by riskpred, and stands where a stopped "
                        "run's earlier results belong.",
                        "Choose another output folder, or move that file.",
                    )
                (folder / name).parent.mkdir(exist_ok=True)
                (stage / f"old-{i}").replace(folder / name)
        (stage / PLAN).unlink()
    shutil.rmtree(stage, ignore_errors=True)


def _read_plan(stage: Path) -> tuple[list[str], list[str]]:
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        plan = json.loads((stage / PLAN).read_bytes())
        if all(is_inside(stage.parent, name) for name in plan["old"] + plan["new"]):
            return plan["old"], plan["new"]
    raise InputError.about(
        Place(str(stage)),
        f"{stage} was left by a run that stopped, and is damaged.",
        "Choose another output folder.",
    )
