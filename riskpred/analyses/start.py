"""`riskpred init --from`: a folder with the user's files and a config that describes them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from riskpred.analyses.config_text import config_text
from riskpred.config.examples import write_new
from riskpred.errors import Problems
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import Inspection

CONFIG = "config.yaml"


@dataclass(frozen=True)
class Started:
    inspection: Inspection
    command: str  # that runs the config
    written: list[Path]


def start_from(paths: Sequence[Path], folder: Path) -> Started:
    """Write a folder with the files and their config, if a form is found.

    Nothing is overwritten.
    """
    inspection = inspect_files(paths)
    if inspection.form is None:
        problems = Problems()
        for problem in inspection.problems:
            if problem.code == "half_of_the_data":
                problem = replace(problem, note="Each file needs its own --from.")
            problems.add(problem)
        raise problems.error()
    names: dict[str, str] = {}
    files: dict[Path, bytes] = {}
    for path in dict.fromkeys(table.path for table in inspection.tables):
        content = path.read_bytes()
        target = place_for(path, content, folder, [CONFIG, *names.values()])
        names[str(path)] = target.name
        if not target.exists():
            files[target] = content
    command = "tail" if inspection.form == "strengths" else "assess"
    files[folder / CONFIG] = config_text(inspection, command, names).encode()
    return Started(inspection, command, write_new(files, folder))


def place_for(path: Path, content: bytes, folder: Path, taken: list[str]) -> Path:
    """The path for a file's copy: its own name, unless a different file has that already."""
    target, number = folder / path.name, 1
    while target.name.casefold() in map(str.casefold, taken) or _holds_other(target, content):
        number += 1
        target = folder / f"{path.stem}-{number}{path.suffix}"
    return target


def _holds_other(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() != content
    except OSError:
        return os.path.lexists(path)
