"""Laying one config over another: the one mechanism behind `extends`, `--set` and sweeps."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from riskpred import limits
from riskpred.config.yaml_io import (
    IN_A_DICT,
    PATH_QUOTES,
    PlacedText,
    garbled_path,
    parse_yaml,
    place_of_key,
    read_yaml,
    stated_path,
)
from riskpred.errors import InputError
from riskpred.notices import Place, quoted

Tree = dict[str, Any]
Source = str | os.PathLike[str] | Mapping[str, Any]
REPLACED_WHOLE = {"pmf", "future_units", "grid"}
# What means the same in every family, and so outlasts a setting of `distribution` alone
ANY_FAMILY = {"mean", "sd", "defective_fraction", "range", "estimate"}
TABLES = {"batches", "failures", "life_table", "nevada", "data", "estimate", "sample", "progress"}
# A block that gains the first key goes from stated values to a table's, and drops the others.
SOURCES = {"retirement": ("estimate", ("mean", "shape", "sd")), "rate": ("sample", ("mean", "sd"))}
SET_FLAG = Place("--set")


def read_tree(source: Source, settings: Sequence[str] = ()) -> Tree:
    """The config as a tree, with `key=value` settings laid over it."""
    if isinstance(source, Mapping):
        tree = _extended(_copied(source), [])
    elif isinstance(source, str | os.PathLike):
        tree = _extended(read_yaml(Path(source)), [Path(source)])
    else:
        raise InputError.about(
            IN_A_DICT, f"The config is a {type(source).__name__}.", "Give a path or a dict."
        )
    for setting in settings:
        tree = assign(tree, *_parse_setting(setting))
    return tree


def is_of_strengths(tree: Tree) -> bool:
    """Whether the config is for `tail`: it has no forecast, and its `data` is one table."""
    data = tree.get("data")
    if "forecast" in tree or data is None:
        return False
    return not isinstance(data, dict) or "file" in data


def _parse_setting(setting: str) -> tuple[str, Any]:
    """The dotted key and the value of `key=value`."""
    key, equals, written = setting.partition("=")
    if key.startswith("'"):
        raise InputError.about(
            SET_FLAG,
            f"--set {setting} starts with a single quote, which cmd takes for part of the text.",
            'Use double quotes, as in --set "backtest.rewind=[12, 24]".',
        )
    if not equals or not written.strip():
        raise InputError.about(
            SET_FLAG.at_key(key.strip()),
            f"--set {quoted(setting)} has no value.",
            "Write it as --set forecast.horizon=120.",
            "To switch a key off, give it the value null.",
        )
    value = parse_yaml(written, SET_FLAG.at_key(key.strip()), Path(), numbered=False)
    if isinstance(value, PlacedText) and written.strip().startswith(value):
        value = value.like(written.strip())  # a # is no comment here
    return PlacedText.at(key.strip(), SET_FLAG, Path()), value


def _extended(tree: Tree, chain: list[Path]) -> Tree:
    """The tree laid over the file that it extends. `chain` holds the files that led here."""
    if "extends" not in tree:
        return tree
    place = place_of_key(tree, "extends").at_key("extends")
    stated = tree.pop("extends")
    if stated is None:
        return tree
    if not isinstance(stated, str | os.PathLike):
        raise InputError.at(place, f"extends is {quoted(stated)}.", "Give the path of one config.")
    if written := garbled_path(stated):
        raise InputError.at(place, f"extends is {written}, which names no file.", PATH_QUOTES)
    path = stated_path(stated)
    if not path.is_file():
        raise InputError.at(place, f"extends names {path}, which is not a file.", "Check the path.")
    if any(map(path.samefile, chain)) or len(chain) > limits.YAML_DEPTH:
        route = " -> ".join(link.name for link in [*chain, path])
        raise InputError.at(
            place, f"extends runs in a cycle, or too deep: {route}.", "Remove one link."
        )
    return merge(_extended(read_yaml(path), [*chain, path]), tree)


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {
            key if isinstance(key, str) else str(key): _copied(item) for key, item in value.items()
        }
    if getattr(value, "ndim", None) in (0, 1):  # NumPy's numbers and arrays
        value = value.tolist()
    return [_copied(item) for item in value] if isinstance(value, list | tuple | range) else value


def assign(tree: Tree, dotted: str, value: Any) -> Tree:
    """A new tree with the value merged in at a dotted key."""
    parts = dotted.split(".")
    if parts[:2] == ["sweep", "grid"] and len(parts) > 2:  # a grid's own keys are dotted
        parts[2:] = [".".join(parts[2:])]
    *parents, last = parts
    ours = "where" not in parents  # and not a user's column
    if ours and len(parents) > 1 and parents[-1] in REPLACED_WHOLE:  # one entry, not the whole
        value = _block_at(tree, parents) | {last: value}
        parts = parents
    elif ours and parents and last == "distribution":
        block = _block_at(tree, parents)
        value = {key: block[key] for key in block if key in ANY_FAMILY} | {last: value}
        parts = parents
    for part in reversed(parts):
        key = dotted.like(part) if isinstance(dotted, PlacedText) else part
        value = {key: value}
    return merge(tree, value)


def _block_at(tree: Any, parts: list[str]) -> Tree:
    for part in parts:
        tree = tree.get(part) if isinstance(tree, dict) else None
    return tree if isinstance(tree, dict) else {}


def merge(base: Tree, over: Tree, ours: bool = True) -> Tree:
    """Blocks merge key by key. Anything else is replaced, and null switches a key off.

    Inside a `where` the keys are a user's columns and not `ours`, so none has a rule of its own.
    """
    merged = dict(base)
    for key, value in over.items():
        old = merged.get(key)
        if ours and key != "where":
            value = _laid_over(key, old, value)
        elif isinstance(old, dict) and isinstance(value, dict):
            value = merge(old, value, ours=False)
        # The new key is kept, since errors should point to the place that set the value.
        merged = {key if k == key else k: v for k, v in merged.items()} | {key: value}
    return merged


def _laid_over(key: str, old: Any, new: Any) -> Any:
    """The value of a key that had the old one and is given the new."""
    if key == "rate" and isinstance(new, dict) and "range" not in new and old is not None:
        old = old if isinstance(old, dict) and "range" not in old else {"mean": old}
    if key == "rate" and isinstance(new, dict) and "range" in new:
        return new
    if key in SOURCES and isinstance(old, dict) and isinstance(new, dict):
        source, stated = SOURCES[key]
        if new.get(source) is not None and old.get(source) is None:
            old = {k: x for k, x in old.items() if k not in stated}
    if key == "estimate" and "removed" in (x for x in (old, new) if isinstance(x, str)):
        return new
    if key in TABLES:  # a path is short for a block with that file
        if isinstance(old, dict) and "file" in old and not isinstance(new, dict | None):
            new = {"file": new}
        if not isinstance(old, dict | None):
            old = {"file": old}
    if key in REPLACED_WHOLE or not isinstance(old, dict) or not isinstance(new, dict):
        return new
    was, becomes = old.get("distribution") or "auto", new.get("distribution")
    same_family = becomes in (None, was) or all(x in ("auto", "weibull") for x in (was, becomes))
    return merge(old, new) if same_family else new
