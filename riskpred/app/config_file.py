"""A project's config.yaml: reading it, and changing keys while all else stays as written.

What follows `extends` reads other files, so the caller first checks that they are confined.
"""

import re
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from riskpred import limits
from riskpred.config.layers import TABLES, Tree, read_tree
from riskpred.config.messages import MARK
from riskpred.config.yaml_io import parse_yaml
from riskpred.errors import InputError
from riskpred.files import decode, read_bytes, write_whole
from riskpred.notices import Place
from riskpred.yaml_values import PLAIN_NUMBER, inline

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
        write_whole(path, written.encode())
    except OSError as error:
        raise InputError.about(
            place,
            f"{path.name} cannot be saved: {error.strerror}.",
            "Close any program that holds it open, and save again.",
        ) from None


# --------------------------------------------------------------------------------------------------
# Changing one key in a config's text. Every other character stays as its author wrote it.
#
# ruamel finds the entries and quotes the values, but its round trip is not used. That ties a
# comment to the entry above it, so removing one key would lose the question over the next `CONFIRM`
# line, and adding one would part that question from its line.


def as_read(value: Any) -> Any:
    """What the value will be when the config is read again."""
    return parse_yaml(inline(value), Place("config"), Path())


def _key(key: object) -> str:
    return str(key) if PLAIN_NUMBER.fullmatch(str(key)) else inline(str(key))


def _entry(key: str, value: Any, indent: int) -> str:
    if isinstance(value, dict) and value and "range" not in value:
        inside = "\n" + " " * (indent + 2)
        lines = (inside + _entry(name, item, indent + 2) for name, item in value.items())
        return f"{_key(key)}:" + "".join(lines)
    return f"{_key(key)}: {inline(value)}"


def spliced(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    """`text`, which reads as `old`, with the fewest entries rewritten to read as `new`."""
    text = text if text.endswith("\n") or not text else text + "\n"
    root = YAML(typ="base", pure=True).compose(text)
    if not _is_block(root):
        start, end = (root.start_mark.index, root.end_mark.index) if root else (len(text),) * 2
        entries = "".join(_entry(key, value, 0) + "\n" for key, value in new.items())
        return text[:start] + entries + text[end:]
    changes = _changes(text, root, old, new)
    # From the end, so that places hold. At one place, an inner block's new lines come first.
    for start, end, written in reversed(sorted(changes, key=lambda change: change[0])):  # noqa: C413
        text = text[:start] + written + text[end:]
    return text


def _is_block(node: Node | None) -> bool:
    return isinstance(node, MappingNode) and not node.flow_style


def _changes(
    text: str, block: Node, old: dict[str, Any], new: dict[str, Any]
) -> list[tuple[int, int, str]]:
    changes = []
    indent = block.value[0][0].start_mark.column
    added = {key: value for key, value in new.items() if key not in old or value != old[key]}
    for key, node in block.value:
        name, start, end = key.value, key.start_mark.index, _end(text, key, node)
        settled = name.partition(" ")[2]  # a marked key is answered in its own place
        if name in old and name not in new and settled in added and settled not in old:
            changes.append((start, end, _entry(settled, added.pop(settled), indent)))
        elif name in old and name not in new:
            changes.append((start - indent, _next_line(text, end), ""))
        elif name in added:
            value = added.pop(name)
            own = node.start_mark.index > start  # and not an alias
            if _is_block(node) and own and isinstance(value, dict) and value:
                changes += _changes(text, node, old[name], value)
            elif getattr(node, "flow_style", False):
                changes.append((start, end, f"{_key(name)}: {inline(value)}"))
            else:
                changes.append((start, end, _entry(name, value, indent)))
    last = _next_line(text, _end(text, *block.value[-1]))
    lines = (" " * indent + _entry(key, value, indent) + "\n" for key, value in added.items())
    return [*changes, (last, last, "".join(lines))]


def _end(text: str, key: Node, node: Node) -> int:
    """Where an entry's value ends, before any comment that follows it."""
    after_key: int = key.end_mark.index
    empty = isinstance(node, ScalarNode) and node.value == "" and not node.style
    if empty or node.start_mark.index < after_key:  # an alias has the marks of its anchor
        colon = re.compile(r"\s*:([ \t]*\*\S+)?").match(text, after_key)
        return colon.end() if colon else after_key
    if isinstance(node, ScalarNode) or getattr(node, "flow_style", False):
        return len(text[: node.end_mark.index].rstrip())
    if isinstance(node, MappingNode):
        return _end(text, *node.value[-1])
    return _end(text, key, node.value[-1])


def _next_line(text: str, index: int) -> int:
    return text.index("\n", index) + 1
