"""A project's config.yaml: reading it, and changing keys while all else stays as written.

What follows `extends` reads other files, so the caller first checks that they are confined.
"""

import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from riskpred import limits
from riskpred.app.config_splice import as_read, spliced
from riskpred.config.layers import TABLES, Tree, read_tree
from riskpred.config.unconfirmed import MARK
from riskpred.config.yaml_io import parse_yaml
from riskpred.errors import InputError
from riskpred.files import decode, read_bytes
from riskpred.notices import Place

Key = tuple[str, ...]
NULL: Any = object()  # in an edit: write `null`, for a key whose default is not "off"
EDITING = threading.Lock()  # held from reading the text to saving it


class HasConfig(Protocol):
    @property
    def config_path(self) -> Path: ...


def text(project: HasConfig) -> str:
    """The config's text, with plain line ends. It is empty if there is no config yet."""
    path = project.config_path
    if not path.exists():
        return ""
    place = Place(str(path))
    content = read_bytes(path, place, limits.YAML_BYTES, "Keep data in tables, not in the config.")
    return decode(content, place)[0].replace("\r\n", "\n")


def read(project: HasConfig) -> Tree:
    """The config as written: `extends` is not followed, and keys keep their CONFIRM marks."""
    return parsed(project, text(project))


def parsed(project: HasConfig, written: str) -> Tree:
    place = Place(str(project.config_path))
    tree = parse_yaml(written, place, project.config_path.parent)
    if not isinstance(tree, dict | None):
        raise InputError.about(
            place, "The config does not hold `key: value` lines.", "Write one key on each line."
        )
    return tree or {}


def edit(project: HasConfig, changes: Mapping[Key, Any]) -> None:
    """Set each key, which also confirms it. None removes a key, or switches off one inherited."""
    with EDITING:
        replace(project, edited(project, text(project), changes))


def edited(project: HasConfig, written: str, changes: Mapping[Key, Any]) -> str:
    """The text that `edit` would save."""
    new = old = parsed(project, written)
    removes = any(value is None for value in changes.values())
    inherited = read_tree({"extends": old.get("extends")}) if removes else {}
    for key, value in changes.items():
        if value is None and value_at(inherited, key) is not None:
            value = NULL
        new = _with(new, key, value)
    if new == old:
        return written
    try:
        result = spliced(written, old, new)
        if parsed(project, result) == new:
            return result
    except InputError:
        pass  # as when an anchor was in the entry that was rewritten
    raise InputError.about(
        Place(str(project.config_path)),
        "This change cannot be made without changing other keys, which share a YAML anchor.",
        "Make it in the YAML view of the assumptions.",
    )


def value_at(tree: Any, key: Key) -> Any:
    for parent, step in zip(("", *key), key, strict=False):
        tree = as_block(parent, tree).get(step)
    return tree


def _with(block: Tree, key: Key, value: Any) -> Tree:
    name, marked = key[0], f"{MARK} {key[0]}"
    if len(key) == 1:
        block = {other: item for other, item in block.items() if other != marked}
        if value is None:
            return {other: item for other, item in block.items() if other != name}
        return block | {name: None if value is NULL else as_read(value)}
    stated = marked if marked in block else name
    before = as_block(name, block.get(stated))
    after = _with(before, key[1:], value)
    if after == before:
        return block
    if not after and name != "variation":  # whose empty block means `auto`
        return _with(block, (name,), None)
    return block | {stated: after}


def as_block(name: str, value: Any) -> Tree:
    """The block that a key's short form stands for."""
    if name == "rate" and value is not None and (not isinstance(value, dict) or "range" in value):
        return {"mean": value}
    if isinstance(value, dict):
        return value
    return {"file": value} if name in TABLES and value not in (None, "removed") else {}


def replace(project: HasConfig, written: str) -> None:
    """Save this text whole, or not at all. It must be YAML, and keeps the file's line ends."""
    path, written = project.config_path, written.replace("\r\n", "\n")
    place = Place(str(path))
    if len(written.encode()) > limits.YAML_BYTES:
        raise InputError.about(place, "The config is too long.", "Keep data in tables.")
    parsed(project, written)
    try:
        if path.exists() and b"\r\n" in path.read_bytes():
            written = written.replace("\n", "\r\n")
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".saving-") as folder:
            draft = Path(folder) / path.name
            draft.write_bytes(written.encode())
            draft.replace(path)
    except OSError as error:
        raise InputError.about(
            place,
            f"{path.name} cannot be saved: {error.strerror}.",
            "Close any program that holds it open, and save again.",
        ) from None
