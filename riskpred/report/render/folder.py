"""The output folder. A manifest says which files are ours; no other file is ever touched."""

import errno
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from riskpred.errors import InputError
from riskpred.notices import Place
from riskpred.report.render.stage import is_inside, recover, swap
from riskpred.runtime.lock import locked

MANIFEST = "manifest.json"
ELSEWHERE = "Choose another output folder, or move that file."


def input_paths(config: object) -> set[Path]:
    """Every table that a resolved config reads."""
    if isinstance(config, list):
        return {path for item in config for path in input_paths(item)}
    if not isinstance(config, dict):
        return set()
    own = {Path(value) for key, value in config.items() if key == "file" and isinstance(value, str)}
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
