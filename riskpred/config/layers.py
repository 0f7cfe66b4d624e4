"""Laying one config over another: the one mechanism behind `--set`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from riskpred.config.yaml_io import Text, parse_yaml, read_yaml
from riskpred.errors import InputError
from riskpred.problems import quoted

Tree = dict[str, Any]
Source = str | os.PathLike[str] | Mapping[str, Any]
REPLACED_WHOLE = {"pmf", "future_units", "grid"}
TABLES = {"batches", "failures", "life_table", "nevada", "data"}


def read_tree(source: Source, settings: Sequence[str] = ()) -> Tree:
    """The config as a tree, with `key=value` settings laid over it."""
    if isinstance(source, Mapping):
        tree: Tree = _copied(source)
    elif isinstance(source, str | os.PathLike):
        tree = read_yaml(Path(source))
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
        tree = assign(tree, dotted, parse_yaml(value, "--set", Path(), numbered=False))
    return tree


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        keys = (key if isinstance(key, str) else str(key) for key in value)
        return dict(zip(keys, map(_copied, value.values()), strict=True))
    if getattr(value, "ndim", None) in (0, 1):  # NumPy's numbers and arrays
        value = value.tolist()
    return [_copied(item) for item in value] if isinstance(value, list | tuple | range) else value


def assign(tree: Tree, dotted: str, value: Any) -> Tree:
    """A new tree with the value merged in at a dotted key."""
    for part in reversed(dotted.split(".")):
        value = {dotted.like(part) if isinstance(dotted, Text) else part: value}
    return merge(tree, value)


def merge(base: Tree, over: Tree) -> Tree:
    """Blocks merge key by key. Anything else is replaced, and null switches a key off."""
    merged = dict(base)
    for key, value in over.items():
        old = merged.get(key)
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
