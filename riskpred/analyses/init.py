"""`riskpred init --from`: a folder with the user's files and a config that describes them."""

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from riskpred.config.examples import write_new
from riskpred.config.messages import MARK
from riskpred.errors import Problems
from riskpred.inputs.inspection.files import inspect_files
from riskpred.inputs.inspection.found import (
    Inspection,
    Key,
    Setting,
    Stated,
    answers_to,
    asked_key,
    suggested_answer,
)
from riskpred.notices import Notice, quoted
from riskpred.yaml_values import inline

CONFIG = "config.yaml"
SAY_WHAT = (
    "To say what a table is, write --from ROLE=FILE or --from ROLE=FILE:SHEET, with the role "
    "sales, claims, life_table, chart, strengths or unused."
)


@dataclass(frozen=True)
class Started:
    inspection: Inspection
    command: str  # that runs the config
    written: list[Path]


def start_from(paths: Sequence[Path], folder: Path, stated: Stated | None = None) -> Started:
    """Write a folder with the files and their config, if a form is found.

    Nothing is overwritten.
    """
    inspection = inspect_files(paths, stated)
    if inspection.form is None:
        problems = Problems()
        for problem in inspection.problems:
            if problem.code == "half_of_the_data":
                problem = replace(problem, note="Each file needs its own --from.")
            if problem.code == "unknown_table":
                problem = replace(problem, note=SAY_WHAT)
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


# --------------------------------------------------------------------------------------------------
# An inspection as the text of a commented config.

WIDTH = 100
ORDER = ("title", "time_unit", "data", "model", "forecast")
MOST_ANSWERS = 5


class Entry(NamedTuple):
    setting: Setting
    state: Literal["on", "off", "asked"]


def config_text(inspection: Inspection, command: str, names: Mapping[str, str]) -> str:
    """The text of the config. `names` gives each file's name beside the config, by its path."""
    lines = [f"# Run it with: riskpred {command} THIS_FILE"]
    lines += ["# `riskpred check` shows how the files were read, and fits nothing."]
    if inspection.questions:
        lines += [f"# First answer each line marked {MARK}, and delete that word."]
    entries: list[Entry] = [Entry(x, "on") for x in inspection.settings]
    for asked in inspection.questions:
        setting = Setting(asked_key(asked), suggested_answer(asked), question_text(asked))
        entries.append(Entry(setting, "asked"))
    entries += [Entry(x, "off") for x in inspection.suggestions]
    for section in ORDER:
        if own := [entry for entry in entries if entry[0].key[0] == section]:
            gap = [] if section == "time_unit" else [""]
            lines += [*gap, *_block(own, (), names)]
    return "\n".join(lines) + "\n"


def question_text(question: Notice) -> str:
    """The question, and what to write in the config for each of its answers."""
    answers = answers_to(question)
    if len(answers) < 2 and any(remedy.keys for remedy in question.remedies):
        return " ".join([question.finding, *(x.label for x in question.remedies if x.keys)])
    values = [value for value in answers if value is not None]
    written = [
        quoted(x) if answers[x] == x else f"{inline(x)} ({answers[x].removesuffix('.')})"
        for x in values[:MOST_ANSWERS]
    ]
    parts = [question.finding]
    if len(values) > 1:
        parts.append(
            f"Write {' or '.join(written)}{', or another' * (len(values) > MOST_ANSWERS)}."
        )
    if len(values) > 1 and question.code.endswith("_code"):
        parts.append("For several, write a list such as [a, b]; for none, nothing.")
    if None in answers:
        parts.append(
            f"If {'no column is' if 'columns' in asked_key(question) else 'not'}, delete the line."
        )
    if question.code in ("file", "sheet"):
        parts.append(SAY_WHAT)
    return " ".join(parts)


def _block(entries: list[Entry], parent: Key, names: Mapping[str, str]) -> Iterator[str]:
    depth = len(parent)
    indent = "  " * depth
    opened = set()
    for item, state in entries:
        name = item.key[depth]
        if len(item.key) == depth + 1:
            yield from _entry(item, state, indent, names)
        elif name not in opened:
            opened.add(name)
            yield f"{indent}{name}:" + ("   # our name: your header" if name == "columns" else "")
            own = [entry for entry in entries if entry[0].key[depth:-1][:1] == (name,)]
            yield from _block(own, (*parent, name), names)


def _entry(item: Setting, state: str, indent: str, names: Mapping[str, str]) -> list[str]:
    name = item.key[-1]
    value = item.value
    if name == "file":
        value = [names[path] for path in value] if isinstance(value, list) else names[value]
    line = f"{name}: {_written(value)}".rstrip()
    if state == "asked":
        # An unanswered key is shown with the comment above it, which the empty line sets apart.
        return ["", *_comment(item.note, indent), f"{indent}{MARK} {line}"]
    if state == "off":
        return [*_comment(item.note, indent), f"{indent}# {line}"]
    return [indent + line + (f"   # {item.note}" if item.note else "")]


def _comment(text: str, indent: str) -> list[str]:
    """The text as lines of comment, which nothing in a user's header or cell can break out of."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    width = WIDTH - len(indent) - 2
    lines = textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)
    return [f"{indent}# {line}" for line in lines]


def _written(value: Any) -> str:
    """A value as the config writes it: nothing if it is open, and a whole number with no point."""
    return "" if value is None else inline(int(value) if _is_whole(value) else value)


def _is_whole(value: object) -> bool:
    return isinstance(value, float) and value.is_integer()
