"""Changing one key in a config's text. Every other character stays as its author wrote it.

ruamel finds the entries and quotes the values, but its round trip is not used. That ties a comment
to the entry above it, so removing one key would lose the question over the next `CONFIRM` line, and
adding one would part that question from its line.
"""

import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from riskpred.config.yaml_io import parse_yaml
from riskpred.notices import Place
from riskpred.yaml_values import PLAIN_NUMBER, inline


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
