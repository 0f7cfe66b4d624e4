"""An inspection as the text of a commented config."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from riskpred.config.unconfirmed import MARK
from riskpred.inputs.inspection.found import Inspection, Key, Question, Setting
from riskpred.yaml_values import inline

WIDTH = 100
ORDER = ("title", "time_unit", "data", "model", "forecast")
Entry = tuple[Setting | Question, bool]  # and whether it is on


def config_text(inspection: Inspection, command: str, names: Mapping[str, str]) -> str:
    """`names` gives each file's name beside the config, by its path."""
    lines = [f"# Run it with: riskpred {command} THIS_FILE"]
    lines += ["# `riskpred check` shows how the files were read, and fits nothing."]
    if inspection.questions:
        lines += [f"# First answer each line marked {MARK}, and delete that word."]
    entries: list[Entry] = [(x, True) for x in inspection.settings]
    entries += [(x, True) for x in inspection.questions]
    entries += [(x, False) for x in inspection.suggestions]
    for section in ORDER:
        if own := [entry for entry in entries if entry[0].key[0] == section]:
            gap = [] if section == "time_unit" else [""]
            lines += [*gap, *_block(own, (), names)]
    return "\n".join(lines) + "\n"


def _block(entries: list[Entry], parent: Key, names: Mapping[str, str]) -> Iterator[str]:
    depth = len(parent)
    indent = "  " * depth
    opened = set()
    for item, on in entries:
        name = item.key[depth]
        if len(item.key) == depth + 1:
            yield from _entry(item, on, indent, names)
        elif name not in opened:
            opened.add(name)
            yield f"{indent}{name}:" + ("   # our name: your header" if name == "columns" else "")
            own = [entry for entry in entries if entry[0].key[depth:-1][:1] == (name,)]
            yield from _block(own, (*parent, name), names)


def _entry(item: Setting | Question, on: bool, indent: str, names: Mapping[str, str]) -> list[str]:
    name = item.key[-1]
    value = item.suggested if isinstance(item, Question) else item.value
    line = f"{name}: {_written(names[value] if name == 'file' else value)}".rstrip()
    if isinstance(item, Question):
        return [*_comment(item.text, indent), f"{indent}{MARK} {line}"]
    if not on:
        return [*_comment(item.note, indent), f"{indent}# {line}"]
    return [indent + line + (f"   # {item.note}" if item.note else "")]


def _comment(text: str, indent: str) -> list[str]:
    """Whatever a user's header or cell holds, it stays inside the comment."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    width = WIDTH - len(indent) - 2
    lines = textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)
    return [f"{indent}# {line}" for line in lines]


def _written(value: Any) -> str:
    """An open question has nothing after its colon, and a whole number has no decimal point."""
    return "" if value is None else inline(int(value) if _is_whole(value) else value)


def _is_whole(value: object) -> bool:
    return isinstance(value, float) and value.is_integer()
