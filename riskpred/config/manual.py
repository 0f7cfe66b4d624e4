"""The manual's tables of keys. `python -m riskpred.config.manual docs/config.md` renews them."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from riskpred.config.base import Block, Report, TableSpec
from riskpred.config.data import Nevada, StatusTable
from riskpred.config.field import FieldConfig
from riskpred.config.keys import Key, keys_of
from riskpred.config.tail import StrengthTable, TailConfig, TailStudyConfig
from riskpred.yaml_values import inline

CONFIGS = (FieldConfig, TailConfig, TailStudyConfig)
SHARED = (TableSpec, StatusTable, Nevada, StrengthTable, Report)  # each is listed once, by itself
MARKED = re.compile(r"(<!-- keys of (\w+) -->\n).*?(<!-- end of keys -->)", re.DOTALL)
TAKES = {
    "number": "A number",
    "range": "A number or [range](#ranges)",
    "text": "Text",
    "notes": "Text",
    "list": "A list",
    "pairs": "A block of numbers",
    "grid": "A block of lists",
    "block": "A block",
    "switch": "A block",
    "table": "A [table](#a-tables-block)",
}


def renewed(page: str) -> str:
    """The page with a new table between each pair of marks."""
    schemas = {schema.__name__: schema for schema in (*CONFIGS, *SHARED)}
    return MARKED.sub(lambda found: f"{found[1]}\n{_table(schemas[found[2]])}\n\n{found[3]}", page)


def _table(schema: type[Block]) -> str:
    inherited = next((keys_of(x) for x in schema.__bases__ if x in SHARED), {})
    own = [key for key in keys_of(schema).values() if key.name not in inherited]
    rows = [row for key in own for row in _rows(key, "", "")]
    return "\n".join(["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows])


def _rows(key: Key, prefix: str, block_label: str) -> Iterator[str]:
    """The key's own row, unless it is a block with nothing to say, and those of the keys in it."""
    name = prefix + key.name + (".NAME" if key.kind == "named" else "")
    if key.about.help or key.about.manual or key.kind not in ("block", "named"):
        yield f"| `{name}` | {_takes(key)} | {_default(key)} | {_meaning(key, block_label)} |"
    if key.block and key.block not in SHARED and key.kind != "yaml":
        for inner in keys_of(key.block).values():
            yield from _rows(inner, f"{name}.", key.about.label)


def _takes(key: Key) -> str:
    values = ", ".join(map(_code, key.choices))
    if key.kind == "choice":
        return values
    if key.kind == "list" and values:
        return f"A list of {values}"
    if key.kind in ("text", "notes"):
        return f"Text {key.bounds}".strip()
    kind = TAKES.get(key.kind, "A list" if isinstance(key.about.example, list) else "A block")
    kind = "A whole number" if key.whole_number else kind
    each = "each " if key.kind in ("list", "pairs") else ""
    return ", ".join(filter(None, [kind, key.bounds and each + key.bounds, values]))


def _default(key: Key) -> str:
    if key.required:
        return "required"
    if key.kind == "switch":
        return _code("auto")
    return key.about.unset if key.default is None else _code(key.default)


def _meaning(key: Key, block_label: str) -> str:
    about = key.about
    label, said = about.worded("time unit", block_label)
    parts = [f"**[{label}]({about.see}).**" if about.see else f"**{label}.**", said]
    parts += [f"{_code(value)}: {means}." for value, means in about.choices.items()]
    parts += [f"Write {_code(word)} {effect}." for word, effect in about.words.items()]
    if about.example is not None:
        parts.append(f"Such as {_code(about.example)}.")
    return " ".join(filter(None, [*parts, about.manual]))


def _code(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer()
    return f"`{value:g}`" if is_whole else f"`{inline(value)}`"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
