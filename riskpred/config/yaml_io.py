"""YAML in and out. Every key and text that is read remembers where it was written."""

import io
import os
import re
import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from riskpred import limits
from riskpred.errors import InputError
from riskpred.files import decode, read_bytes
from riskpred.problems import quoted

PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9]|\.0)?", re.ASCII)


class Text(str):
    """A string with the place that states it, and the folder that a path in it starts from."""

    place = "config"
    folder = Path()

    @classmethod
    def at(cls, value: str, place: str, folder: Path) -> "Text":
        text = cls(value)
        text.place, text.folder = place, folder
        return text

    def like(self, value: str) -> "Text":
        return Text.at(value, self.place, self.folder)


def stated_path(value: str | os.PathLike[str]) -> Path:
    """A path from a config. It starts from the folder of the file that states it."""
    folder = value.folder if isinstance(value, Text) else Path()
    written = os.path.expanduser(value)  # noqa: PTH111 - Path's version can raise
    found = os.path.lexists(folder / written)
    return folder / (written if found else written.replace("\\", "/"))  # perhaps from Windows


def read_yaml(path: Path) -> dict[str, Any]:
    content = read_bytes(path, limits.YAML_BYTES, "Keep data in tables, not in the config.")
    tree = parse_yaml(decode(content, str(path))[0], str(path), path.parent)
    if not isinstance(tree, dict):
        found = "is empty" if tree is None else "does not hold `key: value` lines"
        raise InputError(f"{path} {found}. `riskpred init DIR` writes a config to start from.")
    return tree


def parse_yaml(text: str, name: str, folder: Path, numbered: bool = True) -> Any:
    """Plain dicts, lists and scalars.

    A scalar becomes a number only if nothing is lost. Otherwise (1.10, 007, 1e-3, a date) it stays
    text, and the schema decides what it is.
    """
    left = limits.YAML_NODES

    def place(line: int) -> str:
        return f"{name}, line {line + 1}" if numbered else name

    def convert(node: Node, depth: int) -> Any:
        nonlocal left
        left -= 1
        if left < 0 or depth > limits.YAML_DEPTH:
            raise RecursionError
        if isinstance(node, ScalarNode):
            value = node.value
            if node.style is None and value in ("", "~", "null", "Null", "NULL"):
                return None
            if node.style is None and PLAIN_NUMBER.fullmatch(value):
                number = float(value) if "." in value else int(value)
                if str(number) == value:
                    return number
            return Text.at(value, place(node.start_mark.line), folder)
        if not isinstance(node, MappingNode):
            return [convert(item, depth + 1) for item in node.value]
        block: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key, item in node.value:
            where, value = place(key.start_mark.line), convert(item, depth + 1)
            if not isinstance(key, ScalarNode):
                raise InputError(f"{where}: a key is a list or block. Write a plain name.")
            if key.value in block:
                raise InputError(f"{where}: {quoted(key.value)} is given twice. Remove one.")
            parents = value if isinstance(value, list) else [value]
            if key.value == "<<" and all(isinstance(parent, dict) for parent in parents):
                inherited = {k: v for parent in reversed(parents) for k, v in parent.items()}
            else:
                block[Text.at(key.value, where, folder)] = value
        return {k: v for k, v in inherited.items() if k not in block} | block

    try:
        with warnings.catch_warnings(action="ignore"):  # of anchors that are defined again
            root = YAML(typ="base", pure=True).compose(text)
        return None if root is None else convert(root, 0)
    except RecursionError:
        raise InputError(
            f"{name} is over the limit of {limits.YAML_NODES:,} values (with aliases expanded) or "
            f"{limits.YAML_DEPTH} levels. Use fewer aliases, and none that refers to itself."
        ) from None
    except (YAMLError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError(
            f"{place(mark.line) if mark else name}: not valid YAML ({problem}). Indent with "
            "plain spaces, not tabs or no-break spaces, close all brackets, and quote text that "
            "holds : # [ or {."
        ) from None


def dump_yaml(tree: dict[str, Any]) -> str:
    writer, stream = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style = False
    writer.representer.sort_base_mapping_type_on_output = False
    writer.width = 1000
    writer.dump(tree, stream)
    return stream.getvalue()
