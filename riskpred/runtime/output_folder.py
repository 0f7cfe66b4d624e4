"""The output folder: which files are ours, and replacing them entirely or not at all."""

import errno
import json
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from riskpred.errors import InputError
from riskpred.files import remove_folder
from riskpred.notices import Place
from riskpred.runtime.lock import locked

# --------------------------------------------------------------------------------------------------
# The output folder. A manifest says which files are ours; no other file is ever touched.

MANIFEST = "manifest.json"
ELSEWHERE = "Choose another output folder, or move that file."


def input_paths(config: object) -> set[Path]:
    """Every table that a resolved config reads."""
    if isinstance(config, list):
        return {path for item in config for path in input_paths(item)}
    if not isinstance(config, dict):
        return set()
    files = config.get("file")
    own = {Path(x) for x in (files if isinstance(files, list) else [files]) if isinstance(x, str)}
    return own | input_paths(list(config.values()))


def owned_files(folder: Path) -> set[str]:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return set()
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["written_by"] == "riskpred":
            return {MANIFEST} | {name for name in manifest["files"] if is_inside(folder, name)}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    raise InputError.about(
        Place(str(path)), f"{path} is not a manifest that riskpred wrote.", ELSEWHERE
    )


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder, and put right what a killed run left in it."""
    with _writing(folder):
        if blocking := [p for p in (folder, *folder.parents) if p.exists() and not p.is_dir()]:
            said = f"{blocking[0]} is a file, not a folder."
            raise InputError.about(Place(str(blocking[0])), said, ELSEWHERE)
    with locked(folder):
        with _writing(folder):
            recover(folder)
        yield


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> set[str]:
    """Refuse to overwrite what is not ours. Returns the files that may be replaced or removed."""
    read = set(inputs)
    owned = {name for name in owned_files(folder) if (folder / name).resolve() not in read}
    owned = {name for name in owned if not (folder / name).is_dir()}
    for name in names:
        if os.path.lexists(folder / name) and name not in owned:
            why = (
                "is an input of this run"
                if (folder / name).resolve() in read
                else "was not written by riskpred"
            )
            said = f"{folder / name} {why}, so it will not be overwritten."
            raise InputError.about(Place(str(folder / name)), said, ELSEWHERE)
    return owned


def write_folder(folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path] = ()) -> None:
    """Replace the earlier results with these, entirely or not at all."""
    manifest = {"written_by": "riskpred", "files": sorted(files)}
    files = {**files, MANIFEST: json.dumps(manifest, indent=1).encode()}
    with claimed(folder), _writing(folder):
        owned = check_folder(folder, files, inputs)
        swap(folder, [name for name in sorted(owned) if (folder / name).exists()], files)
        for parent in {(folder / name).parent for name in owned} - {folder}:
            with suppress(OSError):
                parent.rmdir()  # only if it is empty now


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        place, remedy = error.filename or folder, "Close it if it is open"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            place, remedy = folder, "Free some space"
        raise InputError.about(
            Place(str(place)),
            f"{place} cannot be written: {error.strerror}. Earlier results are unchanged.",
            f"{remedy}, or choose another output folder.",
        ) from None


# --------------------------------------------------------------------------------------------------
# Swapping old files for new ones, so that a swap cut short at any point can be undone.
#
# The new files are first written to a hidden folder, the stage, and then a plan that names the old
# and the new. While the plan exists the swap counts as not done.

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
    remove_folder(stage, ignore_errors=True)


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
    remove_folder(stage, ignore_errors=True)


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
