"""Laying one config over another: the one mechanism behind `extends`, `--set` and sweeps."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from riskpred import limits
from riskpred.config.yaml_io import Text, parse_yaml, read_yaml, stated_path
from riskpred.errors import InputError
from riskpred.problems import quoted

Tree = dict[str, Any]
Source = str | os.PathLike[str] | Mapping[str, Any]
REPLACED_WHOLE = {"pmf", "future_units", "grid"}
# What means the same in every family, and so outlasts a setting of `distribution` alone
ANY_FAMILY = {"mean", "sd", "defective_fraction", "range"}
TABLES = {"batches", "failures", "life_table", "nevada", "data"}


def read_tree(source: Source, settings: Sequence[str] = ()) -> Tree:
    """The config as a tree, with `key=value` settings laid over it."""
    if isinstance(source, Mapping):
        tree = _extended(_copied(source), [])
    elif isinstance(source, str | os.PathLike):
        tree = _extended(read_yaml(Path(source)), [Path(source)])
    else:
        raise InputError(f"The config is a {type(source).__name__}. Give a path or a dict.")
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or not value.strip():
            raise InputError(
                f"--set {quoted(setting)} has no value. Write it as --set forecast.horizon=120; "
                "the value null switches a key off."
            )
        dotted = Text.at(key.strip(), "--set", Path())
        parsed = parse_yaml(value, "--set", Path(), numbered=False)
        if isinstance(parsed, Text) and value.strip().startswith(parsed):  # a # is no comment here
            parsed = parsed.like(value.strip())
        tree = assign(tree, dotted, parsed)
    return tree


def _extended(tree: Tree, chain: list[Path]) -> Tree:
    """The tree laid over the file that it extends. `chain` holds the files that led here."""
    place = next((getattr(key, "place", "config") for key in tree if key == "extends"), "")
    if (stated := tree.pop("extends", None)) is None:
        return tree
    if not isinstance(stated, str | os.PathLike):
        raise InputError(f"{place}: extends is {quoted(stated)}. Give the path of one config.")
    path = stated_path(stated)
    if not path.is_file():
        raise InputError(f"{place}: extends names {path}, which is not a file. Check the path.")
    if any(map(path.samefile, chain)) or len(chain) > limits.YAML_DEPTH:
        route = " -> ".join(link.name for link in [*chain, path])
        raise InputError(
            f"{place}: extends runs in a cycle, or too deep: {route}. Remove one link."
        )
    return merge(_extended(read_yaml(path), [*chain, path]), tree)


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        keys = (key if isinstance(key, str) else str(key) for key in value)
        return dict(zip(keys, map(_copied, value.values()), strict=True))
    if getattr(value, "ndim", None) in (0, 1):  # NumPy's numbers and arrays
        value = value.tolist()
    return [_copied(item) for item in value] if isinstance(value, list | tuple | range) else value


def assign(tree: Tree, dotted: str, value: Any) -> Tree:
    """A new tree with the value merged in at a dotted key."""
    parts = dotted.split(".")
    if parts[:2] == ["sweep", "grid"] and len(parts) > 2:  # a grid's own keys are dotted
        parts[2:] = [".".join(parts[2:])]
    if len(parts) > 2 and parts[-2] in REPLACED_WHOLE:  # one entry is named, not the whole
        value = _block_at(tree, parts[:-1]) | {parts.pop(): value}
    elif len(parts) > 1 and parts[-1] == "distribution":
        block = _block_at(tree, parts[:-1])
        value = {key: block[key] for key in block if key in ANY_FAMILY} | {parts.pop(): value}
    for part in reversed(parts):
        value = {dotted.like(part) if isinstance(dotted, Text) else part: value}
    return merge(tree, value)


def _block_at(tree: Any, parts: list[str]) -> Tree:
    for part in parts:
        tree = tree.get(part) if isinstance(tree, dict) else None
    return tree if isinstance(tree, dict) else {}


def merge(base: Tree, over: Tree) -> Tree:
    """Blocks merge key by key. Anything else is replaced, and null switches a key off."""
    merged = dict(base)
    for key, value in over.items():
        old = merged.get(key)
        if key in TABLES and isinstance(old, dict) and "file" in old and value is not None:
            value = (
                value if isinstance(value, dict) else {"file": value}
            )  # a path is short for that
        if isinstance(value, dict) and key not in REPLACED_WHOLE:
            if key in TABLES and old is not None and not isinstance(old, dict | list):
                old = {"file": old}
            if isinstance(old, dict):
                before = old.get("distribution") or "weibull"
                if (value.get("distribution") or before) == before:
                    value = merge(old, value)
        # The new key is kept, since errors should point to the place that set the value.
        merged = {key if k == key else k: v for k, v in merged.items()} | {key: value}
    return merged
