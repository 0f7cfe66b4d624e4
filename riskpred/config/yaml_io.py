"""YAML in and out. Every key and text that is read remembers where it was written."""

import io
import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from riskpred import limits
from riskpred.boundary import require_inside
from riskpred.errors import InputError
from riskpred.files import decode, read_bytes
from riskpred.notices import Place, quoted
from riskpred.yaml_values import NULLS, PLAIN_NUMBER

IN_A_DICT = Place("config")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")

PATH_QUOTES = (
    "In double quotes a backslash starts an escape, such as \\n for a new line. Put a Windows path "
    "in single quotes, or write it with forward slashes."
)


class PlacedText(str):
    """A string with the place that states it, and the folder that a path in it starts from."""

    place = IN_A_DICT
    folder = Path()
    escaped = ""  # as it was written, if that was in double quotes and with a backslash

    @classmethod
    def at(cls, value: str, place: Place, folder: Path) -> "PlacedText":
        text = cls(value)
        text.place = place
        text.folder = folder
        return text

    def like(self, value: str) -> "PlacedText":
        return PlacedText.at(value, self.place, self.folder)


def place_of_key(block: dict[Any, Any], key: Any) -> Place:
    """Where a key of this block was written."""
    written = next(other for other in block if other == key)
    return written.place if isinstance(written, PlacedText) else IN_A_DICT


def stated_path(value: str | os.PathLike[str]) -> Path:
    """A path from a config. It starts from the folder of the file that states it."""
    folder = value.folder if isinstance(value, PlacedText) else Path()
    written = os.path.expanduser(value)  # noqa: PTH111 - Path's version can raise
    place = value.place if isinstance(value, PlacedText) else IN_A_DICT
    require_inside(folder / written, place)
    if not os.path.lexists(folder / written):
        written = written.replace("\\", "/")  # perhaps from Windows
        require_inside(folder / written, place)
    return folder / written


def garbled_path(value: object) -> str:
    """The path as it was written, if YAML took its backslashes for escapes; otherwise ''."""
    if not isinstance(value, PlacedText) or os.path.lexists(stated_path(value)):
        return ""
    # A doubled backslash is meant, and so are the escapes that programs write in JSON.
    escapes = set(re.findall(r"\\(.)", value.escaped)) - set('\\/"uU')
    return value.escaped if escapes else ""


def read_yaml(path: Path) -> dict[str, Any]:
    file = Place(str(path))
    name = f'"{path}"' if " " in str(path) else path
    from_table = f"`riskpred init DIR --from {name}` writes a config for it."
    if path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
        raise InputError.about(file, f"{path} is a data file, but a config is needed.", from_table)
    content = read_bytes(path, file, limits.YAML_BYTES, "Keep data in tables, not in the config.")
    text, _ = decode(content, file)
    tree = parse_yaml(text, file, path.parent)
    if not isinstance(tree, dict):
        found = "is empty" if tree is None else "does not hold `key: value` lines"
        raise InputError.about(
            file,
            f"{path} {found}.",
            "`riskpred init DIR` writes a config to start from.",
            "" if tree is None else f"If this is a data file, {from_table}",
        )
    return tree


def parse_yaml(text: str, file: Place, folder: Path, numbered: bool = True) -> Any:
    """The YAML text as plain dicts, lists and scalars.

    A scalar becomes a number only if nothing is lost. Otherwise (1.10, 007, 1e-3, a date) it stays
    text, and the schema decides what it is.
    """
    converter = _Converter(text, file, folder, numbered)
    try:
        with warnings.catch_warnings(action="ignore"):  # of anchors that are defined again
            root = YAML(typ="base", pure=True).compose(text)
        return None if root is None else converter.convert(root, 0)
    except RecursionError:
        raise InputError.about(
            file,
            f"{file} is over the limit of {limits.YAML_NODES:,} values (with aliases expanded) or "
            f"{limits.YAML_DEPTH} levels.",
            "Use fewer aliases, and none that refers to itself.",
        ) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        if bad := _bad_escape(text, error):
            line, written = bad
            message = f"{written} is not valid YAML."
            raise InputError.at(converter.place(line), message, PATH_QUOTES) from None
        mark = getattr(error, "problem_mark", None)
        reason = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError.at(
            converter.place(mark.line) if mark else file,
            f"not valid YAML ({reason}).",
            "Indent with plain spaces, not tabs or no-break spaces, close all brackets, and quote "
            "text that holds : # [ or {.",
        ) from None


def _bad_escape(text: str, error: Exception) -> tuple[int, str] | None:
    """The line and the double-quoted text whose backslash caused the error, if one did."""
    if isinstance(error, ValueError | OverflowError):  # no character has that number
        found = re.search(r'"[^"\n]*\\U(?!000|0010)[^"\r\n]*"?', text)
    else:
        # A last backslash hides the closing quote, and the parser may stumble only lines later.
        marks = [getattr(error, name, None) for name in ("context_mark", "problem_mark")]
        found = None
        if "double-quoted" in (getattr(error, "context", None) or "") and marks[0]:
            found = re.compile(r'"[^"\r\n]*"?').match(text, marks[0].index)
        elif marks[1]:
            hidden = re.compile(r'(?<=\s)"[^"\n]*\\"(?=\s*$)', re.MULTILINE)
            found = hidden.search(text, 0, marks[1].index)
    return (text.count("\n", 0, found.start()), found[0][:300]) if found else None


@dataclass
class _Converter:
    """From the parser's nodes to plain data. It counts them, since aliases can multiply."""

    text: str
    file: Place
    folder: Path
    numbered: bool  # places have line numbers
    nodes: int = 0

    def place(self, line: int) -> Place:
        """The place of a line as the parser numbers it, from 0."""
        return self.file.at_line(line + 1) if self.numbered else self.file

    def convert(self, node: Node, depth: int) -> Any:
        self.nodes += 1
        if self.nodes > limits.YAML_NODES or depth > limits.YAML_DEPTH:
            raise RecursionError
        if isinstance(node, ScalarNode):
            return self._scalar(node)
        if isinstance(node, MappingNode):
            return self._block(node, depth)
        return [self.convert(item, depth + 1) for item in node.value]

    def _scalar(self, node: ScalarNode) -> Any:
        value = node.value
        unquoted = node.style is None
        if unquoted and value in NULLS:
            return None
        if unquoted and PLAIN_NUMBER.fullmatch(value):
            number = float(value) if "." in value else int(value)
            if str(number) == value:
                return number
        placed = PlacedText.at(value, self.place(node.start_mark.line), self.folder)
        written = self.text[node.start_mark.index : node.end_mark.index]
        if node.style == '"' and "\\" in written:
            placed.escaped = written
        return placed

    def _block(self, node: MappingNode, depth: int) -> dict[str, Any]:
        block: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key, item in node.value:
            place = self.place(key.start_mark.line)
            value = self.convert(item, depth + 1)
            if not isinstance(key, ScalarNode):
                raise InputError.at(place, "a key is a list or block.", "Write a plain name.")
            if key.value in block:
                raise InputError.at(place, f"{quoted(key.value)} is given twice.", "Remove one.")
            parents = value if isinstance(value, list) else [value]
            if key.value == "<<" and all(isinstance(parent, dict) for parent in parents):
                inherited = {k: v for parent in reversed(parents) for k, v in parent.items()}
            else:
                block[PlacedText.at(key.value, place, self.folder)] = value
        return {k: v for k, v in inherited.items() if k not in block} | block


def dump_yaml(tree: dict[str, Any]) -> str:
    writer = YAML(typ="safe", pure=True)
    writer.default_flow_style = False
    writer.representer.sort_base_mapping_type_on_output = False
    writer.width = 1000
    stream = io.StringIO()
    writer.dump(tree, stream)
    return stream.getvalue()
